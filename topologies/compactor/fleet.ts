// Solves again each hour whose trips have changed, the newest first, and publishes its fleet.

import { setTimeout as sleep } from "node:timers/promises";
import { applyRecords, spillingMapOf } from "../../src/engine/runtime/changelog.ts";
import { Follower, TopicValues } from "../../src/engine/runtime/following.ts";
import type { Writer } from "../../src/engine/runtime/log.ts";
import { Outbox } from "../../src/engine/runtime/outbox.ts";
import type { Runtime, Supervision } from "../../src/engine/runtime/runtime.ts";
import type { SpillingMap } from "../../src/engine/runtime/spilling-map.ts";
import type { ZoneMinuteCounts } from "../../src/planning/fleet/fewest-vehicles.ts";
import { createPlanner } from "../../src/planning/planner.ts";
import type { Context } from "../context.ts";
import { VEHICLE_PARTS } from "../cubes/fleet-cubes.ts";
import type { FleetHour } from "../records.ts";
import { type FleetCounts, fleet, fleetCounts } from "../tables/fleet-counts.ts";
import { committer } from "./committing.ts";

const TICK_MS = 20;
/** After this many it looks for changes again, so that the newest hour never waits for a backlog of old ones. */
const HOURS_PER_COMMIT = 48;

const hourKeyOf = (countsKey: string) => countsKey.slice(0, countsKey.lastIndexOf("/"));

export async function keepFleetCurrent(runtime: Runtime, writer: Writer, context: Context, supervision: Supervision) {
  const { signal, hurried, running } = supervision;
  const [codec, outbox, planner] = [runtime.codecs(fleetCounts), new Outbox(runtime), createPlanner()];
  const counts = spillingMapOf(codec);
  // The offset is committed only once every hour before it is solved.
  const [solvedOffset] = await runtime.log.committed("compactor", fleetCounts.name, 0);
  const changed = new Set<string>();
  const follower = new Follower(runtime.log, fleetCounts.name, async (records) => {
    const all = [...records];
    await applyRecords(counts, codec, all, signal);
    for (const { key, offset } of all) if (key && offset >= solvedOffset!) changed.add(hourKeyOf(key));
  });

  async function solveNewest(): Promise<void> {
    const keys = [...changed].sort().slice(-HOURS_PER_COMMIT).reverse();
    const partOf = (key: string, part: string): ZoneMinuteCounts => {
      const { codes = [], counts: numbers = [] } = counts.get(`${key}/${part}`) ?? {};
      return { codes: Int32Array.from(codes), counts: Float64Array.from(numbers) };
    };
    const hours = keys.map((key): [ZoneMinuteCounts, ZoneMinuteCounts] => [
      partOf(key, "pickups"),
      partOf(key, "freed"),
    ]);
    const needed = await planner.call("fewestVehicles", context.city, hours);
    for (const [at, key] of keys.entries()) {
      outbox.emit(fleet, hourOf(counts, key, needed[at]!), { key });
      changed.delete(key);
    }
    await counts.trim();
  }

  const stopPlanning = () => planner.stop();
  signal.addEventListener("abort", stopPlanning);
  try {
    await follower.catchUp(signal);
    // Kafka forgets a deletion after a while, so an hour may have lost its trips with no record of that.
    for (const key of (await new TopicValues(runtime.log, fleet.name, { decode: () => true }).catchUp(signal)).keys())
      if (!counts.has(`${key}/totals`)) changed.add(key);

    const commit = committer(writer, outbox, supervision);
    let dueMs = 0;
    for (running(); ; await sleep(changed.size > 0 ? 0 : TICK_MS, undefined, { signal })) {
      if (changed.size === 0 && !hurried() && performance.now() < dueMs) continue;
      dueMs = performance.now() + 1000 * context.compactEverySeconds;
      await follower.catchUp(signal);
      if (changed.size > 0) await solveNewest();
      await commit(changed.size === 0 ? follower.positions : undefined);
    }
  } finally {
    await Promise.all([stopPlanning(), counts.close()]);
  }
}

/** Null for an hour that has no trips left. */
function hourOf(counts: SpillingMap<FleetCounts>, key: string, vehiclesNeeded: number): FleetHour | null {
  const totals = counts.get(`${key}/totals`);
  if (!totals) return null;
  const [hourStart, service] = key.split("/") as [string, string];
  const { trips, occupiedSeconds, leftOutTrips, roundedTrips, tripsWithIds } = totals;
  let vehicles = 0;
  for (let part = 0; part < VEHICLE_PARTS && tripsWithIds === trips; part++)
    vehicles += counts.get(`${key}/vehicles${part}`)?.codes.length ?? 0;
  return {
    ...{ hourStart: Date.parse(hourStart), service, trips, occupiedSeconds, leftOutTrips, roundedTrips },
    ...{ vehiclesNeeded, vehiclesUsed: vehicles || null },
  };
}
