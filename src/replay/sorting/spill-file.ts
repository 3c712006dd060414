import { appendFileSync, closeSync, openSync, readSync, rmSync } from "node:fs";
import { bytesOf } from "../../basics/bytes-of.ts";
import { keyAt, type SortKey } from "../../basics/radix-sort.ts";
import { messageOf } from "../../messages/errors.ts";
import { BLOCK_CAPACITY, type TripBlock } from "../../trips/block.ts";
import { PIECE_ROWS, type Piece } from "./piece.ts";

const VALUE_BYTES = Float64Array.BYTES_PER_ELEMENT;

/** A piece in the file, one column after the other. The merge reads some of its rows at a time, into its share of the memory. */
interface StoredPiece {
  firstByte: number;
  rows: number;
  readRows: number;
  /** The rows in memory that the merge has yet to take. */
  next: number;
  end: number;
}

/** Sorted pieces of the trips, one after the other in a temporary file. */
export class SpillFile {
  private readonly stored: StoredPiece[] = [];
  private readonly file: number;

  constructor(
    private readonly path: string,
    private readonly piece: Piece,
  ) {
    this.file = explained(() => openSync(path, "a+"));
  }

  /** Appends what the piece holds now. Each but the last must be full. */
  add(): void {
    const { columns, length } = this.piece;
    const firstByte = this.stored.length * columns.length * PIECE_ROWS * VALUE_BYTES;
    this.stored.push({ firstByte, rows: length, readRows: 0, next: 0, end: 0 });
    for (const { values } of columns) explained(() => appendFileSync(this.file, bytesOf(values.subarray(0, length))));
  }

  /** Merges the pieces into `block`, again and again. They share the memory of `piece` equally. */
  *merged(block: TripBlock): Generator<TripBlock> {
    const [keys, taken] = [this.piece.keys(), new Int32Array(BLOCK_CAPACITY)];
    // A binary heap, with the piece that has the least next row on top.
    const heap = this.stored.filter((one) => this.refill(one));
    heap.sort((one, other) => (isBefore(keys, one.next, other.next) ? -1 : 1));
    while (heap.length > 0) {
      const count = takeLeast(keys, heap, taken.subarray(0, BLOCK_CAPACITY - block.length));
      this.piece.copyTo(block, taken.subarray(0, count));
      const top = heap[0]!;
      if (top.next === top.end && !this.refill(top)) {
        heap[0] = heap.at(-1)!;
        heap.pop();
      }
      if (heap.length > 0) siftDown(keys, heap);
      if (heap.length > 0 && block.length < BLOCK_CAPACITY) continue;
      yield block;
      block.length = 0;
    }
  }

  remove(): void {
    closeSync(this.file);
    rmSync(this.path, { force: true });
  }

  /** Gives false at the end of the piece. */
  private refill(one: StoredPiece): boolean {
    const shareRows = Math.floor(PIECE_ROWS / this.stored.length);
    const count = Math.min(shareRows, one.rows - one.readRows);
    one.next = this.stored.indexOf(one) * shareRows;
    one.end = one.next + count;
    for (const [at, { values }] of this.piece.columns.entries()) {
      const bytes = bytesOf(values.subarray(one.next, one.end));
      const position = one.firstByte + (at * one.rows + one.readRows) * VALUE_BYTES;
      if (readSync(this.file, bytes, { position }) < bytes.length)
        throw new Error(
          "Sorting the trips failed, since its temporary file was cut short: run the same command again.",
        );
    }
    one.readRows += count;
    return count > 0;
  }
}

/** Fills `taken` until it is full or the top piece has no more rows in memory, and gives their number. */
function takeLeast(keys: SortKey[], heap: StoredPiece[], taken: Int32Array): number {
  for (let count = 0; ; siftDown(keys, heap)) {
    const top = heap[0]!;
    taken[count++] = top.next++;
    if (top.next === top.end || count === taken.length) return count;
  }
}

function siftDown(keys: SortKey[], heap: StoredPiece[]): void {
  const piece = heap[0]!;
  let at = 0;
  for (let child = 1; child < heap.length; child = 2 * at + 1) {
    if (child + 1 < heap.length && isBefore(keys, heap[child + 1]!.next, heap[child]!.next)) child++;
    if (isBefore(keys, piece.next, heap[child]!.next)) break;
    heap[at] = heap[child]!;
    at = child;
  }
  heap[at] = piece;
}

/** On a tie the earlier piece wins, which keeps the sort stable. Its rows lie lower in memory. */
function isBefore(keys: SortKey[], row: number, other: number): boolean {
  for (const key of keys) {
    const value = keyAt(key, row);
    const othersValue = keyAt(key, other);
    if (value !== othersValue) return value < othersValue;
  }
  return row < other;
}

function explained<Result>(write: () => Result): Result {
  try {
    return write();
  } catch (error) {
    throw new Error(
      `Sorting the trips failed (${messageOf(error)}): free some disk space, or set TMPDIR to a larger disk.`,
    );
  }
}
