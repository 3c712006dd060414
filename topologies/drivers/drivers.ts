import type { City } from "../../src/cities/city.ts";
import { Combiner } from "../../src/engine/cubes/combiner.ts";
import { ALL_ROWS } from "../../src/engine/cubes/cube.ts";
import type { Task } from "../../src/engine/runtime/task-api.ts";
import { timeSlice } from "../../src/engine/runtime/time-slice.ts";
import { compacted } from "../../src/engine/runtime/topic.ts";
import { topology } from "../../src/engine/runtime/topology.ts";
import { sendSums } from "../../src/engine/tables/sending.ts";
import { BLOCK_CAPACITY } from "../../src/trips/block.ts";
import type { Context } from "../context.ts";
import { waitCells } from "../cubes/wait-cells.ts";
import { queues } from "../queues.ts";
import type { DriverUtilization } from "../records.ts";
import { boroughWait } from "../tables/borough-wait.ts";
import { HeldTrips } from "./held-trips.ts";
import { driverPages } from "./pages.ts";
import { changeTimeline, type Timelines } from "./timeline.ts";

export const driverUtilization = compacted<DriverUtilization>("driver-utilization", "DriverUtilization", {
  partitioned: true,
  csv: {
    driver: ["id", (timeline) => timeline.driver],
    trips: ["integer", (timeline) => timeline.trips],
    sessions: ["integer", (timeline) => timeline.sessions],
    occupied_seconds: ["integer", (timeline) => timeline.occupiedSeconds],
    idle_seconds: ["integer", (timeline) => timeline.idleSeconds],
    utilization: ["decimal", (timeline) => timeline.utilization],
    overlapping: ["integer", (timeline) => timeline.overlapping],
    late: ["integer", (timeline) => timeline.late],
  },
});

/** In all the partitions together. That is up to 3 million trips. */
const MAX_HELD_BYTES = 72 * 2 ** 20;
/** Each changes about 2 kB of the stores, which must then fit one commit. */
const MAX_HELD_DRIVERS = 40_000;

/** Each driver's occupied and idle time. A wait is credited to the borough of the drop-off before it. */
export const drivers = topology<Context>("drivers", {
  reads: [queues.driverTrips],
  writes: [queues.boroughDeltas],
  stores: () => [driverUtilization, driverPages],
  start(task, { city }) {
    const { boroughs } = city;
    const names = boroughs.toSorted();
    const ranks = boroughs.map((name) => names.indexOf(name));
    let held = new HeldTrips();
    async function changeTimelines(): Promise<void> {
      const [changes, yieldIfDue] = [held.byDriver(), timeSlice()];
      held = new HeldTrips();
      for (const [id, trips] of changes) {
        // A namespace of an older format has no pages until it is migrated, and no trips until then.
        const [totals, pages] = [task.store(driverUtilization), task.store(driverPages)];
        changeTimeline({ totals, pages, boroughs, ranks, addWait }, id, trips);
        await yieldIfDue();
      }
    }
    // Registered before `waitAdder` registers its own handlers, which send the waits that this one adds.
    task.beforeCommit(changeTimelines);
    const addWait = waitAdder(task, city);

    task.on(queues.driverTrips, (record) => {
      held.add(record);
      const hasRoom = held.bytes < MAX_HELD_BYTES / task.partitions && held.drivers < MAX_HELD_DRIVERS;
      return hasRoom ? undefined : changeTimelines();
    });
  },
});

/** Gives a function that gathers waits into columns, for the table of waits by borough. */
function waitAdder(task: Task, city: City): Timelines["addWait"] {
  const combiner = new Combiner([waitCells], (sums) => sendSums(task, boroughWait, sums));
  const column = () => new Float64Array(BLOCK_CAPACITY);
  const waits = {
    city,
    borough: new Int32Array(BLOCK_CAPACITY),
    pickupSeconds: column(),
    idleSeconds: column(),
    weights: column(),
  };
  let count = 0;
  function addUp(): void {
    combiner.add({ ...waits, rows: ALL_ROWS.subarray(0, count) });
    count = 0;
  }
  task.beforeCommit(addUp);
  task.beforeCommit(() => combiner.flush());
  return (borough, pickupSeconds, idleSeconds, weight) => {
    waits.borough[count] = borough;
    waits.pickupSeconds[count] = pickupSeconds;
    waits.idleSeconds[count] = idleSeconds;
    waits.weights[count] = weight;
    if (++count === BLOCK_CAPACITY) addUp();
  };
}
