import { unitsOf } from "../../cities/units.ts";
import type { StatsRow } from "../../results/stats.ts";
import { totalsByKey } from "../../results/sums.ts";
import type { Measure } from "../../trips/statistics/measures.ts";
import { type Dimension, SEASONS, WEEKDAYS } from "../../trips/statistics/views.ts";
import { capitalized, count } from "../format.ts";
import { type City, zoneName } from "../map/city.ts";
import { type CsvColumn, csvOfRows } from "../parts/download.tsx";

export type ShownMeasure = Measure | "trips_per_day";
type MeasureLooks = Record<ShownMeasure, { name: string; format(value: number): string }>;

export function measureLooksOf(city: Parameters<typeof unitsOf>[0]): MeasureLooks {
  const { distanceName, speedName, fromMiles, symbol, money } = unitsOf(city);
  const amount = (value: number) => money(value.toFixed(2));
  return {
    trips: { name: "Trips", format: count },
    trips_per_day: { name: "Trips a day", format: (value) => (value < 10 ? value.toFixed(1) : count(value)) },
    revenue: { name: `Revenue (${symbol})`, format: (value) => money(count(value)) },
    mean_miles: {
      name: `Mean distance (${distanceName})`,
      format: (value) => `${fromMiles(value).toFixed(2)} ${distanceName.slice(0, 2)}`,
    },
    mean_minutes: { name: "Mean duration (minutes)", format: (value) => `${value.toFixed(1)} min` },
    mph: { name: `Speed (${speedName})`, format: (value) => `${fromMiles(value).toFixed(1)} ${speedName}` },
    mean_passengers: { name: "Mean passengers", format: (value) => value.toFixed(2) },
    mean_fare: { name: `Mean fare (${symbol})`, format: amount },
    mean_tip: { name: `Mean tip (${symbol})`, format: amount },
    mean_total: { name: `Mean total (${symbol})`, format: amount },
  };
}

/** From "Mean fare ($)" to "Mean fare", where the values show their unit themselves. */
export const withoutUnit = (name: string) => name.replace(/ \(.*/, "");

/** These measures can be added over services. A mean cannot, since the rows do not say how many trips have its value. */
export const SUMS: ShownMeasure[] = ["trips", "trips_per_day", "revenue"];

export interface Datum {
  keys: (string | number)[];
  value: number;
  trips: number;
}

/** One value for each combination of dimensions. A row that lacks the measure is left out, and not shown as 0. */
export function dataOf(rows: StatsRow[], dimensions: (Dimension | "service")[], measure: ShownMeasure): Datum[] {
  const data = new Map<string, Datum>();
  for (const row of rows) {
    const value = row[measure];
    if (value === null || value === undefined) continue;
    const keys = dimensions.map((dimension) => row[dimension]!);
    const sum = data.get(JSON.stringify(keys)) ?? { value: 0, trips: 0 };
    data.set(JSON.stringify(keys), { keys, value: sum.value + value, trips: sum.trips + row.trips });
  }
  return [...data.values()];
}

export function dimensionName(dimension: Dimension): string {
  return dimension === "hour"
    ? "Hour of pickup"
    : capitalized(dimension.replace("_", " ").replace("dropoff", "drop-off"));
}

export function labelOf(dimension: Dimension, key: string | number): string {
  if (dimension === "weekday") return WEEKDAYS[Number(key) - 1]!;
  if (dimension === "hour") return `${String(key).padStart(2, "0")}:00`;
  return dimension === "season" || dimension === "payment" ? capitalized(String(key)) : String(key);
}

export function isOrdered(dimension: Dimension): boolean {
  return ["year", "date", "month", "day", "weekday", "hour", "season"].includes(dimension);
}

/** A key's place in time, in steps of its dimension. Undefined for a dimension that is not one of time. */
export function stepOf(dimension: Dimension, key: string | number): number | undefined {
  if (dimension === "date") return Date.parse(String(key)) / 86_400_000;
  if (dimension === "month") return 12 * Number(String(key).slice(0, -3)) + Number(String(key).slice(-2));
  if (dimension === "season") return SEASONS.indexOf(String(key));
  return isOrdered(dimension) ? Number(key) : undefined;
}

const from = (first: number, last: number) => Array.from({ length: last - first + 1 }, (_, at) => first + at);

/** The values of one dimension: in their own order if they have one, and else the largest first. */
export function keysOf(data: Datum[], at: number, dimension: Dimension): (string | number)[] {
  if (dimension === "hour") return from(0, 23);
  if (dimension === "weekday") return from(1, 7);
  const totals = totalsByKey(data.map(({ keys, value }) => [keys[at]!, value]));
  const years = [...totals.keys()] as number[];
  if (dimension === "year") return from(Math.min(...years), Math.max(...years));
  if (dimension === "season") return SEASONS.filter((season) => totals.has(season));
  return [...totals.keys()].sort((a, b) => (isOrdered(dimension) ? (a < b ? -1 : 1) : totals.get(b)! - totals.get(a)!));
}

/** A key column of a CSV. A zone's id gets its name beside it. */
export function keyColumnsInCsv<Row>(city: City, name: string, isZone: boolean): CsvColumn<Row>[] {
  const keyOf = (row: Row) => (row as Record<string, string | number | null>)[name] ?? null;
  const named: CsvColumn<Row> = [
    `${name}_name`,
    (row) => (keyOf(row) === null ? null : zoneName(city, Number(keyOf(row)))),
  ];
  return [[name, keyOf], ...(isZone ? [named] : [])];
}

/** In the page's units. */
export function csvOfView(city: City, rows: StatsRow[], dimensions: Dimension[], measures: ShownMeasure[]): string {
  const { distanceName, speedName, fromMiles } = unitsOf(city);
  const converted = new Map([
    ["mean_miles", `mean_${distanceName}`],
    ["mph", speedName.replace("/", "")],
  ]);
  const cellOf = (measure: ShownMeasure) => (row: StatsRow) => {
    const value = row[measure] ?? null;
    return value !== null && converted.has(measure) ? fromMiles(value) : value;
  };
  return csvOfRows(rows, [
    ...["service", ...dimensions].flatMap((name) => keyColumnsInCsv<StatsRow>(city, name, name.endsWith("_zone"))),
    ...measures.map((measure): CsvColumn<StatsRow> => [converted.get(measure) ?? measure, cellOf(measure)]),
  ]);
}
