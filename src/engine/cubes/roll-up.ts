// Sums as the input of coarser cubes, so that a coarse one costs nothing for each original row.

import { mapValues } from "../../basics/map-values.ts";
import { Combiner } from "./combiner.ts";
import { ALL_ROWS, type Coder, type KeyValue, MAX_ROWS, type Summand, type WeightedRows } from "./cube.ts";
import { COUNT, type Sums } from "./sums.ts";

/** Lower than for trips: each key here may become an object in a store, and few rows share the cost of an array. */
const LIMITS = { maxHeldKeys: 100_000, maxSlots: 2 ** 21 };

export type SumRows = Sums & WeightedRows;

/** By a key column's name: the columns that follow from it, each with its function. */
export type Derivations = Record<string, Record<string, (value: never) => KeyValue>>;

/** A cube of finer sums. A name is that of one of their columns, or of one that follows from those. */
export interface Coarser {
  name: string;
  where?: ((finer: SumRows) => boolean | Uint8Array) | undefined;
  by: readonly string[];
  sums: Record<string, string | Summand<SumRows>>;
}

export function rollUp(cubes: Coarser[], derivations: Derivations, send: (sums: Sums, cubeIndex: number) => void) {
  // One function for each name, since the combiner shares a column among the cubes that have the same function.
  const coders = new Map(cubes.flatMap(({ by }) => by).map((name) => [name, columnCoder(name, derivations)]));
  const names = cubes.flatMap(({ sums }) => [COUNT, ...Object.values(sums)]).filter((sum) => typeof sum === "string");
  const summands = new Map(names.map((name) => [name, ({ sums }: SumRows) => sums[name]]));
  const combiner = new Combiner(
    cubes.map(({ name, where, by, sums }) => ({
      name,
      where,
      by: Object.fromEntries(by.map((column) => [column, coders.get(column)!])),
      sums: mapValues({ [COUNT]: COUNT, ...sums }, (sum) => (typeof sum === "string" ? summands.get(sum)! : sum)),
    })),
    send,
    LIMITS,
  );
  return {
    add({ cube, size, by, sums }: Sums): void {
      for (let start = 0; start < size; start += MAX_ROWS) {
        const rows = ALL_ROWS.subarray(0, size - start);
        combiner.add({
          cube,
          size: rows.length,
          rows,
          by: mapValues(by, ({ values, codes }) => ({ values, codes: codes.subarray(start) })),
          sums: mapValues(sums, (column) => column.subarray(start)),
        });
      }
    },
    flush: () => combiner.flush(),
  };
}

/** The column among `present` that has this name, or from which the one of this name follows. */
export function sourceColumnOf(name: string, present: string[], derivations: Derivations): string | undefined {
  return present.includes(name) ? name : present.find((other) => derivations[other]?.[name]);
}

function columnCoder(name: string, derivations: Derivations): Coder<SumRows> {
  return ({ cube, by, size }, into, dictionary) => {
    const source = sourceColumnOf(name, Object.keys(by), derivations);
    if (source === undefined) throw new Error(`The column ${name} does not follow from those of the cube ${cube}.`);
    const { values, codes } = by[source]!;
    const derived = source === name ? values : (values as never[]).map((value) => derivations[source]![name]!(value));
    const newCodes = derived.map((value) => dictionary.codeOf(value));
    for (let row = 0; row < size; row++) into[row] = newCodes[codes[row]!]!;
    return dictionary.values;
  };
}

/** The same sums under the same names, for a `Coarser`. */
export const sameSums = (names: readonly string[]) => Object.fromEntries(names.map((name) => [name, name]));
