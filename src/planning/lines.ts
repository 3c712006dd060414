import { anneal } from "./line-search/anneal.ts";
import { CoverageTable } from "./line-search/coverage-table.ts";
import { Line } from "./line-search/line.ts";
import { endsOf, type Problem, problemOf } from "./line-search/problem.ts";
import type { Method, Route } from "./method.ts";

const FULL_STEPS = 7_000_000;
/** Demand with this many pairs or more is given the full search. A month in a busy borough of 60 zones has about as many. */
const FULL_PAIRS = 1800;
/** How many of the busiest unserved pairs are tried as the seed of each line. */
const SEED_PAIRS = 30;

/**
 * Two-way lines drawn freely through neighbours. A line serves a trip between two of its stops if the ride is at most
 * `detour` times the shortest path.
 */
export const lines: Method = (demand, network, options) => {
  const problem = problemOf(demand, network, options);
  const share = Math.min(1, problem.directLines.length / FULL_PAIRS);
  const steps = options.effort * FULL_STEPS * share * Math.sqrt(share);
  return { routes: listRoutes(problem, anneal(problem, greedyLines(problem, options.k), steps)) };
};

/** Up to k lines, each grown from a busy pair to add as much as it can to those before it. */
function greedyLines(problem: Problem, k: number): Line[] {
  const coverage = new CoverageTable(problem);
  const chosen: Line[] = [];
  while (chosen.length < k && coverage.servedTrips < problem.servableTrips) {
    const seeds = problem.directLines.filter((stops) => coverage.openTrips[endsOf(stops, problem.size)]! > 0);
    const candidates = seeds.slice(0, SEED_PAIRS).map((stops) => grown(Line.through(stops), problem, coverage));
    const best = candidates.reduce((a, b) => (coverage.gainOf(b) > coverage.gainOf(a) ? b : a));
    coverage.add(best);
    chosen.push(best);
  }
  return chosen;
}

/** Extends the line by the stop that adds most, at either end, for as long as one adds anything. */
function grown(line: Line, { maxStops, neighbours }: Problem, coverage: CoverageTable): Line {
  while (line.length < maxStops) {
    let best = { gain: coverage.gainOf(line), at: -1, stop: -1 };
    for (const at of [0, line.length]) {
      for (const stop of neighbours[line.stops[Math.max(0, at - 1)]!]!) {
        if (line.indexOf(stop) >= 0) continue;
        line.insert(at, stop);
        const gain = coverage.gainOf(line);
        line.remove(at);
        if (gain > best.gain) best = { gain, at, stop };
      }
    }
    if (best.at < 0) break;
    line.insert(best.at, best.stop);
  }
  return line;
}

/**
 * Orders the lines so that each next one adds most, and leaves out those that add nothing. Each route begins at its end
 * with the lower zone id.
 */
function listRoutes(problem: Problem, lines: readonly Line[]): Route[] {
  const empty = new CoverageTable(problem);
  const listed = new CoverageTable(problem);
  const waiting = new Set(lines);
  const routes: Route[] = [];
  while (waiting.size > 0) {
    const line = [...waiting].reduce((a, b) => (listed.gainOf(b) > listed.gainOf(a) ? b : a));
    const addedTrips = listed.gainOf(line);
    if (addedTrips === 0) break;
    cutLastStops(line, listed);
    line.reverse();
    cutLastStops(line, listed);
    if (line.stops[0]! > line.stops[line.length - 1]!) line.reverse();
    const zones = line.toArray().map((stop) => problem.zones[stop]!);
    routes.push({ zones, metres: listed.measure(line), coverageCount: empty.gainOf(line), addedTrips });
    listed.add(line);
    waiting.delete(line);
  }
  return routes;
}

/** Drops the last stops while that loses no trip. The line must add at least one trip, or the loop never ends. */
function cutLastStops(line: Line, coverage: CoverageTable): void {
  const gain = coverage.gainOf(line);
  while (coverage.gainOf(line) === gain) line.length--;
  line.length++;
}
