// Kafka's record batch, version 2: https://kafka.apache.org/documentation/#recordbatch

import { crc32c } from "@node-rs/crc32";
import { type Entry, entryBytes, LogUnavailableError } from "../runtime/log.ts";
import type { PackedRecords } from "../runtime/packed-records.ts";
import { UndecodableError } from "../runtime/topic.ts";
import { CODECS } from "./compression.ts";

/** Where each field of a batch's header lies. */
const AT = {
  baseOffset: 0,
  length: 8,
  leaderEpoch: 12,
  magic: 16,
  crc: 17,
  attributes: 21,
  lastOffsetDelta: 23,
  baseTimestamp: 27,
  maxTimestamp: 35,
  producerId: 43,
  producerEpoch: 51,
  baseSequence: 53,
  count: 57,
  records: 61,
};
const MAGIC = 2;
/** Bounds the records that a damaged batch may claim. Each has its own offset, so no compression packs them tighter. */
const MAX_RECORDS_PER_BYTE = 2;
const [CODEC_BITS, LOG_APPEND_TIME, TRANSACTIONAL, CONTROL] = [0x07, 0x08, 0x10, 0x20];
/** Confluent's serializers can put a schema's id in this header. The value is then a bare Avro body. */
const SCHEMA_ID_HEADER = "__value_schema_id";
const ID_IN_HEADER = `the schema id is in the header ${SCHEMA_ID_HEADER}, which hailstream does not read: have the serializer put it before the value`;

export interface Producer {
  producerId: string;
  producerEpoch: number;
}

function varintBytes(value: number): number {
  return value < 64 ? 1 : Math.ceil((33 - Math.clz32(value)) / 7);
}

/** The size of a key or value with its length before it. A null has the length -1. */
const bytesWithLength = (length: number) => varintBytes(length) + Math.max(length, 0);

function writeVarint(bytes: Buffer, start: number, value: number): number {
  let at = start;
  let rest = (value << 1) ^ (value >> 31);
  for (; rest > 0x7f; rest >>>= 7) bytes[at++] = rest | 0x80;
  bytes[at] = rest;
  return at + 1;
}

/** An uncompressed batch inside a transaction. */
export function encodeBatch(entries: Entry[], { producerId, producerEpoch }: Producer, baseSequence: number): Buffer {
  const bytes = Buffer.allocUnsafe(entries.reduce((sum, entry) => sum + entryBytes(entry), AT.records));
  let at = AT.records;
  for (const [index, { key, value }] of entries.entries()) {
    const keyBytes = key === null ? -1 : Buffer.byteLength(key);
    const valueBytes = value === null ? -1 : value.length;
    const fieldBytes = varintBytes(index) + bytesWithLength(keyBytes) + bytesWithLength(valueBytes);
    // Three fields are always one zero byte: the attributes, the timestamp's delta, and the number of headers.
    at = bytes.writeUInt16BE(0, writeVarint(bytes, at, fieldBytes + 3));
    at = writeVarint(bytes, writeVarint(bytes, at, index), keyBytes);
    if (key !== null) at += bytes.write(key, at);
    at = writeVarint(bytes, at, valueBytes);
    if (value !== null) bytes.set(value, at);
    at = bytes.writeUInt8(0, at + Math.max(valueBytes, 0));
  }
  const now = BigInt(Date.now());
  bytes.writeBigInt64BE(0n, AT.baseOffset);
  bytes.writeInt32BE(at - AT.leaderEpoch, AT.length);
  bytes.writeInt32BE(-1, AT.leaderEpoch);
  bytes.writeInt8(MAGIC, AT.magic);
  bytes.writeInt16BE(TRANSACTIONAL, AT.attributes);
  bytes.writeInt32BE(entries.length - 1, AT.lastOffsetDelta);
  bytes.writeBigInt64BE(now, AT.baseTimestamp);
  bytes.writeBigInt64BE(now, AT.maxTimestamp);
  bytes.writeBigInt64BE(BigInt(producerId), AT.producerId);
  bytes.writeInt16BE(producerEpoch, AT.producerEpoch);
  bytes.writeInt32BE(baseSequence, AT.baseSequence);
  bytes.writeInt32BE(entries.length, AT.count);
  bytes.writeUInt32BE(crc32c(bytes.subarray(AT.attributes, at)), AT.crc);
  return bytes.subarray(0, at);
}

export interface RecordBatch {
  /** The offset after the batch's last record. Compaction may have removed that record, or all of them. */
  endOffset: number;
  count: number;
  producerId: string;
  isTransactional: boolean;
  /** It holds a marker, which ends a transaction. */
  isControl: boolean;
  bytes: Buffer;
}

/** The whole batches in a fetched piece of a partition, which may end in the middle of one. */
export function* batchesIn(fetched: Buffer): Generator<RecordBatch> {
  for (let at = 0; at + AT.records <= fetched.length; ) {
    const end = at + AT.leaderEpoch + fetched.readInt32BE(at + AT.length);
    if (end > fetched.length) return;
    const magic = fetched[at + AT.magic]!;
    if (magic < MAGIC)
      throw new Error("A topic holds records in a format older than Kafka 0.11, which hailstream cannot read.");
    // The checksum does not cover these three fields.
    const baseOffset = Number(fetched.readBigInt64BE(at + AT.baseOffset));
    if (magic !== MAGIC || end < at + AT.records || baseOffset < 0 || baseOffset > 2 ** 52) {
      throw new LogUnavailableError("A batch from Kafka has a damaged header.");
    }
    const bytes = fetched.subarray(at, end);
    if (crc32c(bytes.subarray(AT.attributes)) !== bytes.readUInt32BE(AT.crc)) {
      throw new LogUnavailableError("A batch from Kafka fails its checksum.");
    }
    const attributes = bytes.readInt16BE(AT.attributes);
    yield {
      endOffset: baseOffset + bytes.readInt32BE(AT.lastOffsetDelta) + 1,
      count: bytes.readInt32BE(AT.count),
      producerId: String(bytes.readBigInt64BE(AT.producerId)),
      isTransactional: (attributes & TRANSACTIONAL) !== 0,
      isControl: (attributes & CONTROL) !== 0,
      bytes,
    };
    at = end;
  }
}

/** Gives undefined for a damaged batch. Any other error, such as a library that fails to load, is not the batch's fault. */
async function unpack(codec: number, stored: Buffer): Promise<Buffer | undefined> {
  return CODECS[codec as keyof typeof CODECS]
    ?.decompress(stored)
    .catch((error) => (error instanceof UndecodableError ? undefined : Promise.reject(error)));
}

/** Adds a batch's records from `fromOffset` on to `records`, and gives their unpacked size. */
export async function appendRecords(batch: RecordBatch, fromOffset: number, records: PackedRecords): Promise<number> {
  const { bytes, count } = batch;
  const codec = bytes.readInt16BE(AT.attributes) & CODEC_BITS;
  const stored = bytes.subarray(AT.records);
  if (count === 0) return stored.length;
  const body = codec === 0 ? stored : await unpack(codec, stored);
  const lengthBefore = records.length;
  if (body && appendFromBody(batch, body, fromOffset, records)) return body.length;

  // A batch that cannot be read must not stop its partition. Records with no value count as unreadable.
  records.truncate(lengthBefore);
  const { baseOffset, baseTimestampMs } = basesOf(bytes);
  const endOffset = Math.min(batch.endOffset, baseOffset + MAX_RECORDS_PER_BYTE * bytes.length);
  for (let offset = Math.max(baseOffset, fromOffset); offset < endOffset; offset++)
    records.addWithoutKey(offset, baseTimestampMs, null);
  return stored.length;
}

/**
 * The offset and timestamp that the records' deltas are added to. Under LogAppendTime, all have the batch's timestamp.
 */
function basesOf(bytes: Buffer) {
  const isAppendTime = (bytes.readInt16BE(AT.attributes) & LOG_APPEND_TIME) !== 0;
  return {
    baseOffset: Number(bytes.readBigInt64BE(AT.baseOffset)),
    baseTimestampMs: Number(bytes.readBigInt64BE(isAppendTime ? AT.maxTimestamp : AT.baseTimestamp)),
    isAppendTime,
  };
}

/** Gives false where the records do not fit the body or the header, perhaps after adding some. */
function appendFromBody(batch: RecordBatch, body: Buffer, fromOffset: number, records: PackedRecords): boolean {
  const { bytes, endOffset, count } = batch;
  const { baseOffset, baseTimestampMs, isAppendTime } = basesOf(bytes);
  let lastOffset = baseOffset - 1;
  let at = 0;
  const readVarint = (): number => {
    const first = body[at++]!;
    if (first < 0x80) return (first >>> 1) ^ -(first & 1);
    let size = (first & 0x7f) >>> 1;
    for (let scale = 64; body[at - 1]! >= 0x80; scale *= 128) size += (body[at++]! & 0x7f) * scale;
    return first & 1 ? -size - 1 : size;
  };
  const hasSchemaIdHeader = (headersAt: number, end: number): boolean => {
    at = headersAt;
    for (let left = readVarint(); left > 0 && at < end; left--) {
      const nameBytes = Math.max(readVarint(), 0);
      if (nameBytes === SCHEMA_ID_HEADER.length && body.toString("latin1", at, at + nameBytes) === SCHEMA_ID_HEADER)
        return true;
      at += nameBytes;
      const valueBytes = readVarint();
      at += Math.max(valueBytes, 0);
    }
    return false;
  };
  for (let index = 0; index < count; index++) {
    const end = readVarint() + at++;
    const timestampDeltaMs = readVarint();
    const offset = baseOffset + readVarint();
    if (!(at < end && end <= body.length && offset > lastOffset && offset < endOffset)) return false;
    lastOffset = offset;
    if (offset >= fromOffset) {
      const keyBytes = readVarint();
      const keyAt = at;
      at += Math.max(keyBytes, 0);
      const valueBytes = readVarint();
      const valueAt = at;
      const headersAt = valueAt + Math.max(valueBytes, 0);
      if (!(headersAt < end)) return false;
      const timestampMs = baseTimestampMs + (isAppendTime ? 0 : timestampDeltaMs);
      records.add(offset, timestampMs, body, keyAt, keyBytes, valueAt, valueBytes);
      // Most records end with one byte, which says that they have no headers.
      if (headersAt + 1 < end && hasSchemaIdHeader(headersAt, end)) records.refuseLast(ID_IN_HEADER);
    }
    at = end;
  }
  return at === body.length;
}
