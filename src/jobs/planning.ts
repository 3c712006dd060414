// The work of `hailstream routes`.

import { withCanonicalZone } from "../cities/time-zone-names.ts";
import { json } from "../files/text-tables.ts";
import { type Files, writeFiles } from "../files/write.ts";
import { chosenBy } from "../messages/choices.ts";
import type { Reporter } from "../messages/reporter.ts";
import { areasOf } from "../planning/areas.ts";
import { overHours } from "../planning/demand.ts";
import { areaOfLines, linesInArea, linesOnLinks } from "../planning/given-lines.ts";
import { planGtfs } from "../planning/gtfs.ts";
import { readLines } from "../planning/lines-file.ts";
import { readLinkDemand, readLinks } from "../planning/links-file.ts";
import { planOnLinks } from "../planning/links-plan.ts";
import type { OptionName, PlanMethod } from "../planning/options.ts";
import { assertLinesFit, bestForEachBudget, planRoutes } from "../planning/plan.ts";
import type { Plan, PlanRequest } from "../planning/plan-types.ts";
import { createPlanner, planInThread } from "../planning/planner.ts";
import { assertPlannable } from "../planning/sizes.ts";
import { loadTransit } from "../planning/transit/transit.ts";
import { planWithTransit, unservedDemand } from "../planning/transit/transit-plan.ts";
import { planFolder, planTables } from "../results/route-tables.ts";
import { describeSpan } from "../results/spans.ts";
import { findOutlines, type OutlinesRequest } from "./finding-outlines.ts";
import type { ResultsRequest } from "./finding-results.ts";
import { findTrips, type TripsQuery } from "./finding-trips.ts";

export interface PlanningRequest extends TripsQuery {
  area?: string;
  methods: PlanMethod[];
  options: Partial<Record<OptionName, number>>;
  /** One plan is made for each. Several go with one method only. */
  vehicles?: number[] | undefined;
  lines?: string;
  links?: string;
  gtfs?: string[];
  unserved?: boolean;
  out?: string;
}

const eachWithBudgets = (methods: PlanMethod[], budgets: (number | undefined)[] = [undefined]) =>
  methods.flatMap((method) => budgets.map((vehicles) => ({ method, vehicles })));

/** A comparison of methods shows each plan as it is. */
function plansToShow<Some extends Omit<Plan, "routes">>(plans: Some[], methods: PlanMethod[]): Some[] {
  if (methods.length > 1) return plans;
  assertLinesFit(plans);
  return bestForEachBudget(plans);
}

/** Gives the plans, and in `chosen` the filters that chose their trips, for the heading. */
export async function planForCity(
  request: PlanningRequest,
  where: ResultsRequest & OutlinesRequest,
  reporter: Reporter,
) {
  const { methods, options, daypart, vehicles, unserved = false, gtfs, out } = request;
  const written = request.lines === undefined ? undefined : await readLines(request.lines);
  const { city, outlines, service, invented, span, ...found } = await findTrips(
    { ...request, hours: options.hours },
    where,
    reporter,
  );
  const trips = overHours(found.trips, options.hours);
  const area = chosenBy("--area", request.area, areasOf(city)) ?? areaOfLines(city, written);
  if (methods.length === 1) assertPlannable(city, area, methods[0]!);
  const lines = written && linesInArea(city, area, written, reporter.warn);
  // A table of pairs needs no server, so none is asked for outlines either.
  const outlinesFrom = request.pairs === undefined ? where : { ...where, serverUrl: undefined };
  const transit =
    gtfs && (await loadTransit(city, gtfs, await findOutlines({ city, outlines }, outlinesFrom, reporter), reporter));

  const scope = {
    service: service ?? null,
    daypart: daypart ?? null,
    unserved,
    ...span,
    ...(invented && { invented }),
  };
  const planHere = (one: PlanRequest) =>
    transit
      ? planWithTransit(city, trips, one, transit, { unserved, reporter })
      : planRoutes(city, trips, one, { reporter });

  /** `network` takes about as long as all the others, so it has a thread to itself. Budgets take turns on two. */
  function planSideBySide(requests: PlanRequest[]): Promise<Plan[]> {
    const planners = [createPlanner(reporter), createPlanner(reporter)];
    const plans = requests.map((one, nth) => {
      const planner = planners[methods.length > 1 ? Number(one.method === "network") : nth % 2]!;
      return planInThread(planner, city, trips, one, { transit, unserved });
    });
    return Promise.all(plans).finally(() => Promise.all(planners.map((planner) => planner.stop())));
  }

  async function planBy(some: PlanMethod[]): Promise<Plan[]> {
    const requests = eachWithBudgets(some, vehicles).map((one) => ({ area, lines, ...options, ...one }));
    const plans = requests.length > 1 ? await planSideBySide(requests) : [await planHere(requests[0]!)];
    return plans.map((plan) => Object.assign({ area, method: plan.method }, scope, plan));
  }

  const plans = plansToShow(await planBy(methods), methods);
  if (options.kmh !== undefined && plans.some(({ assumptions }) => assumptions && !assumptions.kmh))
    reporter.warn("--kmh has no effect, since these trips have durations of their own.");
  if (out) {
    // `top` is always written too, since the tables of paths are among its files.
    const all = methods.includes("top") ? plans : [...(await planBy(["top"])), ...plans];
    const planned = transit && unserved ? unservedDemand(city, trips.demand, area, transit) : trips.demand;
    const files: Files = Object.assign({}, ...all.map((plan) => planTables(city, plan, planned)));
    for (const plan of all) {
      const feed = `${planFolder(city, plan)}/${plan.method}.gtfs.zip`;
      // Without headways there is no feed, and one left by an earlier plan must not be mistaken for it.
      files[feed] = plan.vehicles === undefined ? undefined : planGtfs(withCanonicalZone(city), plan, daypart);
    }
    await writeFiles(out, files);
    if (!trips.perHour && !vehicles) reporter.info("No GTFS feed is written, since headways need --hours.");
  }
  return { plans, chosen: [service, daypart, span && describeSpan(span)] };
}

export async function planForLinks({ methods, options, vehicles, out, ...paths }: PlanningRequest, reporter: Reporter) {
  const links = await readLinks(paths.links!, reporter.warn);
  const trips = overHours({ demand: await readLinkDemand(links, paths.pairs!) }, options.hours);
  const lines =
    paths.lines === undefined ? undefined : linesOnLinks(links, await readLines(paths.lines), reporter.warn);
  const planBy = (one: Omit<PlanRequest, "area">) => planOnLinks(links, trips, { lines, ...options, ...one }, reporter);
  const plans = plansToShow(await Promise.all(eachWithBudgets(methods, vehicles).map(planBy)), methods);
  if (out)
    await writeFiles(out, Object.fromEntries(plans.map((plan) => [`routes/links/${plan.method}.json`, json(plan)])));
  return { plans, chosen: [] };
}
