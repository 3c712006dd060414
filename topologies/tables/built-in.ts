import type { City } from "../../src/cities/city.ts";
import type { Table } from "../../src/engine/tables/table.ts";
import { rejectedExamples } from "../ingest/rejections.ts";
import { boroughTrips } from "./borough-trips.ts";
import { boroughWait } from "./borough-wait.ts";
import { pairFrequency, pairMonths } from "./pair-frequency.ts";
import { pairWindows } from "./pair-windows.ts";
import { tripCounts } from "./trip-counts.ts";
import { statMonths, tripStats, viewTables } from "./trip-stats.ts";

export type TripTable<Value = unknown> = Table<Value, City>;

const totals: TripTable[] = [pairFrequency, boroughTrips, boroughWait, ...viewTables.values(), tripCounts, pairWindows];

/** Listing a table here gives it its topic, its deltas and its export, and adds it to existing namespaces. */
export const BUILT_IN_TABLES = totals.flatMap((one) => (one.months ? [one, one.months] : [one]));

/** Each trip changes many of their rows, and the summary that `run` prints shows none. */
export const NOT_IN_SUMMARY = [tripStats, statMonths, pairMonths, pairWindows.topic];

/** The topics that a namespace's settings list as its built-in results. */
export const builtInResults = () => [...topicsOf(BUILT_IN_TABLES), rejectedExamples];

export const topicsOf = (tables: TripTable[]) => [
  ...new Set(tables.flatMap(({ topic, alsoWrites = [] }) => [topic, ...alsoWrites])),
];
