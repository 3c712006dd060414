// Vitest's global setup: finds the broker that a run's tests share.

import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { freePort } from "../../scripts/free-port.ts";
import { startLocalKafka } from "../../src/engine/local-kafka/broker.ts";
import { KAFKA_VERSION, kafkaClassPath } from "../../src/engine/local-kafka/jars.ts";
import { findJava, runProgram } from "../../src/engine/local-kafka/java.ts";
import { LOOPBACK } from "../../src/engine/local-kafka/ports.ts";
import { nodeProperties } from "../../src/engine/local-kafka/properties.ts";
import { defaultCacheFolder } from "../../src/files/cache.ts";
import { silentReporter } from "../../src/messages/reporter.ts";
import { QUICK_JAVA } from "./quick-java.ts";

const reporter = { ...silentReporter, info: console.info };

export async function setup(project) {
  // A run pays only for what its files name.
  const sources = project.vitest.state.getPaths().map((path) => readFileSync(path, "utf8"));
  const isNamed = (name) => sources.some((source) => source.includes(name));
  if (!isNamed("describeWithKafka") && !isNamed("describeWithOwnKafka")) return;

  // The jars are fetched here, so that no test waits for them.
  const cacheFolder = process.env.HAILSTREAM_CACHE || defaultCacheFolder();
  const whyNoLocalKafka = await findJava()
    .then(() => kafkaClassPath(cacheFolder, reporter))
    .then(
      () => undefined,
      (error) => error.message,
    );
  const shared = isNamed("describeWithKafka") ? await findBroker(cacheFolder, whyNoLocalKafka) : undefined;
  project.provide("kafka", { address: shared?.address, cacheFolder, whyNoLocalKafka });
  if (whyNoLocalKafka) console.warn(`Tests that start a Kafka cannot run. ${whyNoLocalKafka}`);
  return async () => void (await shared?.stop?.());
}

async function findBroker(cacheFolder, whyNoLocalKafka) {
  if (process.env.KAFKA_BROKERS) return { address: process.env.KAFKA_BROKERS };
  if (await dockerAnswers()) return startContainer();
  return whyNoLocalKafka ? undefined : startLocalKafka({ port: 0, cacheFolder, reporter, jvmFlags: QUICK_JAVA });
}

/** Asks only where Testcontainers would find an engine. */
async function dockerAnswers() {
  const folders = ["/var/run", process.env.XDG_RUNTIME_DIR, `${homedir()}/.docker/run`, `${homedir()}/.docker/desktop`];
  if (!process.env.DOCKER_HOST && !folders.some((folder) => folder && existsSync(`${folder}/docker.sock`)))
    return false;
  return runProgram("docker", ["version", "--format", "{{.Server.Version}}"], { timeout: 5000 }).then(
    () => true,
    () => false,
  );
}

/** The local Kafka's settings, in the official image. A broker must know its outside port before it starts. */
async function startContainer() {
  const { GenericContainer, Wait } = await import("testcontainers");
  const port = await freePort();
  const properties = {
    ...nodeProperties(1, [{ client: port, controller: 9093 }], ["/tmp/kafka-data"]),
    listeners: `CLIENT://:${port},CONTROLLER://${LOOPBACK}:9093`,
  };
  const variables = Object.entries(properties).map(([name, value]) => [
    `KAFKA_${name.toUpperCase().replaceAll(".", "_")}`,
    String(value),
  ]);
  const container = await new GenericContainer(`apache/kafka:${KAFKA_VERSION}`)
    .withEnvironment(Object.fromEntries(variables))
    .withExposedPorts({ container: port, host: port })
    .withWaitStrategy(Wait.forLogMessage("Kafka Server started"))
    .start();
  return { address: `${LOOPBACK}:${port}`, stop: () => container.stop() };
}
