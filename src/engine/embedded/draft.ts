import { entryBytes, type LogRecord, type TopicPartition, type TopicSpec } from "../runtime/log.ts";
import { bytesOf, type Catalogue, EMPTY_PARTITION, type Partition, type SegmentRef, trimmed } from "./catalogue.ts";
import { decodeSegment, encodeSegment, withChecksum } from "./segment.ts";

/** A file would cost a smaller segment more than it saves. That goes to LevelDB, or to a temporary log's memory. */
const MIN_FILE_BYTES = 2 ** 17;

/** The next state of the log. Readers go on seeing the old catalogue until this one is on disk. */
export class Draft {
  readonly catalogue: Catalogue;
  readonly added = new Map<SegmentRef, Buffer>();
  readonly removed: SegmentRef[] = [];

  constructor(
    base: Catalogue,
    private readonly isTemporary: boolean,
  ) {
    this.catalogue = {
      ...base,
      commits: base.commits + 1,
      topics: { ...base.topics },
      groups: structuredClone(base.groups),
    };
  }

  createTopic(spec: TopicSpec): void {
    const partitions = this.catalogue.topics[spec.name]?.partitions ?? Array(spec.partitions).fill(EMPTY_PARTITION);
    this.catalogue.topics[spec.name] = { spec, partitions };
  }

  append(where: TopicPartition, records: LogRecord[]): void {
    const partition = partitionIn(this.catalogue, where);
    const segment = this.addSegment(records, this.isPassedThrough(where));
    const deletionsEnd = records.some(({ value }) => value === null) ? segment.end : partition.deletionsEnd;
    this.replace(where, { ...partition, end: segment.end, deletionsEnd, segments: [...partition.segments, segment] });
  }

  /** Puts some batches in the place of segments that follow one another. */
  rewrite(where: TopicPartition, old: SegmentRef[], batches: LogRecord[][]): void {
    const partition = partitionIn(this.catalogue, where);
    const fresh = batches.map((records) => this.addSegment(records));
    const segments = partition.segments.toSpliced(partition.segments.indexOf(old[0]!), old.length, ...fresh);
    this.replace(where, { ...partition, segments });
  }

  noteCompacted(where: TopicPartition, compactedEnd: number): void {
    const partition = partitionIn(this.catalogue, where);
    this.replace(where, { ...partition, compactedEnd, compactedBytes: bytesOf(partition.segments) });
  }

  deleteTopic(name: string): void {
    this.removed.push(...(this.catalogue.topics[name]?.partitions.flatMap(({ segments }) => segments) ?? []));
    delete this.catalogue.topics[name];
  }

  commitOffset(group: string, where: TopicPartition, offset: number): void {
    const offsets = this.catalogue.groups[group] ?? {};
    const byPartition = offsets[where.topic] ?? topicIn(this.catalogue, where.topic).partitions.map(() => 0);
    this.catalogue.groups[group] = { ...offsets, [where.topic]: byPartition.with(where.partition, offset) };
  }

  /** Applies the topic's retention. `readOffset` is how far its reader has read, which may be past its last commit. */
  trim(where: TopicPartition, readOffset: number): void {
    const { retention, readers } = topicIn(this.catalogue, where.topic).spec;
    const offsets = readers.map((group) => this.catalogue.groups[group]?.[where.topic]?.[where.partition] ?? 0);
    const committedOffset = offsets.length > 0 ? Math.min(...offsets) : 0;
    const passedOffset = this.isPassedThrough(where) ? Math.max(committedOffset, readOffset) : committedOffset;
    this.replace(where, trimmed(partitionIn(this.catalogue, where), retention, passedOffset));
  }

  /**
   * No task reads a temporary log's queue twice, so its records stay in memory as they came, only until they are read.
   * Public queues are left out: anyone may read one, so its read offset does not show how far its task has got.
   */
  private isPassedThrough({ topic }: TopicPartition): boolean {
    const { retention, isPublic } = topicIn(this.catalogue, topic).spec;
    return this.isTemporary && retention === "until-read" && !isPublic;
  }

  private addSegment(records: LogRecord[], isPassedThrough = false): SegmentRef {
    const bytes = records.reduce((sum, record) => sum + entryBytes(record), 0);
    const ref = { id: this.catalogue.nextSegmentId++, end: records.at(-1)!.offset + 1, bytes };
    if (isPassedThrough) return { ...ref, held: (fromOffset) => records.filter(({ offset }) => offset >= fromOffset) };
    // Each value is a view of a large buffer, so a segment that stays in memory is a copy too. It is read through
    // `bind`, since a closure would keep `records` alive.
    const segment = encodeSegment(records, bytes);
    if (this.isTemporary && bytes < MIN_FILE_BYTES) return { ...ref, held: decodeSegment.bind(undefined, segment) };
    const stored: SegmentRef = bytes < MIN_FILE_BYTES ? ref : { ...ref, isFile: true };
    this.added.set(stored, withChecksum(segment));
    return stored;
  }

  private replace(where: TopicPartition, next: Partition): void {
    const { spec, partitions } = topicIn(this.catalogue, where.topic);
    const kept = new Set(next.segments);
    for (const ref of partitions[where.partition]!.segments)
      if (!kept.has(ref) && !this.added.delete(ref)) this.removed.push(ref);
    this.catalogue.topics[where.topic] = { spec, partitions: partitions.with(where.partition, next) };
  }
}

export function topicIn(catalogue: Catalogue, name: string) {
  const topic = catalogue.topics[name];
  if (!topic) throw new Error(`There is no topic ${name}.`);
  return topic;
}

export function partitionIn(catalogue: Catalogue, { topic, partition }: TopicPartition): Partition {
  const found = topicIn(catalogue, topic).partitions[partition];
  if (!found) throw new Error(`Topic ${topic} has no partition ${partition}.`);
  return found;
}
