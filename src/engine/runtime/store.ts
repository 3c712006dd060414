// A trip's way ends here: a store's changes leave with its task's commit, as records of the result topic.

import { applyRecords, lastOfEachKey, spillingMapOf } from "./changelog.ts";
import type { Records, TopicPartition } from "./log.ts";
import { Batcher, type Outbox } from "./outbox.ts";
import { readToEnd } from "./reading.ts";
import type { Runtime } from "./runtime.ts";
import { isInRange, type KeyRange, type SpillingMap } from "./spilling-map.ts";
import { timeSlice } from "./time-slice.ts";
import type { Codec, Topic } from "./topic.ts";

/**
 * A commit of more keys than this keeps only their bytes. Decoding again costs less than many live objects cost the
 * garbage collector.
 */
const MAX_DECODED_CHANGES = 10_000;
/** A changed value is encoded only at the commit. Until then it counts as this much, with its objects. */
const CHANGE_BYTES = 600;
const KEYS_BETWEEN_YIELDS = 16;

/** A task's state for one partition of a compacted topic. Changes stay apart from it until they are committed. */
export class Store<Value> {
  /** Null deletes a key. */
  private readonly changes = new Map<string, { value: Value | null; wasThere: boolean; bytes: number }>();
  /** Roughly the memory that the changes take. */
  changedBytes = 0;
  private addedKeys = 0;
  private lastMissingKey: string | undefined;

  private constructor(
    private readonly changelog: TopicPartition,
    private readonly codec: Codec<Value>,
    private readonly committed: SpillingMap<Value>,
  ) {}

  /** Call this only after fencing the previous writer, or its last commit could land after the read. */
  static async restore<Value>(runtime: Runtime, topic: Topic<Value>, task: TopicPartition, signal: AbortSignal) {
    const [{ log, localStores }, { partition }] = [runtime, task];
    const changelog: TopicPartition = { topic: topic.name, partition };
    const codec = runtime.codecs(topic);
    let values = spillingMapOf(codec);
    const apply = (records: Records) => applyRecords(values, codec, records, signal);
    try {
      const { end } = (await log.extents(topic.name))[partition]!;
      const copiedOffset = await localStores?.load(task, changelog, end, apply);
      if (copiedOffset === undefined) {
        // A faulty copy may have been applied in part.
        await values.close();
        values = spillingMapOf(codec);
      }
      await readToEnd(log, { ...changelog, offset: copiedOffset ?? 0 }, end, signal, async (records, offset) => {
        await apply(records);
        if (!localStores) return;
        const copied = new Batcher();
        for (const [key, value] of lastOfEachKey(records)) copied.add(topic.name, partition, { key, value });
        await localStores.save(task, copied.take(), [{ ...changelog, offset }]);
      });
      return new Store(changelog, codec, values);
    } catch (error) {
      await values.close();
      throw error;
    }
  }

  get size(): number {
    return this.committed.size + this.addedKeys;
  }

  get(key: string): Value | undefined {
    const change = this.changes.get(key);
    const value = change ? change.value : this.committed.get(key);
    // A `put` of this key usually follows, and need not ask the disk again.
    if (value === undefined) this.lastMissingKey = key;
    return value ?? undefined;
  }

  /** The value is encoded at the commit, once, however often it is put or changed in place before then. */
  put(key: string, value: Value, listBytes = 0): void {
    this.change(key, value, CHANGE_BYTES + listBytes);
  }

  /** The key's value, or else a new one, to be changed in place before the commit. */
  edit(key: string, create: () => Value): Value {
    const value = this.get(key) ?? create();
    this.put(key, value);
    return value;
  }

  delete(key: string): void {
    this.change(key, null);
  }

  async deleteRange(range: KeyRange): Promise<void> {
    for await (const entries of this.entries(range)) for (const [key] of entries) this.delete(key);
  }

  /** In batches, and in no set order. The store may be changed between batches, but not committed. */
  async *entries(range: KeyRange = {}): AsyncGenerator<[string, Value][]> {
    const changed = [...this.changes].flatMap(([key, { value }]): [string, Value][] =>
      value !== null && isInRange(key, range) ? [[key, value]] : [],
    );
    for await (const entries of this.committed.entries(range)) yield entries.filter(([key]) => !this.changes.has(key));
    yield changed;
  }

  /**
   * Emits the changes, and takes them as committed at once. That is safe, since a failed commit ends the task and this
   * store.
   */
  async emitChanges(outbox: Outbox): Promise<void> {
    const { topic, partition } = this.changelog;
    const keepsDecoded = this.changes.size <= MAX_DECODED_CHANGES;
    const yieldIfDue = timeSlice();
    let emitted = 0;
    for (const [key, { value, wasThere }] of this.changes) {
      if (++emitted % KEYS_BETWEEN_YIELDS === 0) await yieldIfDue();
      if (value === null && !wasThere) continue;
      const bytes = value === null ? null : this.codec.encode(value);
      outbox.add(topic, partition, { key, value: bytes });
      this.committed.set(key, bytes, keepsDecoded ? (value ?? undefined) : undefined, wasThere);
    }
    this.changes.clear();
    [this.addedKeys, this.changedBytes, this.lastMissingKey] = [0, 0, undefined];
    await this.committed.trim();
  }

  close(): Promise<void> {
    return this.committed.close();
  }

  private change(key: string, value: Value | null, bytes = CHANGE_BYTES): void {
    const earlier = this.changes.get(key);
    const wasThere = earlier?.wasThere ?? (key !== this.lastMissingKey && this.committed.has(key));
    this.addedKeys += Number(value !== null) - Number(earlier ? earlier.value !== null : wasThere);
    this.changedBytes += bytes - (earlier?.bytes ?? 0);
    if (earlier) [earlier.value, earlier.bytes] = [value, bytes];
    else this.changes.set(key, { value, wasThere, bytes });
  }
}
