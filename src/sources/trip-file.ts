import { groupedBy } from "../basics/grouped-by.ts";
import type { Column } from "../trips/block.ts";
import type { DeltaTable } from "./reading/local-file.ts";
import type { BlocksOf, Recipe } from "./reading/recipe.ts";

export interface Parts {
  hashes: string[];
  /** Whether together they hold every trip of the whole. */
  areAll: boolean;
}

/** What checking a source of trips has found. */
export interface FileFacts {
  /** Without its folder. It goes with each rejected trip. */
  name: string;
  /** What to type to name it again. */
  source: string;
  /** The SHA-256 of its content. Where folder names add columns, a `+` and a hash of their values follow. */
  hash: string;
  /** Set where another file of the call holds the same trips in another form: that file's hash. */
  copyOf?: string;
  /** Set where other files of the call hold parts of it. */
  parts?: Parts;
  /** Set for a month of a portal. Each download may order its rows anew, so it is also known by its source. */
  isPortalMonth?: boolean;
  cityId: string;
  /** The service of the trips that do not name their own. */
  service: string;
  /** The month that its name gives, as in `yellow_tripdata_2025-01.parquet`. */
  month: { year: number; month: number } | undefined;
  /** For a text file, an estimate. */
  rows: number;
  columns: Column[];
  /** As the file spells them. */
  columnNames: string[];
  /** The extras that are read from it, each with its columns as the file spells them. */
  extras: { name: string; columnNames: string[] }[];
  /** Set for the sample. */
  invented: boolean;
  table?: DeltaTable;
  /** Whether release 0.1.0 read its trips in the same order, so that a replay which that left unfinished can resume. */
  hasFormat1Order: boolean;
}

/** A source of trips that has been checked, and can be read any number of times. */
export interface TripFile extends FileFacts {
  unusedColumns: string[];
  /** A digest of each of its first trips, by which a copy in another format is noticed. */
  opening: string[];
  /** Lets another thread read it. The sample has none. */
  recipe?: Recipe;
  blocks: BlocksOf;
  /** Throws if it is no longer the file that was checked. */
  assertUnchanged(): Promise<void>;
}

export function factsOf({ unusedColumns, opening, recipe, blocks, assertUnchanged, ...facts }: TripFile): FileFacts {
  return facts;
}

export function hasCoordinates({ columns }: FileFacts): boolean {
  return columns.includes("pickupLongitude") || columns.includes("dropoffLongitude");
}

/** Compares two hashes. A file that was taken out of its Hive folder, or put into one, is still the same file. */
export function isSameFile(hash: string, other: string): boolean {
  return hash === other || hash.startsWith(`${other}+`) || other.startsWith(`${hash}+`);
}

/** Gives a function from a hash to the files of which `isSameFile` holds. It does not look through them all. */
export function sameFilesAmong<File extends { hash: string }>(files: File[]): (hash: string) => File[] {
  const contentOf = (hash: string) => hash.split("+")[0]!;
  const withHash = groupedBy(files, ({ hash }) => hash);
  const withContent = groupedBy(files, ({ hash }) => contentOf(hash));
  return (hash) => (hash.includes("+") ? [...withHash(hash), ...withHash(contentOf(hash))] : withContent(hash));
}
