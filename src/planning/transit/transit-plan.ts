import type { City } from "../../cities/city.ts";
import { placeOfZone, zoneAt } from "../../cities/places.ts";
import type { Reporter } from "../../messages/reporter.ts";
import { areaNetwork } from "../areas.ts";
import { coverageCount, tripsOfPairs, twoWayPairs } from "../coverage.ts";
import { type ChosenTrips, type Demand, pairIndex } from "../demand.ts";
import { funnelOf, noticesOfFunnel } from "../funnel.ts";
import type { Network } from "../network.ts";
import { planRoutes } from "../plan.ts";
import type { NamedRoute, Plan, PlanRequest } from "../plan-types.ts";
import type { Transit, TransitLine } from "./transit.ts";

const SIMILAR_LINES = 3;
const BUSIEST_PAIRS = 10;

export interface TransitRoute extends NamedRoute {
  /** Those of its `coverageCount` that have no one-seat ride today. */
  unservedTrips: number;
  /** The lines of today that serve most of its zones, and how many. */
  similarLines: { feed: string; name: string; sharedZones: number }[];
}

export interface TransitPlan extends Plan {
  routes: TransitRoute[];
  /** Whether it was planned only for trips with no one-seat ride. */
  unserved: boolean;
  /** Those of `plannedTrips` that have a one-seat ride, and so 0 in a plan for the unserved. */
  oneSeatTrips: number;
  /** The trips that a plan for the unserved leaves out, since they have a one-seat ride. */
  oneSeatTripsLeftOut: number;
  busiestUnservedPairs: ReturnType<typeof busiestPairs>;
  transit: Pick<Transit, "feeds" | "approximate">;
}

export async function planWithTransit(
  city: City,
  trips: ChosenTrips,
  request: PlanRequest,
  transit: Transit,
  { unserved, reporter }: { unserved: boolean; reporter?: Reporter },
): Promise<TransitPlan> {
  const [{ area }, { demand, durations, perHour }] = [request, trips];
  const network = areaNetwork(city, area);
  const withoutRide = unservedDemand(city, demand, area, transit);
  const funnelOfAll = funnelOf(city, demand, area);
  const tripsWithRide = funnelOfAll.planned - funnelOf(city, withoutRide, area).planned;
  // Travel times still come from all trips, with or without a one-seat ride.
  const planned = unserved
    ? { demand: withoutRide, durations, perHour: perHour && unservedDemand(city, perHour, area, transit) }
    : trips;
  const { routes, ...plan } = await planRoutes(city, planned, request, { reporter });
  const stopsOf = ({ zones }: NamedRoute) => zones.map((id) => placeOfZone(city, id)!);
  const isAllServed = plan.plannedTrips === 0 && tripsWithRide > 0 && routes.length === 0;
  return {
    ...plan,
    note: isAllServed ? "Every trip has a one-seat ride already." : plan.note,
    // The warning gives a share of all the area's trips, also where the plan is only for the unserved.
    notices: noticesOfFunnel(city, area, funnelOfAll),
    unserved,
    oneSeatTrips: unserved ? 0 : tripsWithRide,
    oneSeatTripsLeftOut: unserved ? tripsWithRide : 0,
    transit: { feeds: transit.feeds, approximate: transit.approximate },
    routes: routes.map((route) => ({
      ...route,
      unservedTrips: plan.twoWay
        ? tripsOfPairs(twoWayPairs(stopsOf(route), network, plan.options.detour!), withoutRide)
        : coverageCount(stopsOf(route), withoutRide),
      similarLines: linesLike(route.zones, transit.lines),
    })),
    busiestUnservedPairs: busiestPairs(city, withoutRide, network),
  };
}

/** The demand without the area's planned pairs that have a one-seat ride. The funnel's other steps stay as they are. */
export function unservedDemand(city: City, demand: Demand, area: string, { oneSeat }: Transit): Demand {
  const unserved = demand.slice();
  for (const ends of areaNetwork(city, area).paths.ends()) {
    const pair = pairIndex(...ends);
    if (oneSeat[pair]) unserved[pair] = 0;
  }
  return unserved;
}

/** Most shared zones first, then the line that strays least. One shared zone is only a crossing. */
function linesLike(zones: number[], lines: TransitLine[]) {
  return lines
    .map((line) => ({ line, sharedZones: zones.filter((zone) => line.zones.includes(zone)).length }))
    .filter(({ sharedZones }) => sharedZones > 1)
    .sort((a, b) => b.sharedZones - a.sharedZones || a.line.zones.length - b.line.zones.length)
    .slice(0, SIMILAR_LINES)
    .map(({ line: { feed, name }, sharedZones }) => ({ feed, name, sharedZones }));
}

function busiestPairs(city: City, demand: Demand, { paths }: Network) {
  return Array.from(paths.ends(), ([from, to]) => ({ from, to, trips: demand[pairIndex(from, to)]! }))
    .filter(({ trips }) => trips > 0)
    .sort((a, b) => b.trips - a.trips || a.from - b.from || a.to - b.to)
    .slice(0, BUSIEST_PAIRS)
    .map(({ from, to, trips }) => ({
      pickupZone: zoneAt(city, from).id,
      dropoffZone: zoneAt(city, to).id,
      pickupName: zoneAt(city, from).name,
      dropoffName: zoneAt(city, to).name,
      trips,
    }));
}
