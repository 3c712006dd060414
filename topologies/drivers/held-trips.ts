import { BLOCK_CAPACITY } from "../../src/trips/block.ts";
import { unpackColumn } from "../../src/trips/packed-column.ts";
import type { DriverTrips } from "../queues.ts";
import type { Trips } from "./pages.ts";

/** A held trip is its pickup, its duration and its drop-off's borough. */
const FIELDS = 3;
/** A `Slice`, with its place in a list. */
const SLICE_BYTES = 72;

/** One driver's trips that follow one another in a record. */
interface Slice {
  numbers: Float64Array;
  start: number;
  end: number;
  weight: number;
}

const column = () => new Float64Array(BLOCK_CAPACITY);
const [drivers, pickups, durations, boroughs] = [column(), column(), column(), column()];

/** Gathers the trips of many records by driver, since changing a timeline costs much the same for one trip as for many. */
export class HeldTrips {
  bytes = 0;
  private readonly slices = new Map<string, Slice[]>();

  get drivers(): number {
    return this.slices.size;
  }

  add(record: DriverTrips): void {
    const { trips, weight } = record;
    unpackColumn(record.driver, trips, drivers);
    unpackColumn(record.pickupSeconds, trips, pickups);
    unpackColumn(record.durationSeconds, trips, durations);
    unpackColumn(record.dropoffBorough, trips, boroughs);
    const numbers = new Float64Array(FIELDS * trips);
    for (let trip = 0, start = 0; trip < trips; trip++) {
      numbers[FIELDS * trip] = pickups[trip]!;
      numbers[FIELDS * trip + 1] = durations[trip]!;
      numbers[FIELDS * trip + 2] = boroughs[trip]!;
      if (trip + 1 < trips && drivers[trip + 1] === drivers[trip]) continue;
      const [id, end] = [record.drivers[drivers[trip]!]!, FIELDS * (trip + 1)];
      if (!this.slices.has(id)) this.slices.set(id, []);
      this.slices.get(id)!.push({ numbers, start, end, weight });
      this.bytes += SLICE_BYTES;
      start = end;
    }
    this.bytes += numbers.byteLength;
  }

  *byDriver(): Generator<[id: string, Trips]> {
    for (const [id, slices] of this.slices) yield [id, tripsOf(slices)];
  }
}

/** The slices go in the order of their first pickups, after which the trips seldom need sorting. */
function tripsOf(slices: Slice[]): Trips {
  const trips: Trips = [];
  for (const { numbers, start, end, weight } of slices.sort((a, b) => a.numbers[a.start]! - b.numbers[b.start]!))
    for (let at = start; at < end; at += FIELDS) trips.push(numbers[at]!, numbers[at + 1]!, numbers[at + 2]!, weight);
  return trips;
}
