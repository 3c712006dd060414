import { aborted } from "../concurrency/signals.ts";
import { defaultThreads, threadsOfRun } from "../concurrency/thread-counts.ts";
import { assertWritableFolder } from "../files/write.ts";
import type { Reporter } from "../messages/reporter.ts";
import { drain, waitForCatchUps } from "../namespace/draining.ts";
import type { Namespace } from "../namespace/namespace.ts";
import { withNamespace } from "../namespace/opening.ts";
import { PUBLISHED_METHODS, SLOW_METHODS } from "../planning/published.ts";
import { type Progress, type ReplayRequest, type Send, withReplay } from "../replay/replay.ts";
import { waitForPlans } from "../results/current-plans.ts";
import { type Results, resultsOf } from "../results/source.ts";
import { noticesOfEarlierTrips } from "../results/spans.ts";
import { watchForExpiredReplay } from "../results/windows.ts";
import { isTopicAddress } from "../sources/live/address.ts";
import { hasRealTrips } from "./default-source.ts";
import { assertCanExport, type Exporting, exportNamespace } from "./exporting.ts";
import { type Work, whileProcessing } from "./processing.ts";
import type { Serving } from "./serving.ts";

export interface RunRequest extends ReplayRequest {
  outFolder?: string;
  exporting?: Exporting;
  compactEverySeconds: number;
  /** Set to serve as well, from before the first trip until the signal fires. */
  serving?: Serving;
}

interface Finished {
  namespace: Namespace;
  results: Results;
  newTrips: number;
}

export interface RunHooks<Result> {
  reporter: Reporter;
  signal: AbortSignal;
  onProgress(progress: Progress): void;
  /** Called while the namespace is still open. */
  onFinished(finished: Finished): Promise<Result>;
  /** Set where `onFinished` only prints the summary. */
  readsOnlySummary?: true;
}

/**
 * Replays the sources through every topology in this process. With no source, it replays the sample, unless the
 * namespace has or accepts real trips: then it only processes what is there.
 */
export async function runJob<Result>(request: RunRequest, hooks: RunHooks<Result>): Promise<Result> {
  const { compactEverySeconds, outFolder, exporting = {}, serving } = request;
  const { brokers, dataFolder } = request.location;
  const { reporter, signal: stop } = hooks;
  if (outFolder) await assertWritableFolder(outFolder);
  const awaitedMethods = outFolder ? PUBLISHED_METHODS : (["top", "optimal"] as const);
  const slowMethods = (outFolder ?? serving ?? brokers) ? SLOW_METHODS : (["optimal"] as const);
  const hasSingleRecords = request.records || request.speed !== null || request.sources.some(isTopicAddress);
  // Nobody else can read the results, during this run or after it.
  const isPrivate = !(serving ?? brokers ?? dataFolder);
  // The log keeps single records until ingest commits, so a lazy run would hold them all.
  const commitsLazily = isPrivate && !hasSingleRecords;
  const isOnlyForSummary = isPrivate && !outFolder && hooks.readsOnlySummary;
  const { readers, helpers } = threadsOfRun(request.threads ?? defaultThreads());
  const processing = { compactEverySeconds, slowMethods, isOnlyForSummary, commitsLazily, helpers, signal: stop };

  async function runIn(namespace: Namespace, send: Send): Promise<Result> {
    assertCanExport(namespace, exporting);
    const work: Work<Result> = async (signal, worker) => {
      const results = resultsOf(namespace, signal);
      // A replacement may put back in the windows just as many trips as it took out.
      const expiryWarning = request.replaces ? undefined : await watchForExpiredReplay(results);
      await worker.hurry("ingest", () => waitForCatchUps(namespace, signal));
      const newTrips = await send(signal, hooks.onProgress, worker);
      await drain(namespace, signal, worker);
      const warnings = [await expiryWarning?.(), ...(outFolder ? await noticesOfEarlierTrips(results) : [])];
      for (const warning of warnings) if (warning) namespace.reporter.warn(warning);
      await worker.hurry("compactor", () => waitForPlans(results, awaitedMethods, signal));
      if (outFolder) await exportNamespace(namespace, results, outFolder, exporting, signal);
      const result = await hooks.onFinished({ namespace, results, newTrips });
      if (serving) await aborted(signal);
      worker.failed.throwIfAborted();
      return result;
    };
    if (!serving) return whileProcessing(namespace, processing, work);
    return (await import("./serving.ts")).whileServing(namespace, serving, processing, work);
  }

  const sources = request.sources.length > 0 ? request.sources : ["sample"];
  if (request.sources.length > 0 || !(serving?.accepting || (await hasRealTrips(request.location, reporter))))
    return withReplay({ ...request, sources }, reporter, stop, runIn, () => readers);
  return withNamespace(request, "create", "migrate", reporter, (namespace) => runIn(namespace, async () => 0));
}
