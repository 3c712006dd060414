import { type Batch, type Entry, entryBytes, MAX_BATCH_BYTES } from "./log.ts";
import { type Encoder, partitionCount, partitionOfKey, type Topic } from "./topic.ts";

/** kafkajs overflows the stack when it decodes a batch of very many records. */
const MAX_BATCH_ENTRIES = 10_000;

/** Where a record goes: to `partition`, else by its key, else to the first partition. */
export interface Address {
  key?: string | null;
  partition?: number;
}

/** Collects records in as few batches as hold them, of a size that both logs accept. */
export class Batcher {
  bytes = 0;
  private batches: Batch[] = [];
  private filling = new Map<string, { entries: Entry[]; bytes: number }[]>();

  add(topic: string, partition: number, entry: Entry): void {
    const bytes = entryBytes(entry);
    const byPartition = this.filling.get(topic) ?? this.filling.set(topic, []).get(topic)!;
    let batch = byPartition[partition];
    if (!batch || batch.bytes + bytes > MAX_BATCH_BYTES || batch.entries.length === MAX_BATCH_ENTRIES) {
      batch = { entries: [], bytes: 0 };
      byPartition[partition] = batch;
      this.batches.push({ topic, partition, entries: batch.entries });
    }
    batch.entries.push(entry);
    batch.bytes += bytes;
    this.bytes += bytes;
  }

  /** Adds the entry to each partition of these topics that has any. */
  addToEach(topics: string[], entry: Entry): void {
    for (const topic of topics)
      for (const [partition, batch] of this.filling.get(topic)?.entries() ?? [])
        if (batch) this.add(topic, partition, entry);
  }

  addBatches(batches: Batch[]): void {
    for (const { topic, partition, entries } of batches) for (const entry of entries) this.add(topic, partition, entry);
  }

  take(): Batch[] {
    const { batches } = this;
    this.batches = [];
    this.filling.clear();
    this.bytes = 0;
    return batches;
  }
}

/** Encodes and collects the records of one commit. */
export class Outbox extends Batcher {
  constructor(private readonly runtime: { codecs<Value>(topic: Topic<Value>): Encoder<Value>; partitions: number }) {
    super();
  }

  emit<Value>(topic: Topic<Value>, value: Value | null, { key = null, partition }: Address = {}): void {
    const target = partition ?? (key === null ? 0 : partitionOfKey(key, partitionCount(this.runtime, topic)));
    this.add(topic.name, target, { key, value: value === null ? null : this.runtime.codecs(topic).encode(value) });
  }
}
