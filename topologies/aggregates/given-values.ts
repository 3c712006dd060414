// Checks what a user's function gives, for each use of it.

import { inspect } from "node:util";
import type { KeyValue } from "../../src/engine/cubes/cube.ts";
import { MAX_LONG } from "../../src/trips/extra-values.ts";
import { toThreeDigits } from "./measures.ts";

const MAX_TEXT_CHARACTERS = 200;

function wrongValue(value: unknown, wanted: string): TypeError {
  // Nobody else will ever look at this promise, and its rejection would end the process.
  if (value instanceof Promise) value.catch(() => {});
  return new TypeError(
    `it gave ${inspect(value, { depth: 0, maxStringLength: 40, breakLength: Number.POSITIVE_INFINITY })}, and not ${wanted}`,
  );
}

/** As in `Array.filter`, but undefined is taken for a misspelt field, and an object for a promise. */
export function countedFlagOf(value: unknown): 0 | 1 {
  if (value === undefined || (typeof value === "object" && value !== null)) throw wrongValue(value, "true or false");
  return value ? 1 : 0;
}

export function keyValueOf(value: unknown): KeyValue {
  if (typeof value === "boolean") return value ? "true" : "false";
  if (value === null || Number.isSafeInteger(value)) return value as KeyValue;
  if (typeof value === "string" && value.length <= MAX_TEXT_CHARACTERS) return value;
  throw wrongValue(value, `a text of up to ${MAX_TEXT_CHARACTERS} characters, a whole number, a boolean or null`);
}

/** Any number will do. As JSON, 1 and "1" stay two values. */
export function distinctValueOf(value: unknown): string | null {
  if (typeof value === "boolean" || Number.isFinite(value)) return String(value);
  return keyValueOf(value) === null ? null : JSON.stringify(value);
}

/** NaN adds nothing. */
export function summandOf(value: unknown): number {
  if (value === null) return Number.NaN;
  if (Number.isSafeInteger(value)) return value as number;
  throw wrongValue(value, "a whole number or null");
}

export function rankedValueOf(value: unknown): number | null {
  if (Math.abs(summandOf(value)) > MAX_LONG) throw wrongValue(value, "a number below 2 ** 52");
  return value === null ? null : toThreeDigits(value as number);
}
