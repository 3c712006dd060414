import { Command } from "commander";
import { terminalReporter } from "../terminal/reporter.ts";
import { print } from "../terminal/text.ts";
import {
  addLocationFlags,
  addSettingsFlags,
  compactEveryOption,
  examples,
  type LocationFlags,
  type SettingsFlags,
} from "./options.ts";
import { addSourceFlags, replayRequestOf, type SourceFlags } from "./source-options.ts";
import { stopSignal } from "./stopping.ts";

interface Flags extends SourceFlags, LocationFlags, SettingsFlags {
  out?: string;
  compactEvery: number;
}

export const run = new Command("run")
  .description("replay trips through every topology in one process, and print a summary")
  .argument(
    "[source...]",
    "files, folders, globs, addresses, or official months such as yellow:2025-01 (default: an invented sample)",
  )
  .option("--out <dir>", "export the results to this folder")
  .addOption(compactEveryOption())
  .addHelpText(
    "after",
    examples(
      "run yellow:2025-01 --out results",
      "run green:2023-01..2023-06 --data state",
      "run trip_data_1.csv --zones taxi_zones.zip",
    ),
  )
  .action(async (sources: string[], flags: Flags) => {
    const signal = stopSignal();
    const [{ runJob }, { ProgressDisplay }, { runSummary }] = await Promise.all([
      import("../jobs/run-job.ts"),
      import("../terminal/progress.ts"),
      import("../terminal/run-summary.ts"),
    ]);
    const request = replayRequestOf("run", sources.length > 0 ? sources : ["sample"], flags);
    const progress = new ProgressDisplay();
    await runJob(
      { ...request, outFolder: flags.out, compactEverySeconds: flags.compactEvery },
      {
        reporter: terminalReporter(flags),
        signal,
        onProgress: (now) => progress.update(now),
        async onFinished({ namespace, results, newTrips, seconds }) {
          progress.stop();
          print(await runSummary(results, { newTrips, seconds, idleBy: namespace.settings.idleBy }));
        },
      },
    ).finally(() => progress.stop());
  });

addLocationFlags(addSettingsFlags(addSourceFlags(run)));
