import { DAY_SECONDS, HOUR_SECONDS } from "../../cities/clock.ts";
import { parseTimeLabel, type TimeLabel } from "./time-labels.ts";

export const DATE_ORDERS = ["mdy", "dmy", "ymd"] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

export interface WrittenTime extends TimeLabel {
  /** The date and time as written, in seconds since 1970. */
  seconds: number;
  hasTimeOfDay: boolean;
}

const MAX_TIME_CHARACTERS = 80;
export const MONTHS = "january february march april may june july august september october november december".split(
  " ",
);
/** Spreadsheets count days from 1899-12-30. */
const SERIAL_OF_1970 = 25_569;

const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /;
const COMPACT = /^(\d{4})(\d\d)(\d\d)(?:[t _]?(\d\d)(\d\d)(\d\d)?(z)?)?$/;
/** As C's `ctime` and Java's `Date` print it: the year comes last. */
const YEAR_LAST = /^([a-z]+ \d{1,2}) (\d\d:.*) (\d{4})$/;
/** Three parts, each a number or a month's name, and whatever follows. */
const DATE =
  /^(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]{0,2}(\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]{0,2}(\d{4}|\d{1,2})(?!\d)(.*)$/;
/** Three numbers that do not begin with a four-digit year, so that their order is in doubt. */
const DOUBTFUL_DATE = /^(\d{1,2})([-/., ]{1,2})(\d{1,2})[-/., ]{1,2}(\d{4}|\d{1,2})(?!\d)/;
/** A colon must be followed by a whole time: otherwise the hour of "23 Oct 10:15:30" would pass for a year. */
const BEFORE_TIME = /^(?:,? at | - |[t _,.-] ?|:(?=\d\d:\d\d:))/;
const TIME = /^(\d{1,2})(?:[:.](\d\d)(?:[:.](\d\d)(?:[.,:]\d+)?)?)? ?(?:([ap])\.? ?m\b\.?)? ?(.*)$/;
/** A spreadsheet saves a long number with six digits, which for a count of seconds is hours off. */
const ROUNDED_BY_SPREADSHEET = /^\d[.,]\d{1,5}E\+\d+$/;

/** Midnight of a date in seconds since 1970, or NaN where there is no such date. */
function midnightOf(year: number, month: number, day: number): number {
  const ms = Date.UTC(year, month - 1, day);
  const exists =
    year >= 100 && month >= 1 && month <= 12 && day >= 1 && (day <= 28 || new Date(ms).getUTCDate() === day);
  return exists ? ms / 1000 : Number.NaN;
}

function yearOf(text: string): number {
  if (text.length !== 2) return text.length === 4 ? Number(text) : Number.NaN;
  return Number(text) + (Number(text) < 70 ? 2000 : 1900);
}

export const monthNamed = (text: string) => MONTHS.findIndex((name) => name.startsWith(text)) + 1;

/** Midnight of a date in three parts. `order` matters only where neither a name nor a four-digit year shows it. */
export function dateOf(first: string, second: string, third: string, order: DateOrder): number {
  const [a, b, c] = [Number(first), Number(second), Number(third)];
  if (Number.isNaN(a)) return midnightOf(yearOf(third), monthNamed(first), b);
  const middleMonth = Number.isNaN(b) ? monthNamed(second) : b;
  if (first.length === 4 || (order === "ymd" && !Number.isNaN(b))) return midnightOf(yearOf(first), middleMonth, c);
  return Number.isNaN(b) || order === "dmy"
    ? midnightOf(yearOf(third), middleMonth, a)
    : midnightOf(yearOf(third), a, b);
}

/** A spreadsheet's serial day, or a count since 1970 UTC in whichever unit gives a date from 1973 to 2286. */
function fromNumber(value: number): WrittenTime | undefined {
  if (value >= 20_000 && value < 1_000_000) {
    const seconds = Math.round((value - SERIAL_OF_1970) * DAY_SECONDS);
    return { seconds, hasTimeOfDay: !Number.isInteger(value) };
  }
  const perSecond = [1, 1e3, 1e6, 1e9].find((unit) => value / unit >= 1e8 && value / unit < 1e10);
  return perSecond ? { seconds: Math.floor(value / perSecond), offsetSeconds: 0, hasTimeOfDay: true } : undefined;
}

function withTimeOfDay(midnight: number, text: string): WrittenTime | undefined {
  const [, hourText, minuteText, secondText, half, labelText] = TIME.exec(text) ?? [];
  const label = hourText && (minuteText ?? half) ? parseTimeLabel(labelText!) : undefined;
  if (!label) return undefined;

  const [hour, minute, second] = [Number(hourText), Number(minuteText ?? 0), Number(secondText ?? 0)];
  const seconds = (half ? (hour % 12) + (half === "p" ? 12 : 0) : hour) * HOUR_SECONDS + minute * 60 + second;
  if ((half && hour > 12) || minute > 59 || second > 59 || seconds > DAY_SECONDS) return undefined;
  return { seconds: midnight + seconds, hasTimeOfDay: true, ...label };
}

/** In lower case, with plain spaces and digits, and with the date first. */
function normalized(written: string): string {
  let text = written.trim().toLowerCase();
  // Single quotes come from SQL and Python. A spreadsheet puts one before a cell that must stay text.
  if (text[0] === "'") text = text.slice(1).replace(/'$/, "").trim();
  if (/[^ -~]| {2}/.test(text)) text = text.normalize("NFKC").replace(/\s+/g, " ");
  return text[0]! >= "a" ? text.replace(WEEKDAY, "").replace(YEAR_LAST, "$1 $3 $2") : text;
}

export interface DoubtfulDate {
  text: string;
  separator: string;
  parts: [string, string, string];
}

/** The date that a text begins with, if `parseTime` depends on the order for it. */
export function doubtfulDateIn(written: string): DoubtfulDate | undefined {
  const [text, first, separator, second, third] = DOUBTFUL_DATE.exec(normalized(written)) ?? [];
  return text ? { text, separator: separator!.trim(), parts: [first!, second!, third!] } : undefined;
}

/** Reads a date and time in any common spelling. Gives undefined for anything else, and never guesses. */
export function parseTime(written: string, order: DateOrder): WrittenTime | undefined {
  if (written.length > MAX_TIME_CHARACTERS || ROUNDED_BY_SPREADSHEET.test(written)) return undefined;
  let text = normalized(written);

  const compact = text.startsWith("20") && COMPACT.exec(text);
  if (compact && text.length !== 10) {
    const [, year, month, day, hour, minute, second, zone] = compact;
    text = `${year}-${month}-${day}${hour ? ` ${hour}:${minute}:${second ?? "00"}${zone ?? ""}` : ""}`;
  } else if (/^\d+([.,]\d+)?(e\+?\d+)?$/.test(text)) {
    // Nanoseconds are cut to microseconds, since a double would round them, at times into the next second.
    return fromNumber(Number(text.replace(",", ".").replace(/^(\d{15,16})\d{3}$/, "$1")));
  }

  const [, first, second, third, rest] = DATE.exec(text) ?? [];
  // Digits need separators between them: otherwise "2020-01" could be cut into three parts.
  if (!first || !/^(\d+\D+\d+\D+\d|[a-z]+\W*\d+\D+\d|\d+\W*[a-z]{3}|\d+[a-z]{2} [a-z])/.test(text)) return undefined;
  const midnight = dateOf(first, second!, third!, order);
  if (Number.isNaN(midnight)) return undefined;
  if (rest === "") return { seconds: midnight, hasTimeOfDay: false };
  const gap = BEFORE_TIME.exec(rest!);
  return gap ? withTimeOfDay(midnight, rest!.slice(gap[0].length)) : undefined;
}

/** Reads a time that is split over two cells. A date whose time of day cannot be read gives undefined, not midnight. */
export function parseSplitTime(date: string, timeOfDay: string, order: DateOrder): WrittenTime | undefined {
  const day = parseTime(date, order);
  if (!day || day.seconds % DAY_SECONDS !== 0) return day;
  const text = normalized(timeOfDay).replace(/^0 days /, "");
  // A spreadsheet holds a time of day as a fraction of a day.
  if (/^0([.,]\d+)?$/.test(text)) {
    const seconds = day.seconds + Math.round(Number(text.replace(",", ".")) * DAY_SECONDS);
    return { seconds, hasTimeOfDay: true };
  }
  if (/^\d\d?(:| ?[ap])/.test(text)) return withTimeOfDay(day.seconds, text);
  // Programs with no type for a time of day put some date before it, often one in 1899 or 1900.
  const dated = parseTime(timeOfDay, order);
  if (!dated?.hasTimeOfDay) return undefined;
  return { ...dated, seconds: day.seconds + dated.seconds - Math.floor(dated.seconds / DAY_SECONDS) * DAY_SECONDS };
}
