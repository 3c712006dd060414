// The values of the public topics. The library's types lead here, so this file must not lead to Node's.

import type { Daypart } from "../src/trips/dayparts.ts";
import type { Rule } from "../src/trips/rules.ts";
import type { TripSums } from "../src/trips/statistics/measures.ts";
import type { Dimensions } from "../src/trips/statistics/views.ts";
import type { TripFields } from "../src/trips/trip.ts";

export interface PairFrequency {
  pickupZone: number;
  dropoffZone: number;
  trips: number;
  breakdown: Share[];
}

export interface Share {
  service: string;
  daypart: Daypart;
  trips: number;
  timedTrips: number;
  seconds: number;
}

export interface PairMonth {
  month: string;
  service: string;
  daypart: Daypart;
  pickupZone: number;
  dropoffZones: number[];
  trips: number[];
  timedTrips: number[];
  seconds: number[];
}

export interface PairWindow {
  start: number;
  end: number;
  pickupZone: number;
  trips: number;
  dropoffZones: number[];
  dropoffTrips: number[];
}

export interface PairTrips {
  pickupZone: number;
  dropoffZone: number;
  trips: number;
}

export interface BusyPairs {
  clock: number;
  pairs: PairTrips[];
}

export interface DriverUtilization {
  driver: string;
  trips: number;
  sessions: number;
  occupiedSeconds: number;
  idleSeconds: number;
  utilization: number | null;
  overlapping: number;
  late: number;
  lastPickupTime: number;
  lastDropoffTime: number;
  lastBorough: string;
}

export interface BoroughTrips {
  pickupBorough: string;
  dropoffBorough: string;
  trips: number;
}

export interface BoroughWait {
  borough: string;
  waits: number;
  idleSeconds: number;
  meanWaitSeconds: number;
}

export type RejectedTrip = { [Field in keyof TripFields]: TripFields[Field] | null } & {
  file: string;
  row: number;
  cause: string | null;
};

export interface RejectedTrips {
  rule: Rule;
  trips: RejectedTrip[];
}

export interface TripCount {
  trips: number;
}

export interface TripStats extends TripSums {
  view: string;
  service: string;
  dimensions: Partial<Dimensions>;
}

export interface StatMonth extends Record<keyof TripSums, number[]>, Omit<TripStats, keyof TripSums> {
  month: string;
  zones: number[];
}

export type InMonth<Value> = Value & { month: string };

export interface TripPath {
  area: string;
  zones: number[];
  metres: number;
  frequency: number;
  coverageCount: number;
}

export interface Replay {
  id: string;
  sources: string[];
  files: number;
  invented: boolean;
  speed: number | null;
  records: boolean;
  sentTrips: number;
  expectedTrips: number;
  clock: number | null;
  leg: number;
  legTrips: number;
  finished: boolean;
  startedAt: number;
  updatedAt: number;
}

export interface AggregateShape {
  name: string;
  /** Tells it from an earlier aggregate of this name, whose deltas may still be on their way. */
  id: string;
  by: { name: string; dimension: string | null }[];
  sums: string[];
  // Each of these three is left out where it is empty, since a fingerprint is a hash of all this.
  percentiles?: { name: string; at: number[] }[];
  distinct?: string[];
  ratios?: { name: string; of: string; per: string; times: number }[];
  window: { minutes: number; on: "pickup" | "dropoff"; keepHours: number } | null;
}

export interface AggregateStatus extends AggregateShape {
  since: number | null;
  tripsBefore: number;
  clock: number | null;
  keptFrom: number | null;
  failedTrips: number;
  firstError: string | null;
  leftOutTrips: number;
  overflowedRows: Record<string, number>;
  catchingUp: number;
  valueKeys: number;
  leftOutValues: number;
  profile: { trips: number; withIds: number; withValues: number[] } | null;
}

/** `window_start` where it has windows, the columns of `by` as text or null, `trips`, the sums and the other measures. */
export type AggregateRow = Record<string, string | number | null>;

export interface FleetHour {
  hourStart: number;
  service: string;
  trips: number;
  occupiedSeconds: number;
  vehiclesNeeded: number;
  vehiclesUsed: number | null;
  leftOutTrips: number;
  roundedTrips: number;
}
