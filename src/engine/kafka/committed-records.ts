import { PackedRecords } from "../runtime/packed-records.ts";
import { appendRecords, batchesIn, type RecordBatch } from "./record-batch.ts";

/** A marker's key is its version and its type, 16 bits each, and type 0 is an abort. */
const ABORT_KEY = "\0\0\0\0";
/** Compressed batches grow, so one read stops here even if more was fetched. */
const MAX_UNPACKED_BYTES = 8 * 2 ** 20;

export interface AbortedTransaction {
  producerId: string;
  firstOffset: number;
}

/**
 * Leaves out markers and aborted records. This stands in for kafkajs's filter, which lets aborted records through
 * when several producers share a partition: it takes the broker's list for sorted, starts only one aborted
 * transaction at each record, and takes any key of four zero bytes for a marker.
 */
export async function committedRecords(fetched: Buffer, aborted: AbortedTransaction[], fromOffset: number) {
  const upcoming = aborted.toSorted((a, b) => b.firstOffset - a.firstOffset);
  const abortingProducers = new Set<string>();
  const records = new PackedRecords();
  let nextOffset = fromOffset;
  let bytes = 0;
  const batches = [...batchesIn(fetched)];
  const claimedCount = batches.reduce((sum, { count }) => sum + Math.max(count, 0), 0);
  // A damaged batch may claim any count, so the bytes bound the room that is made ahead.
  records.reserve(Math.min(claimedCount, fetched.length >> 3));
  for (const batch of batches) {
    while ((upcoming.at(-1)?.firstOffset ?? Number.POSITIVE_INFINITY) < batch.endOffset)
      abortingProducers.add(upcoming.pop()!.producerId);
    if (batch.isControl) {
      if (abortingProducers.has(batch.producerId) && (await isAbortMarker(batch)))
        abortingProducers.delete(batch.producerId);
    } else if (!(batch.isTransactional && abortingProducers.has(batch.producerId))) {
      bytes += await appendRecords(batch, fromOffset, records);
    }
    // Advance by the batch's end and not by its last record. A batch may have no records, and would be fetched for
    // ever.
    nextOffset = Math.max(nextOffset, batch.endOffset);
    if (bytes > MAX_UNPACKED_BYTES) break;
  }
  return { records, nextOffset };
}

async function isAbortMarker(batch: RecordBatch): Promise<boolean> {
  const markers = new PackedRecords();
  await appendRecords(batch, 0, markers);
  return markers.at(0)?.key === ABORT_KEY;
}
