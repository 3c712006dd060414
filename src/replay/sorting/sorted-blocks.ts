// Sorts trips a piece at a time. Where the whole order is needed, the pieces are written to a file and merged.

import { BLOCK_CAPACITY, type Column, type Dictionaries, TripBlock } from "../../trips/block.ts";
import { sortedOrder } from "./radix-sort.ts";
import { CACHED_ROWS, Rows } from "./rows.ts";
import { SpillFile } from "./spill-file.ts";

/**
 * About 25 MB. A sort that spills holds that twice: as it was read, and in order while it is written. The stored
 * positions of replays depend on this number.
 */
const PIECE_ROWS = 2 ** 18;

export interface Sorting {
  columns: Column[];
  dictionaries: Dictionaries;
  /** Trips that are equal in these keep their order. */
  keys: Column[];
  /** Without one, the pieces are not merged: each comes as soon as it is sorted. */
  spillPath: string | undefined;
}

export async function* sortedBlocks(
  blocks: AsyncIterable<TripBlock>,
  { columns, dictionaries, keys, spillPath }: Sorting,
): AsyncGenerator<TripBlock> {
  const rows = new Rows(columns, keys, PIECE_ROWS);
  const sorted = new TripBlock();
  for (const column of columns) sorted.writable(column);
  sorted.useTexts(dictionaries);
  function* blocksOf(order: Iterable<Int32Array>): Generator<TripBlock> {
    for (const some of order) {
      rows.take(some, sorted);
      if (sorted.length + CACHED_ROWS <= BLOCK_CAPACITY) continue;
      yield sorted;
      sorted.length = 0;
    }
  }

  let spill: SpillFile | undefined;
  try {
    let count = 0;
    for await (const block of blocks) {
      const fitting = Math.min(block.length, PIECE_ROWS - count);
      count = rows.put(block, 0, fitting, count);
      if (fitting === block.length) continue;
      if (spillPath) spill ??= await SpillFile.create(spillPath, rows);
      if (spill) await spill.add(sortedOrder(rows, count));
      else yield* blocksOf(fewAtATime(sortedOrder(rows, count)));
      count = rows.put(block, fitting, block.length, 0);
    }
    const lastOrder = sortedOrder(rows, count);
    await spill?.add(lastOrder);
    yield* blocksOf(spill ? await spill.merged() : fewAtATime(lastOrder));
    if (sorted.length > 0) yield sorted;
  } finally {
    await spill?.remove();
  }
}

function* fewAtATime(order: Int32Array): Generator<Int32Array> {
  for (let start = 0; start < order.length; start += CACHED_ROWS) yield order.subarray(start, start + CACHED_ROWS);
}
