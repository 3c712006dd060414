import type { City } from "../../cities/city.ts";
import { InputError } from "../../messages/errors.ts";
import { anyPeriod } from "../../trips/cleaning.ts";
import type { Layout } from "./layout.ts";
import { holdsTypedTimes, type Relation } from "./relation.ts";
import type { Scan } from "./scans/scan.ts";
import { DATE_ORDERS, type DateOrder, dateOf, doubtfulDateIn, MONTHS, monthNamed } from "./time-spellings.ts";

/** A few mistyped dates do not make a file's order doubtful, but more than this share does. */
const STRAY_SHARE = 0.01;
/** A file's name settles an order only if this share of the dates then lies in its months. */
const AGREEING_SHARE = 0.75;

/** As in 05Apr2017, 10Jan16 and April-2017. A year of two digits needs a day before it, or it could be the day. */
const MONTH_IN_WORDS = new RegExp(
  `(\\d[-_ ]?)?(?<![a-z])(${MONTHS.map((name) => `${name}|${name.slice(0, 3)}`).join("|")})[-_ ]?(20\\d\\d|\\d\\d)(?!\\d)`,
  "g",
);
/** As in 2017-04, but not the end of one date and the start of the next in 05-04-2017-11-04-2017. */
const MONTH_IN_DIGITS = /(?<!\d|(?<!\d)\d\d?[-_.]\d\d?[-_.])(20\d\d)[-_.]?(0[1-9]|1[0-2])(?!\d)/g;

/** A cell up to its third number, unless it begins with a year. */
const UP_TO_THIRD_NUMBER = /^\P{N}*\p{N}{1,2}\P{N}+\p{N}+\P{N}+\p{N}+/u;
/** More than the days of a century. Only a column of something else has so many. */
const MAX_DISTINCT_DATES = 100_000;

/** The distinct dates of a file that do not begin with a year, each with its number of cells, the commonest first. */
export async function countDates({ relation, layout }: { relation: Relation; layout: Layout }, scan: Scan) {
  const ofExtras = layout.extras.flatMap(({ extra, columns }) => (extra.type === "time" ? columns : []));
  const columns = [...layout.fields.pickupTime!, ...(layout.fields.dropoffTime ?? []), ...ofExtras];
  const readers = columns.filter((column) => !holdsTypedTimes(relation, column)).map((column) => scan.texts(column));
  const counts = new Map<string, number>();
  for await (const rows of scan.chunks()) {
    for (const textAt of readers.map((texts) => texts())) {
      for (let row = 0; row < rows; row++) {
        const date = UP_TO_THIRD_NUMBER.exec(textAt(row))?.[0];
        if (date && (counts.has(date) || counts.size < MAX_DISTINCT_DATES))
          counts.set(date, (counts.get(date) ?? 0) + 1);
      }
    }
  }
  return [...counts].sort(([one, ones], [other, others]) => others - ones || (one < other ? -1 : 1));
}

interface Candidate {
  order: DateOrder;
  /** Midnight of each distinct date under this order, or NaN. */
  midnights: number[];
}

/**
 * Decides the order of dates like 03/04/2017 from all of them. `counted` are the distinct ones with their rows.
 * Evidence is weighed in turn: which dates exist, the months in the file's name, and which dates a trip can have.
 */
export function decideDateOrder(
  city: City,
  fileName: string,
  counted: [text: string, rows: number][],
  warn: (message: string) => void,
): DateOrder {
  const dates = counted.flatMap(([text, rows]) => {
    const date = doubtfulDateIn(text);
    return date ? [{ ...date, rows }] : [];
  });
  const { text: example, separator } = dates[0]!;
  const allRows = dates.reduce((sum, { rows }) => sum + rows, 0);
  const rowsWhere = ({ midnights }: Candidate, test: (midnight: number, index: number) => boolean) =>
    midnights.reduce((sum, midnight, index) => sum + (test(midnight, index) ? dates[index]!.rows : 0), 0);

  let candidates = DATE_ORDERS.filter((order) => order !== "ymd" || separator !== ".").map((order) => ({
    order,
    midnights: dates.map(({ parts }) => dateOf(...parts, order)),
  }));
  const all = candidates;
  const keepBest = (score: (candidate: Candidate) => number, margin = 0) => {
    const best = Math.max(...candidates.map(score));
    candidates = candidates.filter((candidate) => score(candidate) >= best - margin);
  };

  keepBest((candidate) => rowsWhere(candidate, Number.isFinite));
  const named = monthsInName(fileName);
  const isNamed = (midnight: number) => monthOf(midnight) >= named[0]! && monthOf(midnight) <= named.at(-1)!;
  const agreeing = candidates.filter((candidate) => rowsWhere(candidate, isNamed) >= allRows * AGREEING_SHARE);
  if (agreeing.length > 0) candidates = agreeing;
  const { earliest, latest } = anyPeriod(city);
  keepBest(
    (candidate) => rowsWhere(candidate, (midnight) => midnight >= earliest && midnight <= latest),
    allRows * STRAY_SHARE,
  );
  // Days read as years scatter a file over many years.
  keepBest(({ midnights }) => -new Set(midnights.map((midnight) => monthOf(midnight).slice(0, 4))).size);

  const chosen = candidates[0]!;
  const contradicting = (other: Candidate) =>
    rowsWhere(other, (midnight, index) => Number.isFinite(midnight) && Number.isNaN(chosen.midnights[index]));
  if (all.some((other) => contradicting(other) > Math.max(1, allRows * STRAY_SHARE))) {
    throw new InputError(
      `${fileName} mixes day-first and month-first dates, as a spreadsheet can leave them: export it again, or choose with --dates mdy or dmy.`,
    );
  }
  const inDoubt = candidates.some(({ midnights }) =>
    midnights.some((midnight, index) => !Object.is(midnight, chosen.midnights[index])),
  );
  if (!inDoubt) return chosen.order;
  const choices = candidates.map(({ order }) => `--dates ${order}`).join(" or ");
  if (separator !== "/")
    throw new InputError(`${fileName} has dates like ${example}, whose order it does not show: give ${choices}.`);
  const first = chosen.order === "mdy" ? "month" : "day";
  warn(`${fileName} has dates like ${example}, which are read ${first} first: to be sure, give ${choices}.`);
  return chosen.order;
}

/** Such as "2017-04", in order. */
function monthsInName(fileName: string): string[] {
  const inWords = [...fileName.toLowerCase().matchAll(MONTH_IN_WORDS)]
    .filter(([, day, , year]) => day ?? year!.length === 4)
    .map(([, , month, year]) => `20${year!.slice(-2)}-${String(monthNamed(month!)).padStart(2, "0")}`);
  const inDigits = [...fileName.matchAll(MONTH_IN_DIGITS)].map(([, year, month]) => `${year}-${month}`);
  return (inWords.length > 0 ? inWords : inDigits).sort();
}

function monthOf(midnight: number): string {
  return Number.isNaN(midnight) ? "" : new Date(midnight * 1000).toISOString().slice(0, 7);
}
