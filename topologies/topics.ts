import type { Plan } from "../src/routes/plan.ts";
import type { Topic } from "../src/stream/topic.ts";
import type { PackedBlock } from "../src/trips/packed-block.ts";
import { decodeTripQuickly } from "../src/trips/quick-decoding.ts";
import type { Trip } from "../src/trips/trip.ts";
import type * as internal from "./internal-records.ts";
import type * as records from "./records.ts";

const PARTITIONED = true;
/** For state that is too small to be worth spreading. */
const SINGLE = false;

function queue<Value>(name: string, schema: string, partitioned: boolean): Topic<Value> {
  return { name, schema, partitioned, keeps: "until-read" };
}

function table<Value>(name: string, schema: string, partitioned: boolean): Topic<Value> {
  return { name, schema, partitioned, keeps: "last-per-key" };
}

export const topics = {
  // The two ways in.
  trips: { ...queue<Trip>("trips", "Trip", PARTITIONED), decodeQuickly: decodeTripQuickly } as Topic<Trip>,
  tripBlocks: queue<PackedBlock>("trip-blocks", "TripBlock", PARTITIONED),

  // Between the topologies.
  pairDeltas: queue<internal.PairDelta>("pair-deltas", "PairDelta", PARTITIONED),
  driverTrips: queue<internal.DriverTrips>("driver-trips", "DriverTrips", PARTITIONED),
  boroughDeltas: queue<internal.BoroughDelta>("borough-deltas", "BoroughDelta", SINGLE),
  statDeltas: queue<internal.StatDelta>("stat-deltas", "StatDelta", SINGLE),

  // Results.
  pairFrequency: table<records.PairFrequency>("pair-frequency", "PairFrequency", PARTITIONED),
  driverUtilization: table<records.DriverUtilization>("driver-utilization", "DriverUtilization", PARTITIONED),
  boroughTrips: table<records.BoroughTrips>("borough-trips", "BoroughTrips", SINGLE),
  boroughWait: table<records.BoroughWait>("borough-wait", "BoroughWait", SINGLE),
  tripStats: table<records.TripStats>("trip-stats", "TripStats", SINGLE),
  tripCounts: table<records.TripCount>("trip-counts", "TripCount", SINGLE),
  rejectedExamples: table<records.RejectedTrips>("rejected-examples", "RejectedTrips", SINGLE),
  tripPaths: table<records.TripPath>("trip-paths", "TripPath", SINGLE),
  routes: table<Plan>("routes", "RoutePlan", SINGLE),
  replays: table<records.Replay>("replays", "Replay", SINGLE),
  rejectedTrips: {
    name: "rejected-trips",
    schema: "RejectedTrips",
    partitioned: PARTITIONED,
    keeps: "recent",
  } as Topic<records.RejectedTrips>,

  // What a namespace knows of itself.
  replayFiles: table<internal.ReplayFile>("replay-files", "ReplayFile", SINGLE),
  liveIds: table<internal.LiveId>("live-ids", "LiveId", PARTITIONED),
  outlines: table<internal.OutlinePart>("outlines", "OutlinePart", SINGLE),
};
