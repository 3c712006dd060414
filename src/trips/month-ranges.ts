// What `--months` takes. The command line loads this file for its flags, so it imports nothing heavy.

import { InputError } from "../messages/errors.ts";

/** A month with less than this share of the trips of another holds only strays, from the files of the months beside it. */
export const STRAY_SHARE = 0.01;

/** Both ends are included, and written as 2025-01. */
export interface MonthRange {
  first: string;
  last: string;
}

const MAX_RANGES = 1200;
const YEAR_OR_MONTH = /^\d{4}(-(0[1-9]|1[0-2]))?$/;

export function parseMonths(text: string): MonthRange[] {
  const parts = String(text).split(",");
  if (parts.length > MAX_RANGES)
    throw new InputError(`The months are ${parts.length} ranges: give at most ${MAX_RANGES}.`);
  return parts.map((part) => {
    const [from = "", to = from, more] = part.split("..").map((end) => end.trim());
    const shown = `"${part.trim().slice(0, 40)}"`;
    if (!YEAR_OR_MONTH.test(from) || !YEAR_OR_MONTH.test(to) || more !== undefined)
      throw new InputError(
        `${shown} names no months: write 2025-01, 2024 or 2023-01..2023-06, or several with commas.`,
      );
    const range = { first: from.padEnd(7, "-01"), last: to.padEnd(7, "-12") };
    if (range.last < range.first) throw new InputError(`${shown} ends before it begins: write ${to}..${from}.`);
    return range;
  });
}

export const isWithin = (month: string, ranges: MonthRange[]) =>
  ranges.some(({ first, last }) => month >= first && month <= last);

/** Months since the year 0. */
const numberOf = (month: string) => 12 * Number(month.slice(0, 4)) + Number(month.slice(5)) - 1;
const monthAt = (number: number) =>
  `${String(Math.floor(number / 12)).padStart(4, "0")}-${String((number % 12) + 1).padStart(2, "0")}`;

/** Each month once, in order. */
export function monthsIn(ranges: MonthRange[]): string[] {
  const months: string[] = [];
  let next = 0;
  for (const { first, last } of ranges.toSorted((a, b) => numberOf(a.first) - numberOf(b.first)))
    for (next = Math.max(next, numberOf(first)); next <= numberOf(last); next++) months.push(monthAt(next));
  return months;
}

/** The runs of consecutive months among sorted ones. */
export function rangesOfMonths(months: string[]): MonthRange[] {
  const ranges: MonthRange[] = [];
  for (const month of months) {
    const open = ranges.at(-1);
    if (open && numberOf(open.last) + 1 === numberOf(month)) open.last = month;
    else ranges.push({ first: month, last: month });
  }
  return ranges;
}

/** Writes sorted months as `--months` takes them: "2023-01..2023-03, 2024-05". */
export function formatMonths(months: string[]): string {
  return rangesOfMonths(months)
    .map(({ first, last }) => (first === last ? first : `${first}..${last}`))
    .join(", ");
}
