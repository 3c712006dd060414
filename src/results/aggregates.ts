// Reads aggregates as tables. It needs no user's module, since the topic `aggregates` describes each one.

import { derivedColumnsOf } from "../../topologies/aggregates/measures.ts";
import {
  aggregateStatus,
  isRatio,
  keyColumnsOf,
  sumColumnsOf,
  topicOf,
  windowPrefixOf,
} from "../../topologies/aggregates/shape.ts";
import type { AggregateRow, AggregateStatus } from "../../topologies/records.ts";
import type { City } from "../cities/city.ts";
import { boroughOfZone } from "../cities/places.ts";
import { formatInstant, WINDOW_START } from "../engine/cubes/windows.ts";
import type { KeyRange } from "../engine/runtime/spilling-map.ts";
import { byCells, type Cell, type ColumnType, type DataTable } from "../files/text-tables.ts";
import { counted } from "../messages/counts.ts";
import { InputError } from "../messages/errors.ts";
import { isWithin, parseMonths } from "../trips/month-ranges.ts";
import { typeOfDimension } from "../trips/statistics/views.ts";
import { totalsOf } from "./aggregate-totals.ts";
import { mapPieces } from "./row-pieces.ts";
import { type Paging, type SortedPage, sortedPage } from "./sorted-page.ts";
import { type Results, valuesOf } from "./source.ts";
import { minutesOf } from "./windows.ts";

export interface StatsQuery {
  service?: string;
  borough?: string;
  /** A dimension sorts from the lowest up, and a measure from the highest down. */
  sort?: string;
  /** For an aggregate with windows: a span before its clock, such as 30m. */
  last?: string;
  months?: string;
  /** For an aggregate: the one key column to add its rows up by. */
  by?: string;
}

const WHOLE_NUMBER = /^-?\d{1,15}$/;

export async function aggregatesOf(results: Results): Promise<AggregateStatus[]> {
  return (await valuesOf(results, aggregateStatus)).sort((a, b) => byCells([a.name], [b.name]));
}

/** Warnings about the trips that an aggregate lacks. Whatever shows the aggregate must show these too. */
export function noticesOfAggregate(status: AggregateStatus): string[] {
  const { name, since, tripsBefore, catchingUp, failedTrips, leftOutTrips, leftOutValues, profile } = status;
  return [
    catchingUp > 0 &&
      `${name} is catching up: it still lacks ${counted(tripsBefore, "trip")} from before it was added.`,
    !(catchingUp > 0) &&
      since !== null &&
      `${name} counts only the trips that came after ${formatInstant(since - (since % 1000))}, when it was added, and those that were kept: it lacks ${counted(tripsBefore, "trip")}.`,
    failedTrips > 0 &&
      `${name} lacks ${counted(failedTrips, "trip")} that it could not count. The first error: ${status.firstError}.`,
    leftOutTrips > 0 &&
      `${name} has reached its limit on rows, and has left out ${counted(leftOutTrips, "trip")} with a new key.`,
    leftOutValues > 0 &&
      `${name} has reached its limit on rows, which counts the values of its percentiles and distinct counts: those lack ${counted(leftOutValues, "value")}.`,
    ...status.sums.map(
      (sum, at) =>
        !!profile?.trips &&
        profile.withValues[at] === 0 &&
        `No trip of ${name} has had a value for ${sum}, so that sum is 0.`,
    ),
    // A server of release 0.2.0 gives no `overflowedRows`.
    ...Object.entries(status.overflowedRows ?? {}).map(
      ([sum, rows]) => `${name} has no ${sum} in ${counted(rows, "row")}, where that sum is too large to be exact.`,
    ),
  ].filter((notice) => notice !== false);
}

export const measureColumnsOf = (status: AggregateStatus) => [...sumColumnsOf(status), ...derivedColumnsOf(status)];

export interface AggregateTable extends SortedPage<AggregateRow> {
  keyColumns: string[];
  measureColumns: string[];
}

export async function readAggregate(
  results: Results,
  status: AggregateStatus,
  query: StatsQuery & Paging = {},
): Promise<AggregateTable> {
  const measureColumns = measureColumnsOf(status);
  const { last, by, signal } = query;
  const allKeys = keyColumnsOf(status);
  const splitBy = allKeys.filter((name) => last === undefined || name !== WINDOW_START);
  if (by !== undefined && !splitBy.includes(by))
    throw new InputError(
      `The aggregate ${status.name} has no column "${by}" to add up by: choose from ${splitBy.join(", ")}.`,
    );
  const keyColumns = by === undefined ? splitBy : [by];
  const isWanted = filterOf(results.city, status, query);
  const order = orderOf(status.name, keyColumns, measureColumns, query.sort);
  const range = last === undefined ? {} : lastWindows(status, last);
  const groupsOf = (keys: AggregateRow) =>
    isWanted(keys) ? [Object.fromEntries(keyColumns.map((name) => [name, keys[name]!]))] : [];
  const pieces =
    keyColumns.length < allKeys.length
      ? totalsOf(results, status, { range, groupsOf, signal })
      : mapPieces(results.scan(topicOf(status)), (rows) => rows.filter(isWanted));
  return { keyColumns, measureColumns, ...(await sortedPage(pieces, order, query)) };
}

/** The column that shows a row's month, if there is one. */
export const monthColumnOf = ({ by }: AggregateStatus) =>
  by.find(({ dimension }) => dimension === "month" || dimension === "date");

export function filterOf(city: City, status: AggregateStatus, query: StatsQuery): (row: AggregateRow) => boolean {
  const [{ name, by }, { service, borough }, ofMonth] = [status, query, monthColumnOf(status)];
  const months = query.months === undefined ? undefined : parseMonths(query.months);
  const [ofService, ofPlace] = [/^service$/, /_(zone|borough)$/].map((kind) =>
    by.find(({ dimension }) => kind.test(dimension ?? "")),
  );
  const lacking =
    (service && !ofService && "service") ||
    (borough && !ofPlace && "zone or borough") ||
    (months && !ofMonth && "month or date");
  if (lacking)
    throw new InputError(`The aggregate ${name} is not split by ${lacking}, so its rows cannot be chosen by one.`);
  const boroughOf = (place: Cell | undefined) =>
    ofPlace!.dimension!.endsWith("zone") ? boroughOfZone(city, Number(place)) : place;
  return (row) =>
    (!service || row[ofService!.name] === service) &&
    (!borough || boroughOf(row[ofPlace!.name]) === borough) &&
    (!months || isWithin(String(row[ofMonth!.name]).slice(0, 7), months));
}

/**
 * Values of `by` are text in the topic. Nulls sort first, then whole numbers by size, and then other texts.
 * Measures go from the highest down, with nulls last.
 */
function orderOf(
  name: string,
  keyColumns: string[],
  measureColumns: string[],
  sort?: string,
): (row: AggregateRow) => Cell[] {
  const columns = [...keyColumns, ...measureColumns];
  if (sort !== undefined && !columns.includes(sort))
    throw new InputError(
      `The aggregate ${name} has no column "${sort}" to sort by: choose from ${columns.join(", ")}.`,
    );
  function rankOf(column: string, cell: Cell | undefined): Cell[] {
    if (typeof cell === "number") return [0, -cell];
    if (measureColumns.includes(column)) return [1, 0];
    return WHOLE_NUMBER.test(cell ?? "") ? [1, Number(cell)] : [cell ? 2 : 0, cell ?? ""];
  }
  const ranking = [...(sort === undefined ? [] : [sort]), ...keyColumns];
  return (row) => {
    // `flatMap` is slow, and this runs for every row.
    const rank: Cell[] = [];
    for (const column of ranking) rank.push(...rankOf(column, row[column]));
    return rank;
  };
}

/** The keys of the windows in a span before the clock. */
function lastWindows({ name, window, clock }: AggregateStatus, last: string): KeyRange {
  if (!window)
    throw new InputError(`The aggregate ${name} has no windows, so it has no last minutes: give it a window.`);
  const minutes = minutesOf(last, window);
  if (minutes === undefined) {
    throw new InputError(
      `The aggregate ${name} has no last "${last}": give whole windows, from ${window.minutes}m to ${window.keepHours}h.`,
    );
  }
  // No key sorts before the empty one.
  if (clock === null) return { lt: "" };
  return { gte: windowPrefixOf(clock - minutes * 60_000), lt: windowPrefixOf(clock) };
}

export function typeOfColumn(status: AggregateStatus, column: string): ColumnType {
  const key = status.by.find(({ name }) => name === column);
  if (key) return typeOfDimension(key.dimension);
  return column === WINDOW_START ? "instant" : isRatio(status, column) ? "decimal" : "integer";
}

/** A key that is a whole number becomes one, so that a spreadsheet gets -5 as it is. */
export function cellOf(cell: Cell | undefined = null): Cell {
  return typeof cell === "string" && WHOLE_NUMBER.test(cell) && String(Number(cell)) === cell ? Number(cell) : cell;
}

export function aggregateData(
  status: AggregateStatus,
  { keyColumns, items }: Pick<AggregateTable, "keyColumns" | "items">,
): DataTable {
  const columns = [...keyColumns, ...measureColumnsOf(status)];
  return {
    columns: Object.fromEntries(columns.map((name) => [name, typeOfColumn(status, name)])),
    rows: mapPieces(items, (rows) => rows.map((row) => columns.map((name) => cellOf(row[name])))),
  };
}
