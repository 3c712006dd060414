import { type City, perCity } from "../../src/cities/city.ts";
import { COORDINATE_COLUMNS, type TextColumn, type TripBlock } from "../../src/trips/block.ts";
import { ID_FIELDS } from "../../src/trips/ids.ts";
import { cut, MAX_FILE_BYTES, MAX_TEXT_BYTES } from "./rejected-examples.ts";

/** Room for the longest trip that can be written. */
const MAX_TRIP_BYTES = 512;
const [NULL, PRESENT] = [0, 2];

let bytes = Buffer.alloc(0);
let view = new DataView(bytes.buffer);
let at = 0;

/**
 * The Avro body of a `RejectedTrips` record, straight from columns, in a buffer that the next call reuses.
 * `--clean strict` rejects millions of trips, and making and encoding an object for each took longer than all the rest.
 * It follows schemas/RejectedTrips.avsc field by field, and a test holds it to avsc's own bytes.
 */
export function encodeRejected(city: City, rule: string, block: TripBlock, trips: ArrayLike<number>): Buffer {
  if (bytes.length < (trips.length + 1) * MAX_TRIP_BYTES) {
    bytes = Buffer.allocUnsafeSlow(2 * (trips.length + 1) * MAX_TRIP_BYTES);
    view = new DataView(bytes.buffer);
  }
  const { columns } = block;
  const files = textWriter(block, "file", MAX_FILE_BYTES);
  const ids = ID_FIELDS.map((column) => ({
    codes: columns[column],
    write: textWriter(block, column, MAX_TEXT_BYTES),
  }));
  const coordinates = COORDINATE_COLUMNS.map((column) => columns[column]);
  const payments = paymentBytesOf(city);
  at = 0;
  writeText(Buffer.from(rule));
  writeLong(trips.length);
  for (let index = 0; index < trips.length; index++) {
    const trip = trips[index]!;
    files(columns.file[trip]!);
    writeLong(columns.row[trip]!);
    // No cause: only a record that cannot be decoded has one.
    bytes[at++] = NULL;
    writeOptionalLong(columns.service[trip]!);
    writeOptionalLong(columns.pickupSeconds[trip]! * 1000);
    writeOptionalLong((columns.pickupSeconds[trip]! + columns.durationSeconds[trip]!) * 1000);
    writeOptionalLong(columns.pickupZone[trip]!);
    writeOptionalLong(columns.dropoffZone[trip]!);
    for (const degrees of coordinates) writeOptionalDouble(degrees[trip]!);
    for (const { codes, write } of ids) if (isPresent(codes[trip]!)) write(codes[trip]!);
    writeOptionalLong(columns.passengers[trip]!);
    writeOptionalDouble(columns.centimiles[trip]! / 100);
    writeOptionalLong(columns.rateCode[trip]!);
    if (isPresent(columns.payment[trip]!)) writeText(payments[columns.payment[trip]!]!);
    writeOptionalLong(columns.fareCents[trip]!);
    writeOptionalLong(columns.tipCents[trip]!);
    writeOptionalLong(columns.totalCents[trip]!);
  }
  // An array ends with an empty block.
  writeLong(0);
  return bytes.subarray(0, at);
}

const paymentBytesOf = perCity(({ payments }) => payments.map((payment) => Buffer.from(payment)));

function textWriter(block: TripBlock, column: TextColumn, maxBytes: number): (code: number) => void {
  const encoded: Buffer[] = [];
  return (code) => {
    encoded[code] ??= Buffer.from(cut(block.texts[column]![code]!, maxBytes));
    writeText(encoded[code]);
  };
}

/** Writes which branch of a union with null follows. */
function isPresent(value: number): boolean {
  bytes[at++] = Number.isNaN(value) ? NULL : PRESENT;
  return !Number.isNaN(value);
}

function writeOptionalLong(value: number): void {
  if (isPresent(value)) writeLong(value);
}

function writeOptionalDouble(value: number): void {
  if (!isPresent(value)) return;
  view.setFloat64(at, value, true);
  at += 8;
}

/** Zigzag, seven bits a byte. Times need more than the 32 bits that shifts have. */
function writeLong(value: number): void {
  let rest = value < 0 ? -2 * value - 1 : 2 * value;
  for (; rest >= 128; rest = Math.floor(rest / 128)) bytes[at++] = (rest & 127) | 128;
  bytes[at++] = rest;
}

function writeText(text: Buffer): void {
  writeLong(text.length);
  for (let index = 0; index < text.length; index++) bytes[at + index] = text[index]!;
  at += text.length;
}
