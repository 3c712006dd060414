// Sorts trips a piece at a time. Where the whole order is needed, the pieces are written to a file and merged.

import { BLOCK_CAPACITY, type Column, type Dictionaries, TripBlock } from "../../trips/block.ts";
import { PIECE_ROWS, Piece } from "./piece.ts";
import { SpillFile } from "./spill-file.ts";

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
  const piece = new Piece(columns, keys);
  const sorted = new TripBlock();
  for (const column of columns) sorted.writable(column);
  sorted.useTexts(dictionaries);
  function* blocksOfPiece(): Generator<TripBlock> {
    for (let start = 0; start < piece.length; start += BLOCK_CAPACITY) {
      sorted.length = Math.min(BLOCK_CAPACITY, piece.length - start);
      for (const { name, values } of piece.columns)
        sorted.valuesOf(name).set(values.subarray(start, start + sorted.length));
      yield sorted;
    }
  }

  let spill: SpillFile | undefined;
  try {
    for await (const block of blocks) {
      const fitting = Math.min(block.length, PIECE_ROWS - piece.length);
      piece.add(block, 0, fitting);
      if (fitting === block.length) continue;
      piece.sort();
      if (spillPath) spill ??= new SpillFile(spillPath, piece);
      if (spill) spill.add();
      else yield* blocksOfPiece();
      piece.length = 0;
      piece.add(block, fitting, block.length);
    }
    piece.sort();
    spill?.add();
    yield* spill ? spill.merged(sorted) : blocksOfPiece();
  } finally {
    spill?.remove();
  }
}
