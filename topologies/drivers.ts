import type { Task } from "../src/stream/task-api.ts";
import { topology } from "../src/stream/topology.ts";
import { BLOCK_CAPACITY } from "../src/trips/block.ts";
import { HOUR_SECONDS } from "../src/trips/new-york-time.ts";
import { gather, packTexts, packWholeNumbers, unpackColumn } from "../src/trips/packed-column.ts";
import { splitById } from "../src/trips/partitioning.ts";
import type { IdleBy } from "../src/trips/trip.ts";
import { BOROUGHS, type Borough } from "../src/zones/boroughs.ts";
import { BOROUGH_OF_PLACE } from "../src/zones/places.ts";
import type { Combiner } from "./context.ts";
import type { DriverUtilization, WaitDelta } from "./records.ts";
import { topics } from "./topics.ts";

/** A longer gap is time off, and the next trip starts a session. */
const MAX_WAIT_SECONDS = 4 * HOUR_SECONDS;
/** With ids of the greatest length, this many trips still fit one record. */
const MAX_FORWARDED_TRIPS = 3000;

type Waits = Map<Borough, WaitDelta>;

/** Each driver's occupied and idle time. A wait is credited to the borough of the drop-off before it. */
export const drivers = topology("drivers", {
  reads: [topics.driverTrips],
  keeps: [topics.driverUtilization],
  start(task) {
    const store = task.store(topics.driverUtilization);
    const waits: Waits = new Map();
    const column = () => new Float64Array(BLOCK_CAPACITY);
    const [driver, pickup, duration, borough] = [column(), column(), column(), column()];

    /** Stored at once, since another producer's block may list a driver twice. */
    function startTimeline(id: string): DriverUtilization {
      const timeline = newTimeline(id);
      store.put(id, timeline);
      return timeline;
    }

    task.on(topics.driverTrips, (block) => {
      unpackColumn(block.driver, block.trips, driver);
      unpackColumn(block.pickupSeconds, block.trips, pickup);
      unpackColumn(block.durationSeconds, block.trips, duration);
      unpackColumn(block.dropoffBorough, block.trips, borough);
      const timelines = block.drivers.map((id) => store.get(id) ?? startTimeline(id));
      for (let trip = 0; trip < block.trips; trip++) {
        advance(timelines[driver[trip]!]!, pickup[trip]!, duration[trip]!, BOROUGHS[borough[trip]!]!, waits);
      }
      for (const timeline of timelines) {
        const seconds = timeline.occupiedSeconds + timeline.idleSeconds;
        timeline.utilization = seconds > 0 ? timeline.occupiedSeconds / seconds : null;
        store.put(timeline.driver, timeline);
      }
    });

    task.beforeCommit(() => {
      if (waits.size > 0) task.emit(topics.boroughDeltas, { trips: [], waits: [...waits.values()] });
      waits.clear();
    });
  },
});

function newTimeline(driver: string): DriverUtilization {
  return {
    driver,
    trips: 0,
    sessions: 0,
    occupiedSeconds: 0,
    idleSeconds: 0,
    utilization: null,
    overlapping: 0,
    late: 0,
    lastPickupTime: Number.NEGATIVE_INFINITY,
    lastDropoffTime: Number.NEGATIVE_INFINITY,
    lastBorough: "Unknown",
  };
}

/** Compares a trip with the last one that counted. */
function advance(
  timeline: DriverUtilization,
  pickupSeconds: number,
  durationSeconds: number,
  borough: Borough,
  waits: Waits,
) {
  const gapSeconds = pickupSeconds - timeline.lastDropoffTime / 1000;
  if (pickupSeconds * 1000 < timeline.lastPickupTime) timeline.late++;
  else if (gapSeconds < 0) timeline.overlapping++;
  else {
    if (gapSeconds > MAX_WAIT_SECONDS) timeline.sessions++;
    else {
      timeline.idleSeconds += gapSeconds;
      addWait(waits, timeline.lastBorough, gapSeconds);
    }
    timeline.trips++;
    timeline.occupiedSeconds += durationSeconds;
    timeline.lastPickupTime = pickupSeconds * 1000;
    timeline.lastDropoffTime = (pickupSeconds + durationSeconds) * 1000;
    timeline.lastBorough = borough;
  }
}

function addWait(waits: Waits, borough: Borough, idleSeconds: number): void {
  const sum = waits.get(borough);
  if (!sum) waits.set(borough, { borough, waits: 1, idleSeconds });
  else {
    sum.waits++;
    sum.idleSeconds += idleSeconds;
  }
}

/** Idle time depends on order, so these trips cannot be added up first: they travel on, in blocks split by driver. */
export function forwardDriverTrips(task: Task, idleBy: IdleBy): Combiner {
  const takingPart = new Uint16Array(BLOCK_CAPACITY);
  const dropoffBorough = new Uint8Array(BLOCK_CAPACITY);
  return {
    add({ block, accepted, dropoffPlace }) {
      if (block.texts[idleBy].length === 0) return;
      const { [idleBy]: ids, pickupSeconds, durationSeconds } = block.columns;
      let count = 0;
      for (let at = 0; at < accepted.length; at++) {
        const trip = accepted[at]!;
        if (ids[trip]! >= 0 && durationSeconds[trip]! >= 0) takingPart[count++] = trip;
        dropoffBorough[trip] = BOROUGH_OF_PLACE[dropoffPlace[trip]!]!;
      }
      for (const [partition, all] of splitById(
        takingPart.subarray(0, count),
        ids,
        block.texts[idleBy],
        task.partitions,
        task.input.partition,
      )) {
        for (let start = 0; start < all.length; start += MAX_FORWARDED_TRIPS) {
          const trips = all.subarray(start, start + MAX_FORWARDED_TRIPS);
          const { column, texts } = packTexts(gather(ids, trips), block.texts[idleBy]);
          const pack = (values: ArrayLike<number>) => packWholeNumbers(gather(values, trips))!;
          const value = {
            trips: trips.length,
            drivers: texts,
            driver: column!,
            pickupSeconds: pack(pickupSeconds),
            durationSeconds: pack(durationSeconds),
            dropoffBorough: pack(dropoffBorough),
          };
          task.emit(topics.driverTrips, value, { partition });
        }
      }
    },
  };
}
