import { Command, InvalidArgumentError, Option } from "commander";
import { assertWritableFolder } from "../files/write.ts";
import type { PlanningRequest } from "../jobs/planning.ts";
import { InputError } from "../messages/errors.ts";
import type { Reporter } from "../messages/reporter.ts";
import {
  assertTakesBudget,
  DEFAULT_ASSUMPTIONS,
  DEFAULT_OPTIONS,
  defaultMethodFor,
  METHOD_NAMES,
  OPTION_RANGES,
  OPTIONS_OF_METHOD,
  type OptionName,
  type PlanMethod,
  parseBudgets,
} from "../planning/options.ts";
import { DAYPARTS } from "../trips/dayparts.ts";
import {
  addResultsFlags,
  cityOption,
  downloadOptionsOf,
  examples,
  monthsOption,
  oneOf,
  type ResultsFlags,
  repeated,
  resultsRequestOf,
  wholeNumber,
} from "./flags/common.ts";
import { terminalReporter } from "./printing/reporter.ts";
import { budgetLines, comparisonLines, planLines } from "./printing/routes.ts";
import { print } from "./printing/text.ts";

interface Flags
  extends ResultsFlags,
    Omit<PlanningRequest, "methods" | "options">,
    Partial<Record<Exclude<OptionName, "vehicles">, number>> {
  method: PlanMethod;
  compare?: boolean;
  json?: boolean;
}

const DEFAULTS: Partial<Record<OptionName, number>> = { ...DEFAULT_OPTIONS, ...DEFAULT_ASSUMPTIONS };

/** A flag for one of the planner's numbers. Its range and its default follow from its name. */
function planOption(flags: string, help: string): Option {
  const name = new Option(flags).attributeName() as OptionName;
  const { min, max, isWhole } = OPTION_RANGES[name];
  const option = new Option(flags, name in DEFAULTS ? `${help} (default: ${DEFAULTS[name]})` : help);
  if (isWhole) return option.argParser(wholeNumber(min, max));
  return option.argParser((text) => {
    if (text.trim() !== "" && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Give a number from ${min} to ${max}.`);
  });
}

export const routes: Command = new Command("routes")
  .description("plan transit routes for the trips, with journey times, headways and vehicles")
  .option("--area <name>", "a borough, or city for all of it (default: city, but Manhattan in New York)")
  .option("--method <name>", METHOD_NAMES.join(", "), oneOf([...METHOD_NAMES, "given"]), "optimal")
  .addOption(new Option("--compare", "show all the methods side by side").conflicts("method"))
  .option("--vehicles <n>", "the best network for so many buses; 20,40,80 compares budgets", parseBudgets)
  .option("--lines <file>", "score your own lines: a row of zones for each, or a plan's JSON")
  .addOption(planOption("--k <n>", "how many routes"))
  .option("--json", "print JSON")
  .option("--out <dir>", "also write the plan as JSON, GeoJSON, GTFS and tables")
  .optionsGroup("Methods:")
  .addOption(planOption("--min-stops <n>", "fewest stops (default: over half of the longest path's; network: 2)"))
  .addOption(planOption("--overlap <share>", "clustered: links in common to join"))
  .addOption(planOption("--max-stops <n>", "lines, network: most stops of a line"))
  .addOption(planOption("--detour <factor>", "two-way: longest covered ride over shortest path"))
  .addOption(planOption("--effort <factor>", "lines, network: multiplies the search's steps"))
  .optionsGroup("Minutes and service:")
  .addOption(planOption("--stop-seconds <n>", "the halt at each stop"))
  .addOption(planOption("--kmh <speed>", "the pace where no durations are known"))
  .addOption(planOption("--share <share>", "of the trips, those that would ride"))
  .addOption(planOption("--capacity <n>", "riders in one vehicle"))
  .addOption(planOption("--max-headway <minutes>", "the longest gap between vehicles"))
  .addOption(planOption("--hours <n>", "the hours that the trips span, which --pairs does not say"))
  .optionsGroup("Demand:")
  .option("--service <name>", "only this service")
  .option("--daypart <name>", `only these pickups: ${DAYPARTS.join(", ")}`, oneOf(DAYPARTS))
  .addOption(monthsOption())
  .option("--last <span>", "only the windows of this span before the stream's clock, from 15m to 24h")
  .option("--pairs <file>", "plan on a table of pickup_zone,dropoff_zone,trips, not on stored trips")
  .addOption(
    new Option("--links <file>", "plan on a graph of from,to,travel_time, not on zones").conflicts(["area", "gtfs"]),
  )
  .addOption(cityOption("the namespace's"))
  .optionsGroup("Existing transit:")
  .option("--gtfs <feed>", "a GTFS feed, zipped or a folder; repeat it for more", repeated)
  .option("--unserved", "plan only for trips with no one-seat ride in those feeds")
  .addHelpText(
    "after",
    examples(
      "routes --data state --vehicles 40 --out plan",
      "routes --data state --compare",
      "routes --data state --method network --daypart morning --share 0.2 --out plan",
      "routes --data state --lines my-lines.txt --months 2024-03..2024-05",
      "routes --pairs pairs.csv --gtfs subway.zip --gtfs bus.zip --unserved",
    ),
  )
  .action(planAndPrint);

addResultsFlags(routes, { downloads: true });

async function planAndPrint(flags: Flags): Promise<void> {
  assertConsistent(flags);
  const reporter = terminalReporter(flags);
  const methods = methodsOf(flags);
  const request = { ...flags, methods, options: givenOptions(flags, methods, reporter) };
  const where = { ...resultsRequestOf(flags), downloads: downloadOptionsOf(flags) };
  if (flags.out) await assertWritableFolder(flags.out);
  const { planForCity, planForLinks } = await import("../jobs/planning.ts");
  const { plans, chosen } = await (flags.links === undefined
    ? planForCity(request, where, reporter)
    : planForLinks(request, reporter));
  for (const notice of plans.flatMap(({ notices }) => notices)) reporter.warn(notice);
  if (flags.json) print([JSON.stringify(flags.compare || plans.length > 1 ? plans : plans[0], null, 2)]);
  else if (flags.compare) print(comparisonLines(plans, chosen));
  else print(plans.length > 1 ? budgetLines(plans, chosen) : planLines(plans[0]!, chosen));
}

function assertConsistent(flags: Flags): void {
  const { pairs, links, unserved, gtfs } = flags;
  const filter = (["service", "daypart", "months", "last"] as const).find((name) => flags[name] !== undefined);
  if (pairs !== undefined && filter)
    throw new InputError(`--${filter} cannot filter --pairs, which holds only zones and trips: leave one of them out.`);
  if (flags.vehicles && flags.vehicles.length > 1 && (flags.compare || flags.out))
    throw new InputError(`${flags.compare ? "--compare" : "--out"} takes one budget: give --vehicles one number.`);
  if (unserved && !gtfs) throw new InputError("--unserved needs to know today's transit: give --gtfs FEED.");
  if (links !== undefined && pairs === undefined)
    throw new InputError("--links needs the trips between its nodes: give --pairs FILE, with from, to and demand.");
}

function methodsOf({ compare, method, lines, links, vehicles }: Flags): PlanMethod[] {
  const choosable = links === undefined ? [...METHOD_NAMES] : (["network"] as const);
  const given = lines === undefined ? [] : (["given"] as const);
  if (compare) return [...choosable, ...given];
  if (routes.getOptionValueSource("method") === "default")
    return [links === undefined ? defaultMethodFor({ lines, vehicles }) : (given[0] ?? "network")];
  if (method === "given" && lines === undefined)
    throw new InputError("--method given scores your own lines: give --lines FILE.");
  if (method !== "given" && lines !== undefined)
    throw new InputError(`--lines cannot go with --method ${method}: leave one out, or see both with --compare.`);
  if (method !== "given" && !choosable.some((one) => one === method))
    throw new InputError(`--method ${method} needs zones: with --links, use --method network or --lines FILE.`);
  if (vehicles) assertTakesBudget(method);
  return [method];
}

function givenOptions(flags: Flags, methods: PlanMethod[], reporter: Reporter): PlanningRequest["options"] {
  const names = Object.keys(OPTION_RANGES) as OptionName[];
  const given = names.filter((name) => name !== "vehicles").filter((name) => flags[name] !== undefined);
  const isReadBy = (name: OptionName, some: PlanMethod[]) =>
    some.some((method) => OPTIONS_OF_METHOD[method].some((own) => own === name));
  for (const name of given) {
    const { long } = routes.options.find((option) => option.attributeName() === name)!;
    if (isReadBy(name, [...METHOD_NAMES]) && !isReadBy(name, methods))
      reporter.warn(`${long} has no effect on ${methods[0] === "given" ? "--lines" : `--method ${methods[0]}`}.`);
    if (flags.links !== undefined && (name === "kmh" || name === "stopSeconds"))
      reporter.warn(`${long} has no effect on --links, whose times are given.`);
    const needsHours = name === "share" || name === "capacity" || (name === "maxHeadway" && !flags.vehicles);
    if (flags.pairs !== undefined && flags.hours === undefined && needsHours)
      reporter.warn(`${long} has no effect until --hours says how long the trips of --pairs took to gather.`);
  }
  if (flags.share! > 1)
    reporter.warn(`--share ${flags.share} is that many riders for each trip. A fifth of the trips is 0.2.`);
  return Object.fromEntries(given.map((name) => [name, flags[name]]));
}
