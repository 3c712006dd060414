import { isMoreToCome } from "./commit-rule.ts";
import { type LogRecord, partitionId, type Records, type TopicPartition } from "./log.ts";
import { type Address, Outbox } from "./outbox.ts";
import { PackedRecord, valueBytesOf } from "./packed-records.ts";
import type { Runtime } from "./runtime.ts";
import type { FastPath, Handler, Processor } from "./task-api.ts";
import { timeSlice } from "./time-slice.ts";
import { type Codec, type Codecs, type Topic, UndecodableError } from "./topic.ts";

/** Hands records to a topology's handlers, and collects what they emit. */
export class RecordProcessor implements Processor {
  readonly partitions: number;
  readonly codecs: Codecs;
  readonly outbox: Outbox;
  private reader: { codec: Codec<unknown>; handle: Handler<unknown> } | undefined;
  private fastPath: ((record: LogRecord) => boolean) | undefined;
  private handleUndecodable: Handler<Error> | undefined;
  private readonly flushes: (() => void | Promise<void>)[] = [];

  constructor(
    readonly input: TopicPartition,
    readonly signal: AbortSignal,
    private readonly tools: Pick<Runtime, "codecs" | "partitions" | "reporter">,
  ) {
    [this.partitions, this.codecs] = [tools.partitions, tools.codecs];
    this.outbox = new Outbox(tools);
  }

  on<Value>(topic: Topic<Value>, handler: Handler<Value>): void {
    if (topic.name !== this.input.topic) return;
    this.reader = { codec: this.codecs(topic), handle: handler as Handler<unknown> };
  }

  onUndecodable(handler: Handler<Error>): void {
    this.handleUndecodable = handler;
  }

  beforeCommit(handler: () => void | Promise<void>): void {
    this.flushes.push(handler);
  }

  warn(message: string): void {
    this.tools.reporter.warn(message);
  }

  emit<Value>(topic: Topic<Value>, value: Value | null, address?: Address): void {
    this.outbox.emit(topic, value, address);
  }

  emitEncoded(topic: Topic<unknown>, body: Buffer, { key, partition }: Required<Address>): void {
    this.outbox.add(topic.name, partition, { key, value: Buffer.concat([this.codecs(topic).header!, body]) });
  }

  onOwnSchema(topic: Topic<unknown>, fastPath: FastPath): void {
    const { header } = this.codecs(topic);
    if (!header || topic.name !== this.input.topic) return;
    this.fastPath = (record) => {
      const isPacked = record instanceof PackedRecord;
      const bytes = isPacked ? record.body : record.value!;
      const start = isPacked ? record.valueAt : 0;
      const end = start + valueBytesOf(record);
      if (end - start < header.length) return false;
      for (let at = 0; at < header.length; at++) if (bytes[start + at] !== header[at]) return false;
      return fastPath(bytes, start + header.length, end, record);
    };
  }

  async process(records: Records): Promise<void> {
    for (let at = this.deliverFrom(0, records); at.waiting; at = this.deliverFrom(at.next, records)) await at.waiting;
  }

  async flush(): Promise<void> {
    const yieldIfDue = timeSlice();
    for (const flush of this.flushes) {
      await flush();
      await yieldIfDue();
    }
  }

  /**
   * Delivers records until a handler returns a promise. It is not async, since V8 optimises a plain loop sooner and
   * better.
   */
  private deliverFrom(first: number, records: Records): { next: number; waiting?: Promise<void> } {
    for (let at = first; at < records.length; at++) {
      const record = records.at(at)!;
      if (this.fastPath?.(record)) continue;
      const waiting = this.deliver(record.value, record);
      if (waiting) return { next: at + 1, waiting };
    }
    return { next: records.length };
  }

  private deliver(bytes: Buffer | null, record: LogRecord): void | Promise<void> {
    if (!this.reader) throw new Error(`There is no handler for ${this.input.topic}.`);
    const { codec, handle } = this.reader;
    if (isMoreToCome(record)) return;
    let value: unknown;
    try {
      if (bytes === null) throw new UndecodableError(record.fault ?? "the record has no value");
      value = codec.decode(bytes, this.signal);
    } catch (error) {
      return this.refuse(error, record);
    }
    if (!(value instanceof Promise)) return handle(value, record);
    return value.then(
      (decoded) => handle(decoded, record),
      (error) => this.refuse(error, record),
    );
  }

  private refuse(error: unknown, record: LogRecord): void | Promise<void> {
    if (!(error instanceof UndecodableError)) throw error;
    if (this.handleUndecodable) return this.handleUndecodable(error, record);
    throw new Error(
      `Offset ${record.offset} of ${partitionId(this.input)} cannot be decoded (${error.message}): ` +
        "only hailstream may write to that topic, so reset the namespace and replay again.",
    );
  }
}
