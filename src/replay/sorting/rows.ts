import { COORDINATE_COLUMNS, type Column, isExtraColumn, type TripBlock } from "../../trips/block.ts";

/** The columns that need a double, beside extras. All others fit 32 bits, which halves what a large sort writes to disk. */
const WIDE_COLUMNS: Column[] = ["pickupSeconds", "durationSeconds", ...COORDINATE_COLUMNS];
const MISSING_INTEGER = -(2 ** 31);
/** Rows are copied this many at a time, so that they stay in the processor's cache from one column to the next. */
export const CACHED_ROWS = 256;

/** Trips row by row, so that moving one touches one place in memory. A row has its keys first. */
export class Rows {
  /** The size of a row, in doubles. */
  readonly width: number;
  readonly doubles: Float64Array;
  readonly keyCount: number;
  private readonly integers: Int32Array;
  /** Each column's offset in a row, in doubles if it is wide and else in integers, and its mark for a missing value. */
  private readonly fields: { column: Column; isWide: boolean; offset: number; missing: number }[];

  constructor(columns: Column[], keys: Column[], capacity: number) {
    const wide = [
      ...new Set([...keys, ...columns.filter((column) => WIDE_COLUMNS.includes(column) || isExtraColumn(column))]),
    ];
    const narrow = columns.filter((column) => !wide.includes(column));
    // The stored positions of replays depend on this order: a missing id sorts first, and a missing time last.
    const missingKeyOf = (column: Column) => (WIDE_COLUMNS.includes(column) ? Infinity : -Infinity);
    this.fields = [
      ...wide.map((column, offset) => ({
        column,
        isWide: true,
        offset,
        missing: offset < keys.length ? missingKeyOf(column) : Number.NaN,
      })),
      ...narrow.map((column, at) => ({
        column,
        isWide: false,
        offset: 2 * wide.length + at,
        missing: MISSING_INTEGER,
      })),
    ];
    this.keyCount = keys.length;
    this.width = wide.length + Math.ceil(narrow.length / 2);
    this.doubles = new Float64Array(capacity * this.width);
    this.integers = new Int32Array(this.doubles.buffer);
  }

  /** Copies a block's trips from `first` up to `last` to the rows from `firstRow` on. Gives the row after them. */
  put(block: TripBlock, first: number, last: number, firstRow: number): number {
    for (let start = first; start < last; start += CACHED_ROWS) {
      const end = Math.min(last, start + CACHED_ROWS);
      const at = (firstRow + start - first) * this.width;
      for (const { column, isWide, offset, missing } of this.fields) {
        if (isWide) putDoubles(block.valuesOf(column), start, end, this.doubles, at + offset, this.width, missing);
        else putIntegers(block.valuesOf(column), start, end, this.integers, 2 * at + offset, 2 * this.width);
      }
    }
    return firstRow + last - first;
  }

  /** Adds these rows to the end of a block. */
  take(rows: Int32Array, block: TripBlock): void {
    for (const { column, isWide, offset, missing } of this.fields) {
      if (isWide) takeDoubles(this.doubles, offset, this.width, rows, block.valuesOf(column), block.length, missing);
      else takeIntegers(this.integers, offset, 2 * this.width, rows, block.valuesOf(column), block.length);
    }
    block.length += rows.length;
  }

  /**
   * `order` must name each of the first `order.length` rows once. They are read as they lie and written into place,
   * since a write that misses the cache holds the processor up less than a read does.
   */
  copyInOrder(order: Int32Array, into: BigInt64Array): void {
    // They move as integers, since copying a double may change the bits of a NaN.
    const [from, { width }] = [new BigInt64Array(this.doubles.buffer), this];
    const ranks = new Int32Array(order.length);
    for (let rank = 0; rank < order.length; rank++) ranks[order[rank]!] = rank;
    for (let row = 0, at = 0; row < ranks.length; row++)
      for (let to = Math.imul(ranks[row]!, width), end = to + width; to < end; to++) into[to] = from[at++]!;
  }
}

// Each loop below meets one type of array. One that met two would run several times slower.

function putDoubles(
  from: Float64Array,
  start: number,
  end: number,
  into: Float64Array,
  first: number,
  stride: number,
  missing: number,
): void {
  for (let trip = start, at = first; trip < end; trip++, at += stride)
    into[at] = Number.isNaN(from[trip]) ? missing : from[trip]!;
}

function putIntegers(
  from: Float64Array,
  start: number,
  end: number,
  into: Int32Array,
  first: number,
  stride: number,
): void {
  for (let trip = start, at = first; trip < end; trip++, at += stride)
    into[at] = Number.isNaN(from[trip]) ? MISSING_INTEGER : from[trip]!;
}

function takeDoubles(
  from: Float64Array,
  offset: number,
  stride: number,
  rows: Int32Array,
  into: Float64Array,
  first: number,
  missing: number,
): void {
  for (let at = 0; at < rows.length; at++) {
    const value = from[rows[at]! * stride + offset]!;
    into[first + at] = value;
    if (value === missing) into[first + at] = Number.NaN;
  }
}

function takeIntegers(
  from: Int32Array,
  offset: number,
  stride: number,
  rows: Int32Array,
  into: Float64Array,
  first: number,
): void {
  for (let at = 0; at < rows.length; at++) {
    const value = from[rows[at]! * stride + offset]!;
    into[first + at] = value;
    if (value === MISSING_INTEGER) into[first + at] = Number.NaN;
  }
}
