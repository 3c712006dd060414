import type { AggregateStatus, TripStats } from "../../topologies/records.ts";
import { topics } from "../../topologies/topics.ts";
import type { City } from "../cities/city.ts";
import { boroughOfZone } from "../cities/places.ts";
import { keysUnder } from "../engine/runtime/spilling-map.ts";
import { byCells, type Cell, type DataTable } from "../files/text-tables.ts";
import type { Files } from "../files/write.ts";
import { InputError, UnknownNameError } from "../messages/errors.ts";
import { MEASURE_NAMES, MEASURES, type Measure } from "../trips/statistics/measures.ts";
import {
  type Dimension,
  type Dimensions,
  SEASONS,
  typeOfDimension,
  VIEWS,
  type View,
} from "../trips/statistics/views.ts";
import { aggregatesOf, type StatsQuery } from "./aggregates.ts";
import { dayCounter } from "./days.ts";
import { inPieces } from "./row-pieces.ts";
import { type Results, valuesOf } from "./source.ts";
import { type Sparse, sparseAmong } from "./sparse-measures.ts";
import { totalsByKey } from "./sums.ts";

export type StatsRow = { service: string } & Partial<Dimensions> &
  Sparse &
  Record<Measure, number | null> & {
    trips: number;
    /** Its share of its service's trips, among the rows that were asked for. */
    share: number;
    /** Only in a view by weekday or by hour. */
    trips_per_day?: number;
  };

/** Any other heading is its column's name, without `mean_`. */
const COLUMNS_OF_HEADINGS = new Map(Object.entries({ km: "mean_miles", "km/h": "mph", a_day: "trips_per_day" }));

export const findView = (name: string) => VIEWS.find((one) => one.name === name.toLowerCase());

/** Call it for a name that `findView` does not know, since its error lists the views too. */
export async function aggregateNamed(results: Results, name: string): Promise<AggregateStatus> {
  const aggregates = await aggregatesOf(results);
  const found = aggregates.find((one) => one.name === name.toLowerCase());
  if (found) return found;
  const names = [...VIEWS, ...aggregates].map((one) => one.name);
  throw new UnknownNameError(`There is no view "${name}": choose from ${names.join(", ")}.`);
}

export function assertValidQuery(view: View, { borough, sort, last, by }: StatsQuery): void {
  if (by !== undefined)
    throw new InputError(`The view ${view.name} cannot be added up by a column: choose another view.`);
  if (last !== undefined) throw new InputError(`The view ${view.name} has no windows, so it has no last minutes.`);
  if (borough && !view.dimensions.some((dimension) => /_(zone|borough)$/.test(dimension))) {
    throw new InputError(
      `The view ${view.name} has no place to choose a borough by: try one such as borough-hour or pickup-zone.`,
    );
  }
  if (sort !== undefined) sortColumnOf(view, sort);
}

/** `sort` is a column's name, or its heading in a printed table. */
export function sortColumnOf(view: View, sort: string): string {
  const daily = isDailyView(view) ? ["trips_per_day"] : [];
  const columns = ["service", ...view.dimensions, ...MEASURE_NAMES, "share", ...daily];
  const name = sort.toLowerCase().replace(/[ -]/g, "_");
  const found = columns.find((column) => [name, `mean_${name}`, COLUMNS_OF_HEADINGS.get(name)].includes(column));
  if (found) return found;
  throw new InputError(`The view ${view.name} has no column "${sort}" to sort by: choose from ${columns.join(", ")}.`);
}

/** A view's rows, by service and dimensions unless the query says otherwise. */
export async function readView(results: Results, view: View, query: StatsQuery = {}): Promise<StatsRow[]> {
  assertValidQuery(view, query);
  const statsOf = (name: string) => valuesOf(results, topics.tripStats, keysUnder(name));
  const stats = [...(await statsOf(view.name)), ...(isDailyView(view) ? await statsOf("date") : [])];
  return rowsOf(results.city, view, stats, query);
}

/** For each dimension that trips may lack, a small view that shows whether any has it. */
const SMALL_VIEWS: Partial<Record<Dimension, [view: string, Dimension]>> = {
  vendor: ["vendor", "vendor"],
  base: ["base", "base"],
  payment: ["payment-hour", "payment"],
  pickup_borough: ["pickup-borough", "pickup_borough"],
  pickup_zone: ["pickup-borough", "pickup_borough"],
  dropoff_borough: ["dropoff-borough", "dropoff_borough"],
  dropoff_zone: ["dropoff-borough", "dropoff_borough"],
};

/** Gives a test of whether a view would be empty, or show nothing but "unknown". */
export async function blankViews(results: Results): Promise<(view: View) => boolean> {
  const lacking = new Set<string>();
  for (const [name, [view, dimension]] of Object.entries(SMALL_VIEWS)) {
    const rows = await valuesOf(results, topics.tripStats, keysUnder(view));
    if (rows.every(({ dimensions }) => /^unknown$/i.test(String(dimensions[dimension])))) lacking.add(name);
  }
  return ({ dimensions }) => dimensions.some((dimension) => lacking.has(dimension));
}

const isDailyView = ({ dimensions }: View) => dimensions.includes("weekday") || dimensions.includes("hour");

function rowsOf(city: City, view: View, all: TripStats[], query: StatsQuery): StatsRow[] {
  const chosen = all.filter(
    (row) =>
      row.view === view.name &&
      row.service === (query.service ?? row.service) &&
      (!query.borough || boroughOf(city, row) === query.borough),
  );
  const tripsOfService = totalsByKey(chosen.map(({ service, trips }) => [service, trips]));
  const isDaily = isDailyView(view);
  const daysOf = dayCounter(isDaily ? all.filter((row) => row.view === "date") : []);

  const rows = chosen.map((row) => ({
    service: row.service,
    ...Object.fromEntries(view.dimensions.map((dimension) => [dimension, row.dimensions[dimension]])),
    ...(Object.fromEntries(MEASURE_NAMES.map((measure) => [measure, MEASURES[measure](row)])) as Record<
      Measure,
      number
    >),
    share: row.trips / tripsOfService.get(row.service)!,
    ...(isDaily && { trips_per_day: row.trips / Math.max(1, daysOf(row)) }),
    ...sparseAmong(MEASURE_NAMES, row),
  }));
  return sorted(rows, view, sortColumnOf(view, query.sort ?? "service"));
}

function boroughOf(city: City, { dimensions }: TripStats): string {
  return (
    dimensions.pickup_borough ??
    dimensions.dropoff_borough ??
    boroughOfZone(city, (dimensions.pickup_zone ?? dimensions.dropoff_zone)!)
  );
}

function sorted(rows: StatsRow[], view: View, sort: string): StatsRow[] {
  const cellOf = (row: StatsRow, column: string): Cell =>
    column === "season" ? SEASONS.indexOf(row.season!) : (row[column as Exclude<keyof StatsRow, "sparse">] ?? null);
  const keyColumns: string[] = ["service", ...view.dimensions];
  const firstKey = (row: StatsRow) =>
    keyColumns.includes(sort) ? cellOf(row, sort) : -(cellOf(row, sort) ?? Number.NEGATIVE_INFINITY);
  return rows
    .map((row) => ({ row, keys: [firstKey(row), ...keyColumns.map((column) => cellOf(row, column))] }))
    .sort((a, b) => byCells(a.keys, b.keys))
    .map(({ row }) => row);
}

/** `makeRows` is called only once the table is read, so that an export holds one view's rows at a time. */
export function viewData(view: View, makeRows: () => StatsRow[]): DataTable {
  const columns: DataTable["columns"] = { service: "text" };
  for (const dimension of view.dimensions) columns[dimension] = typeOfDimension(dimension);
  for (const measure of MEASURE_NAMES) columns[measure] = measure === "trips" ? "integer" : "decimal";
  const names = Object.keys(columns) as Exclude<keyof StatsRow, "sparse">[];
  async function* rows() {
    for await (const piece of inPieces(makeRows())) yield piece.map((row) => names.map((name) => row[name] ?? null));
  }
  return { columns, rows: rows() };
}

/** Every view, by its path in an export. The topic is read once, so that all views are of the same moment. */
export async function statsTables(results: Results): Promise<Files> {
  const all = await valuesOf(results, topics.tripStats);
  return Object.fromEntries(
    VIEWS.map((view) => [`stats/${view.name}.csv`, viewData(view, () => rowsOf(results.city, view, all, {}))]),
  );
}
