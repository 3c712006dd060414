import { type LogRecord, MAX_BATCH_BYTES, type TopicSpec } from "../runtime/log.ts";

const RECENT_BYTES = 4 * 2 ** 20;
const MIN_COMPACTION_BYTES = 2 ** 20;
const MAX_SEGMENTS_UNCOMPACTED = 256;

export interface SegmentRef {
  /** Counts up over the whole log, and names the segment's key in LevelDB, or its file. */
  id: number;
  /** The offset after its last record. */
  end: number;
  bytes: number;
  /** Set where it is a file beside LevelDB. */
  isFile?: true;
  /** Set where a temporary log has it only in memory. Gives its records from an offset on. */
  held?(fromOffset: number): LogRecord[];
}

/** What the log knows of a partition without reading it. A commit replaces this value and never changes it. */
export interface Partition {
  start: number;
  end: number;
  segments: SegmentRef[];
  /** The size that the last compaction left. */
  compactedBytes: number;
  /** Before this offset, no key has two records. */
  compactedEnd?: number;
  /** The offset after the newest record that deletes a key. */
  deletionsEnd?: number | undefined;
}

/**
 * Everything but the records. It is small, and each commit writes all of it as one value,
 * so a damaged folder can lose whole commits at its end but cannot show a part of one.
 */
export interface Catalogue {
  format: number;
  commits: number;
  nextSegmentId: number;
  topics: Record<string, { spec: TopicSpec; partitions: Partition[] }>;
  /** Committed offsets by group, topic and partition. */
  groups: Record<string, Record<string, number[]>>;
}

export const EMPTY_PARTITION: Partition = { start: 0, end: 0, segments: [], compactedBytes: 0 };

export function bytesOf(segments: SegmentRef[]): number {
  return segments.reduce((sum, segment) => sum + segment.bytes, 0);
}

/** Drops the oldest segments that the topic need not keep, given the offset that all its readers have passed. */
export function trimmed(partition: Partition, retention: TopicSpec["retention"], passedOffset: number): Partition {
  if (retention === "last-per-key") return partition;
  let { start } = partition;
  let keptBytes = bytesOf(partition.segments);
  for (const { end, bytes } of partition.segments) {
    if (retention === "until-read" ? end > passedOffset : keptBytes <= RECENT_BYTES) break;
    start = end;
    keptBytes -= bytes;
  }
  return { ...partition, start, segments: partition.segments.filter(({ end }) => end > start) };
}

/** Compacting whenever the size has tripled keeps the cost per record constant. */
export function needsCompaction({ segments, compactedBytes }: Partition, { hasUniqueKeys }: TopicSpec): boolean {
  if (hasUniqueKeys) return segments.length > MAX_SEGMENTS_UNCOMPACTED + (4 * bytesOf(segments)) / MAX_BATCH_BYTES;
  const manySmall = segments.length > MAX_SEGMENTS_UNCOMPACTED + (2 * compactedBytes) / MAX_BATCH_BYTES;
  return manySmall || bytesOf(segments) > 3 * compactedBytes + MIN_COMPACTION_BYTES;
}

export const hasNewDeletions = ({ deletionsEnd = 0, compactedEnd = 0 }: Partition) => deletionsEnd > compactedEnd;
