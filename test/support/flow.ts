import { onTestFinished } from "vitest";
import { NEW_YORK } from "../../src/cities/new-york/new-york.ts";
import { BuiltInRegistry, SCHEMAS_TOPIC } from "../../src/engine/registry/built-in.ts";
import { openCodecs } from "../../src/engine/registry/wire-format.ts";
import { Outbox } from "../../src/engine/runtime/outbox.ts";
import { presentAmong } from "../../src/engine/runtime/runtime.ts";
import { drainStage } from "../../src/engine/runtime/waiting.ts";
import { Worker } from "../../src/engine/runtime/worker.ts";
import { silentReporter } from "../../src/messages/reporter.ts";
import { resultsOf } from "../../src/results/source.ts";
import { parseRules } from "../../src/trips/rules.ts";
import { compactor } from "../../topologies/compactor/compactor.ts";
import { STAGES, topicSpecs } from "../../topologies/flow.ts";
import { BUILT_IN_TABLES } from "../../topologies/tables/built-in.ts";
import { FLEET_TOPICS } from "../../topologies/tables/fleet-counts.ts";
import { topics } from "../../topologies/topics.ts";
import { scratchLog } from "./log.ts";

/** All topics and schemas, on a log of their own. */
export async function openRuntime(partitions) {
  const log = await scratchLog();
  await log.createTopics([SCHEMAS_TOPIC, ...topicSpecs(partitions)]);
  const codecs = await openCodecs(new BuiltInRegistry(log), "test.", Object.values(topics));
  const absentTopics = new Set(FLEET_TOPICS.map(({ name }) => name));
  return { log, codecs, partitions, absentTopics, city: NEW_YORK, reporter: silentReporter };
}

/** The topologies on a log of their own, in this process. The compactor runs only where it is given a period. */
export async function startFlow({ partitions = 2, idleBy = "driver", compactEverySeconds = undefined } = {}) {
  const runtime = await openRuntime(partitions);
  const { log } = runtime;
  const stages = STAGES.filter((stage) => stage !== compactor || compactEverySeconds);
  const context = {
    city: NEW_YORK,
    tables: BUILT_IN_TABLES,
    rules: parseRules("standard"),
    idleBy,
    compactEverySeconds,
  };
  const results = resultsOf(runtime);
  const producer = await log.openWriter("producer");

  let worker = await Worker.start(runtime, stages, context);
  onTestFinished(() => worker.stop());
  const flow = {
    ...runtime,
    results,
    table: async (topic) => Object.fromEntries(await results(topic)),
    /** Commits what `fill` puts in an outbox. */
    async produce(fill) {
      const outbox = new Outbox(runtime);
      fill(outbox);
      await producer.commit({ batches: outbox.take() });
    },
    /** Writes single trips, as a live producer would. */
    send: (...trips) =>
      flow.produce((outbox) => {
        for (const trip of trips) outbox.emit(topics.trips, trip, { key: trip[idleBy] });
      }),
    /** Waits until the first `stageCount` stages have committed all that was sent. */
    async drain(stageCount = stages.length) {
      for (const stage of stages.slice(0, stageCount)) {
        const present = { ...stage, reads: presentAmong(stage.reads, runtime) };
        await worker.hurry(stage.name, () => drainStage(log, present, worker.failed));
      }
    },
    async restart() {
      await worker.stop();
      worker = await Worker.start(runtime, stages, context);
    },
  };
  return flow;
}
