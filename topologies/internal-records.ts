// The values of the topics that only hailstream reads, as `schemas/` describes them.

import type { IdField } from "../src/trips/ids.ts";
import type { PackedColumn } from "../src/trips/packed-column.ts";
import type { Service } from "../src/trips/trip.ts";
import type { BoroughTrips, RejectedTrips, WaitDelta } from "./records.ts";

export interface PairDelta {
  cells: number[];
  trips: number[];
}

export interface DriverTrips {
  trips: number;
  drivers: string[];
  driver: PackedColumn;
  pickupSeconds: PackedColumn;
  durationSeconds: PackedColumn;
  dropoffBorough: PackedColumn;
}

export interface BoroughDelta {
  trips: BoroughTrips[];
  waits: WaitDelta[];
}

export interface CubeDelta {
  cube: string;
  entries: Buffer;
  texts: string[];
}

export interface StatDelta {
  cubes: CubeDelta[];
  counts: Record<string, number>;
  examples: RejectedTrips[];
}

export interface ReplayFile {
  replay: string;
  index: number;
  source: string;
  name: string;
  hash: string;
  service: Service;
  month: string | null;
  from: string | null;
  to: string | null;
  reading: string[];
}

export interface OutlinePart {
  parts: number;
  bytes: Buffer;
}

export interface LiveId {
  field: IdField;
  id: string;
}
