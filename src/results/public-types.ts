// What the library gives its callers. These types must not lead to Node's, which a caller may not have installed.

import type {
  AggregateStatus,
  BoroughTrips,
  BoroughWait,
  BusyPairs,
  DriverUtilization,
  FleetHour,
  InMonth,
  PairFrequency,
  PairMonth,
  PairWindow,
  RejectedTrips,
  Replay,
  StatMonth,
  TripCount,
  TripPath,
  TripStats,
} from "../../topologies/records.ts";
import type { Plan } from "../planning/plan-types.ts";
import type { Rule } from "../trips/rules.ts";
import type { ProfiledField } from "../trips/statistics/profile.ts";
import type { Trip } from "../trips/trip.ts";

export interface Summary {
  read: number;
  accepted: number;
  rejected: Partial<Record<Rule, number>>;
  sameBorough: number;
  crossBorough: number;
  unknownBorough: number;
  /** For each field, the accepted trips that lack it. A field that no trip lacks is left out. */
  missing: Partial<Record<ProfiledField, number>>;
  impossible: Partial<Record<ProfiledField, number>>;
  /** The stream's clock, as 2025-02-01T05:15:00Z. Null while no window has a trip. */
  clock: string | null;
  /** Present where some of the trips are the built-in sample's. */
  invented?: true;
}

/** The `summary.json` of some months. */
export interface MonthsSummary
  extends Pick<Summary, "accepted" | "sameBorough" | "crossBorough" | "unknownBorough" | "invented"> {
  /** Those of the chosen months that have trips. */
  months: string[];
}

export interface Update<Value> {
  key: string | null;
  /** Null where a key is deleted, or a live producer's record cannot be decoded. */
  value: Value | null;
}

/** The values of each public topic. */
export interface PublicValues {
  "pair-frequency": PairFrequency;
  "driver-utilization": DriverUtilization;
  "borough-trips": BoroughTrips;
  "borough-wait": BoroughWait;
  "trip-stats": TripStats;
  "trip-counts": TripCount;
  "trip-paths": TripPath;
  routes: Plan;
  replays: Replay;
  "rejected-examples": RejectedTrips;
  "rejected-trips": RejectedTrips;
  trips: Trip;
  fleet: FleetHour;
  aggregates: AggregateStatus;
  "pair-months": PairMonth;
  "borough-trips-months": InMonth<BoroughTrips>;
  "borough-wait-months": InMonth<BoroughWait>;
  "stat-months": StatMonth;
  "pair-windows": PairWindow;
  "busy-pairs": BusyPairs;
}
