// Columns beyond a trip's own fields. The command line loads this file for `--extra`, so it imports nothing heavy.

import { InputError } from "../messages/errors.ts";
import { FIELDS, INDIRECT_FIELDS } from "./fields.ts";

export const EXTRA_TYPES = ["text", "integer", "number", "money", "time", "boolean"] as const;
export type ExtraType = (typeof EXTRA_TYPES)[number];

export interface Extra {
  /** Its field in a trip. */
  name: string;
  type: ExtraType;
  /** The names of its column. Where a file has several, a row's first value counts. */
  columns: string[];
  isBuiltIn?: true;
}

/** Beside the built-in ones. */
export const MAX_EXTRAS = 16;

/** A trip's own fields and the dimensions of aggregates. Some fields of `--column` have other names in a trip. */
const TAKEN_NAMES = [
  ...FIELDS.filter((field) => !["distance", "fare", "tip", "total", ...INDIRECT_FIELDS].includes(field)),
  ...["miles", "fareCents", "tipCents", "totalCents", "durationSeconds", "pickupBorough", "dropoffBorough", "origin"],
  ...["year", "month", "date", "day", "weekday", "hour", "season"],
];

/** Names that differ only in case or underscores would be one column of exported trips. */
const isAlike = (name: string, other: string) =>
  name.replaceAll("_", "").toLowerCase() === other.replaceAll("_", "").toLowerCase();

/** Gives the cure, or undefined for a good name. */
export function extraNameFault(name: string): string | undefined {
  if (!/^[a-z]\w{0,39}$/i.test(name)) return "name an extra with a letter, then up to 39 letters, digits or _";
  if (name in {} || TAKEN_NAMES.some((taken) => isAlike(taken, name))) return "that name is taken, so choose another";
  return undefined;
}

export const withoutBuiltIn = (extras: readonly Extra[]) => extras.filter(({ isBuiltIn }) => !isBuiltIn);

/** An extra that is given again keeps its place and its type, and takes the new columns. */
export function mergedExtras(earlier: readonly Extra[], later: readonly Extra[]): Extra[] {
  const merged = [...earlier];
  for (const extra of later) {
    const known = merged.find(({ name }) => isAlike(name, extra.name));
    if (known && (known.name !== extra.name || known.type !== extra.type))
      throw new InputError(
        `The extra ${extra.name}, of type ${extra.type}, clashes with ${known.name}, of type ${known.type}: give that name and type, or a new name.`,
      );
    if (known) merged[merged.indexOf(known)] = extra;
    else if (withoutBuiltIn(merged).length < MAX_EXTRAS) merged.push(extra);
    else throw new InputError(`A namespace takes ${MAX_EXTRAS} extras, so not ${extra.name}: use a second one.`);
  }
  return merged;
}

export function withExtras<Having extends { extras: readonly Extra[] }>(city: Having, more: readonly Extra[] = []) {
  return more.length > 0 ? { ...city, extras: mergedExtras(city.extras, more) } : city;
}
