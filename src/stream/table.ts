import type { Log, LogRecord, Position } from "./log.ts";
import { NEVER, readToEnd } from "./reading.ts";
import type { Runtime } from "./runtime.ts";
import type { Codec, Topic } from "./topic.ts";

/** A read-only copy of a whole compacted topic. */
export class Table<Value> {
  readonly values = new Map<string, Value>();
  private readonly offsets: number[] = [];
  private waiting: { signal: AbortSignal; turn: Promise<Map<string, Value>> } | undefined;
  private catchingUp: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly log: Log,
    private readonly topic: string,
    private readonly codec: Pick<Codec<Value>, "decode">,
    private readonly onChange?: (key: string, value: Value | null) => void,
  ) {}

  static of<Value>(runtime: Runtime, topic: Topic<Value>, onChange?: (key: string, value: Value | null) => void) {
    return new Table(runtime.log, topic.name, runtime.codecs(topic), onChange);
  }

  get positions(): Position[] {
    return this.offsets.map((offset, partition) => ({ topic: this.topic, partition, offset }));
  }

  /** Applies everything that was committed before this call. Calls take turns, so no update is applied out of order. */
  catchUp(signal = NEVER): Promise<Map<string, Value>> {
    // Calls that wait for their turn can share it. Otherwise an outage would queue one read for each of them.
    if (this.waiting?.signal === signal) return this.waiting.turn;
    const turn: Promise<Map<string, Value>> = this.catchingUp.then(() => {
      if (this.waiting?.turn === turn) this.waiting = undefined;
      return this.readAll(signal);
    });
    this.waiting = { signal, turn };
    this.catchingUp = turn.catch(() => {});
    return turn;
  }

  private async readAll(signal: AbortSignal): Promise<Map<string, Value>> {
    for (const [partition, { end }] of (await this.log.extents(this.topic)).entries()) {
      // Compaction leaves the start at 0. If it has moved, keys have been deleted, and the read must fail.
      const from = { topic: this.topic, partition, offset: this.offsets[partition] ?? 0 };
      // Only the last value of each key is decoded: a busy topic holds many that are already out of date.
      const latest = new Map<string, Buffer | null>();
      const reached = await readToEnd(this.log, from, end, signal, (records: LogRecord[]) => {
        for (const { key, value } of records) if (key !== null) latest.set(key, value);
      });
      for (const [key, bytes] of latest) {
        const decoded = bytes && this.codec.decode(bytes, signal);
        const value = decoded instanceof Promise ? await decoded : decoded;
        if (value === null) this.values.delete(key);
        else this.values.set(key, value);
        this.onChange?.(key, value);
      }
      this.offsets[partition] = reached;
    }
    return this.values;
  }
}

/** The current values of a compacted topic. */
export function readTable<Value>(runtime: Runtime, topic: Topic<Value>, signal = NEVER): Promise<Map<string, Value>> {
  return Table.of(runtime, topic).catchUp(signal);
}
