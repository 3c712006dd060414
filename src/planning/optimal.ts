import { countedRoutes, coverageCount, greedyPaths } from "./coverage.ts";
import type { Demand } from "./demand.ts";
import type { Method } from "./method.ts";
import { boundsOf } from "./optimal/bounds.ts";
import { type Candidate, type Cover, coverOf, type Solution, tripsCoveredBy } from "./optimal/cover.ts";
import { solve } from "./optimal/program.ts";
import { improvedBySwaps } from "./optimal/swaps.ts";

/** Limits on the integer program: its candidate paths, and their pairs added up. */
const MAX_CANDIDATES = 1200;
const MAX_PAIRS = 100_000;

/** The k shortest paths, travelled or not, that together cover most. */
export const optimal: Method = async (demand, network, { k, minStops }) => {
  const longEnough = Array.from(network.paths.ends(minStops), (ends) => network.paths.between(...ends));
  const cover = coverOf(longEnough, demand);
  const candidateOf = new Map(cover.candidates.map((candidate) => [candidate.path.zones, candidate]));
  const candidatePaths = cover.candidates.map(({ path }) => path);
  const greedy = greedyPaths(candidatePaths, demand, k).map(({ zones }) => candidateOf.get(zones)!);
  const { chosen, most } = await bestChoice(cover, k, greedy);
  const paths = chosen.map(({ path }) => ({ zones: trimmedByCoverage(path.zones, demand, minStops) }));
  const routes = countedRoutes(greedyPaths(paths, demand, k), demand, network);
  const covered = tripsCoveredBy(chosen, cover.trips);
  return { routes, gap: most > covered ? (most - covered) / covered : 0 };
};

/** The solver sees only the paths that could be in a better choice than the best one known. */
async function bestChoice(cover: Cover, k: number, greedy: Candidate[]): Promise<Solution> {
  const { candidates, trips } = cover;
  const coverable = tripsCoveredBy(candidates, trips);
  if (tripsCoveredBy(greedy, trips) === coverable) return { chosen: greedy, most: coverable };

  const bounds = boundsOf(cover, k, improvedBySwaps(greedy, cover));
  const start = improvedBySwaps(bounds.chosen, cover);
  const covered = tripsCoveredBy(start, trips);
  const open = candidates
    .map((candidate, at) => ({ candidate, most: Math.min(coverable, bounds.mostWith[at]!) }))
    .filter(({ most }) => most > covered)
    .sort((a, b) => b.most - a.most);
  if (open.length === 0) return { chosen: start, most: covered };

  let pairs = 0;
  const admitted = open
    .slice(0, MAX_CANDIDATES)
    .map(({ candidate }) => candidate)
    .filter((candidate) => {
      pairs += candidate.pairs.length;
      return pairs <= MAX_PAIRS;
    });
  const solved = await solve({ candidates: [...new Set([...start, ...admitted])], trips }, k, start);
  const mostWithAnother = open[admitted.length]?.most ?? 0;
  return { chosen: solved.chosen, most: Math.min(open[0]!.most, Math.max(solved.most, mostWithAnother)) };
}

/**
 * The search prefers long paths, so this cuts the end stops that add nothing to what the path covers alone. Unlike
 * `idle-ends.ts`, it also cuts a stop that riders would change at.
 */
function trimmedByCoverage(zones: number[], demand: Demand, minStops: number): number[] {
  if (zones.length <= minStops) return [...zones];
  const trips = coverageCount(zones, demand);
  const shorter = [zones.slice(1), zones.slice(0, -1)].find((part) => coverageCount(part, demand) === trips);
  return shorter ? trimmedByCoverage(shorter, demand, minStops) : [...zones];
}
