import { Command } from "commander";
import { terminalReporter } from "../terminal/reporter.ts";
import { addResultsFlags, examples, type ResultsFlags, resultsRequestOf } from "./options.ts";
import { stopSignal } from "./stopping.ts";

export const tail = new Command("tail")
  .description("print a topic's updates as lines of JSON")
  .argument("<topic>", "such as pair-frequency")
  .option("--from-beginning", "begin with what is there already")
  .option("--exit", "stop at the end, and do not wait for more")
  .addHelpText("after", examples("tail pair-frequency", "tail routes --from-beginning --exit --brokers localhost:9092"))
  .action(async (topic: string, flags: ResultsFlags & { fromBeginning?: boolean; exit?: boolean }) => {
    const signal = stopSignal();
    const { tailJob } = await import("../jobs/tail-job.ts");
    // From the end to the end would be nothing.
    const reach = { fromBeginning: Boolean(flags.fromBeginning ?? flags.exit), follow: !flags.exit };
    await tailJob({ ...resultsRequestOf(flags), ...reach }, topic, process.stdout, terminalReporter(flags), signal);
  });

addResultsFlags(tail);
