// Cuts the end stops and the routes that change no trip's coverage or journey. This is the last step of a city's
// plan. Some methods first cut their own routes, by the one measure that they search for.

import { type Course, coveredPairs } from "./coverage.ts";
import { pairIndex } from "./demand.ts";
import type { Travel } from "./headways.ts";
import { journeysFrom, runsOf } from "./journeys.ts";

export interface Trimming extends Travel {
  /** Set for two-way lines. */
  detour: number | undefined;
  /** A route is not cut below this, but it may go as a whole. */
  minStops: number;
}

/** Gives `courses` itself where nothing can go. A course with a headway is judged by journeys with waits. */
export function withoutIdleEnds(courses: Course[], trimming: Trimming): Course[] {
  const { demand, network, detour, minStops } = trimming;
  const travelledPairs = (zones: number[]) => coveredPairs(zones, network, detour).filter((pair) => demand[pair]! > 0);
  const keepsJourneys = journeyKeeper(courses, trimming);
  const [kept, pairsOf] = [[...courses], courses.map(({ zones }) => new Set(travelledPairs(zones)))];

  function tryCut(index: number, zones: number[]): boolean {
    const [course, pairs] = [kept[index]!, new Set(travelledPairs(zones))];
    const isCovered = (pair: number) => pairs.has(pair) || pairsOf.some((other, at) => at !== index && other.has(pair));
    // A budget is spent on journeys alone, so there a route that nobody rides goes, whatever it covers.
    const mayUncover = course.headwayMinutes !== undefined && zones.length === 0;
    if (!mayUncover && ![...pairsOf[index]!].every(isCovered)) return false;
    const lostStops = course.zones.filter((zone) => !zones.includes(zone));
    if (!keepsJourneys(kept.with(index, { ...course, zones }), lostStops)) return false;
    [kept[index], pairsOf[index]] = [{ ...course, zones }, pairs];
    return true;
  }

  // The last routes add least, so where two could each be cut, the later one is.
  for (let index = kept.length - 1; index >= 0; index--) tryCut(index, []);
  for (let index = kept.length - 1; index >= 0; index--) {
    for (const shorten of [(zones: number[]) => zones.slice(1), (zones: number[]) => zones.slice(0, -1)])
      while (kept[index]!.zones.length > Math.max(2, minStops) && tryCut(index, shorten(kept[index]!.zones)));
  }
  return kept.every((course, at) => course === courses[at]) ? courses : kept.filter(({ zones }) => zones.length > 0);
}

/** Gives a function that tells whether other courses give every trip the same time and number of rides as these. */
function journeyKeeper(courses: Course[], { demand, network: { connected }, times, detour }: Trimming) {
  const runsFor = (some: Course[]) =>
    runsOf(
      some.map(({ zones }) => zones),
      detour !== undefined,
      times,
      some.map((one) => one.headwayMinutes),
    );
  const [runsBefore, slots] = [runsFor(courses), connected.at(-1)! + 1];
  const knownJourneys = new Map<number, ReturnType<typeof journeysFrom>>();
  const stops = courses.flatMap(({ zones }) => zones);

  return (others: Course[], lostStops: number[]): boolean => {
    const runs = runsFor(others);
    // A trip from a lost stop is the likeliest to show a change.
    return [...new Set([...lostStops, ...stops])].every((first) => {
      const before = knownJourneys.get(first) ?? journeysFrom(first, runsBefore, slots);
      knownJourneys.set(first, before);
      const after = journeysFrom(first, runs, slots);
      return connected.every(
        (last) =>
          (after.seconds[last] === before.seconds[last] && after.rides[last] === before.rides[last]) ||
          demand[pairIndex(first, last)] === 0 ||
          times.walkSeconds(first, last) < before.seconds[last]!,
      );
    });
  };
}
