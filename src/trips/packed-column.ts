import { UndecodableError } from "../stream/topic.ts";

/**
 * A column on the wire. Whole numbers are stored as their distance from the smallest, in the fewest bytes that hold
 * them all: 0 where all are equal, else 1, 2 or 4, with all bits set for a missing value. 8 means plain doubles.
 */
export interface PackedColumn {
  base: number;
  bytesPerValue: number;
  values: Buffer;
}

const NO_BYTES = Buffer.alloc(0);

function bytesOf(array: ArrayBufferView): Buffer {
  return Buffer.from(array.buffer, array.byteOffset, array.byteLength);
}

/** Gives undefined where every value is missing. */
export function packDoubles(values: Float64Array): PackedColumn | undefined {
  return values.every(Number.isNaN) ? undefined : { base: 0, bytesPerValue: 8, values: bytesOf(values.slice()) };
}

/** Gives undefined where every value is missing. */
export function packWholeNumbers(values: Float64Array): PackedColumn | undefined {
  let min = Number.POSITIVE_INFINITY;
  let max = Number.NEGATIVE_INFINITY;
  let anyMissing = false;
  for (let index = 0; index < values.length; index++) {
    const value = values[index]!;
    if (value < min) min = value;
    if (value > max) max = value;
    if (Number.isNaN(value)) anyMissing = true;
  }
  if (min > max) return undefined;
  const range = max - min;
  if (range === 0 && !anyMissing) return { base: min, bytesPerValue: 0, values: NO_BYTES };
  if (range >= 0xffff_ffff) return packDoubles(values);

  const bytesPerValue = range < 0xff ? 1 : range < 0xffff ? 2 : 4;
  const bytes = Buffer.allocUnsafeSlow(values.length * bytesPerValue);
  const packed = viewOf(bytes, bytesPerValue);
  for (let index = 0; index < values.length; index++) {
    const value = values[index]!;
    packed[index] = Number.isNaN(value) ? -1 : value - min;
  }
  return { base: min, bytesPerValue, values: bytes };
}

function viewOf(bytes: Buffer, bytesPerValue: 1 | 2 | 4): Uint8Array | Uint16Array | Uint32Array {
  const Type = { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array }[bytesPerValue];
  // A typed array must start at a multiple of its element size.
  const aligned = bytes.byteOffset % bytesPerValue === 0 ? bytes : new Uint8Array(bytes);
  return new Type(aligned.buffer as ArrayBuffer, aligned.byteOffset, aligned.length / bytesPerValue);
}

export function unpackColumn({ base, bytesPerValue, values }: PackedColumn, count: number, into: Float64Array): void {
  if (values.length !== count * bytesPerValue || count > into.length) {
    throw new UndecodableError(`a column has ${values.length} bytes for ${count} values`);
  }
  if (bytesPerValue === 0) into.fill(base, 0, count);
  else if (bytesPerValue === 8) bytesOf(into).set(values);
  else if (bytesPerValue === 1 || bytesPerValue === 2 || bytesPerValue === 4) {
    const packed = viewOf(values, bytesPerValue);
    const missing = 2 ** (8 * bytesPerValue) - 1;
    for (let index = 0; index < count; index++) {
      const value = packed[index]!;
      into[index] = value === missing ? Number.NaN : base + value;
    }
  } else throw new UndecodableError(`a column has ${bytesPerValue} bytes a value`);
}

const gathered = new Float64Array(2 ** 16);

/** The values at some indexes, in an array that the next call reuses. */
export function gather(values: ArrayLike<number>, indexes: Uint16Array): Float64Array {
  for (let at = 0; at < indexes.length; at++) gathered[at] = values[indexes[at]!]!;
  return gathered.subarray(0, indexes.length);
}

let localCodes = new Int32Array(0);
const recoded = new Float64Array(2 ** 16);

/** Packs a text column with a list of only the texts that it uses. */
export function packTexts(codes: Float64Array, allTexts: readonly string[]) {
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
