// An export with the single trips, which come from the namespace and not from its results.

import { mkdir, rename, rm } from "node:fs/promises";
import { temporaryFolderIn } from "../files/temporary.ts";
import { count } from "../messages/counts.ts";
import { InputError } from "../messages/errors.ts";
import { describeLocation } from "../namespace/location.ts";
import type { Namespace } from "../namespace/namespace.ts";
import { keepsEveryTrip } from "../namespace/settings.ts";
import { type ExportOptions, exportResults } from "../results/export/export.ts";
import type { Results } from "../results/source.ts";
import { readMonthsSummary, readSummary } from "../results/summary.ts";

export interface Exporting extends Pick<ExportOptions, "format" | "minTrips" | "months"> {
  trips?: boolean | undefined;
}

export function assertCanExport({ settings, location }: Namespace, { trips }: Exporting): void {
  if (trips && settings.keepTripsMs === 0)
    throw new InputError(`${describeLocation(location)} keeps no trips, by --keep-trips none: leave --trips out.`);
}

export async function exportNamespace(
  namespace: Namespace,
  results: Results,
  folder: string,
  options: Exporting,
  signal: AbortSignal,
): Promise<void> {
  if (!options.trips) return exportResults(results, folder, options);
  const { writeTripFiles } = await import("../replay/history/trip-files.ts");
  const { months } = options;
  await mkdir(folder, { recursive: true });
  const aside = await temporaryFolderIn(folder);
  try {
    const { accepted } = await (months ? readMonthsSummary(results, months) : readSummary(results));
    const { trips, paths } = await writeTripFiles(namespace, months, aside, signal);
    if (trips < accepted && !keepsEveryTrip(namespace.settings))
      namespace.reporter.warn(
        `trips/ lacks ${count(accepted - trips)} of the ${count(accepted)} accepted trips, which are not kept.`,
      );
    const moves = [...paths].map(([name, written]) => [name, (path: string) => rename(written, path)]);
    await exportResults(results, folder, { ...options, tripFiles: Object.fromEntries(moves) });
  } finally {
    await rm(aside, { recursive: true, force: true });
  }
}
