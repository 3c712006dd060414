// What it takes to ride a plan's routes and to run them: minutes, headways and vehicles.

import type { ChosenTrips } from "./demand.ts";
import { ridersOnLinks, runsOf, sumJourneys } from "./journeys.ts";
import type { Assumptions } from "./options.ts";
import type { Journeys, Plan } from "./plan-types.ts";
import { headwayForRiders, vehiclesOf } from "./service.ts";
import type { TimedNetwork } from "./timed-network.ts";

const rounded = (value: number) => Number(value.toFixed(4));

/**
 * Adds journey times to a plan. Its routes get vehicles where a budget has given them headways, or else where
 * `trips.perHour` is known, from which headways follow.
 */
export function withFigures(plan: Plan, timed: TimedNetwork, trips: ChosenTrips, assumptions: Assumptions): Plan {
  if (plan.routes.length === 0) return plan;
  const { network, times, placeOf } = timed;
  const places = plan.routes.map(({ zones }) => zones.map(placeOf));
  function travel(headways?: (number | undefined)[]) {
    const runs = runsOf(places, plan.twoWay, times, headways);
    return { runs, ...sumJourneys(runs, trips, network, times) };
  }
  const withoutWaits = travel();
  const budgeted =
    plan.options.vehicles === undefined ? undefined : travel(plan.routes.map((route) => route.headwayMinutes));
  // Headways that follow from the riders can't also guide them.
  const { runs, ridersOfRides } = budgeted ?? withoutWaits;
  const riders = ridersOnLinks(runs, ridersOfRides);
  const routes = plan.routes.map(({ headwayMinutes: chosen, ...route }, index) => {
    const { arrivals } = runs.find((run) => run.route === index)!;
    const seconds = arrivals.at(-1)!;
    const peakRiders = assumptions.share * Math.max(...riders.filter((_, run) => runs[run]!.route === index).flat());
    const headwayMinutes = chosen ?? (trips.perHour && headwayForRiders(peakRiders, assumptions));
    return {
      ...route,
      minutes: rounded(seconds / 60),
      linkSeconds: arrivals.slice(1).map((arrival, link) => arrival - arrivals[link]!),
      ...(trips.perHour && { peakRidersPerHour: rounded(peakRiders) }),
      ...(headwayMinutes && { headwayMinutes, vehicles: vehiclesOf(seconds, headwayMinutes) }),
    };
  });
  const withWaits = budgeted ?? (trips.perHour && travel(routes.map((route) => route.headwayMinutes)));
  const { share, capacity, maxHeadway } = assumptions;
  return {
    ...plan,
    journeys: withoutWaits.trips > 0 ? journeysOf(withoutWaits, withWaits) : null,
    routes,
    assumptions: { ...times.assumed, ...(trips.perHour && { share, capacity }), ...(withWaits && { maxHeadway }) },
    ...(withWaits && { vehicles: routes.reduce((sum, route) => sum + route.vehicles!, 0) }),
  };
}

type Sums = ReturnType<typeof sumJourneys>;

function journeysOf({ trips, seconds, boundSeconds, byRides }: Sums, withWaits: Sums | undefined): Journeys {
  const [walking, direct, oneTransfer, moreTransfers] = byRides.map(rounded) as typeof byRides;
  const meanOf = (total: number) => rounded(total / trips / 60);
  return {
    meanMinutes: meanOf(seconds),
    ...(withWaits && { meanMinutesWithWaits: meanOf(withWaits.seconds) }),
    ...{ boundMinutes: meanOf(boundSeconds), direct, oneTransfer, moreTransfers, walking },
  };
}
