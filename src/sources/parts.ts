// Finds the files whose trips are all in a larger one, as when a month lies beside the parts that it was cut into.

import { groupedBy } from "../basics/grouped-by.ts";
import { type Column, emptyDictionaries, isCoordinateColumn, isTextColumn } from "../trips/block.ts";
import type { Parts, TripFile } from "./trip-file.ts";

/** The ending by which a part's name differs from the whole's: _2, -part3, .001 or (2). */
const PART_NUMBER = /[-_. (]+(part[-_ ]?)?\d{1,3}\)?$/i;
/** Where a trip is in its file says nothing of the trip. */
const PLACES_IN_FILE: Column[] = ["file", "row", "findings"];
/** A pickup has 32 bits, and a double 53. */
const HASH_VALUES = 2 ** 21;

const stemOf = ({ name }: TripFile) => name.replace(/\.[a-z]+(?![a-z\d])/gi, "");

/** Gives a function from a file to those that are named as its parts. */
export function namedPartsAmong(files: TripFile[]): (whole: TripFile) => TripFile[] {
  const numbered = files.filter((file) => PART_NUMBER.test(stemOf(file)));
  const withStem = groupedBy(numbered, (file) => stemOf(file).replace(PART_NUMBER, ""));
  return (whole) => withStem(stemOf(whole));
}

/**
 * Which of `candidates` lie wholly in `whole`, in any order of rows. No trip of it is matched twice. `overlapping` are
 * the others that have most of their trips in it.
 */
export async function findParts(whole: TripFile, candidates: TripFile[]): Promise<Parts & { overlapping: TripFile[] }> {
  const columns = whole.columns.filter((column) => !PLACES_IN_FILE.includes(column));
  let left = await sortedKeysOf(whole, columns);
  const [trips, pickups] = [left.length, left.map(pickupOf)];
  const [hashes, overlapping] = [[] as string[], [] as TripFile[]];
  for (const file of candidates) {
    const known = file.opening.filter((trip) => isAmong(pickups, Number(trip.split(" ")[1]) >>> 0));
    if (known.length <= file.opening.length / 2) continue;
    const keys = await sortedKeysOf(file, columns);
    const rest = without(left, keys);
    const shared = left.length - rest.length;
    if (shared === keys.length) {
      hashes.push(file.hash);
      left = rest;
    } else if (shared > keys.length / 2 && keys.length <= trips) overlapping.push(file);
  }
  return { hashes, areAll: left.length === 0, overlapping };
}

const pickupOf = (key: number) => Math.floor(key / HASH_VALUES);

function isAmong(sorted: Float64Array, value: number): boolean {
  let at = 0;
  for (let step = 2 ** 30; step >= 1; step /= 2) if (sorted[at + step]! <= value) at += step;
  return sorted[at] === value;
}

/** One number for each trip: its pickup, and then a hash of these columns. */
async function sortedKeysOf(file: TripFile, columns: Column[]): Promise<Float64Array> {
  const pieces: Uint8Array[] = [];
  for await (const block of file.blocks(emptyDictionaries())) {
    const hashes = new Int32Array(block.length);
    for (const column of columns) {
      const [values, texts] = [block.valuesOf(column), isTextColumn(column) && block.texts[column]];
      // One copy may hold 32-bit floats, so coordinates count to about a hundred metres.
      const scale = isCoordinateColumn(column) ? 1000 : 1;
      for (let trip = 0; trip < block.length; trip++) {
        const value = texts ? hashOfText(texts[values[trip]!] ?? "") : Math.round(values[trip]! * scale);
        hashes[trip] = mixed(hashes[trip]!, value);
      }
    }
    const { pickupSeconds } = block.columns;
    const keys = Float64Array.from(hashes, (hash, trip) => (pickupSeconds[trip]! >>> 0) * HASH_VALUES + (hash >>> 11));
    pieces.push(new Uint8Array(keys.buffer));
  }
  return new Float64Array(new Uint8Array(Buffer.concat(pieces)).buffer).sort();
}

const mixed = (hash: number, value: number) => Math.imul(hash ^ (hash >>> 15) ^ value, 0x9e3779b1);

function hashOfText(text: string): number {
  let hash = 0;
  for (let at = 0; at < text.length; at++) hash = mixed(hash, text.charCodeAt(at));
  return hash;
}

/** Both are sorted. Each of `taken` takes one equal key away. */
function without(keys: Float64Array, taken: Float64Array): Float64Array {
  let at = 0;
  return keys.filter((key) => {
    while (taken[at]! < key) at++;
    if (taken[at] !== key) return true;
    at++;
    return false;
  });
}
