import type { Task } from "../src/stream/task-api.ts";
import { topology } from "../src/stream/topology.ts";
import { BOROUGHS } from "../src/zones/boroughs.ts";
import { BOROUGH_OF_PLACE } from "../src/zones/places.ts";
import type { Combiner } from "./context.ts";
import { topics } from "./topics.ts";

/** Trips between boroughs, and drivers' waits in each. */
export const boroughs = topology("boroughs", {
  reads: [topics.boroughDeltas],
  keeps: [topics.boroughTrips, topics.boroughWait],
  start(task) {
    const tripStore = task.store(topics.boroughTrips);
    const waitStore = task.store(topics.boroughWait);
    task.on(topics.boroughDeltas, (delta) => {
      for (const { pickupBorough, dropoffBorough, trips } of delta.trips) {
        const key = `${pickupBorough}>${dropoffBorough}`;
        tripStore.put(key, { pickupBorough, dropoffBorough, trips: trips + (tripStore.get(key)?.trips ?? 0) });
      }
      for (const { borough, ...added } of delta.waits) {
        const before = waitStore.get(borough);
        const waits = added.waits + (before?.waits ?? 0);
        const idleSeconds = added.idleSeconds + (before?.idleSeconds ?? 0);
        waitStore.put(borough, { borough, waits, idleSeconds, meanWaitSeconds: idleSeconds / waits });
      }
    });
  },
});

export function combineBoroughs(task: Task): Combiner {
  const counts = new Uint32Array(BOROUGHS.length * BOROUGHS.length);
  return {
    add({ accepted, pickupPlace, dropoffPlace }) {
      for (let at = 0; at < accepted.length; at++) {
        const trip = accepted[at]!;
        counts[BOROUGH_OF_PLACE[pickupPlace[trip]!]! * BOROUGHS.length + BOROUGH_OF_PLACE[dropoffPlace[trip]!]!]!++;
      }
    },
    flush() {
      const trips = BOROUGHS.flatMap((pickupBorough, from) =>
        BOROUGHS.map((dropoffBorough, to) => ({
          pickupBorough,
          dropoffBorough,
          trips: counts[from * BOROUGHS.length + to]!,
        })),
      ).filter((delta) => delta.trips > 0);
      if (trips.length > 0) task.emit(topics.boroughDeltas, { trips, waits: [] });
      counts.fill(0);
    },
  };
}
