import { Turns } from "../../concurrency/turns.ts";
import { lastOfEachKey } from "./changelog.ts";
import type { Log, Position, Records } from "./log.ts";
import { NEVER, readToEnd } from "./reading.ts";
import type { Runtime } from "./runtime.ts";
import type { Codec, Topic } from "./topic.ts";

/** Follows a compacted topic: each `catchUp` applies the records that are new since the last. */
export class Follower {
  private readonly offsets: number[] = [];
  private waiting: { signal: AbortSignal; turn: Promise<void> } | undefined;
  private readonly turns = new Turns();

  constructor(
    private readonly log: Log,
    private readonly topic: string,
    private readonly apply: (records: Records, signal: AbortSignal, partition: number) => Promise<void>,
  ) {}

  get positions(): Position[] {
    return this.offsets.map((offset, partition) => ({ topic: this.topic, partition, offset }));
  }

  /** Applies everything that was committed before this call. Calls take turns, so no update is applied out of order. */
  catchUp(signal = NEVER): Promise<void> {
    // Calls that wait for their turn can share it. Otherwise an outage would queue one read for each of them.
    if (this.waiting?.signal === signal) return this.waiting.turn;
    const turn: Promise<void> = this.turns.take(() => {
      if (this.waiting?.turn === turn) this.waiting = undefined;
      return this.readAll(signal);
    });
    this.waiting = { signal, turn };
    return turn;
  }

  private async readAll(signal: AbortSignal): Promise<void> {
    for (const [partition, { end }] of (await this.log.extents(this.topic)).entries()) {
      // Read from 0, not from the partition's start. Compaction never moves the start, so if it has moved, keys are
      // lost and the read must fail.
      const from = { topic: this.topic, partition, offset: this.offsets[partition] ?? 0 };
      await readToEnd(this.log, from, end, signal, async (records, offset) => {
        await this.apply(records, signal, partition);
        this.offsets[partition] = offset;
      });
      this.offsets[partition] ??= 0;
    }
  }
}

/** A read-only copy of a compacted topic that is known to be small, all in memory. */
export class TopicValues<Value> {
  readonly values = new Map<string, Value>();
  private readonly follower: Follower;

  constructor(log: Log, topic: string, codec: Pick<Codec<Value>, "decode">) {
    this.follower = new Follower(log, topic, async (records, signal) => {
      for (const [key, bytes] of lastOfEachKey(records)) {
        const decoded = bytes && codec.decode(bytes, signal);
        if (decoded === null) this.values.delete(key);
        else this.values.set(key, decoded instanceof Promise ? await decoded : decoded);
      }
    });
  }

  async catchUp(signal = NEVER): Promise<Map<string, Value>> {
    await this.follower.catchUp(signal);
    return this.values;
  }
}

/** The current values of a compacted topic. */
export function readValues<Value>(runtime: Runtime, topic: Topic<Value>, signal = NEVER): Promise<Map<string, Value>> {
  return new TopicValues(runtime.log, topic.name, runtime.codecs(topic)).catchUp(signal);
}
