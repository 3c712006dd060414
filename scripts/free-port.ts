import { freePorts } from "../src/engine/local-kafka/ports.ts";

/** Gives `port` if nothing listens there, or for 0 any port that is free now. */
export const freePort = async (port = 0) => (await freePorts([port]))[0]!;
