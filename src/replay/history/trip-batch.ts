// Gathers blocks into longer columns, so that an exported file has many trips.

import { DIMENSIONS } from "../../../topologies/cubes/dimensions.ts";
import type { City } from "../../cities/city.ts";
import { Dictionary, type KeyValue } from "../../engine/cubes/cube.ts";
import type { NumberColumn } from "../../files/parquet-writer.ts";
import { BLOCK_CAPACITY } from "../../trips/block.ts";
import type { LocatedBlock } from "../../trips/located-block.ts";
import { type TripColumn, tripColumnsOf } from "./trip-columns.ts";

/** About 3 MB for each column that the trips have. */
const CAPACITY = 45 * BLOCK_CAPACITY;
const REJECTED = -1;
const codesOfAccepted = new Int32Array(BLOCK_CAPACITY);

export class TripBatch {
  private length = 0;
  private readonly columns: (TripColumn & { values?: Float64Array; isPresent?: boolean; texts: Dictionary })[];
  private readonly months = new Dictionary<KeyValue>();
  private readonly monthCodes = new Int32Array(CAPACITY);

  constructor(city: City) {
    this.columns = tripColumnsOf(city).map((column) => ({ ...column, texts: new Dictionary() }));
  }

  get isFull(): boolean {
    return this.length + BLOCK_CAPACITY > CAPACITY;
  }

  add(trips: LocatedBlock): void {
    const [{ rows, block }, start, { monthCodes }] = [trips, this.length, this];
    this.length += block.length;
    DIMENSIONS.month(trips, codesOfAccepted, this.months);
    monthCodes.fill(REJECTED, start, this.length);
    for (let index = 0; index < rows.length; index++) monthCodes[start + rows[index]!] = codesOfAccepted[index]!;
    for (const column of this.columns) {
      const { values, texts } = column.of(trips);
      if (!values) continue;
      column.values ??= new Float64Array(CAPACITY).fill(Number.NaN);
      column.isPresent = true;
      const added = column.values.subarray(start, this.length);
      const newCodes = texts && Int32Array.from(texts, (text) => column.texts.codeOf(text));
      if (newCodes) recode(values, newCodes, added);
      else added.set(values.subarray(0, block.length));
    }
  }

  /** Each month's accepted trips, as rows of the columns. Those are valid until the next is asked for. Empties the batch. */
  *take(): Generator<{ month: string; rows: Int32Array; columns: NumberColumn[] }> {
    const columns = this.columns.map(({ name, type, values, isPresent, texts }) => ({
      name,
      type,
      values: isPresent && (type !== "text" || texts.values.length > 0) ? values : undefined,
      texts: type === "text" ? texts.values : undefined,
    }));
    const codes = this.monthCodes.subarray(0, this.length);
    for (const [code, month] of this.months.values.entries()) {
      const rows = codes.includes(code) && rowsWith(code, codes);
      if (rows) yield { month: month as string, rows, columns };
    }
    for (const column of this.columns) {
      if (column.isPresent) column.values!.fill(Number.NaN);
      Object.assign(column, { isPresent: false, texts: new Dictionary() });
    }
    this.length = 0;
  }
}

function recode(codes: Float64Array, newCodes: Int32Array, into: Float64Array): void {
  for (let row = 0; row < into.length; row++) if (codes[row]! >= 0) into[row] = newCodes[codes[row]! | 0]!;
}

const foundRows = new Int32Array(CAPACITY);

function rowsWith(code: number, codes: Int32Array): Int32Array {
  let count = 0;
  for (let row = 0; row < codes.length; row++) if (codes[row] === code) foundRows[count++] = row;
  return foundRows.subarray(0, count);
}
