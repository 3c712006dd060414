// Writes blocks to the kept trips, and takes them out again, in the commit that also counts them or takes them back.

import type { City } from "../../src/cities/city.ts";
import { ALL_ROWS } from "../../src/engine/cubes/cube.ts";
import { MAX_BATCH_BYTES } from "../../src/engine/runtime/log.ts";
import type { Processor } from "../../src/engine/runtime/task-api.ts";
import { TripBlock } from "../../src/trips/block.ts";
import { verdictsOf } from "../../src/trips/cleaning.ts";
import type { LocatedBlock } from "../../src/trips/located-block.ts";
import { type PackedBlock, packBlock } from "../../src/trips/packed-block.ts";
import { gather, packTexts } from "../../src/trips/packed-column.ts";
import { type JudgedBlock, keptOf, keptTrips, unpackKept } from "../history/kept-trips.ts";
import { type KeptTrips, queues, type Removal } from "../queues.ts";

/** A kept record must fit one batch together with the rows that a removal chooses of it. */
const MAX_KEPT_BYTES = MAX_BATCH_BYTES - 16_000;
const BYTES_PER_COUNT = 12;

const fitsOneRecord = ({ block, verdicts, counts }: KeptTrips) =>
  block.length + verdicts.length + BYTES_PER_COUNT * counts.length <= MAX_KEPT_BYTES;

export function blockKeeper(task: Processor, city: City) {
  const { partition } = task.input;
  const unpacked = new TripBlock();
  const encode = (packed: PackedBlock) => task.codecs(queues.tripBlocks).encode(packed);

  function keepRows(judged: JudgedBlock, rows: Uint16Array, key: string, writtenAt: number): void {
    if (rows.length === 0) return;
    const kept = keptOf(judged, encode(packBlock(judged.block, rows)), writtenAt, rows);
    if (fitsOneRecord(kept)) task.emit(keptTrips, kept, { key, partition });
    else {
      keepRows(judged, rows.subarray(0, rows.length >> 1), `${key}/0`, writtenAt);
      keepRows(judged, rows.subarray(rows.length >> 1), `${key}/1`, writtenAt);
    }
  }

  /** `asRead` is the block, or its `rows`, from before it was located. No other record may ever have `key`. */
  async function keep(
    trips: LocatedBlock,
    asRead: Buffer | PackedBlock,
    key: string,
    rows: Uint16Array = ALL_ROWS.subarray(0, trips.block.length),
    writtenAt = Date.now(),
  ): Promise<void> {
    const { block } = trips;
    const encoded = Buffer.isBuffer(asRead) ? asRead : encode(withCountedIds(asRead, block, rows));
    const kept = keptOf({ block, verdicts: verdictsOf(trips) }, encoded, writtenAt, rows);
    if (fitsOneRecord(kept)) task.emit(keptTrips, kept, { key, partition });
    else keepRows(await unpackKept(task, city, kept, unpacked), ALL_ROWS.subarray(0, rows.length), key, writtenAt);
  }

  /** Deletes the record, keeps its other trips under `newKey`, and gives those that go. */
  async function takeOut({ key, kept, rows: isRemoved }: Removal, newKey: string): Promise<JudgedBlock> {
    const judged = await unpackKept(task, city, kept, unpacked);
    task.emit(keptTrips, null, { key, partition });
    if (!isRemoved) return judged;
    const all = ALL_ROWS.subarray(0, unpacked.length);
    const staying = all.filter((row) => !isRemoved[row]);
    keepRows(judged, staying, newKey, kept.writtenAt);
    unpacked.keep(all.filter((row) => isRemoved[row]));
    return { block: unpacked, verdicts: judged.verdicts.filter((_, row) => isRemoved[row]) };
  }

  return { keep, takeOut };
}

/** A live trip loses a vendor or a base that is past the limit on those. It must be taken back as it was counted. */
function withCountedIds(packed: PackedBlock, block: TripBlock, rows: Uint16Array): PackedBlock {
  for (const name of (["vendor", "base"] as const).filter((one) => packed.columns[one])) {
    const { column, texts } = packTexts(gather(block.columns[name], rows), block.texts[name]);
    packed.texts[name] = texts;
    if (column) packed.columns[name] = column;
    else delete packed.columns[name];
  }
  return packed;
}
