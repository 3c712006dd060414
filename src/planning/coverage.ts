import { type Demand, pairIndex } from "./demand.ts";
import { lengthAlong, linkWeight } from "./graph.ts";
import type { Route } from "./method.ts";
import type { Network } from "./network.ts";

/** A route before its trips are counted. */
export type Course = Pick<Route, "zones" | "headwayMinutes">;

/** A path covers a trip whose two zones it visits in order. */
export function coverageCount(zones: readonly number[], demand: Demand): number {
  let trips = 0;
  for (let on = 0; on < zones.length; on++) {
    for (let off = on + 1; off < zones.length; off++) trips += demand[pairIndex(zones[on]!, zones[off]!)]!;
  }
  return trips;
}

function removeCovered(zones: readonly number[], demand: Demand): void {
  for (let on = 0; on < zones.length; on++) {
    for (let off = on + 1; off < zones.length; off++) demand[pairIndex(zones[on]!, zones[off]!)] = 0;
  }
}

/**
 * Picks up to k one-way paths, each the one that adds most trips to those before it. A tie goes to the first. It stops early
 * when no path adds a trip.
 */
export function greedyPaths(paths: readonly Course[], demand: Demand, k: number): Course[] {
  const uncovered = demand.slice();
  // Lazy greedy: a path's gain can only fall, so a path whose last gain cannot win is not counted again.
  const lastCounts = paths.map(() => Infinity);
  const chosen: Course[] = [];
  while (chosen.length < k) {
    let best: Course | undefined;
    let mostTrips = 0;
    paths.forEach((path, at) => {
      if (lastCounts[at]! <= mostTrips) return;
      const trips = coverageCount(path.zones, uncovered);
      lastCounts[at] = trips;
      if (trips > mostTrips) [best, mostTrips] = [path, trips];
    });
    if (!best) break;
    chosen.push(best);
    removeCovered(best.zones, uncovered);
  }
  return chosen;
}

/** A two-way line covers a trip between two of its stops if the ride is at most `detour` times the shortest path. */
export function twoWayPairs(zones: readonly number[], { graph, paths }: Network, detour: number): number[] {
  const along = [0];
  for (let at = 1; at < zones.length; at++) along.push(along[at - 1]! + linkWeight(graph, zones[at - 1]!, zones[at]!));
  const pairs = new Set<number>();
  for (const [off, to] of zones.entries()) {
    for (const [on, from] of zones.slice(0, off).entries()) {
      // Dividing keeps a ride of exactly the limit, where 1.4 * 45 would fall just short of 63.
      if (from === to || (along[off]! - along[on]!) / paths.treeTo(to).lengths[from]! > detour) continue;
      pairs.add(pairIndex(from, to)).add(pairIndex(to, from));
    }
  }
  return [...pairs];
}

export const tripsOfPairs = (pairs: number[], demand: Demand) => pairs.reduce((sum, pair) => sum + demand[pair]!, 0);

/** Without `detour`, the route runs one way. */
export function coveredPairs(zones: readonly number[], network: Network, detour: number | undefined): number[] {
  if (detour !== undefined) return twoWayPairs(zones, network, detour);
  return zones.flatMap((from, on) => zones.slice(on + 1).map((to) => pairIndex(from, to)));
}

/** Courses as routes, in the order given. A trip is added by the first route that covers it, and by no other. */
export function countedRoutes(courses: readonly Course[], demand: Demand, network: Network, detour?: number): Route[] {
  const uncovered = demand.slice();
  return courses.map((course) => {
    const pairs = coveredPairs(course.zones, network, detour);
    const addedTrips = tripsOfPairs(pairs, uncovered);
    for (const pair of pairs) uncovered[pair] = 0;
    const metres = lengthAlong(course.zones, network.graph);
    return { ...course, metres, coverageCount: tripsOfPairs(pairs, demand), addedTrips };
  });
}

/** All the courses as routes, with each next one the course that adds most. */
export function routesBestFirst(
  courses: readonly Course[],
  demand: Demand,
  network: Network,
  detour?: number,
): Route[] {
  const uncovered = demand.slice();
  const waiting = courses.map((course) => ({ course, pairs: coveredPairs(course.zones, network, detour) }));
  const ordered = courses.map(() => {
    const gains = waiting.map(({ pairs }) => tripsOfPairs(pairs, uncovered));
    const { course, pairs } = waiting.splice(gains.indexOf(Math.max(...gains)), 1)[0]!;
    for (const pair of pairs) uncovered[pair] = 0;
    return course;
  });
  return countedRoutes(ordered, demand, network, detour);
}
