// Sums on their way from a combiner to the task that stores a table.

import { bytesOf } from "../../basics/bytes-of.ts";
import { mapValues } from "../../basics/map-values.ts";
import { type KeyValue, MAX_ROWS } from "../cubes/cube.ts";
import type { Sums } from "../cubes/sums.ts";
import { MAX_BATCH_BYTES } from "../runtime/log.ts";
import { UndecodableError } from "../runtime/topic.ts";

/**
 * A delta holds its keys' values, and not one process's codes, so that any process can read it. Where a column's
 * values are themselves codes, those are part of the stored format.
 */
export interface Delta {
  /** The cube's name. */
  aggregate: string;
  size: number;
  /** `codes` are 16-bit indexes into `values`. */
  by: Record<string, { values: KeyValue[]; codes: Buffer }>;
  /** Doubles. */
  sums: Record<string, Buffer>;
}

/** A record of a queue. `examples` are not sums: they are for the topology that reads the queue. */
export interface Deltas<Example = unknown> {
  deltas: Delta[];
  examples: Example[];
  removedExamples?: Example[];
}

/** The room for rows in one record. The rest is left for names and framing. */
const MAX_ROWS_BYTES = MAX_BATCH_BYTES - 32_000;

/** A copy, since a typed array must start at a multiple of its element size. */
const aligned = (bytes: Buffer) => new Uint8Array(bytes).buffer;

/** Some rows of the sums, in deltas that each fit one record. */
export function* deltasOf({ cube, by, sums }: Sums, rows: number[]): Generator<Delta> {
  const longest = (values: readonly KeyValue[]) =>
    values.reduce((most: number, value) => Math.max(most, Buffer.byteLength(String(value))), 0);
  const rowBytes = Object.values(by).reduce(
    (sum, { values }) => sum + 12 + longest(values),
    8 * Object.keys(sums).length,
  );
  const rowsAtOnce = Math.min(MAX_ROWS, Math.floor(MAX_ROWS_BYTES / rowBytes));
  for (let start = 0; start < rows.length; start += rowsAtOnce) {
    const part = rows.slice(start, start + rowsAtOnce);
    yield {
      aggregate: cube,
      size: part.length,
      by: mapValues(by, (column) => packKeys(column, part)),
      sums: mapValues(sums, (column) => bytesOf(valuesAt(column, part))),
    };
  }
}

function valuesAt(column: Float64Array, rows: number[]): Float64Array {
  const values = new Float64Array(rows.length);
  for (let at = 0; at < rows.length; at++) values[at] = column[rows[at]!]!;
  return values;
}

function packKeys({ values, codes }: Sums["by"][string], rows: number[]): Delta["by"][string] {
  const used: KeyValue[] = [];
  const usedAt = new Int32Array(values.length);
  const packed = new Uint16Array(rows.length);
  for (let at = 0; at < rows.length; at++) {
    const code = codes[rows[at]!]!;
    usedAt[code] ||= used.push(values[code]!);
    packed[at] = usedAt[code] - 1;
  }
  return { values: used, codes: bytesOf(packed) };
}

export function sumsIn({ aggregate, size, by, sums }: Delta): Sums {
  const keys = mapValues(by, ({ values, codes }) => ({
    values,
    codes: new Int32Array(new Uint16Array(aligned(codes))),
  }));
  const columns = mapValues(sums, (bytes) => new Float64Array(aligned(bytes)));
  const fits =
    Object.values(keys).every(
      ({ values, codes }) => codes.length === size && codes.every((code) => code < values.length),
    ) && Object.values(columns).every(({ length }) => length === size);
  if (!fits) throw new UndecodableError(`the columns of a delta of ${aggregate} do not fit together`);
  return { cube: aggregate, size, by: keys, sums: columns };
}

/** The delta that empties the windows of this cube's tables and sets their clocks back, before they are counted again. */
export const restartOf = (cube: string): Delta => ({ aggregate: `${cube}/restart`, size: 0, by: {}, sums: {} });
