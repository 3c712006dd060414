import { bytesOf } from "../basics/bytes-of.ts";
import { isConstant } from "../engine/cubes/columns.ts";
import { UndecodableError } from "../engine/runtime/topic.ts";
import { BLOCK_CAPACITY } from "./block.ts";

/**
 * A column on the wire. Whole numbers are stored as their distance from a base, in the fewest bytes that hold
 * them all: 0 where all are equal, else 1, 2 or 4, with all bits set for a missing value. 8 means plain doubles.
 */
export interface PackedColumn {
  base: number;
  /** For a column with no bytes: what each value adds to the one before. Row numbers thus take no room. */
  step: number;
  bytesPerValue: number;
  values: Buffer;
}

/**
 * By bytes a value, the mark of a missing one. A table, since V8 would work out `2 ** n` anew in each turn of a loop.
 */
const ALL_BITS = { 1: 0xff, 2: 0xffff, 4: 0xffff_ffff };
const realigned = new Uint8Array(4 * BLOCK_CAPACITY);
const MISSING_BYTES = Buffer.alloc(4, 0xff);
const NO_BYTES = Buffer.alloc(0);
/**
 * Scratch space. Loops write only to this, and `set` converts it to the final width: a loop that met three array types
 * would run several times slower.
 */
const distances = new Int32Array(BLOCK_CAPACITY);

/** 0 if all values are equal, 1 if they count up, and otherwise undefined. */
function stepOf(values: Float64Array): 0 | 1 | undefined {
  if (isConstant(values)) return 0;
  for (let index = 1; index < values.length; index++) if (values[index] !== values[0]! + index) return undefined;
  return values.length > 1 ? 1 : undefined;
}

/** Gives undefined where every value is missing. */
export function packDoubles(values: Float64Array): PackedColumn | undefined {
  return values.every(Number.isNaN)
    ? undefined
    : { base: 0, step: 0, bytesPerValue: 8, values: bytesOf(values.slice()) };
}

/** Gives undefined where every value is missing. */
export function packWholeNumbers(values: Float64Array): PackedColumn | undefined {
  const step = stepOf(values);
  if (step !== undefined)
    return Number.isNaN(values[0]) ? undefined : { base: values[0]!, step, bytesPerValue: 0, values: NO_BYTES };

  const { min, max } = copyToDistances(values);
  if (min > max) return undefined;
  if (max - min >= ALL_BITS[4]) return packDoubles(values);
  const bytesPerValue = widthOf(max - min);
  // Where it costs no room the base is 0, which saves a pass here and another in unpacking.
  const base = min >= 0 && max < ALL_BITS[bytesPerValue] ? 0 : min;
  if (base !== 0) measureFrom(base, values);
  const bytes = Buffer.allocUnsafeSlow(values.length * bytesPerValue);
  viewOf(bytes, bytesPerValue).set(distances.subarray(0, values.length));
  return { base, step: 0, bytesPerValue, values: bytes };
}

const widthOf = (range: number) => (range < ALL_BITS[1] ? 1 : range < ALL_BITS[2] ? 2 : 4);

/** Copies the values to `distances`, with all bits set for a missing one, and gives their range. */
function copyToDistances(values: Float64Array): { min: number; max: number } {
  let min = Number.POSITIVE_INFINITY;
  let max = Number.NEGATIVE_INFINITY;
  for (let index = 0, { length } = values; index < length; index++) {
    const value = values[index]!;
    distances[index] = value;
    if (value >= min && value <= max) continue;
    if (Number.isNaN(value)) distances[index] = -1;
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return { min, max };
}

function measureFrom(base: number, values: Float64Array): void {
  for (let index = 0; index < values.length; index++) {
    if (!Number.isNaN(values[index])) distances[index] = values[index]! - base;
  }
}

function viewOf(bytes: Buffer, bytesPerValue: 1 | 2 | 4): Uint8Array | Uint16Array | Uint32Array {
  const Type = { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array }[bytesPerValue];
  // A typed array must start at a multiple of its element size.
  const aligned = bytes.byteOffset % bytesPerValue === 0 ? bytes : realigned.subarray(0, bytes.copy(realigned));
  return new Type(aligned.buffer as ArrayBuffer, aligned.byteOffset, aligned.length / bytesPerValue);
}

export function unpackColumn(
  { base, step, bytesPerValue, values }: PackedColumn,
  count: number,
  into: Float64Array,
): void {
  if (values.length !== count * bytesPerValue || count > into.length) {
    throw new UndecodableError(`a column has ${values.length} bytes for ${count} values`);
  }
  if (bytesPerValue === 0 && step === 0) into.fill(base, 0, count);
  else if (bytesPerValue === 0) for (let index = 0; index < count; index++) into[index] = base + step * index;
  else if (bytesPerValue === 8) bytesOf(into).set(values);
  else if (bytesPerValue === 1 || bytesPerValue === 2 || bytesPerValue === 4) {
    into.set(viewOf(values, bytesPerValue));
    // Most columns have no missing value, and a search of the bytes shows that far sooner than the loop.
    if (base !== 0 || values.includes(MISSING_BYTES.subarray(0, bytesPerValue)))
      rebase(into, count, base, ALL_BITS[bytesPerValue]);
  } else throw new UndecodableError(`a column has ${bytesPerValue} bytes a value`);
}

function rebase(values: Float64Array, count: number, base: number, missing: number): void {
  for (let index = 0; index < count; index++) {
    if (values[index] === missing) values[index] = Number.NaN;
    else values[index]! += base;
  }
}

const gathered = new Float64Array(BLOCK_CAPACITY);

/** The values at some indexes, in an array that the next call reuses. */
export function gather(values: ArrayLike<number>, indexes: Uint16Array): Float64Array {
  for (let at = 0; at < indexes.length; at++) gathered[at] = values[indexes[at]!]!;
  return gathered.subarray(0, indexes.length);
}

/** Scratch space: by a text's code in `allTexts`, its code in the packed column. All are -1 between calls. */
let localCodes = new Int32Array(0);
const recoded = new Float64Array(BLOCK_CAPACITY);

/** Packs a text column with a list of only the texts that it uses. */
export function packTexts(codes: Float64Array, allTexts: readonly string[]) {
  if (isConstant(codes) && codes[0]! >= 0)
    return { column: packWholeNumbers(Float64Array.of(0)), texts: [allTexts[codes[0]!]!] };
  if (localCodes.length < allTexts.length) localCodes = new Int32Array(2 * allTexts.length).fill(-1);
  const used: number[] = [];
  for (let index = 0; index < codes.length; index++) {
    const code = codes[index]!;
    if (Number.isNaN(code)) recoded[index] = code;
    else {
      if (localCodes[code]! < 0) localCodes[code] = used.push(code) - 1;
      recoded[index] = localCodes[code]!;
    }
  }
  for (const code of used) localCodes[code] = -1;
  return { column: packWholeNumbers(recoded.subarray(0, codes.length)), texts: used.map((code) => allTexts[code]!) };
}
