// Shares a budget's vehicles out among some two-way lines, for the least mean journey with waits.
//
// If riders kept to their ways, the best headways would be a knapsack problem. So it solves that, lets the riders
// choose again, and repeats. A line that nobody boards would stay rare for good, so each line is also tried at each headway.

import type { Demand } from "./demand.ts";
import { runsOf, sumJourneys } from "./journeys.ts";
import type { Network } from "./network.ts";
import { MIN_HEADWAY_MINUTES } from "./options.ts";
import { type Budget, vehiclesOf } from "./service.ts";
import type { TravelTimes } from "./travel-times.ts";

/** Steps of the inner loops, which take a few seconds. They are counted, and not timed, so that a plan is always the same. */
const MAX_WORK = 3e8;
/** Lets a line that nobody boards have the vehicles that no other can use. */
const LEAST_BOARDINGS = 1e-6;

/** All that journeys depend on, beside the routes. */
export interface Travel {
  demand: Demand;
  network: Network;
  times: TravelTimes;
}

type Level = { headwayMinutes: number; vehicles: number };

const oneWaySecondsOf = (lines: number[][], times: TravelTimes) =>
  runsOf(lines, false, times).map(({ arrivals }) => arrivals.at(-1)!);

export const leastVehiclesFor = (lines: number[][], times: TravelTimes, maxHeadway: number) =>
  oneWaySecondsOf(lines, times).reduce((sum, seconds) => sum + vehiclesOf(seconds, maxHeadway), 0);

/** The budget must be able to run the lines. The result is no worse than `start`, which must be within it too. */
export function bestHeadways(
  lines: number[][],
  { demand, network, times }: Travel,
  budget: Budget,
  start: number[],
): number[] {
  const levels = oneWaySecondsOf(lines, times).map((seconds) => levelsOf(seconds, budget));
  const vehicles = Math.min(
    budget.vehicles,
    levels.reduce((sum, own) => sum + own.at(-1)!.vehicles, 0),
  );
  const zones = network.connected.length;
  const workOfOne = zones * (8 * lines.flat().length + 10 * zones) + vehicles * levels.flat().length;
  let work = 0;

  function judge(headways: number[]) {
    work += workOfOne;
    return { headways, ...sumJourneys(runsOf(lines, true, times, headways), { demand }, network, times) };
  }

  function descend(first: number[]) {
    for (let best = judge(first); ; ) {
      const next = judge(cheapest(levels, best.boardings, vehicles)!);
      if (next.seconds >= best.seconds) return best;
      best = next;
    }
  }

  let best = descend(start);
  for (let before = Infinity; best.seconds < before; ) {
    before = best.seconds;
    for (const [line, own] of levels.entries()) {
      for (const level of own) {
        if (work > MAX_WORK) return best.headways;
        if (level.headwayMinutes === best.headways[line]) continue;
        const forced = cheapest(levels.with(line, [level]), best.boardings, vehicles);
        const found = forced && descend(forced);
        if (found && found.seconds < best.seconds) best = found;
      }
    }
  }
  return best.headways;
}

/** For each number of vehicles that a line can use, from the fewest, the least headway that they give. */
function levelsOf(oneWaySeconds: number, { maxHeadway }: Budget): Level[] {
  const byVehicles = new Map<number, number>();
  for (let minutes = maxHeadway; minutes >= MIN_HEADWAY_MINUTES; minutes--)
    byVehicles.set(vehiclesOf(oneWaySeconds, minutes), minutes);
  return Array.from(byVehicles, ([vehicles, headwayMinutes]) => ({ headwayMinutes, vehicles }));
}

/** One level for each line, for the least waiting of these boardings. Undefined where the vehicles are too few. */
function cheapest(levels: Level[][], boardings: Float64Array, vehicles: number): number[] | undefined {
  let waiting = new Float64Array(vehicles + 1);
  const choices = levels.map((own, line) => {
    const [before, chosen] = [waiting, new Uint8Array(vehicles + 1)];
    waiting = new Float64Array(vehicles + 1).fill(Infinity);
    for (const [at, level] of own.entries()) {
      const added = (boardings[line]! + LEAST_BOARDINGS) * level.headwayMinutes;
      for (let most = level.vehicles; most <= vehicles; most++) {
        if (before[most - level.vehicles]! + added >= waiting[most]!) continue;
        waiting[most] = before[most - level.vehicles]! + added;
        chosen[most] = at;
      }
    }
    return chosen;
  });
  if (waiting[vehicles] === Infinity) return undefined;
  const headways: number[] = [];
  for (let line = levels.length - 1, left = vehicles; line >= 0; line--) {
    const level = levels[line]![choices[line]![left]!]!;
    headways.unshift(level.headwayMinutes);
    left -= level.vehicles;
  }
  return headways;
}
