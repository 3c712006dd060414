import type { Column, Dictionaries, TripBlock } from "../trips/block.ts";
import type { Service } from "../trips/trip.ts";

/** What checking a source of trips has found. */
export interface FileFacts {
  /** Without its folder. It goes with each rejected trip. */
  name: string;
  /** What to type to name it again. */
  source: string;
  /** The SHA-256 of its content. */
  hash: string;
  service: Service;
  /** From an official name. */
  month: { year: number; month: number } | undefined;
  /** For a text file, an estimate. */
  rows: number;
  columns: Column[];
  invented: boolean;
}

/** A source of trips that has been checked, and can be read any number of times. */
export interface TripFile extends FileFacts {
  /** Its trips in file order, in one block that is filled again and again. `totalsOnly` may leave the rest out. */
  blocks(dictionaries: Dictionaries, totalsOnly?: boolean): AsyncIterable<TripBlock>;
  /** Throws if it is no longer the file that was checked. */
  assertUnchanged(): Promise<void>;
}

export function factsOf({ blocks, assertUnchanged, ...facts }: TripFile): FileFacts {
  return facts;
}

export function hasCoordinates({ columns }: FileFacts): boolean {
  return columns.includes("pickupLongitude") || columns.includes("dropoffLongitude");
}
