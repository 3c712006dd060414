// Reads the stream's clock and its windows.

import type { PairWindow } from "../../topologies/records.ts";
import { LAST_HOUR, PAIR_WINDOW, windowKeysIn } from "../../topologies/tables/pair-windows.ts";
import { topics } from "../../topologies/topics.ts";
import type { WindowSize } from "../engine/cubes/cube.ts";
import { formatInstant } from "../engine/cubes/windows.ts";
import type { DataTable } from "../files/text-tables.ts";
import { InputError } from "../messages/errors.ts";
import { type Results, readAcceptedTrips, valuesOf } from "./source.ts";
import { tripsOf } from "./sums.ts";

/** In milliseconds since 1970. Null while no window has a trip. */
export async function readClock(results: Results): Promise<number | null> {
  return (await results(topics.busyPairs)).get(LAST_HOUR)?.clock ?? null;
}

/** Reads a span such as 30m or 3h. Gives undefined unless it is whole windows, and no more than are kept. */
export function minutesOf(last: string, { minutes: windowMinutes, keepHours }: WindowSize): number | undefined {
  const [, count, unit] = /^(\d+(?:\.\d+)?)([mh])$/i.exec(last) ?? [];
  // As doubles, 4.1 times 60 is just under 246.
  const minutes = Number((Number(count) * (unit?.toLowerCase() === "h" ? 60 : 1)).toPrecision(15));
  return minutes > 0 && minutes % windowMinutes === 0 && minutes <= 60 * keepHours ? minutes : undefined;
}

export function minutesOfLast(last: string): number {
  const minutes = minutesOf(last, PAIR_WINDOW);
  if (minutes !== undefined) return minutes;
  throw new InputError(
    `There is no last "${last.slice(0, 20)}": give whole windows of 15 minutes, from 15m to 24h, such as 45m or 3h.`,
  );
}

export const formatMinutes = (minutes: number) => (minutes % 60 === 0 ? `${minutes / 60} h` : `${minutes} min`);

export function windowsBefore(results: Results, endMs: number, minutes: number): Promise<PairWindow[]> {
  return valuesOf(results, topics.pairWindows, windowKeysIn(endMs - minutes * 60_000, endMs));
}

/** Every window that is kept, those after the clock too, in order of start and pickup zone. */
export async function allWindows(results: Results): Promise<PairWindow[]> {
  return (await valuesOf(results, topics.pairWindows)).sort((a, b) => a.start - b.start || a.pickupZone - b.pickupZone);
}

export async function windowsTable(results: Results): Promise<DataTable> {
  const rows = (await allWindows(results)).flatMap(({ start, pickupZone, dropoffZones, dropoffTrips }) => {
    const windowStart = formatInstant(start);
    return dropoffZones.map((zone, at) => [windowStart, pickupZone, zone, dropoffTrips[at]!]);
  });
  return {
    columns: { window_start: "instant", pickup_zone: "integer", dropoff_zone: "integer", trips: "integer" },
    rows: [rows],
  };
}

/**
 * Call this before a replay. After the replay, the returned function warns if none of its trips fell in a kept window.
 * A trip in a kept window would have moved the clock, or raised the windows' trips.
 */
export async function watchForExpiredReplay(results: Results): Promise<() => Promise<string | undefined>> {
  async function look() {
    const [accepted, clockMs] = [await readAcceptedTrips(results), await readClock(results)];
    return { accepted, clockMs, windowTrips: tripsOf(await valuesOf(results, topics.pairWindows)) };
  }
  const before = await look();
  return async () => {
    if (before.clockMs === null) return undefined;
    const after = await look();
    const reachedWindow = after.clockMs !== before.clockMs || after.windowTrips !== before.windowTrips;
    if (after.accepted === before.accepted || reachedWindow) return undefined;
    return (
      `These trips all began over ${PAIR_WINDOW.keepHours} hours before the stream's clock, ${formatInstant(before.clockMs)}, ` +
      "so they count in their months and the totals, and in no window. To see their last hours, use a new namespace."
    );
  };
}
