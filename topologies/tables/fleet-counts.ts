// Pickups and freed vehicles by zone and minute, for each hour and service. They go on to ../compactor/fleet.ts.

import type { IdleBy } from "../../src/cities/city.ts";
import type { Cube } from "../../src/engine/cubes/cube.ts";
import { sameSums } from "../../src/engine/cubes/roll-up.ts";
import { compacted, type Topic } from "../../src/engine/runtime/topic.ts";
import { table } from "../../src/engine/tables/table.ts";
import { freedCube, pickupCube, totalsCube, vehicleCube } from "../cubes/fleet-cubes.ts";
import { queues } from "../queues.ts";
import type { FleetHour } from "../records.ts";

export interface FleetCounts extends Omit<FleetHour, "hourStart" | "service" | "vehiclesNeeded" | "vehiclesUsed"> {
  codes: number[];
  counts: number[];
  tripsWithIds: number;
}

/** A key is `HOUR/SERVICE/PART`. The part is `totals`, `pickups`, `freed`, or `vehicles` and a number. */
export const fleetCounts = compacted<FleetCounts>("fleet.counts", "FleetCounts");
/** A key is `HOUR/SERVICE`. In a namespace without `--fleet`, a user's aggregate may have this name. */
export const fleet = compacted<FleetHour>("fleet", "FleetHour");

/** A namespace has these only once it has been given `--fleet`. */
export const FLEET_TOPICS: Topic<unknown>[] = [fleet, fleetCounts];

function partOf(name: string, cube: Cube<never>) {
  return table<FleetCounts>({
    topic: fleetCounts,
    queue: queues.aggregateDeltas,
    from: cube,
    by: Object.keys(cube.by),
    key: (row) => `${row.hourStart}/${row.service}/${name}${row.part ?? ""}`,
    fields: () => ({}),
    ...(cube.sums
      ? { sums: sameSums(Object.keys(cube.sums)) }
      : { sums: { counts: "count" }, packed: ["code"], listedIn: "codes" }),
  });
}

export const fleetTables = (idleBy: IdleBy) => [
  partOf("totals", totalsCube(idleBy)),
  partOf("pickups", pickupCube),
  partOf("freed", freedCube),
  partOf("vehicles", vehicleCube(idleBy)),
];
