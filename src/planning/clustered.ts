import { countedRoutes, greedyPaths } from "./coverage.ts";
import { pairIndex } from "./demand.ts";
import type { Method } from "./method.ts";
import { rankTravelled } from "./ranked-paths.ts";

type Zones = readonly number[];

interface Cluster {
  leader: Zones;
  /** In rank order. */
  members: Zones[];
}

/** Gathers the travelled paths that repeat one another, makes one route of each group, and takes those that add most. */
export const clustered: Method = (demand, network, { k, minStops, overlap }) => {
  const ranked = Array.from(rankTravelled(network.paths, demand, { minStops }), (path) => path.zones);
  const paths = clustersOf(ranked, overlap).map((cluster) => ({ zones: extendedLeader(cluster) }));
  return { routes: countedRoutes(greedyPaths(paths, demand, k), demand, network) };
};

/**
 * Each path joins the first cluster whose leader it overlaps enough, or leads a new one. Links have a direction, so a
 * path shares none with its reverse.
 */
function clustersOf(ranked: readonly Zones[], overlap: number): Cluster[] {
  const clusters: Cluster[] = [];
  const leadersOfLink = new Map<number, number[]>();
  const sharedLinks = new Uint16Array(ranked.length);
  for (const zones of ranked) {
    sharedLinks.fill(0, 0, clusters.length);
    const links = zones.slice(1).map((zone, at) => pairIndex(zones[at]!, zone));
    for (const link of links) {
      for (const leader of leadersOfLink.get(link) ?? []) sharedLinks[leader]!++;
    }
    const joined = clusters.find(
      ({ leader }, at) => sharedLinks[at]! / Math.min(leader.length - 1, links.length) >= overlap,
    );
    if (joined) {
      joined.members.push(zones);
      continue;
    }
    for (const link of links) leadersOfLink.set(link, [...(leadersOfLink.get(link) ?? []), clusters.length]);
    clusters.push({ leader: zones, members: [] });
  }
  return clusters;
}

/** Extends the leader at either end along each member that shares its end link, but never to a stop that it has. */
function extendedLeader({ leader, members }: Cluster): number[] {
  const route = [...leader];
  for (const member of members) {
    const last = member.indexOf(route.at(-1)!);
    if (last > 0 && member[last - 1] === route.at(-2)) {
      for (let at = last + 1; at < member.length && !route.includes(member[at]!); at++) route.push(member[at]!);
    }
    const first = member.indexOf(route[0]!);
    if (first > 0 && member[first + 1] === route[1]) {
      for (let at = first - 1; at >= 0 && !route.includes(member[at]!); at--) route.unshift(member[at]!);
    }
  }
  return route;
}
