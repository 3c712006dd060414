// Records that stay where they lie in the bytes that were fetched. An object for each would live as long as its fetch
// does, and every garbage collection would copy thousands of them.

import type { LogRecord, Records } from "./log.ts";

/** Where each of a record's numbers lies among its fields. A size of -1 is a null key or value. */
const FIELD = { offset: 0, timestampMs: 1, body: 2, keyAt: 3, keyBytes: 4, valueAt: 5, valueBytes: 6 };
const FIELDS_PER_RECORD = 7;
const NO_BYTES = Buffer.alloc(0);

/** Where each record lies in its body, without the bodies. */
export interface RecordLayout {
  fields: Float64Array;
  /** Each `LogRecord.fault`, by the record's index. */
  faults: Map<number, string>;
}

export class PackedRecords implements Records {
  length: number;
  private fields: Float64Array;
  private readonly faults: Map<number, string>;

  constructor(
    readonly bodies: Buffer[] = [],
    { fields, faults }: RecordLayout = { fields: new Float64Array(0), faults: new Map() },
  ) {
    [this.fields, this.faults, this.length] = [fields, faults, fields.length / FIELDS_PER_RECORD];
  }

  /** Its `fields` are a view, so posting them to a thread copies the spare room too. */
  get layout(): RecordLayout {
    return { fields: this.fields.subarray(0, FIELDS_PER_RECORD * this.length), faults: this.faults };
  }

  add(
    offset: number,
    timestampMs: number,
    body: Buffer,
    keyAt: number,
    keyBytes: number,
    valueAt: number,
    valueBytes: number,
  ): void {
    const first = FIELDS_PER_RECORD * this.length;
    if (first === this.fields.length) this.reserve(3 * this.length + 4);
    this.length++;
    const { fields, bodies } = this;
    if (body !== bodies[bodies.length - 1]) bodies.push(body);
    fields[first + FIELD.offset] = offset;
    fields[first + FIELD.timestampMs] = timestampMs;
    fields[first + FIELD.body] = bodies.length - 1;
    fields[first + FIELD.keyAt] = keyAt;
    fields[first + FIELD.keyBytes] = Math.max(keyBytes, -1);
    fields[first + FIELD.valueAt] = valueAt;
    fields[first + FIELD.valueBytes] = Math.max(valueBytes, -1);
  }

  addWithoutKey(offset: number, timestampMs: number, value: Buffer | null): void {
    this.add(offset, timestampMs, value ?? NO_BYTES, 0, -1, 0, value?.length ?? -1);
  }

  /** Takes the last record's value away, and says why it cannot be used. */
  refuseLast(fault: string): void {
    this.fields[FIELDS_PER_RECORD * (this.length - 1) + FIELD.valueBytes] = -1;
    this.faults.set(this.length - 1, fault);
  }

  truncate(length: number): void {
    while (this.length > length) this.faults.delete(--this.length);
  }

  /** As in an array, a negative `position` counts from the end. */
  at(position: number): PackedRecord | undefined {
    const index = position < 0 ? position + this.length : position;
    if (index < 0 || index >= this.length) return undefined;
    const { fields, faults } = this;
    const first = FIELDS_PER_RECORD * index;
    // Without `| 0`, V8 would allocate each of these numbers as a double.
    return new PackedRecord(
      fields[first + FIELD.offset]!,
      fields[first + FIELD.timestampMs]!,
      this.bodies[fields[first + FIELD.body]! | 0]!,
      fields[first + FIELD.keyAt]! | 0,
      fields[first + FIELD.keyBytes]! | 0,
      fields[first + FIELD.valueAt]! | 0,
      fields[first + FIELD.valueBytes]! | 0,
      faults.size > 0 ? faults.get(index) : undefined,
    );
  }

  *[Symbol.iterator](): Generator<PackedRecord> {
    for (let index = 0; index < this.length; index++) yield this.at(index)!;
  }

  /** Makes room for this many more records. */
  reserve(records: number): void {
    const longer = new Float64Array(FIELDS_PER_RECORD * (this.length + records));
    longer.set(this.fields.subarray(0, FIELDS_PER_RECORD * this.length));
    this.fields = longer;
  }
}

/**
 * A record that makes its key and value when they are asked for. Ingest reads most values where they lie in `body`,
 * since making a Buffer for each would cost as much as decoding it.
 */
export class PackedRecord implements LogRecord {
  constructor(
    readonly offset: number,
    readonly timestampMs: number,
    readonly body: Buffer,
    private readonly keyAt: number,
    private readonly keyBytes: number,
    readonly valueAt: number,
    /** -1 for a null value. */
    readonly valueBytes: number,
    readonly fault: string | undefined,
  ) {}

  get key(): string | null {
    return this.keyBytes < 0 ? null : this.body.toString("utf8", this.keyAt, this.keyAt + this.keyBytes);
  }

  /** For a key that need not be text. */
  get rawKey(): Buffer | null {
    return this.keyBytes < 0 ? null : this.body.subarray(this.keyAt, this.keyAt + this.keyBytes);
  }

  get value(): Buffer | null {
    return this.valueBytes < 0 ? null : this.body.subarray(this.valueAt, this.valueAt + this.valueBytes);
  }
}

/** 0 for a null value. */
export const valueBytesOf = (record: Pick<LogRecord, "value">) =>
  record instanceof PackedRecord ? Math.max(record.valueBytes, 0) : (record.value?.length ?? 0);
