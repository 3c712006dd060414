import { counted } from "../messages/counts.ts";
import type { Reporter } from "../messages/reporter.ts";
import { type Course, routesBestFirst } from "./coverage.ts";
import { zoneCutOff } from "./graph.ts";
import type { Method } from "./method.ts";
import { anneal, trimmedByJourneys } from "./network-search/anneal.ts";
import { annealWithin } from "./network-search/budget-anneal.ts";
import { type Problem, problemOf } from "./network-search/problem.ts";
import type { Stops } from "./network-search/rides.ts";
import { type Budget, vehiclesOf } from "./service.ts";
import { TRANSFER_SECONDS } from "./travel-times.ts";

/**
 * The search's length. A problem gets all the `steps` unless it has fewer pairs than `pairs`, and so needs fewer, or
 * more stops than `stops`, which makes each step slower. Someone waits for a city's plan, while a graph without
 * walking is mostly a benchmark instance, where the last hundredth of a minute counts.
 */
const WITH_WALKING = { steps: 400_000, pairs: 1800, stops: 260 };
const WITH_VEHICLES = { steps: 800_000, pairs: 1000, stops: 130 };
const WITHOUT_WALKING = { steps: 1_800_000, pairs: 400, stops: 130 };
/** A small problem has time for several searches within a budget. It needs them, since each whole vehicle is a large step. */
const MOST_SEARCHES = 12;
const LEAST_SHARE_OF_STEPS = 0.01;
/** If the first search leaves a node unjoined, a second one multiplies the penalty for that by this factor. */
const STRICT_FACTOR = 10_000;
const SHORTEST_WAYS = 1000;
const PROGRESS_EVERY_MS = 3000;

/** Up to `k` two-way lines through neighbours, for the least mean journey. With a budget, that journey includes waits. */
export const quickestNetwork: Method = (demand, network, options, { times, reporter, budget }) => {
  const { k, maxStops, effort, detour } = options;
  const minStops = Math.max(2, options.minStops);
  const problem = problemOf(demand, network, times);
  const { size, zones, allowsWalking } = problem;
  const failure = (note: string) => ({ routes: [], note });
  const tooFew = `${counted(k, "line")} of up to ${maxStops} stops`;
  const noLine = `No line of ${minStops} different stops was found: lower --min-stops.`;
  if (minStops > maxStops)
    return failure(
      `No line has at least ${minStops} stops and at most ${maxStops}: raise --max-stops, or lower --min-stops.`,
    );
  // Each line after the first shares a stop with the others.
  if (!allowsWalking && k * (maxStops - 1) + 1 < size)
    return failure(`${tooFew} cannot join all ${size} nodes: raise --k or --max-stops.`);

  const onProgress = progressTo(reporter, problem);
  const search = { k, minStops, maxStops, steps: effort * stepsFor(problem, budget), onProgress };
  const inZones = (stops: Stops) =>
    (stops[0]! < stops.at(-1)! ? stops : stops.toReversed()).map((stop) => zones[stop]!);
  const leavesOut = (found: readonly Stops[]) =>
    !allowsWalking && zoneCutOff(found.map(inZones), network.graph) !== undefined;
  const choiceOf = (courses: Course[]) => ({ routes: routesBestFirst(courses, demand, network, detour) });

  if (budget) {
    const [least, given] = [
      vehiclesOf(shortestLineSeconds(problem, minStops), budget.maxHeadway),
      counted(budget.vehicles, "vehicle"),
    ];
    if (least === Infinity) return failure(noLine);
    if (least > budget.vehicles)
      return failure(
        `The shortest line takes ${counted(least, "vehicle")} to run every ${budget.maxHeadway} minutes: give --vehicles ${least} or more.`,
      );
    const searches = Math.min(MOST_SEARCHES, Math.max(1, Math.floor(1 / shareOfPairs(problem, WITH_VEHICLES))));
    const lines = annealWithin(problem, search, budget, searches);
    if (leavesOut(lines.map(({ stops }) => stops)))
      return failure(
        `The search found no way for ${given} to join all ${size} nodes: raise --vehicles or --max-headway.`,
      );
    return choiceOf(lines.map(({ stops, headwayMinutes }) => ({ zones: inZones(stops), headwayMinutes })));
  }

  const strict = { ...problem, unjoinedCost: STRICT_FACTOR * problem.unjoinedCost };
  let found = anneal(problem, search);
  if (found.length === 0) return failure(noLine);
  if (leavesOut(found)) found = anneal(strict, search);
  if (leavesOut(found))
    return failure(
      `The search found no way for ${tooFew} to join all ${size} nodes: raise --k, --max-stops or --effort.`,
    );

  const { trimmed, idleLines } = trimmedByJourneys(strict, found, minStops);
  if (idleLines > 0 && !allowsWalking)
    reporter.warn(
      `${k - idleLines} of the network's ${k} lines would give the same journeys: a lower --k saves vehicles.`,
    );
  return choiceOf(trimmed.map((stops) => ({ zones: inZones(stops) })));
};

/** The quickest line of so many stops that it finds by lengthening the quickest shorter ones. Infinite where it finds none. */
function shortestLineSeconds({ zones, neighbours, linkSeconds, size }: Problem, stopCount: number): number {
  let ways = zones.map((_, stop) => ({ stops: [stop], seconds: 0 }));
  for (let length = 1; length < stopCount; length++) {
    const longer = ways.flatMap(({ stops, seconds }) =>
      neighbours[stops.at(-1)!]!.filter((next) => !stops.includes(next)).map((next) => ({
        stops: [...stops, next],
        seconds: seconds + linkSeconds[stops.at(-1)! * size + next]!,
      })),
    );
    ways = longer.sort((a, b) => a.seconds - b.seconds).slice(0, SHORTEST_WAYS);
  }
  return ways[0]?.seconds ?? Infinity;
}

function shareOfPairs({ size, trips, allowsWalking }: Problem, full: { pairs: number }): number {
  const pairs = (allowsWalking ? trips.filter((count) => count > 0).length : size * size) / 2;
  return Math.min(1, pairs / full.pairs);
}

function stepsFor(problem: Problem, budget: Budget | undefined): number {
  const { size, allowsWalking } = problem;
  const full = allowsWalking ? (budget ? WITH_VEHICLES : WITH_WALKING) : WITHOUT_WALKING;
  const share = shareOfPairs(problem, full) * Math.min(1, (full.stops / size) * (full.stops / size));
  return full.steps * Math.max(share, LEAST_SHARE_OF_STEPS);
}

function progressTo(reporter: Reporter, { allTrips, allowsWalking, leastCost, unjoinedCost }: Problem) {
  let reportedMs = performance.now();
  return (done: number, cost: number) => {
    if (performance.now() - reportedMs < PROGRESS_EVERY_MS) return;
    reportedMs = performance.now();
    // While a pair may be unjoined, the cost may include its penalty, and so gives no mean journey.
    const isJoined = cost < (allowsWalking ? Infinity : leastCost + unjoinedCost);
    const best = isJoined ? `, best mean journey ${((cost / allTrips - TRANSFER_SECONDS) / 60).toFixed(2)} min` : "";
    reporter.info(`Searching for a network: ${Math.floor(100 * done)} % done${best}.`);
  };
}
