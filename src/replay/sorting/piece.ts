import { pick, type SortKey, sortedOrder } from "../../basics/radix-sort.ts";
import { type Column, isTextColumn, type TripBlock } from "../../trips/block.ts";

/** A column of 2 MB is put in order within the processor's cache. The stored positions of replays depend on this number. */
export const PIECE_ROWS = 2 ** 18;

/** The trips that are sorted together in memory. */
export class Piece {
  length = 0;
  readonly columns: { name: Column; values: Float64Array }[];
  private spare: Float64Array = new Float64Array(PIECE_ROWS);

  constructor(
    names: Column[],
    private readonly keyNames: Column[],
  ) {
    this.columns = names.map((name) => ({ name, values: new Float64Array(PIECE_ROWS) }));
  }

  /** The stored positions of replays depend on this order: a missing id sorts first, and a missing time last. */
  keys(): SortKey[] {
    return this.keyNames.map((key) => ({
      values: this.columns.find(({ name }) => name === key)!.values,
      missing: isTextColumn(key) ? -Infinity : Infinity,
    }));
  }

  /** Adds a block's trips from `first` up to `end`. */
  add(block: TripBlock, first: number, end: number): void {
    for (const { name, values } of this.columns) values.set(block.valuesOf(name).subarray(first, end), this.length);
    this.length += end - first;
  }

  sort(): void {
    const order = sortedOrder(this.keys(), this.length);
    for (const column of this.columns) {
      pick(column.values, order, this.spare);
      [column.values, this.spare] = [this.spare, column.values];
    }
  }

  /** Adds these rows to the end of a block. */
  copyTo(block: TripBlock, rows: Int32Array): void {
    for (const { name, values } of this.columns) pick(values, rows, block.valuesOf(name).subarray(block.length));
    block.length += rows.length;
  }
}
