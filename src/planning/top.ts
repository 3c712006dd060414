import { type Course, countedRoutes } from "./coverage.ts";
import type { Method } from "./method.ts";
import { rankTravelled } from "./ranked-paths.ts";

/**
 * The method of Lin, Gupta and Narain: the k travelled paths that cover most. Each is ranked alone, so they mostly
 * repeat one another, as their `addedTrips` show.
 */
export const top: Method = (demand, network, { k, minStops }) => {
  const best: Course[] = [];
  for (const { zones } of rankTravelled(network.paths, demand, { minStops })) if (best.push({ zones }) === k) break;
  return { routes: countedRoutes(best, demand, network) };
};
