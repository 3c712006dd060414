import { Command } from "commander";
import { terminalReporter } from "../terminal/reporter.ts";
import { addResultsFlags, examples, type ResultsFlags, resultsRequestOf } from "./options.ts";
import { stopSignal } from "./stopping.ts";

export const exportCommand = new Command("export")
  .description("write the current results as tables")
  .argument("<dir>", "the folder to write to")
  .option("--wait", "first wait until nothing lags and the routes are current")
  .addHelpText("after", examples("export results --brokers localhost:9092 --wait"))
  .action(async (folder: string, flags: ResultsFlags & { wait?: boolean }) => {
    const signal = stopSignal();
    const { exportJob } = await import("../jobs/export-job.ts");
    await exportJob(resultsRequestOf(flags), folder, Boolean(flags.wait), terminalReporter(flags), signal);
  });

addResultsFlags(exportCommand);
