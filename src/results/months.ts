// Adds the results of some months up, into values like those of the totals.

import { boroughTrips } from "../../topologies/tables/borough-trips.ts";
import { boroughWait } from "../../topologies/tables/borough-wait.ts";
import type { TripTable } from "../../topologies/tables/built-in.ts";
import { pairFrequency } from "../../topologies/tables/pair-frequency.ts";
import { viewTables } from "../../topologies/tables/trip-stats.ts";
import { topics } from "../../topologies/topics.ts";
import type { Row } from "../engine/cubes/sums.ts";
import { isInRange, type KeyRange, keysUnder } from "../engine/runtime/spilling-map.ts";
import type { Topic } from "../engine/runtime/topic.ts";
import { addRow, newValue } from "../engine/tables/values.ts";
import { byCells } from "../files/text-tables.ts";
import { rangesOfMonths } from "../trips/month-ranges.ts";
import { type Results, valuesOf, withTopics } from "./source.ts";
import { ZoneSums } from "./zone-sums.ts";

/** The totals that `resultsInMonths` answers for some months. */
export const TOPICS_WITH_MONTHS: Topic<unknown>[] = [
  topics.pairFrequency,
  topics.boroughTrips,
  topics.boroughWait,
  topics.tripStats,
];

export interface MonthTrips {
  month: string;
  service: string;
  trips: number;
}

/** In order of month and service. */
export async function tripsByMonth(results: Results): Promise<MonthTrips[]> {
  const overall = await valuesOf(results, topics.statMonths, keysUnder("overall"));
  return overall
    .map(({ month, service, trips }) => ({ month, service, trips: trips[0]! }))
    .sort((a, b) => byCells([a.month, a.service], [b.month, b.service]));
}

/** Results whose `TOPICS_WITH_MONTHS` hold the sums of only these months, which must be in order. */
export function resultsInMonths(results: Results, months: string[]): Results {
  const ranges = rangesOfMonths(months);

  /** Adds one table's months to `totals`. In its topic of months, each key has `prefix` before the month. */
  async function addUp(table: TripTable, prefix = "", totals = new Map<string, unknown>()) {
    const [{ topic, packed, listedIn }, names] = [table.months!, Object.keys(table.sums)];
    const sums = new ZoneSums<Row>(results.city, names.length);
    const keyRanges = ranges.map(({ first, last }) => ({ gte: prefix + first, lt: keysUnder(prefix + last).lt }));
    for await (const values of results.scan(topic as Topic<Record<string, never>>, ...keyRanges)) {
      for (const value of values) {
        const row = Object.assign({}, value, value.dimensions);
        const lists = names.map((name) => (listedIn ? value[name]! : [value[name]!]));
        sums.add(JSON.stringify(table.by.map((name) => row[name])), row, listedIn ? value[listedIn]! : [0], lists);
      }
    }
    sums.forEach((row, zone, numbers) => {
      if (packed[0]) row[packed[0]] = zone;
      for (const [at, name] of names.entries()) row[name] = numbers[at]!;
      const totalKey = table.key(row)!;
      const total = totals.get(totalKey) ?? newValue(table, row);
      addRow(table, total, row, results.city);
      table.finish?.(total);
      totals.set(totalKey, total);
    });
    return totals;
  }

  async function stats(range: KeyRange) {
    const totals = new Map<string, unknown>();
    for (const [name, table] of viewTables) if (isInRange(`${name}/`, range)) await addUp(table, `${name}/`, totals);
    return totals;
  }

  const tables: TripTable[] = [pairFrequency, boroughTrips, boroughWait];
  const others = Object.fromEntries(tables.map((table) => [table.topic.name, () => addUp(table)]));
  return withTopics(results, { ...others, [topics.tripStats.name]: stats });
}
