// An instant is seconds since 1970 UTC. A wall time is what a city's clocks show, counted the same way.

import { perCity } from "./city.ts";
import { type ClockSpan, clockSpansOf } from "./clock-spans.ts";

export const HOUR_SECONDS = 3600;
export const DAY_SECONDS = 86_400;

/** Years 1 to 9999. Anything else is not a time. */
export function isTime(seconds: number): boolean {
  return seconds >= -62_135_596_800 && seconds < 253_402_214_400;
}

export class Clock {
  readonly spanAt: (instant: number) => ClockSpan;

  constructor(timeZone: string) {
    this.spanAt = clockSpansOf(timeZone);
  }

  wallTimeOf(instant: number): number {
    return instant + this.spanAt(instant).offsetSeconds;
  }

  /** The instants that a wall time can mean, earlier first: two in the hour that repeats or is skipped, else one. */
  readingsOf(wall: number): number[] {
    const before = this.spanAt(wall - DAY_SECONDS).offsetSeconds;
    const after = this.spanAt(wall + DAY_SECONDS).offsetSeconds;
    if (before === after) return [wall - before];
    const both = [wall - Math.max(before, after), wall - Math.min(before, after)];
    const shown = both.filter((instant) => this.wallTimeOf(instant) === wall);
    return shown.length === 1 ? shown : both;
  }

  /** The instant at which a day begins. Months count from 1, and may run past 12. */
  startOfDay(year: number, month: number, day: number): number {
    const midnight = Date.UTC(year, month - 1, day) / 1000;
    // Where the clocks skip midnight, the earlier reading still lies in the day before.
    return this.readingsOf(midnight).find((instant) => this.wallTimeOf(instant) >= midnight)!;
  }

  /** "2025-01-31 23:59:59", as the clocks showed it. */
  format(instant: number): string {
    return new Date(this.wallTimeOf(instant) * 1000).toISOString().slice(0, -5).replace("T", " ");
  }
}

/** The clock of an IANA zone, whose name may be in upper or lower case. Undefined for any other name. */
export function clockNamed(timeZone: string): Clock | undefined {
  try {
    return new Clock(new Intl.DateTimeFormat("en-US", { timeZone }).resolvedOptions().timeZone);
  } catch {
    return undefined;
  }
}

export const clockOf = perCity(({ timeZone }) => new Clock(timeZone));

/**
 * Of the instants that each end may mean, the pair that gives the shortest trip that is not negative. On a tie, or if
 * all are negative, the earlier pair.
 */
export function shortestTrip(pickups: number[], dropoffs: number[]): [pickup: number, dropoff: number] {
  let best: [number, number] = [pickups[0]!, dropoffs[0]!];
  let bestSeconds = Number.POSITIVE_INFINITY;
  for (const pickup of pickups) {
    for (const dropoff of dropoffs) {
      if (dropoff < pickup || !(dropoff - pickup < bestSeconds)) continue;
      best = [pickup, dropoff];
      bestSeconds = dropoff - pickup;
    }
  }
  return best;
}
