import type { PairTrips } from "../../topologies/records.ts";
import { DEFAULT_CITY } from "../cities/built-in.ts";
import { cityNamed } from "../cities/named.ts";
import { describeZoneIds, placeOfZone } from "../cities/places.ts";
import { InputError } from "../messages/errors.ts";
import { areasOf } from "../planning/areas.ts";
import { emptyDemand, overHours, pairIndexOfZones } from "../planning/demand.ts";
import { linesInArea } from "../planning/given-lines.ts";
import { parseLines } from "../planning/lines-file.ts";
import { assertTakesBudget, checkedOption, defaultMethodFor, METHOD_NAMES, parseBudgets } from "../planning/options.ts";
import { assertLinesFit, bestForEachBudget } from "../planning/plan.ts";
import type { Plan, PlanRequest } from "../planning/plan-types.ts";
import { createPlanner } from "../planning/planner.ts";
import { assertPlannable } from "../planning/sizes.ts";

interface PlanRoutesOptions extends Partial<Omit<PlanRequest, "lines" | "vehicles">> {
  city?: string;
  /** Your own two-way lines to score, each as its zones' ids or names. */
  lines?: (number | string)[][];
  /** The hours that the trips span. Headways and vehicles need them. */
  hours?: number;
}

/** Plans routes in a thread, as `hailstream routes --pairs` does. A pair that is given twice is added up. */
export function planRoutes(
  pairs: Iterable<PairTrips>,
  options?: PlanRoutesOptions & { vehicles?: number },
): Promise<Plan>;
/** Gives one plan for each budget. */
export function planRoutes(
  pairs: Iterable<PairTrips>,
  options: PlanRoutesOptions & { vehicles: number[] },
): Promise<Plan[]>;
export async function planRoutes(
  pairs: Iterable<PairTrips>,
  { city: named, lines: given, hours, vehicles, ...options }: PlanRoutesOptions & { vehicles?: number | number[] } = {},
): Promise<Plan | Plan[]> {
  const city = named === undefined ? DEFAULT_CITY : (await cityNamed(named)).city;
  const areas = areasOf(city);
  const isZone = (id: number) => placeOfZone(city, id) !== undefined;
  const { area = city.defaultArea, method = defaultMethodFor({ lines: given, vehicles }) } = options;
  if (!areas.includes(area)) throw new InputError(`There is no area "${area}": choose from ${areas.join(", ")}.`);
  if (method !== "given" && !METHOD_NAMES.includes(method))
    throw new InputError(`There is no method "${method}": choose from ${METHOD_NAMES.join(", ")}.`);
  if ((method === "given") !== Boolean(given))
    throw new InputError('The option lines goes with the method "given", and with no other.');
  const budgets = vehicles === undefined ? [undefined] : parseBudgets(String(vehicles));
  if (vehicles !== undefined) assertTakesBudget(method);
  if (hours !== undefined) checkedOption("hours", hours);
  assertPlannable(city, area, method);
  const notices: string[] = [];
  const lines =
    given && linesInArea(city, area, parseLines(given, "the option lines"), (notice) => notices.push(notice));
  const demand = emptyDemand(city);
  for (const { pickupZone, dropoffZone, trips } of pairs) {
    if (!isZone(pickupZone) || !isZone(dropoffZone) || !Number.isSafeInteger(trips) || trips < 0) {
      throw new InputError(
        `${trips} trips from ${pickupZone} to ${dropoffZone} is no pair: give zones ${describeZoneIds(city)} and a whole count.`,
      );
    }
    demand[pairIndexOfZones(city, { pickupZone, dropoffZone })]! += trips;
  }
  const planner = createPlanner();
  const chosen = overHours({ demand }, hours);
  const planFor = (budget: number | undefined) =>
    planner.call("planRoutes", city, chosen, { ...options, area, method, lines, vehicles: budget });
  const found = await Promise.all(budgets.map(planFor)).finally(() => planner.stop());
  assertLinesFit(found);
  const plans = bestForEachBudget(found).map((plan) => ({ ...plan, notices: [...plan.notices, ...notices] }));
  return Array.isArray(vehicles) ? plans : plans[0]!;
}
