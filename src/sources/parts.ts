// Finds the files whose trips are all in a larger one, as when a month lies beside the parts that it was cut into.

import { groupedBy } from "../basics/grouped-by.ts";
import { type Column, emptyDictionaries, isCoordinateColumn, isTextColumn } from "../trips/block.ts";
import type { Parts, TripFile } from "./trip-file.ts";

/** The ending by which a part's name differs from the whole's: _2, -part3, .001 or (2). */
const PART_NUMBER = /[-_. (]+(part[-_ ]?)?\d{1,3}\)?$/i;
const NOT_OF_THE_TRIP: Column[] = ["file", "row", "findings"];
/** A trip's key is a double, which has 53 bits. Its pickup takes 32 of them, which leaves 21 for its hash. */
const HASH_VALUES = 2 ** 21;

const stemOf = ({ name }: TripFile) => name.replace(/\.[a-z]+(?![a-z\d])/gi, "");

/** Gives a function from a file to those that are named as its parts. */
export function namedPartsAmong(files: TripFile[]): (whole: TripFile) => TripFile[] {
  const numbered = files.filter((file) => PART_NUMBER.test(stemOf(file)));
  const withStem = groupedBy(numbered, (file) => stemOf(file).replace(PART_NUMBER, ""));
  return (whole) => withStem(stemOf(whole));
}

/** Which of `candidates` lie wholly in `whole`, in any order of rows. `overlapping` are the others that have most of their trips in it. */
export async function findParts(whole: TripFile, candidates: TripFile[]): Promise<Parts & { overlapping: TripFile[] }> {
  const pickups = (await sortedKeysOf(whole, [])).map(pickupOf);
  const isInWhole = (trip: string) => isAmong(pickups, Number(trip.split(" ")[1]) >>> 0);
  const likely = candidates.filter(({ opening }) => opening.filter(isInWhole).length > opening.length / 2);
  const columns = whole.columns.filter(
    (column) => !NOT_OF_THE_TRIP.includes(column) && likely.every((file) => file.columns.includes(column)),
  );
  const all = likely.length > 0 ? await sortedKeysOf(whole, columns) : pickups;
  const [hashes, overlapping] = [[] as string[], [] as TripFile[]];
  let [left, tripsInParts] = [all, 0];
  for (const file of likely) {
    const keys = await sortedKeysOf(file, columns);
    const shared = all.length - without(all, keys).length;
    if (shared === keys.length) {
      hashes.push(file.hash);
      [left, tripsInParts] = [without(left, keys), tripsInParts + shared];
    } else if (shared > keys.length / 2 && keys.length <= all.length) overlapping.push(file);
  }
  return { hashes, areAll: left.length === 0 && tripsInParts === all.length, overlapping };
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
      // One copy may hold 32-bit floats, so coordinates count only as those.
      const numberOf = isCoordinateColumn(column) ? (degrees: number) => 1e6 * Math.fround(degrees) : Number;
      for (let trip = 0; trip < block.length; trip++) {
        const value = texts ? hashOfText(texts[values[trip]!] ?? "") : numberOf(values[trip]!);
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
