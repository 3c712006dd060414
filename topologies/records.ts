// The values of the result topics, as `schemas/` describes them.

import type { Sums } from "../src/statistics/measures.ts";
import type { Dimensions } from "../src/statistics/views.ts";
import type { Daypart } from "../src/trips/dayparts.ts";
import type { Rule } from "../src/trips/rules.ts";
import type { Service, TripFields } from "../src/trips/trip.ts";
import type { Borough } from "../src/zones/boroughs.ts";

export interface PairFrequency {
  pickupZone: number;
  dropoffZone: number;
  trips: number;
  breakdown: { service: Service; daypart: Daypart; trips: number }[];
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
  lastBorough: Borough;
}

export interface BoroughTrips {
  pickupBorough: Borough;
  dropoffBorough: Borough;
  trips: number;
}

export interface WaitDelta {
  borough: Borough;
  waits: number;
  idleSeconds: number;
}

export interface BoroughWait extends WaitDelta {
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

export interface TripStats extends Sums {
  view: string;
  service: Service;
  dimensions: Partial<Dimensions>;
}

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
