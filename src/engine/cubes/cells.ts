import type { KeyColumn, SumColumn } from "./columns.ts";
import type { Cube, WeightedRows } from "./cube.ts";
import { DenseKeys } from "./dense-keys.ts";
import { HashedKeys } from "./hashed-keys.ts";
import { type Keys, withRoom } from "./keys.ts";
import { addingLoop } from "./loops.ts";
import { COUNT, type Sums } from "./sums.ts";

/** One cube's sums in memory. A key's sums lie side by side, so that they share a line of the processor's cache. */
export class CubeCells<Input extends WeightedRows> {
  private keys: Keys;
  /** Key 0 takes the rows that are left out, so that the loops need no branch for them. */
  private sums: Float64Array = new Float64Array(0);

  /** The first of `sumColumns` is the count. With `maxSlots` of 0, keys go in a hash table from the start. */
  constructor(
    private readonly cube: Cube<Input>,
    private readonly keyColumns: KeyColumn<Input>[],
    private readonly sumColumns: SumColumn<Input>[],
    maxSlots: number,
  ) {
    this.keys = maxSlots > 0 ? new DenseKeys(keyColumns, maxSlots) : new HashedKeys(keyColumns);
  }

  get size(): number {
    return this.keys.size;
  }

  add(input: Input, inputNumber: number): void {
    const { rows } = input;
    const mask = this.cube.where?.(input) ?? true;
    if (mask === false) return;
    for (const column of this.keyColumns) column.fill(input, inputNumber);
    const numberRows = () => this.keys.numberRows(rows.length, mask === true ? undefined : mask);
    if (!numberRows()) {
      this.keys = new HashedKeys(this.keyColumns, this.keys.list());
      numberRows();
    }
    this.sums = withRoom(this.sums, (this.size + 1) * this.sumColumns.length);
    const lanes = this.sumColumns.map((column) => column.fill(input, inputNumber));
    addingLoop(lanes)(rows.length, this.sums);
  }

  toSums(): Sums {
    const { cube, size, sums } = this;
    const { numbers, codes } = this.keys.list();
    const by = Object.keys(cube.by).map((name, at) => {
      const values = renumber(codes[at]!).map((code) => this.keyColumns[at]!.valueOfCode(code));
      return [name, { codes: codes[at], values }];
    });
    const columns = Object.keys({ [COUNT]: 0, ...cube.sums }).map((name, at) => [
      name,
      columnOf(sums.subarray(at), this.sumColumns.length, numbers),
    ]);
    return { cube: cube.name, size, by: Object.fromEntries(by), sums: Object.fromEntries(columns) };
  }
}

/** Gathers one sum of each key. `sums` must begin at that sum's place within key 0. */
function columnOf(sums: Float64Array, width: number, keys: Int32Array): Float64Array {
  const column = new Float64Array(keys.length);
  for (let row = 0; row < keys.length; row++) column[row] = sums[keys[row]! * width]!;
  return column;
}

/** Most codes are small, and an array finds those far sooner than a map. */
const numbersOfSmall = new Int32Array(2 ** 14);

/** Replaces the codes by numbers from 0, and gives the code that each number stands for. */
function renumber(codes: Int32Array): number[] {
  const numbers = new Map<number, number>();
  numbersOfSmall.fill(-1);
  for (let row = 0; row < codes.length; row++) {
    const code = codes[row]!;
    const isSmall = code >= 0 && code < numbersOfSmall.length;
    let number = isSmall ? numbersOfSmall[code]! : (numbers.get(code) ?? -1);
    if (number < 0) {
      number = numbers.size;
      numbers.set(code, number);
      if (isSmall) numbersOfSmall[code] = number;
    }
    codes[row] = number;
  }
  return [...numbers.keys()];
}
