// Which plans the compactor publishes, and when they are current.

import { type City, WHOLE_CITY } from "../cities/city.ts";
import { areasOf } from "./areas.ts";
import type { Demand } from "./demand.ts";
import { plannedTripsOf } from "./funnel.ts";
import type { MethodName } from "./options.ts";
import { tripsSeenBy } from "./plan.ts";
import type { Plan, PlanRequest } from "./plan-types.ts";

/** The compactor plans these for every area, every `--compact-every` seconds. */
const QUICK_METHODS = ["top", "clustered"] as const;
/** The compactor plans these only for `slowPlansArea`. */
export const SLOW_METHODS = ["optimal", "lines"] as const;
/** An export waits for a plan by each of these. `network` takes too long, and is planned only on request. */
export const PUBLISHED_METHODS = [...QUICK_METHODS, ...SLOW_METHODS];

export function planKey({ area, method }: { area: string; method: string }): string {
  return `${area}/${method}`;
}

/** The areas that the summary of a run shows. */
export const summaryAreasOf = (city: City) => (city.defaultArea === WHOLE_CITY ? [WHOLE_CITY] : city.plannedBoroughs);

export function quickRequests(city: City, isOnlyForSummary = false): PlanRequest[] {
  if (isOnlyForSummary) return summaryAreasOf(city).map((area) => ({ area, method: "top" }));
  return areasOf(city).flatMap((area) => QUICK_METHODS.map((method) => ({ area, method })));
}

/** The whole city where that is the default, and else the busiest borough. On a tie, the first. */
export function slowPlansArea(city: City, demand: Demand): string {
  if (city.defaultArea === WHOLE_CITY) return WHOLE_CITY;
  const trips = city.plannedBoroughs.map((area) => plannedTripsOf(city, demand, area));
  return city.plannedBoroughs[trips.indexOf(Math.max(...trips))]!;
}

/** Whether each of these methods has a plan that has seen this many accepted trips. */
export function arePlansCurrent(
  plans: ReadonlyMap<string, Plan>,
  methods: readonly MethodName[],
  acceptedTrips: number,
): boolean {
  return methods.every((method) =>
    [...plans.values()].some((plan) => plan.method === method && tripsSeenBy(plan) >= acceptedTrips),
  );
}
