// What is busy by the stream's clock, beside the span before.

import type { PairTrips } from "../../topologies/records.ts";
import { PAIR_WINDOW, pairsIn } from "../../topologies/tables/pair-windows.ts";
import { zoneName } from "../cities/places.ts";
import { formatInstant } from "../engine/cubes/windows.ts";
import { withNames } from "./pairs.ts";
import type { Results } from "./source.ts";
import { totalsByKey, tripsOf } from "./sums.ts";
import { readClock, windowsBefore } from "./windows.ts";

const BUSIEST = 10;

interface Change {
  trips: number;
  /** In the span of the same length before. Null where its windows have expired. */
  tripsBefore: number | null;
}

export interface Now extends Change {
  /** Null while no window has a trip. */
  clock: string | null;
  minutes: number;
  zones: (Change & { pickupZone: number; pickupName: string })[];
  pairs: (Change & PairTrips & { pickupName: string; dropoffName: string })[];
}

export async function readNow(results: Results, minutes: number): Promise<Now> {
  const clockMs = await readClock(results);
  if (clockMs === null) return { clock: null, minutes, trips: 0, tripsBefore: null, zones: [], pairs: [] };
  const isBeforeKept = 2 * minutes <= 60 * PAIR_WINDOW.keepHours;
  const windows = await windowsBefore(results, clockMs, isBeforeKept ? 2 * minutes : minutes);
  const startMs = clockMs - minutes * 60_000;
  const latest = pairsIn(windows.filter(({ start }) => start >= startMs));
  const earlier = pairsIn(windows.filter(({ start }) => start < startMs));
  const tripsBefore = (isWanted: (pair: PairTrips) => boolean) =>
    isBeforeKept ? tripsOf(earlier.filter(isWanted)) : null;

  const tripsByZone = totalsByKey(latest.map(({ pickupZone, trips }) => [pickupZone, trips]));
  const zones = [...tripsByZone].sort(([a, aTrips], [b, bTrips]) => bTrips - aTrips || a - b);
  return {
    clock: formatInstant(clockMs),
    minutes,
    trips: tripsOf(latest),
    tripsBefore: tripsBefore(() => true),
    zones: zones.slice(0, BUSIEST).map(([pickupZone, trips]) => ({
      pickupZone,
      pickupName: zoneName(results.city, pickupZone),
      trips,
      tripsBefore: tripsBefore((pair) => pair.pickupZone === pickupZone),
    })),
    pairs: latest.slice(0, BUSIEST).map((pair) => ({
      ...withNames(results.city, pair),
      tripsBefore: tripsBefore(
        (other) => other.pickupZone === pair.pickupZone && other.dropoffZone === pair.dropoffZone,
      ),
    })),
  };
}
