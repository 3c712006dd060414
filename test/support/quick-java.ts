/** For a broker that lives too briefly, or has too little to do, for Java's optimising compiler to pay. */
export const QUICK_JAVA = ["-XX:TieredStopAtLevel=1"];
