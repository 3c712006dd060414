import { untilAborted } from "../concurrency/signals.ts";
import { chosenBy } from "../messages/choices.ts";
import type { Reporter } from "../messages/reporter.ts";
import { drain } from "../namespace/draining.ts";
import { type NamespaceRequest, withNamespace } from "../namespace/opening.ts";
import { DEFAULT_COMPACT_EVERY_SECONDS } from "../planning/options.ts";
import type { Days } from "../replay/days.ts";
import { sourcesNamed } from "../replay/history/choosing.ts";
import { type Found, type Removing, removeTrips } from "../replay/history/removing.ts";
import { readLedger } from "../replay/ledger.ts";
import { waitForPlans } from "../results/current-plans.ts";
import { resultsOf } from "../results/source.ts";
import { whileProcessing } from "./processing.ts";

export interface RemoveRequest extends NamespaceRequest {
  names: string[];
  days: Days;
  service: string | undefined;
}

/** On Kafka the workers take the trips back, and on a folder this process does. */
export function removeJob(
  request: RemoveRequest,
  reporter: Reporter,
  { signal: stop, confirm }: Removing,
): Promise<Found> {
  const { names, days, location } = request;
  const aggregates = location.brokers ? undefined : request.aggregates;
  return withNamespace({ ...request, aggregates }, "refuse", "migrate", reporter, async (namespace) => {
    const sources = names.length > 0 ? sourcesNamed(names, await readLedger(namespace)) : undefined;
    const selection = { sources, days, service: chosenBy("--service", request.service, namespace.city.services) };
    if (location.brokers)
      return untilAborted([stop], (signal) => removeTrips(namespace, selection, { signal, confirm }));
    const slowMethods = ["optimal"] as const;
    const processing = { compactEverySeconds: DEFAULT_COMPACT_EVERY_SECONDS, slowMethods, signal: stop };
    return whileProcessing(namespace, processing, async (signal, worker) => {
      const found = await removeTrips(namespace, selection, { signal, worker, confirm });
      await drain(namespace, signal, worker);
      await worker.hurry("compactor", () => waitForPlans(resultsOf(namespace, signal), slowMethods, signal));
      return found;
    });
  });
}
