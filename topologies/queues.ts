// The topics that lead into the topologies and between them.

import { queue, type Topic } from "../src/engine/runtime/topic.ts";
import type { Deltas } from "../src/engine/tables/delta.ts";
import type { PackedBlock } from "../src/trips/packed-block.ts";
import type { PackedColumn } from "../src/trips/packed-column.ts";
import type { Trip } from "../src/trips/trip.ts";
import { FORMAT_1_DELTAS } from "./format-1-deltas.ts";
import type { RejectedTrips } from "./records.ts";

export interface DriverTrips {
  trips: number;
  drivers: string[];
  driver: PackedColumn;
  pickupSeconds: PackedColumn;
  durationSeconds: PackedColumn;
  dropoffBorough: PackedColumn;
  weight: number;
}

export interface KeptTrips {
  writtenAt: number;
  firstPickupSeconds: number;
  lastPickupSeconds: number;
  lastAcceptedSeconds: number;
  counts: { source: number; verdict: number; trips: number }[];
  block: Buffer;
  verdicts: Buffer;
}

export interface Removal {
  key: string;
  kept: KeptTrips;
  rows: Buffer | null;
}

export interface UnreadableRecord {
  file: string;
  row: number;
  cause: string;
}

type BlockRecord = PackedBlock & { removal?: Removal | null; unreadable?: UnreadableRecord[] };

/**
 * How often a task commits while it keeps up, by what it reads. A trip waits for ingest, and then for each task after
 * it. A commit rewrites every value that has changed, so large tables have a slower pace.
 */
const PACE = {
  ingest: { commitIntervalMs: 100 },
  small: { commitIntervalMs: 10 },
  large: { commitIntervalMs: 250 },
};

/** Deltas have their own registry subject. Under the usual one, a registry would find them incompatible with format 1's. */
function deltas(name: string, options: Partial<Topic<Deltas<RejectedTrips>>>) {
  const earlier = { subjectEnding: "hailstream.Deltas", earlierRecords: FORMAT_1_DELTAS };
  return queue<Deltas<RejectedTrips>>(name, "Deltas", { ...earlier, ...options });
}

export const queues = {
  trips: queue<Trip>("trips", "Trip", { partitioned: true, ...PACE.ingest }),
  tripBlocks: queue<BlockRecord>("trip-blocks", "TripBlock", { partitioned: true, ...PACE.ingest }),
  pairDeltas: deltas("pair-deltas", { partitioned: true, ...PACE.small }),
  driverTrips: queue<DriverTrips>("driver-trips", "DriverTrips", { partitioned: true, ...PACE.small }),
  boroughDeltas: deltas("borough-deltas", PACE.small),
  statDeltas: deltas("stat-deltas", PACE.small),
  // No user's aggregate can have a dot in its name, so none has taken one of these.
  viewDeltas: deltas("stat-deltas.views", PACE.large),
  spanDeltas: deltas("stat-deltas.spans", PACE.large),
  aggregateDeltas: deltas("stat-deltas.aggregates", PACE.large),
};

/** The queues of the large tables. Each has a task of its own, so that no small table waits for it. */
export const LARGE_TABLE_QUEUES = [queues.viewDeltas, queues.spanDeltas, queues.aggregateDeltas];
