import { ZONE_SLOTS } from "../src/routes/demand.ts";
import type { Task } from "../src/stream/task-api.ts";
import { topology } from "../src/stream/topology.ts";
import { DAYPART_OF_WEEK_HOUR, DAYPARTS } from "../src/trips/dayparts.ts";
import { SERVICES } from "../src/trips/trip.ts";
import { ZONE_OF_PLACE } from "../src/zones/places.ts";
import type { Combiner } from "./context.ts";
import type { PairDelta } from "./internal-records.ts";
import type { PairFrequency } from "./records.ts";
import { topics } from "./topics.ts";

const PAIRS = ZONE_SLOTS * ZONE_SLOTS;
/** A pair has one share for each service and daypart. */
const SHARES = SERVICES.length * DAYPARTS.length;
/** At up to 9 bytes a cell, a delta stays within one record. */
const MAX_DELTA_CELLS = 50_000;

/** Trips for each pair of zones. */
export const pairs = topology("pairs", {
  reads: [topics.pairDeltas],
  keeps: [topics.pairFrequency],
  start(task) {
    const store = task.store(topics.pairFrequency);
    task.on(topics.pairDeltas, ({ cells, trips }) => {
      for (let at = 0; at < cells.length; ) {
        const pair = Math.floor(cells[at]! / SHARES);
        const [pickupZone, dropoffZone] = [Math.floor(pair / ZONE_SLOTS), pair % ZONE_SLOTS];
        const key = `${pickupZone}>${dropoffZone}`;
        const frequency = store.get(key) ?? { pickupZone, dropoffZone, trips: 0, breakdown: [] };
        for (; Math.floor(cells[at]! / SHARES) === pair; at++) addShare(frequency, cells[at]! % SHARES, trips[at]!);
        store.put(key, frequency);
      }
    });
  },
});

function addShare(frequency: PairFrequency, shareIndex: number, trips: number): void {
  const service = SERVICES[Math.floor(shareIndex / DAYPARTS.length)]!;
  const daypart = DAYPARTS[shareIndex % DAYPARTS.length]!;
  frequency.trips += trips;
  for (const share of frequency.breakdown) {
    if (share.service !== service || share.daypart !== daypart) continue;
    share.trips += trips;
    return;
  }
  // Sorted, so that the value does not depend on the order in which deltas arrived.
  frequency.breakdown.push({ service, daypart, trips });
  frequency.breakdown.sort(
    (a, b) =>
      SERVICES.indexOf(a.service) - SERVICES.indexOf(b.service) ||
      DAYPARTS.indexOf(a.daypart) - DAYPARTS.indexOf(b.daypart),
  );
}

export function combinePairs(task: Task): Combiner {
  // One plane of pairs for each share: trips that follow one another fall in the same plane, which stays in the cache.
  const counts = new Uint32Array(SHARES * PAIRS);
  const touchedCells = new Int32Array(counts.length);
  let touched = 0;
  return {
    add({ block, accepted, pickupPlace, dropoffPlace, pickupWeekHour }) {
      const { service } = block.columns;
      for (let at = 0; at < accepted.length; at++) {
        const trip = accepted[at]!;
        const pair = ZONE_OF_PLACE[pickupPlace[trip]!]! * ZONE_SLOTS + ZONE_OF_PLACE[dropoffPlace[trip]!]!;
        const share = (service[trip]! | 0) * DAYPARTS.length + DAYPART_OF_WEEK_HOUR[pickupWeekHour[trip]!]!;
        if (counts[share * PAIRS + pair]!++ === 0) touchedCells[touched++] = pair * SHARES + share;
      }
    },
    flush() {
      const deltas = new Map<number, PairDelta>();
      for (const cell of touchedCells.subarray(0, touched).sort()) {
        const pair = Math.floor(cell / SHARES);
        const slot = (cell % SHARES) * PAIRS + pair;
        const partition = pair % task.partitions;
        const delta = deltas.get(partition) ?? { cells: [], trips: [] };
        deltas.set(partition, delta);
        delta.cells.push(cell);
        delta.trips.push(counts[slot]!);
        counts[slot] = 0;
        if (delta.cells.length < MAX_DELTA_CELLS) continue;
        task.emit(topics.pairDeltas, delta, { partition });
        deltas.delete(partition);
      }
      for (const [partition, delta] of deltas) task.emit(topics.pairDeltas, delta, { partition });
      touched = 0;
    },
  };
}
