import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Reporter } from "../reporter.ts";
import { type HeldFolder, holdFolder } from "./folder.ts";
import { kafkaClassPath } from "./jars.ts";
import { findJava } from "./java.ts";
import { type Jvm, logPathIn, startJvm } from "./jvm.ts";
import { freePort, LOOPBACK } from "./ports.ts";
import { brokerProperties, type Properties, propertiesText } from "./properties.ts";

/** Kafka logs this once the broker is unfenced and its listeners answer. */
const READY_LINE = "Kafka Server started";
const POLL_MS = 50;
const STOP_PATIENCE_MS = 30_000;

export interface LocalKafkaOptions {
  /** 0 takes any free port. */
  port: number;
  /** Keeps the data and the broker's log. Without it they go to a temporary folder, which is removed at the end. */
  folder?: string;
  cacheFolder: string;
  reporter: Reporter;
  /** Broker settings that add to or replace ours. */
  extraProperties?: Properties;
  /** More arguments to `kafka-storage format` for a new folder, such as `--add-scram`. */
  formatArguments?: string[];
  jvmFlags?: string[];
  /** Gives up the start. It has no effect on a broker that is ready. */
  signal?: AbortSignal;
}

export interface LocalKafka {
  address: string;
  /** Resolves once the broker is gone and its folder is free: to an error if nobody here asked for that. */
  exited: Promise<Error | undefined>;
  /** Shuts down in good order. */
  stop(): Promise<void>;
  /** Ends it as a crash would. */
  kill(): Promise<void>;
}

/** Starts a one-node Apache Kafka on loopback, and resolves when it takes requests. */
export async function startLocalKafka(options: LocalKafkaOptions): Promise<LocalKafka> {
  const { cacheFolder, reporter, signal } = options;
  const port = await freePort(options.port);
  const installation = {
    java: await findJava(),
    classPath: await kafkaClassPath(cacheFolder, reporter, signal),
    jvmFlags: options.jvmFlags,
  };
  const folder = await holdFolder(options.folder);
  try {
    const [settingsPath, dataFolder] = [join(folder.path, "server.properties"), join(folder.path, "data")];
    const properties = { ...brokerProperties(port, await freePort(), dataFolder), ...options.extraProperties };
    await writeFile(settingsPath, propertiesText(properties), { mode: 0o600 });
    reporter.debug(`Kafka runs from ${installation.classPath} and logs to ${logPathIn(folder)}.`);

    if (!existsSync(join(dataFolder, "meta.properties"))) {
      const clusterId = randomBytes(16).toString("base64url");
      const format = ["format", `--cluster-id=${clusterId}`, "-c", settingsPath, ...(options.formatArguments ?? [])];
      const cause = await startJvm(installation, folder, ["kafka.tools.StorageTool", ...format]).ended;
      if (cause) throw failure("could not prepare its folder", cause, folder);
    }
    const jvm = startJvm(installation, folder, ["kafka.Kafka", settingsPath]);
    await untilReady(jvm, folder, signal);
    return { address: `${LOOPBACK}:${port}`, ...controlsOf(jvm, folder) };
  } catch (error) {
    await folder.release();
    throw error;
  }
}

/** When this throws, the JVM is gone. */
async function untilReady(jvm: Jvm, folder: HeldFolder, signal?: AbortSignal): Promise<void> {
  const failed = jvm.ended.then((cause) => failure("did not start", cause, folder));
  while (!(await jvm.output()).includes(READY_LINE)) {
    if (signal?.aborted) jvm.send("SIGKILL");
    const error = await Promise.race([failed, sleep(POLL_MS)]);
    if (error) throw signal?.aborted ? signal.reason : error;
  }
}

function controlsOf(jvm: Jvm, folder: HeldFolder): Omit<LocalKafka, "address"> {
  let isEndWanted = false;
  const exited = jvm.ended.then(async (cause) => {
    const error = isEndWanted ? undefined : failure("died", cause, folder);
    await folder.release();
    return error;
  });
  async function end(signal: NodeJS.Signals): Promise<void> {
    isEndWanted = true;
    jvm.send(signal);
    const impatience = setTimeout(() => jvm.send("SIGKILL"), STOP_PATIENCE_MS);
    await exited.finally(() => clearTimeout(impatience));
  }
  return { exited, stop: () => end("SIGTERM"), kill: () => end("SIGKILL") };
}

function failure(what: string, cause: string | undefined, folder: HeldFolder): Error {
  const cure = folder.isTemporary ? "start it with --dir to keep its log" : `see ${logPathIn(folder)}`;
  return new Error(`Kafka ${what} (${cause ?? "it exited by itself"}): ${cure}.`);
}
