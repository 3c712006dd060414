import { Command, Option } from "commander";
import { csvOf } from "../files/text-tables.ts";
import { chosenBy } from "../messages/choices.ts";
import { InputError } from "../messages/errors.ts";
import { addResultsFlags, examples, monthsOption, type ResultsFlags, resultsRequestOf } from "./flags/common.ts";
import { terminalReporter } from "./printing/reporter.ts";
import { print, printTexts } from "./printing/text.ts";

type Flags = ResultsFlags & { service?: string; months?: string; json?: boolean; csv?: boolean };

export const fleet = new Command("fleet")
  .description("print the fewest vehicles that the trips need, by hour of the day")
  .option("--service <name>", "only this service")
  .addOption(monthsOption())
  .addOption(new Option("--json", "print JSON").conflicts("csv"))
  .option("--csv", "print CSV")
  .addHelpText("after", examples("fleet --data state", "fleet --service yellow --months 2025-01 --csv --data state"))
  .action(printFleet);

addResultsFlags(fleet);

async function printFleet(flags: Flags): Promise<void> {
  const { withResults } = await import("../jobs/finding-results.ts");
  const { readFleet } = await import("../results/fleet.ts");
  const { noteInventedTrips } = await import("../results/summary.ts");
  const { fleetData, fleetLines } = await import("./printing/fleet.ts");
  const reporter = terminalReporter(flags);
  await withResults(resultsRequestOf(flags), reporter, async (results) => {
    const service = chosenBy("--service", flags.service, results.city.services);
    const report = await readFleet(results, { service, months: flags.months });
    if (!report.hasFleet)
      throw new InputError(
        "The namespace has no fleet yet: give --fleet to `hailstream run` or `process`, and some trips.",
      );
    for (const notice of report.notices) reporter.warn(notice);
    await noteInventedTrips(results, reporter);
    if (flags.csv) await printTexts(csvOf(fleetData(report)));
    else print(flags.json ? [JSON.stringify(report, null, 2)] : fleetLines(results.city, report));
  });
}
