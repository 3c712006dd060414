// What accepted trips can be split by, column by column. Times are the pickup's, on the city's clocks.

import { UNKNOWN_PAYMENT } from "../../src/cities/city.ts";
import { isConstant } from "../../src/engine/cubes/columns.ts";
import type { Coder, KeyValue } from "../../src/engine/cubes/cube.ts";
import { dictionaryEncode } from "../../src/engine/cubes/dictionary-encoding.ts";
import { DAYPART_OF_WEEK_HOUR, DAYPARTS, type Daypart } from "../../src/trips/dayparts.ts";
import type { LocatedBlock } from "../../src/trips/located-block.ts";
import { CALENDAR, type Dimensions } from "../../src/trips/statistics/views.ts";

export type TripDimension<Value extends KeyValue = KeyValue> = Coder<LocatedBlock, Value>;

const HOUR_OF_WEEK_HOUR = Int32Array.from({ length: 168 }, (_, weekHour) => weekHour % 24);
const MAX_KNOWN_DAYS = 20_000;

type End = "pickupPlace" | "dropoffPlace";

/** The values of a column of small integers, as they are. */
function from(column: End | "pickupHour"): TripDimension<number> {
  return (trips, codes) => void trips.gather(trips[column], codes);
}

function ofWeekHour<Value extends KeyValue = number>(
  table: Int32Array,
  values?: readonly Value[],
): TripDimension<Value> {
  return (trips, codes) => {
    lookUp(trips, trips.pickupWeekHour, table, codes);
    return values;
  };
}

function zoneOf(end: End): TripDimension<number> {
  return (trips, codes) => {
    trips.gather(trips[end], codes);
    return trips.places.zones;
  };
}

function boroughOf(end: End): TripDimension<string> {
  return (trips, codes) => {
    lookUp(trips, trips[end], trips.places.boroughs, codes);
    return trips.city.boroughs;
  };
}

export function lookUp(trips: LocatedBlock, column: Int32Array, table: Int32Array, codes: Int32Array): void {
  trips.gather(column, codes);
  for (let index = 0, { length } = trips.rows; index < length; index++) codes[index] = table[codes[index]!]!;
}

/** For a column of doubles that holds codes, with NaN for none. */
function gatherCodes(column: Float64Array, rows: Uint16Array, missing: number, codes: Int32Array): void {
  for (let index = 0; index < rows.length; index++) {
    const code = column[rows[index]!]!;
    codes[index] = code >= 0 ? code : missing;
  }
}

/**
 * Turns a function of hours since 1970 into one of days, and caches its answers, since each takes a `Date` to work out.
 */
export function byDay<Value>(valueAt: (wallHour: number) => Value): (day: number) => Value {
  const known = new Map<number, Value>();
  return (day) => {
    if (known.size > MAX_KNOWN_DAYS) known.clear();
    if (!known.has(day)) known.set(day, valueAt(24 * day));
    return known.get(day)!;
  };
}

function ofCalendar<Value extends KeyValue>(valueAt: (wallHour: number) => Value): TripDimension<Value> {
  const valueOfDay = byDay(valueAt);
  return ({ pickupHour, rows, hours }, codes, dictionary) => {
    // Most blocks lie within a day or two, and so have one value.
    const values = new Set<Value>();
    for (let day = Math.floor(hours.first / 24); day <= hours.last / 24 && values.size < 2; day++)
      values.add(valueOfDay(day));
    if (values.size === 1) {
      codes.fill(dictionary.codeOf([...values][0]!));
      return dictionary.values as Value[];
    }
    findDays(pickupHour, rows, codes);
    return dictionaryEncode(codes, rows.length, dictionary, valueOfDay);
  };
}

function findDays(hours: Int32Array, rows: Uint16Array, days: Int32Array): void {
  for (let index = 0; index < rows.length; index++) days[index] = Math.floor(hours[rows[index]!]! / 24);
}

function ofText(column: "vendor" | "base"): TripDimension<string | null> {
  return ({ block, rows }, codes, dictionary) => {
    gatherCodes(block.columns[column], rows, -1, codes);
    return dictionaryEncode(codes, rows.length, dictionary, (code) => block.texts[column][code] ?? null);
  };
}

const service: TripDimension<string> = ({ block, rows, city }, codes) => {
  const { service } = block.columns;
  if (isConstant(service, block.length)) codes.fill(service[0]!);
  else gatherCodes(service, rows, -1, codes);
  return city.services;
};

const payment: TripDimension<string> = ({ block, rows, city }, codes) => {
  const unknown = city.payments.indexOf(UNKNOWN_PAYMENT);
  if (block.has("payment")) gatherCodes(block.columns.payment, rows, unknown, codes);
  else codes.fill(unknown);
  return city.payments;
};

export const daypart = ofWeekHour<Daypart>(DAYPART_OF_WEEK_HOUR, DAYPARTS);
/** Hours since 1970. */
export const wallHour = from("pickupHour");
export const pickupPlace = from("pickupPlace");
export const dropoffPlace = from("dropoffPlace");

/** The dimensions, under the names that views and users' aggregates use. */
export const DIMENSIONS = {
  service,
  vendor: ofText("vendor"),
  base: ofText("base"),
  year: ofCalendar(CALENDAR.year),
  date: ofCalendar(CALENDAR.date),
  month: ofCalendar(CALENDAR.month),
  day: ofCalendar(CALENDAR.day),
  weekday: ofCalendar(CALENDAR.weekday),
  season: ofCalendar(CALENDAR.season),
  hour: ofWeekHour(HOUR_OF_WEEK_HOUR),
  payment,
  pickup_borough: boroughOf("pickupPlace"),
  dropoff_borough: boroughOf("dropoffPlace"),
  pickup_zone: zoneOf("pickupPlace"),
  dropoff_zone: zoneOf("dropoffPlace"),
} satisfies Record<keyof Dimensions | "service", unknown>;

export const isDimension = (name: unknown): name is keyof typeof DIMENSIONS =>
  typeof name === "string" && Object.hasOwn(DIMENSIONS, name);
