// A planner's own lines, as the address holds them, and what a click does to one.

import { placeOfZone, zoneIdAt } from "../../cities/places.ts";
import { areaNetwork } from "../../planning/areas.ts";
import { linkWeight } from "../../planning/graph.ts";
import type { City } from "../map/city.ts";

export const MAX_LINES = 100;

/** Such as 236-237-161_4-79. */
export const textOfLines = (lines: number[][]) => lines.map((stops) => stops.join("-")).join("_");

/** There is always a line to draw on, though it may have no stop yet. */
export function linesOfText(city: City, text: string): number[][] {
  const stopsOf = (line: string) =>
    line
      .split("-")
      .filter(Boolean)
      .map(Number)
      .filter((id) => city.zones.has(id));
  return text.split("_").slice(0, MAX_LINES).map(stopsOf);
}

/** A zone that a line calls at. It is filled in where it only lies between two stops that do not touch. */
export interface Call {
  zone: number;
  /** The index of its stop, or of the stop that follows it. */
  stop: number;
  isFilledIn: boolean;
}

/** The zones that a line can stop in, and the ways between them, as the server has them. */
export function streetsOf({ about }: City, area: string) {
  const { graph, paths } = areaNetwork(about, area);
  const placeOf = (zone: number) => placeOfZone(about, zone)!;
  const canStop = (zone: number) => graph.has(placeOf(zone));
  const touch = (a: number, b: number | undefined) => b !== undefined && linkWeight(graph, placeOf(a), placeOf(b)) > 0;
  const between = (a: number | undefined, b: number) =>
    a === undefined || a === b || !canStop(a) || !canStop(b) || touch(a, b)
      ? []
      : paths.between(placeOf(a), placeOf(b)).zones.slice(1, -1).map(zoneIdAt(about));
  const callsOf = (stops: number[]): Call[] =>
    stops.flatMap((zone, stop) => [
      ...between(stops[stop - 1], zone).map((passed) => ({ zone: passed, stop, isFilledIn: true })),
      { zone, stop, isFilledIn: false },
    ]);

  /** Puts the zone beside the stops that it touches: after the last, before the first, or between two. Else it goes last. */
  function withStop(stops: number[], zone: number): number[] {
    if (touch(zone, stops.at(-1))) return [...stops, zone];
    if (touch(zone, stops[0])) return [zone, ...stops];
    const gap = callsOf(stops).find((call, at, calls) => touch(zone, call.zone) && touch(zone, calls[at - 1]?.zone));
    return stops.toSpliced(gap?.stop ?? stops.length, 0, zone);
  }
  return { canStop, callsOf, withStop };
}
