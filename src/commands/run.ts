import { Command } from "commander";
import { InputError } from "../messages/errors.ts";
import { isTopicAddress } from "../sources/live/address.ts";
import {
  addLocationFlags,
  addSettingsFlags,
  aggregateOption,
  compactEveryOption,
  examples,
  fleetOption,
  type LocationFlags,
  type SettingsFlags,
} from "./flags/common.ts";
import { addExportFlags, type ExportFlags, exportingOf } from "./flags/exporting.ts";
import { addServerFlags, type ServerFlags, servingOf } from "./flags/server.ts";
import { addSourceFlags, replayRequestOf, type SourceFlags } from "./flags/sources.ts";
import { terminalReporter } from "./printing/reporter.ts";
import { print } from "./printing/text.ts";
import { StoppedError, stopSignal } from "./stopping.ts";

/** The sample's week passes in 14 seconds. */
const SAMPLE_SPEED = 43_200;

interface Flags extends SourceFlags, LocationFlags, SettingsFlags, ServerFlags, ExportFlags {
  serve?: boolean;
  out?: string;
  aggregate?: string[];
  compactEvery: number;
}

export const run = new Command("run")
  .description("replay trips through every topology in one process, and print a summary")
  .argument(
    "[source...]",
    "files, folders, globs, addresses, kafka://host:port/topic, or official months such as yellow:2025-01 or chicago:2024-03 (default: an invented sample, unless the namespace has other trips)",
  )
  .option("--out <dir>", "export the results to this folder")
  .option("--serve", "also serve the dashboard, and stay up until stopped")
  .addOption(aggregateOption())
  .addOption(fleetOption())
  .addOption(compactEveryOption())
  .addHelpText(
    "after",
    examples(
      "run yellow:2025-01 --out results",
      "run green:2023-01..2023-06 --data state",
      "run trip_data_1.csv --zones taxi_zones.zip",
      "run kafka://localhost:9092/rides --data state --serve",
      "run bikes.csv --city oslo.json",
    ),
  )
  .action(async (sources: string[], flags: Flags) => {
    const follows = !flags.exit && sources.some(isTopicAddress);
    if (flags.acceptTrips && !flags.serve) throw new InputError("--accept-trips needs a server: add --serve.");
    if (follows && flags.out)
      throw new InputError("A followed topic has no end, so --out would never be written: add --exit.");
    const exporting = exportingOf(flags);
    if (!flags.out && Object.values(exporting).some(Boolean))
      throw new InputError("--format, --trips and --min-trips are for an export: add --out DIR.");
    if (flags.trips && flags.keepTrips === "none")
      throw new InputError("--trips exports the kept trips: leave out --keep-trips none.");
    const signal = stopSignal();
    const { runJob } = await import("../jobs/running.ts");
    const { ProgressDisplay } = await import("./printing/progress.ts");
    const { runSummary } = await import("./printing/run-summary.ts");
    const speed = flags.speed ?? (flags.serve && !flags.acceptTrips && sources.length === 0 ? SAMPLE_SPEED : undefined);
    const request = replayRequestOf("run", sources, { ...flags, speed });
    const serving = flags.serve ? servingOf(flags) : undefined;
    const progress = new ProgressDisplay();
    const { out: outFolder, aggregate: aggregates = [], compactEvery: compactEverySeconds } = flags;
    try {
      await runJob(
        {
          ...request,
          settings: { ...request.settings, exportsTrips: flags.trips },
          outFolder,
          exporting,
          aggregates,
          compactEverySeconds,
          serving,
        },
        {
          reporter: terminalReporter(flags),
          signal,
          readsOnlySummary: true,
          onProgress: (now) => progress.update(now),
          async onFinished({ namespace, results, newTrips }) {
            progress.stop();
            print(await runSummary(results, newTrips, namespace.settings.idleBy));
          },
        },
      );
    } catch (error) {
      // Ctrl-C is the normal end of `--serve` and of following, even during the replay, unless it leaves an export unwritten.
      if (!((serving || follows) && !outFolder && error instanceof StoppedError)) throw error;
    } finally {
      progress.stop();
    }
  });

addLocationFlags(addSettingsFlags(addServerFlags(addExportFlags(addSourceFlags(run)))), {
  dataHelp: "keep everything in this folder; later runs add to it",
  downloads: true,
});
