// Finds the same trips saved twice, as when a CSV file lies beside its Parquet, or a month beside its parts.

import type { Reporter } from "../messages/reporter.ts";
import { type Column, emptyDictionaries, isCoordinateColumn, isTextColumn, type TripBlock } from "../trips/block.ts";
import { findParts, namedPartsAmong } from "./parts.ts";
import type { TripFile } from "./trip-file.ts";

const OPENING_TRIPS = 16;
/** Fewer equal first trips than this may be chance. */
const TELLING_TRIPS = 4;
/** Where thousands of files begin alike, as with dates that have no time, comparing every pair would take hours. */
const MAX_COMPARED_FILES = 8;
/** About a metre: one copy may hold 32-bit floats. */
const DEGREES_TOLERANCE = 2e-5;

/** A digest of each of a file's first trips, the same in any format. Only files that begin alike are compared. */
export function openingOf({ columns, length }: TripBlock): string[] {
  return Array.from(
    { length: Math.min(length, OPENING_TRIPS) },
    (_, trip) => `${columns.service[trip]} ${columns.pickupSeconds[trip]} ${columns.pickupZone[trip]}`,
  );
}

/** By hash: the file that it is a copy of, or the files that are its parts. */
export async function findRepeats(files: TripFile[], reporter: Reporter) {
  const { originalOf, alikePairs } = await findCopies(files);
  const facts = new Map<string, Pick<TripFile, "copyOf" | "parts">>();
  for (const [hash, copyOf] of originalOf) facts.set(hash, { copyOf });

  const originals = files.filter(({ hash }) => !originalOf.has(hash)).sort((a, b) => b.rows - a.rows);
  const namedPartsOf = namedPartsAmong(originals);
  const suspects = new Set(alikePairs.slice(0, MAX_COMPARED_FILES).flat());
  const partHashes = new Set<string>();
  for (const whole of originals) {
    const named = namedPartsOf(whole);
    if (partHashes.has(whole.hash) || !(suspects.has(whole) || named.length > 0)) continue;
    const others = suspects.has(whole) ? originals.filter(({ opening }) => opening.length >= TELLING_TRIPS) : [];
    const candidates = [...new Set([...named, ...others])].filter(
      (file) =>
        file !== whole && !partHashes.has(file.hash) && !facts.has(file.hash) && !areDifferentPartitions(file, whole),
    );
    const { overlapping, ...parts } = await findParts(whole, candidates);
    if (parts.hashes.length > 0) facts.set(whole.hash, { parts });
    for (const hash of parts.hashes) partHashes.add(hash);
    for (const file of overlapping.filter((one) => !suspects.has(one)))
      reporter.warn(
        `${file.name} has most of its trips in ${whole.name}, but not all: any trip in both is counted twice.`,
      );
  }
  for (const [file, other] of alikePairs.filter((pair) => !pair.some(({ hash }) => partHashes.has(hash))))
    reporter.warn(
      `${file.name} and ${other.name} begin with the same pickups, but differ: any trip in both is counted twice.`,
    );
  return facts;
}

/**
 * `originalOf` leads from the hash of each copy to that of the file with most columns, which stands for it.
 * `alikePairs` only begin with the same trips.
 */
async function findCopies(files: TripFile[]) {
  const originalOf = new Map<string, string>();
  const alikePairs: [TripFile, TripFile][] = [];
  const originalsByOpening = new Map<string, TripFile[]>();
  for (const file of files.toSorted((a, b) => b.columns.length - a.columns.length)) {
    const key = file.opening.slice(0, TELLING_TRIPS).join();
    // The likeliest original has the same name and partition, so those have a list of their own.
    const keys = [`${key} ${file.name.split(".")[0]} ${partitionOf(file)}`, key];
    const lists = keys.map((one) => originalsByOpening.get(one) ?? originalsByOpening.set(one, []).get(one)!);
    const alike = [...new Set(lists.flat())].filter(
      (other) => beginAlike(file, other) && !areDifferentPartitions(file, other),
    );
    const original = await findSameTrips(file, alike);
    if (original) originalOf.set(file.hash, original.hash);
    else for (const list of lists) if (list.length < MAX_COMPARED_FILES) list.push(file);
    if (!original && alike.length > 0 && file.opening.length >= TELLING_TRIPS) alikePairs.push([file, alike[0]!]);
  }
  return { originalOf, alikePairs };
}

/** As far as the shorter opening goes, since a file may hold just the first few trips of another. */
function beginAlike(file: TripFile, other: TripFile): boolean {
  return file.opening.slice(0, other.opening.length).every((trip, index) => trip === other.opening[index]);
}

const partitionOf = ({ hash }: TripFile) => hash.split("+")[1];

function areDifferentPartitions(file: TripFile, other: TripFile): boolean {
  const [ours, theirs] = [file, other].map(partitionOf);
  return ours !== undefined && theirs !== undefined && ours !== theirs;
}

async function findSameTrips(file: TripFile, others: TripFile[]): Promise<TripFile | undefined> {
  for (const other of others) if (await holdSameTrips(file, other)) return other;
  return undefined;
}

/** Compares the columns that both have, row by row, and no extras. The two files' blocks end at different rows. */
async function holdSameTrips(file: TripFile, other: TripFile): Promise<boolean> {
  const columns = file.columns.filter((column) => column !== "file" && other.columns.includes(column));
  const otherBlocks = other.blocks(emptyDictionaries())[Symbol.asyncIterator]();
  const nextBlock = async (): Promise<TripBlock | undefined> => (await otherBlocks.next()).value;
  try {
    let [theirs, theirStart] = [await nextBlock(), 0];
    for await (const ours of file.blocks(emptyDictionaries())) {
      for (let start = 0; start < ours.length; ) {
        if (!theirs) return false;
        const count = Math.min(ours.length - start, theirs.length - theirStart);
        for (const column of columns) if (!areEqual(column, ours, start, theirs, theirStart, count)) return false;
        start += count;
        theirStart += count;
        if (theirStart === theirs.length) [theirs, theirStart] = [await nextBlock(), 0];
      }
    }
    return theirs === undefined;
  } finally {
    await otherBlocks.return?.();
  }
}

function areEqual(column: Column, a: TripBlock, aStart: number, b: TripBlock, bStart: number, count: number): boolean {
  const isText = isTextColumn(column);
  const tolerance = isCoordinateColumn(column) ? DEGREES_TOLERANCE : 0;
  const [ours, theirs] = [a.valuesOf(column).subarray(aStart), b.valuesOf(column).subarray(bStart)];
  for (let trip = 0; trip < count; trip++) {
    const isEqual = isText
      ? a.textAt(column, aStart + trip) === b.textAt(column, bStart + trip)
      : Math.abs(ours[trip]! - theirs[trip]!) <= tolerance || Object.is(ours[trip], theirs[trip]);
    if (!isEqual) return false;
  }
  return true;
}
