import type { Context } from "../../topologies/context.ts";
import { STAGES } from "../../topologies/flow.ts";
import { progressKeysOf } from "../../topologies/history/catching-up.ts";
import { catchUps } from "../../topologies/history/kept-trips.ts";
import { ingest } from "../../topologies/ingest/ingest.ts";
import { lastOfEachKey } from "../engine/runtime/changelog.ts";
import { Follower } from "../engine/runtime/following.ts";
import { hasTopic } from "../engine/runtime/runtime.ts";
import { drainStage, waitFor } from "../engine/runtime/waiting.ts";
import type { Worker } from "../engine/runtime/worker.ts";
import { describeLocation } from "./location.ts";
import type { Namespace } from "./namespace.ts";
import { readSettings } from "./settings.ts";

const NOTICE_EVERY_MS = 6000;

/** Waits until all trips sent so far show in every result but the slow plans. A worker in this process is hurried. */
export async function drain(
  namespace: Namespace,
  signal: AbortSignal,
  worker?: Worker<Context>,
  stages = STAGES,
): Promise<void> {
  const hurrying = (name: string, wait: () => Promise<void>) => (worker ? worker.hurry(name, wait) : wait());
  async function drainFrom(index: number): Promise<void> {
    const stage = stages[index];
    if (!stage) return;
    await hurrying(stage.name, async () => {
      // One by one, since another process may migrate the namespace meanwhile, and so add the later ones.
      for (const topic of stage.reads)
        if (await hasTopic(namespace, topic)) await drainStage(namespace.log, { ...stage, reads: [topic] }, signal);
    });
    // The compactor needs only the pairs, so its threads plan while the other stages finish.
    await (stage.name === "pairs" ? hurrying("compactor", () => drainFrom(index + 1)) : drainFrom(index + 1));
  }
  if (stages.includes(ingest)) await hurrying(ingest.name, () => waitForCatchUps(namespace, signal));
  await drainFrom(0);
}

/** Waits until every result has counted the kept trips, and says how far they are meanwhile. */
export async function waitForCatchUps(namespace: Namespace, signal: AbortSignal): Promise<void> {
  const { log, reporter, codecs, partitions } = namespace;
  const { results } = await waitFor(signal, () => readSettings(log, describeLocation(namespace.location)));
  let noticeDueMs = performance.now() + NOTICE_EVERY_MS;
  for (const [name, { catchUp }] of Object.entries(results)) {
    if (!catchUp) continue;
    // Each partition has the same key, so they are read one by one.
    const reached = catchUp.ends.map(() => 0);
    const follower = new Follower(log, catchUps.name, async (records, _signal, partition) => {
      const values = lastOfEachKey(records);
      for (const [nth, key] of progressKeysOf(catchUp.id).entries()) {
        const bytes = values.get(key);
        if (bytes) reached[nth * partitions + partition] = (await codecs(catchUps).decode(bytes, signal)).offset;
      }
    });
    await waitFor(signal, async () => {
      await follower.catchUp(signal);
      const share = sum(catchUp.ends.map((end, partition) => Math.min(end, reached[partition]!))) / sum(catchUp.ends);
      if (share < 1 && performance.now() > noticeDueMs) {
        reporter.info(`${name} is catching up: it has counted ${Math.floor(100 * share)} % of the kept trips.`);
        noticeDueMs = performance.now() + NOTICE_EVERY_MS;
      }
      return !(share < 1);
    });
  }
}

const sum = (numbers: number[]) => numbers.reduce((total, one) => total + one, 0);
