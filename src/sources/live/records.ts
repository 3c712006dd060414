// Reads the records of a followed topic.

import type { City } from "../../cities/city.ts";
import type { PackedRecord } from "../../engine/runtime/packed-records.ts";
import { JsonFault, type JsonObject } from "../../files/json-objects.ts";
import { InputError, messageOf } from "../../messages/errors.ts";
import { isObject, unwrapped } from "../reading/json-table.ts";
import { type Change, changesOf, MAX_LIVE_BYTES, objectsIn, type Said, saidBy } from "./changes.ts";
import type { ObjectReader } from "./object-reader.ts";
import type { TypedValues } from "./typed-values.ts";
import type { RecordPart, WireValues } from "./wire-values.ts";

export interface RecordTools {
  city: City;
  reader: ObjectReader;
  values: TypedValues;
  /** Set where the source has a registry. */
  wire: WireValues | undefined;
  skipsTruncates: boolean;
  signal: AbortSignal;
}

/** Each change comes with the offset of its record. A record may hold several, or none. */
export async function changesIn(records: PackedRecord[], tools: RecordTools): Promise<[Change[], number[]]> {
  const [said, offsets]: [Said[], number[]] = [[], []];
  const checkedOps = new Set<string>();
  for (const record of records) {
    const found = saidIn(record, tools);
    for (const one of found instanceof Promise ? await found : found) {
      if (one.op === "t" && tools.skipsTruncates) continue;
      // A table's rows are keyed alike, so the first change of each kind speaks for the rest.
      if (one.op && !checkedOps.has(one.op)) {
        checkedOps.add(one.op);
        await assertFollowable(one, record, tools);
      }
      said.push(one);
      offsets.push(record.offset);
    }
  }
  const changes = await changesOf(said, tools.reader);
  return [changes.filter((change) => change !== undefined), offsets.filter((_, at) => changes[at])];
}

/** Gives a promise only for a tombstone, or while a schema is looked up. */
function saidIn(record: PackedRecord, tools: RecordTools): Said[] | Promise<Said[]> {
  const unreadable = (error: unknown) => {
    tools.signal.throwIfAborted();
    return [{ cause: error instanceof JsonFault ? `it ${error.message}` : messageOf(error) }];
  };
  // Kafka Connect may write a tombstone as a value that is null.
  const saidByAll = (values: unknown[]): Said[] | Promise<Said[]> =>
    values.length === 1 && values[0] === null
      ? keyOf(record, tools).then((removedKey) => [{ removedKey }])
      : values.map(saidBy);
  try {
    if (record.fault) throw new Error(record.fault);
    const values = record.value ? decode(record.value, "value", tools) : [null];
    return values instanceof Promise ? values.then(saidByAll, unreadable) : saidByAll(values);
  } catch (error) {
    return unreadable(error);
  }
}

/** Stops at a change after which the results would no longer be those of the table. */
async function assertFollowable(change: Said, record: PackedRecord, tools: RecordTools): Promise<void> {
  const { reader } = tools;
  if (change.op === "t")
    throw new InputError(
      `${reader.shownName} has a TRUNCATE at offset ${record.offset}, which does not say what trips to remove: to keep them and go on, add ?truncate=skip to the source.`,
    );
  const row = "object" in change ? change.object : "deleted" in change && change.deleted;
  const key = await keyOf(record, tools);
  if (!row || !isObject(key)) return;
  // Only the key orders a row's changes, and a delete may have made-up values in its other columns.
  const [id, keyId] = [reader.idOf(row), reader.idOf(key)];
  if (id === undefined || keyId === undefined) return;
  if (id === keyId && (id !== null || (change.op !== "u" && change.op !== "d"))) return;
  const names = Object.keys(key).join(", ").slice(0, 100);
  throw new InputError(
    `${reader.shownName} has changes whose key (${names}) is not their trip's id, so updates and deletes would go astray: name the key's column with --column id=NAME, and count from the start.`,
  );
}

function decode(bytes: Buffer, part: RecordPart, { city, values, wire }: RecordTools): unknown[] | Promise<unknown[]> {
  if (bytes.length > MAX_LIVE_BYTES) throw new Error("it has over 4 MB");
  if (bytes[0] !== 0) {
    if (bytes.length === 4 && bytes.toString() === "null") return [null];
    const objects = objectsIn(bytes, city, values);
    return objects.length > 0 || /[[{]/.test(bytes.toString()) ? objects : [undefined];
  }
  if (!wire) throw new Error("it is in Confluent's wire format: add ?registry=URL to the source");
  return wire.decode(bytes, part);
}

/** A record, or else a text, which is empty where there is no key that can be read. */
async function keyOf({ rawKey: key }: PackedRecord, tools: RecordTools): Promise<JsonObject | string> {
  if (!key || (key[0] === 0 && !tools.wire)) return "";
  const text = key.toString().trim();
  // How Kafka Connect's StringConverter writes a record.
  const fields = /^Struct\{(.*)\}$/s.exec(text)?.[1];
  if (fields) return Object.fromEntries(fields.split(/,(?=\w+=)/).map((field) => field.split(/=(.*)/s)));
  try {
    if (key[0] !== 0 && !text.startsWith("{")) return text.startsWith('"') ? JSON.parse(text) : text;
    const value = unwrapped((await decode(key, "key", tools))[0]);
    return isObject(value) ? value : String(value ?? "");
  } catch {
    tools.signal.throwIfAborted();
    return "";
  }
}
