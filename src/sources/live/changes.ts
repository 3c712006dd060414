// From the bytes of a record or a request to what they say: trips, and the removal of trips.

import type { City } from "../../cities/city.ts";
import { type JsonObject, JsonObjects } from "../../files/json-objects.ts";
import { isIdTooLong } from "../../trips/ids.ts";
import { isObject, unwrapped } from "../reading/json-table.ts";
import { type LiveRow, type ObjectReader, TOO_MANY_KEYS } from "./object-reader.ts";
import { fieldTypesIn, type TypedValues } from "./typed-values.ts";

export const MAX_LIVE_BYTES = 4 * 2 ** 20;

/**
 * A trip that is yet to be read, a deleted row, a tombstone's key, or why there is none of those.
 * Only a change from Debezium has an `op`: `u` for an update, `d` for a delete, `t` for a TRUNCATE.
 */
export type Said = (
  | { object: JsonObject }
  | { deleted: JsonObject }
  | { removedKey: JsonObject | string }
  | { cause: string }
) & { op?: string };
/** An update that cannot be read has both a cause and an id to remove. */
export type Change = (LiveRow & { removedId?: string }) | { removedId: string };

/** Throws a `JsonFault` unless the bytes are objects, or lists of them. */
export function objectsIn(bytes: Buffer, city: City, values: TypedValues): unknown[] {
  // Without a schema, only a decimal that carries its own scale can be spelled.
  const hasScale = bytes.includes('"scale"');
  return new JsonObjects(Boolean(city.mdsServices)).readAll(bytes).map((object) => {
    if (isObject(object.schema) && "payload" in object)
      return values.spelled(object.payload, fieldTypesIn(object.schema));
    return hasScale ? values.spelled(object) : object;
  });
}

/** A change from Debezium has the row as it was `before` and `after`. Its ExtractNewRecordState may mark a row as deleted. */
export function saidBy(value: unknown): Said {
  const object = unwrapped(value);
  if (!isObject(object)) return { cause: "it is no object" };
  const { op, __deleted } = object;
  if (typeof op === "string" && ("after" in object || "before" in object)) {
    const row = unwrapped(op === "d" ? object.before : object.after);
    if (!isObject(row)) return { cause: `it is a change with no row (op ${JSON.stringify(op).slice(0, 10)})`, op };
    return op === "d" ? { deleted: row, op } : { object: row, op };
  }
  if (__deleted === undefined) return { object };
  if (__deleted === "true" || __deleted === true) return { deleted: object, op: "d" };
  return { object, op: typeof object.__op === "string" ? object.__op : "?" };
}

/** Reads all the objects together, and keeps the order. A tombstone that names no trip gives undefined. */
export async function changesOf(said: Said[], reader: ObjectReader): Promise<(Change | undefined)[]> {
  const rows = await reader.read(said.filter((one) => "object" in one).map(({ object }) => object));
  let next = 0;
  return said.map((one) => {
    if ("cause" in one) return { cause: one.cause };
    if ("removedKey" in one) {
      const removedId = isObject(one.removedKey) ? reader.idInKey(one.removedKey) : one.removedKey;
      // No trip has a longer id, and a huge key would make a record that Kafka refuses.
      return removedId && !isIdTooLong(removedId) ? { removedId } : undefined;
    }
    if ("deleted" in one) {
      const removedId = reader.idOf(one.deleted);
      if (removedId === undefined) return { cause: TOO_MANY_KEYS };
      return removedId ? { removedId } : { cause: "it deletes a row, and lacks that row's id" };
    }
    // A change holds its whole row, so the version before it is gone even where this one is no trip.
    const row = rows[next++]!;
    const removedId = "cause" in row && one.op && reader.idOf(one.object);
    return removedId ? { ...row, removedId } : row;
  });
}
