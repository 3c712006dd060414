// The 24 hours before the stream's clock, and a snapshot of them that holds still while it is played.

import { totalsByKey } from "../../results/sums.ts";
import { ask, type Page } from "../api.ts";
import type { City } from "../map/city.ts";
import type { Pair } from "../page.ts";
import { pairsPathOf } from "./overview-flows.tsx";

export const WINDOW_MS = 900_000;
export const WINDOWS_PER_HOUR = 4;
const HOURS_AT_ONCE = 8;
const WINDOWS = 24 * WINDOWS_PER_HOUR;
/** An hour is given as the index of its last window in the day. */
export const [FIRST_HOUR, LAST_HOUR] = [WINDOWS_PER_HOUR - 1, WINDOWS - 1];

interface WindowTrips {
  end: string;
  trips: number;
  zones: { pickupZone: number; trips: number }[];
}
export type Windows = Page<WindowTrips> & { clock: string | null; notices: string[] };
type Day = ReturnType<typeof dayOf>;

export interface Snapshot extends Day {
  /** The first hour that had not begun to expire when it was read. */
  oldest: number;
  /** By hour. */
  pairs: Map<number, Page<Pair>>;
}

export const instantOf = (ms: number) => new Date(ms).toISOString().replace(".000", "");

/** Lists the day's windows. For each it also adds up the pickups of the hour that ends with it. */
export function dayOf(city: City, { clock, items }: Windows) {
  const endsMs = Array.from({ length: WINDOWS }, (_, at) => Date.parse(clock!) - (LAST_HOUR - at) * WINDOW_MS);
  const byEnd = new Map(items.map((window) => [Date.parse(window.end), window]));
  const windows = endsMs.map((ms) => byEnd.get(ms));
  const pickupsOfHours = windows.map((_, at) => {
    const hour = windows.slice(Math.max(0, at - FIRST_HOUR), at + 1).flatMap((window) => window?.zones ?? []);
    return totalsByKey(hour.map(({ pickupZone, trips }) => [pickupZone, trips]));
  });
  const mostIn = (pickups: Map<number, number>) =>
    Math.max(1, ...[...pickups].map(([zone, trips]) => (city.zones.has(zone) ? trips : 0)));
  return { endsMs, windows, pickupsOfHours, scale: [1, Math.max(...pickupsOfHours.map(mostIn))] };
}

/** A fast replay expires hours sooner than they can be played, so their pairs are all read first, from the newest back. */
export async function snapshotOf(day: Day): Promise<Snapshot> {
  const pairs: Snapshot["pairs"] = new Map();
  const pairsOf = (hour: number) =>
    day.pickupsOfHours[hour]!.size === 0
      ? { total: 0, items: [] }
      : ask<Page<Pair>>(pairsPathOf({ last: "1h", until: instantOf(day.endsMs[hour]!) }));
  let oldest = FIRST_HOUR;
  for (let newest = LAST_HOUR - 1; newest >= oldest; newest -= HOURS_AT_ONCE) {
    const found = await Promise.all(
      Array.from({ length: Math.min(HOURS_AT_ONCE, newest - oldest + 1) }, (_, back) => pairsOf(newest - back)),
    );
    const { clock } = await ask<Windows>("windows?limit=0");
    oldest = FIRST_HOUR + (Date.parse(clock!) - day.endsMs[LAST_HOUR]!) / WINDOW_MS;
    for (const [back, page] of found.entries()) if (newest - back >= oldest) pairs.set(newest - back, page);
  }
  return { ...day, pairs, oldest: Math.min(LAST_HOUR, ...pairs.keys()) };
}
