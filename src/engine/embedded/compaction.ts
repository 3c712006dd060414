// Drops the records of a partition that later ones have replaced, in bounded memory, as Kafka's cleaner does.

import { entryBytes, type LogRecord, MAX_BATCH_BYTES } from "../runtime/log.ts";
import { bytesOf, hasNewDeletions, type Partition, type SegmentRef } from "./catalogue.ts";

const MAX_KEYS_IN_A_PASS = 250_000;
const MAX_STEP_BYTES = 8 * 2 ** 20;

export interface Compactable {
  partition(): Partition;
  read(segments: SegmentRef[]): Promise<LogRecord[]>;
  /** Replaces these segments by the batches, in one commit. */
  rewrite(segments: SegmentRef[], batches: LogRecord[][]): Promise<void>;
  /** When this process opened the log. Every reader began later, so an older tombstone has no reader left to tell. */
  openedAtMs: number;
  hasUniqueKeys: boolean | undefined;
}

/** Gives the offset that it has compacted up to. The oldest records go first, so a crash between steps changes no value. */
export async function compact(log: Compactable): Promise<number> {
  const { compactedEnd = 0, end } = log.partition();
  const stepsOf = (isWanted: (segment: SegmentRef) => boolean) => steps(log.partition().segments.filter(isWanted));
  const isOldDeletion = ({ value, offset, timestampMs }: LogRecord) =>
    value === null && offset < compactedEnd && timestampMs < log.openedAtMs;
  const mayDrop = !log.hasUniqueKeys || hasNewDeletions(log.partition());
  for (let start = compactedEnd; start < end; ) {
    const lastOffsets = new Map<string | null, number>();
    let passEnd = end;
    for (const step of stepsOf((segment) => mayDrop && segment.end > start && segment.end <= end)) {
      for (const { key, offset } of await log.read(step)) lastOffsets.set(key, offset);
      if (lastOffsets.size < MAX_KEYS_IN_A_PASS) continue;
      passEnd = step.at(-1)!.end;
      break;
    }
    for (const step of stepsOf((segment) => segment.end <= passEnd)) {
      const isFragmented = step.length > 1 + (2 * bytesOf(step)) / MAX_BATCH_BYTES;
      const records = mayDrop || isFragmented ? await log.read(step) : [];
      const kept = records.filter((one) => (lastOffsets.get(one.key) ?? 0) <= one.offset && !isOldDeletion(one));
      if (kept.length < records.length || isFragmented) await log.rewrite(step, inBatches(kept));
    }
    start = passEnd;
  }
  return end;
}

const steps = (segments: SegmentRef[]) => groupsOf(segments, ({ bytes }) => bytes, MAX_STEP_BYTES);
const inBatches = (records: LogRecord[]) => groupsOf(records, entryBytes, MAX_BATCH_BYTES);

function groupsOf<Item>(items: Item[], sizeOf: (item: Item) => number, maxSize: number): Item[][] {
  const groups: Item[][] = [];
  let size = Number.POSITIVE_INFINITY;
  for (const item of items) {
    size += sizeOf(item);
    if (size > maxSize) {
      groups.push([]);
      size = sizeOf(item);
    }
    groups.at(-1)!.push(item);
  }
  return groups;
}
