import type { Entry, TopicPartition } from "./log.ts";
import type { Outbox } from "./outbox.ts";
import { readToEnd } from "./reading.ts";
import type { Runtime } from "./runtime.ts";
import type { Topic } from "./topic.ts";

/** A task's state for one partition of a compacted topic. It is small, so all of it is in memory. */
export class Store<Value> {
  private readonly values = new Map<string, Value>();
  private readonly changed = new Map<string, Value>();

  private constructor(
    private readonly topic: Topic<Value>,
    private readonly partition: number,
  ) {}

  /** Call this only after fencing the previous writer, or its last commit could land after the read. */
  static async restore<Value>(runtime: Runtime, topic: Topic<Value>, partition: number, signal: AbortSignal) {
    const changelog: TopicPartition = { topic: topic.name, partition };
    const { end } = (await runtime.log.extents(topic.name))[partition]!;
    const local = await runtime.localStores?.load(changelog, end);

    const tail = new Map<string, Buffer>();
    const offset = await readToEnd(
      runtime.log,
      { ...changelog, offset: local?.offset ?? 0 },
      end,
      signal,
      (records) => {
        for (const { key, value } of records) if (key !== null && value !== null) tail.set(key, value);
      },
    );
    const entries: Entry[] = [...tail].map(([key, value]) => ({ key, value }));
    await runtime.localStores?.save([{ ...changelog, entries }], [{ ...changelog, offset }]);

    const store = new Store(topic, partition);
    const codec = runtime.codecs(topic);
    for (const [key, bytes] of new Map([...(local?.values ?? []), ...tail])) {
      const value = codec.decode(bytes, signal);
      store.values.set(key, value instanceof Promise ? await value : value);
    }
    return store;
  }

  get size(): number {
    return this.values.size;
  }

  all(): Iterable<Value> {
    return this.values.values();
  }

  get(key: string): Value | undefined {
    return this.values.get(key);
  }

  /** The value is encoded at the commit, once, however often it is put or changed in place before then. */
  put(key: string, value: Value): void {
    this.values.set(key, value);
    this.changed.set(key, value);
  }

  emitChanges(outbox: Outbox): void {
    for (const [key, value] of this.changed) outbox.emit(this.topic, value, { key, partition: this.partition });
    this.changed.clear();
  }
}
