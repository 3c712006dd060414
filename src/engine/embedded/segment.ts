import { crc32 } from "node:zlib";
import type { LogRecord } from "../runtime/log.ts";

// A segment holds one batch: a checksum, then for each record its offset (float64),
// timestamp (float64), key length and value length (int32, -1 for null), key and value. All little-endian.
// The checksum is ours because classic-level does not verify LevelDB's on a read.
export const CHECKSUM_BYTES = 4;
const HEAD_BYTES = 24;

/** Leaves room for the checksum, which `withChecksum` fills in. */
export function encodeSegment(records: LogRecord[], recordBytes: number): Buffer {
  const segment = Buffer.allocUnsafe(CHECKSUM_BYTES + recordBytes);
  let at = CHECKSUM_BYTES;
  for (const { offset, timestampMs, key, value } of records) {
    const keyBytes = key === null ? 0 : segment.write(key, at + HEAD_BYTES);
    segment.writeDoubleLE(offset, at);
    segment.writeDoubleLE(timestampMs, at + 8);
    segment.writeInt32LE(key === null ? -1 : keyBytes, at + 16);
    segment.writeInt32LE(value === null ? -1 : value.length, at + 20);
    at += HEAD_BYTES + keyBytes;
    if (value !== null) segment.set(value, at);
    at += value?.length ?? 0;
  }
  return segment;
}

/** Overwrites the first bytes with the checksum of the rest. */
export function withChecksum(segment: Buffer): Buffer {
  segment.writeUInt32LE(crc32(segment.subarray(CHECKSUM_BYTES)));
  return segment;
}

export function isIntact(segment: Buffer): boolean {
  return segment.length > CHECKSUM_BYTES && segment.readUInt32LE() === crc32(segment.subarray(CHECKSUM_BYTES));
}

/** The records from `fromOffset` on. Their values are views of the segment. */
export function decodeSegment(segment: Buffer, fromOffset: number): LogRecord[] {
  const records: LogRecord[] = [];
  for (let at = CHECKSUM_BYTES; at < segment.length; ) {
    const offset = segment.readDoubleLE(at);
    const keyBytes = segment.readInt32LE(at + 16);
    const valueBytes = segment.readInt32LE(at + 20);
    const valueAt = at + HEAD_BYTES + Math.max(keyBytes, 0);
    if (offset >= fromOffset) {
      records.push({
        offset,
        timestampMs: segment.readDoubleLE(at + 8),
        key: keyBytes < 0 ? null : segment.toString("utf8", at + HEAD_BYTES, valueAt),
        value: valueBytes < 0 ? null : segment.subarray(valueAt, valueAt + valueBytes),
      });
    }
    at = valueAt + Math.max(valueBytes, 0);
  }
  return records;
}
