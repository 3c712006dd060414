import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync } from "node:fs";
import { readFile } from "node:fs/promises";
import type { NodeFolder } from "./folder.ts";
import { causeIn } from "./java.ts";

const JVM_FLAGS = [
  "-Xms128m",
  "-Xmx512m",
  // On two cores, a concurrent collector takes more than it gives.
  "-XX:+UseSerialGC",
  "-XX:+ExitOnOutOfMemoryError",
  "-XX:-UsePerfData",
  "-Djava.awt.headless=true",
  "-Dorg.slf4j.simpleLogger.showDateTime=true",
  "-Dorg.slf4j.simpleLogger.dateTimeFormat=yyyy-MM-dd'T'HH:mm:ss.SSSXXX",
  // The Kafka of KAFKA_HOME logs through Log4j, which otherwise prints only errors.
  "-Dlog4j2.level=INFO",
];

export interface Installation {
  java: string;
  classPath: string;
  /** They follow ours, and so win. */
  jvmFlags?: string[];
}

/** Runs one of Kafka's main classes. Its output replaces the log in the folder. */
export function startJvm({ java, classPath, jvmFlags = [] }: Installation, folder: NodeFolder, args: string[]) {
  const log = openSync(folder.logPath, "w");
  // Detached, so that Ctrl-C reaches only this process, which then knows that the end was asked for.
  const child = spawn(java, [...JVM_FLAGS, ...jvmFlags, "-cp", classPath, ...args], {
    stdio: ["ignore", log, log],
    detached: true,
    windowsHide: true,
  });
  closeSync(log);
  killWhenOrphaned(child, folder.temporaryRoot);

  const output = () => readFile(folder.logPath, "utf8").catch(() => "");
  /** Resolves at the JVM's end: to undefined after exit code 0, and otherwise to the cause. */
  const ended = once(child, "exit").then(async ([code, signal]) => {
    if (signal) return `killed by ${signal}`;
    // The JVM's way to say that it shut down in good order on SIGTERM.
    if (code === 128 + 15) return "stopped by SIGTERM";
    return code === 0 ? undefined : causeIn(await output());
  });
  return { ended, output, send: (signal: NodeJS.Signals) => void child.kill(signal) };
}

/** Standard input ends when the process that holds its other end dies, even by SIGKILL. */
const WATCHDOG_SCRIPT = `
const [pid, folder] = process.argv.slice(1);
process.stdin.resume().on("close", () => {
  try { process.kill(Number(pid), "SIGKILL"); } catch {}
  if (folder) setTimeout(() => require("node:fs").rmSync(folder, { recursive: true, force: true, maxRetries: 5 }), 200);
});`;

/** Should this process die before `child`, a small second process kills the child and removes its temporary folder. */
function killWhenOrphaned(child: ChildProcess, temporaryFolder?: string): void {
  if (child.pid === undefined) return;
  const watchdog = spawn(process.execPath, ["--eval", WATCHDOG_SCRIPT, String(child.pid), temporaryFolder ?? ""], {
    stdio: ["pipe", "ignore", "ignore"],
    detached: true,
    windowsHide: true,
  });
  child.once("exit", () => watchdog.kill("SIGKILL"));
}
