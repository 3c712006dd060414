import type { Context } from "../../topologies/context.ts";
import { STAGES, topicSpecs } from "../../topologies/flow.ts";
import { topics } from "../../topologies/topics.ts";
import { openLocalStores } from "../embedded/local-stores.ts";
import { untilAborted } from "../signals.ts";
import type { Stage } from "../stream/runtime.ts";
import { readTable } from "../stream/table.ts";
import { drainStage, waitFor } from "../stream/waiting.ts";
import { Worker } from "../stream/worker.ts";
import { folderOf } from "./location.ts";
import type { Namespace } from "./namespace.ts";
import { sharedLocator } from "./stored-outlines.ts";

export function startWorker(namespace: Namespace, compactEverySeconds: number, stages: Stage<Context>[] = STAGES) {
  const { rules, idleBy } = namespace.settings;
  return Worker.start(namespace, stages, { rules, idleBy, compactEverySeconds, locator: sharedLocator(namespace) });
}

/** Runs some stages for as long as `work` lasts. Its signal also fires if one of them fails. */
export async function whileProcessing<Result>(
  namespace: Namespace,
  {
    compactEverySeconds,
    stages,
    signal,
  }: { compactEverySeconds: number; stages?: Stage<Context>[]; signal: AbortSignal },
  work: (signal: AbortSignal, worker: Worker<Context>) => Promise<Result>,
): Promise<Result> {
  const { location, settings, partitions, reporter } = namespace;
  const storesFolder = location.brokers && folderOf(location, "stores");
  const changelogs = topicSpecs(partitions).filter(({ keeps }) => keeps === "last-per-key");
  const localStores = storesFolder ? await openLocalStores(storesFolder, settings.id, changelogs, reporter) : undefined;
  try {
    const worker = await startWorker({ ...namespace, localStores }, compactEverySeconds, stages);
    return await untilAborted([signal, worker.failed], (either) => work(either, worker)).finally(() => worker.stop());
  } finally {
    await localStores?.close();
  }
}

/** Waits until all trips sent so far show in every result. A worker in this process is asked not to dawdle. */
export async function drain(namespace: Namespace, signal: AbortSignal, worker?: Worker<Context>): Promise<void> {
  for (const stage of STAGES) {
    const drained = () => drainStage(namespace.log, stage, signal);
    await (worker ? worker.hurry(stage.name, drained) : drained());
  }
  // With no trips there is no lag to wait for, but there are still empty plans to come.
  await waitFor(signal, async () => (await readTable(namespace, topics.routes, signal)).size > 0);
}
