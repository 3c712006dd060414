import { getPriority, setPriority } from "node:os";
import type { City } from "../cities/city.ts";
import { threadReporter as reporter, serveThread } from "../concurrency/threads.ts";
import type { ChosenTrips, Demand } from "./demand.ts";
import { fewestVehicles, type ZoneMinuteCounts } from "./fleet/fewest-vehicles.ts";
import { DEFAULT_ASSUMPTIONS } from "./options.ts";
import { planRoutes } from "./plan.ts";
import type { Plan, PlanRequest } from "./plan-types.ts";
import { travelledPaths } from "./ranked-paths.ts";
import { hasPublishedPaths, type MaxSizes } from "./sizes.ts";
import { type TimedNetwork, timedNetworkOfArea } from "./timed-network.ts";
import type { Transit } from "./transit/transit.ts";
import { planWithTransit } from "./transit/transit-plan.ts";

/** A nice value. Against a busy thread, this one still gets a quarter of a core, so a loaded machine cannot starve it. */
const BACKGROUND_PRIORITY = 5;

/** Lowers this thread's priority for good. Only on Linux, since elsewhere it would lower the whole process's. */
function giveWay(): void {
  try {
    if (process.platform === "linux" && getPriority() < BACKGROUND_PRIORITY) setPriority(BACKGROUND_PRIORITY);
  } catch {
    // A sandbox may forbid it, and the plan is then made at the usual priority.
  }
}

const functions = {
  planRoutes: (city: City, trips: ChosenTrips, request: PlanRequest, maxSizes?: MaxSizes) =>
    planRoutes(city, trips, request, { maxSizes, reporter }),
  planInBackground(city: City, trips: ChosenTrips, request: PlanRequest, maxSizes: MaxSizes) {
    giveWay();
    return planRoutes(city, trips, request, { maxSizes, reporter });
  },
  /**
   * Makes and times several plans in one call, so that the trips are copied to the thread once, and the methods of one
   * area share its travel times.
   */
  async planAll(city: City, trips: ChosenTrips, requests: PlanRequest[], maxSizes: MaxSizes) {
    const planned: { plan: Plan; seconds: number }[] = [];
    const timedNetworks = new Map<string, TimedNetwork>();
    for (const request of requests) {
      const startedMs = performance.now();
      const timedNetwork =
        timedNetworks.get(request.area) ?? timedNetworkOfArea(city, request.area, trips.durations, DEFAULT_ASSUMPTIONS);
      timedNetworks.set(request.area, timedNetwork);
      const plan = await planRoutes(city, trips, request, { maxSizes, timedNetwork });
      planned.push({ plan, seconds: (performance.now() - startedMs) / 1000 });
    }
    return planned;
  },
  planWithTransit: (city: City, trips: ChosenTrips, request: PlanRequest, transit: Transit, unserved: boolean) =>
    planWithTransit(city, trips, request, transit, { unserved, reporter }),
  fewestVehicles: (city: City, hours: [pickups: ZoneMinuteCounts, freed: ZoneMinuteCounts][]) =>
    hours.map((hour) => fewestVehicles(city, ...hour)),
  publishedPaths: (city: City, demand: Demand) =>
    city.plannedBoroughs
      .filter((area) => hasPublishedPaths(city, area))
      .flatMap((area) => Array.from(travelledPaths(city, demand, area), (path) => ({ area, ...path }))),
};
export type PlannerFunctions = typeof functions;

serveThread(functions);
