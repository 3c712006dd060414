import { assertWritableFolder } from "../files/write.ts";
import type { Namespace } from "../namespace/namespace.ts";
import { drain, whileProcessing } from "../namespace/processing.ts";
import type { Reporter } from "../reporter.ts";
import { waitForPlans } from "../results/current-plans.ts";
import { exportResults } from "../results/export.ts";
import { patientResults, type Results } from "../results/source.ts";
import { METHOD_NAMES } from "../routes/options.ts";
import { SLOW_METHODS } from "../routes/published.ts";
import type { Progress } from "../terminal/progress.ts";
import { type ReplayRequest, withReplay } from "./replay-job.ts";

export interface RunRequest extends ReplayRequest {
  outFolder?: string;
  compactEverySeconds: number;
}

export interface Finished {
  namespace: Namespace;
  results: Results;
  newTrips: number;
  /** From the first trip read until all results but the slow plans are current. */
  seconds: number;
}

export interface RunHooks<Result> {
  reporter: Reporter;
  signal: AbortSignal;
  onProgress(progress: Progress): void;
  /** Called while the namespace is still open. */
  onFinished(finished: Finished): Promise<Result>;
}

/** Replays the sources through every topology in this process. */
export async function runJob<Result>(request: RunRequest, hooks: RunHooks<Result>): Promise<Result> {
  const { compactEverySeconds, outFolder } = request;
  if (outFolder) await assertWritableFolder(outFolder);
  const awaitedMethods = outFolder ? METHOD_NAMES : (["top", "optimal"] as const);
  const slowMethods = outFolder || request.location.brokers ? SLOW_METHODS : (["optimal"] as const);
  return withReplay(request, hooks.reporter, hooks.signal, (namespace, send) =>
    whileProcessing(namespace, { compactEverySeconds, slowMethods, signal: hooks.signal }, async (signal, worker) => {
      const startedMs = performance.now();
      const newTrips = await send(signal, hooks.onProgress);
      await drain(namespace, signal, worker);
      const seconds = (performance.now() - startedMs) / 1000;
      const results = patientResults(namespace, signal);
      await worker.hurry("compactor", () => waitForPlans(results, awaitedMethods, signal));
      if (outFolder) await exportResults(results, outFolder);
      return hooks.onFinished({ namespace, results, newTrips, seconds });
    }),
  );
}
