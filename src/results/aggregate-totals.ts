// Adds some rows of an aggregate up. Percentiles and distinct counts are worked out anew, from the counts of each value.

import {
  countedMeasuresOf,
  type Histogram,
  setCountedMeasures,
  setRatios,
} from "../../topologies/aggregates/measures.ts";
import { keyColumnsOf, sumColumnsOf, topicOf, valuesTopicOf } from "../../topologies/aggregates/shape.ts";
import type { AggregateRow, AggregateStatus } from "../../topologies/records.ts";
import type { KeyRange } from "../engine/runtime/spilling-map.ts";
import type { Cell } from "../files/text-tables.ts";
import { MAX_LONG } from "../trips/extra-values.ts";
import { sortedPage } from "./sorted-page.ts";
import type { Results } from "./source.ts";

/** What one row, or one record of its values, adds to a total. `group` is that total's key columns, as JSON. */
type Part = { group: string } & (
  | { row: AggregateRow }
  | (Histogram & { measure: number; distinctValue: string | null })
);

export interface Grouping {
  range?: KeyRange;
  /** From a row's key columns to those of each total that it belongs to. */
  groupsOf(keys: AggregateRow): AggregateRow[];
  signal?: AbortSignal | undefined;
}

/** The totals come in the order of their key columns as JSON. Only one is held at a time. */
export async function* totalsOf(results: Results, status: AggregateStatus, grouping: Grouping) {
  const rankOf = (part: Part): Cell[] =>
    "row" in part ? [part.group, -1, ""] : [part.group, part.measure, part.distinctValue ?? ""];
  const { items } = await sortedPage(partsOf(results, status, grouping), rankOf, { signal: grouping.signal });
  let total: Total | undefined;
  for await (const parts of items) {
    const finished: AggregateRow[] = [];
    for (const part of parts) {
      if (total?.group !== part.group) {
        finished.push(...(total?.rows() ?? []));
        total = new Total(status, part.group);
      }
      total.add(part);
    }
    yield finished;
  }
  yield total?.rows() ?? [];
}

async function* partsOf(results: Results, status: AggregateStatus, { range = {}, groupsOf }: Grouping) {
  const [keyColumns, valuesTopic, measures] = [keyColumnsOf(status), valuesTopicOf(status), countedMeasuresOf(status)];
  const groupsFor = (cells: Cell[]) =>
    groupsOf(Object.fromEntries(keyColumns.map((name, at) => [name, cells[at]!]))).map((one) => JSON.stringify(one));
  for await (const rows of results.scan(topicOf(status), range))
    yield rows.flatMap((row) => groupsFor(keyColumns.map((name) => row[name]!)).map((group): Part => ({ group, row })));
  if (!valuesTopic) return;
  for await (const records of results.scan(valuesTopic, range)) {
    yield records
      .filter(({ measure, distinctValue }) => measures[measure]!.at || distinctValue !== null)
      .flatMap(({ row, ...counts }) => groupsFor(JSON.parse(row)).map((group): Part => ({ group, ...counts })));
  }
}

class Total {
  private readonly sums: AggregateRow;
  /** By measure, the trips of each value. A distinct count has only its number of values, under 0. */
  private readonly counts: Map<number, number>[];
  private lastDistinct = "";

  constructor(
    private readonly status: AggregateStatus,
    readonly group: string,
  ) {
    this.sums = Object.fromEntries(sumColumnsOf(status).map((name) => [name, 0]));
    this.counts = countedMeasuresOf(status).map(() => new Map());
  }

  /** The parts of one distinct value must come together. */
  add(part: Part): void {
    if ("row" in part) {
      for (const name in this.sums) this.sums[name] = added(this.sums[name]!, part.row[name]!);
      return;
    }
    const [counts, { values, trips, distinctValue }] = [this.counts[part.measure]!, part];
    const distinct = `${part.measure} ${distinctValue}`;
    if (distinctValue === null)
      for (const [at, value] of values.entries()) counts.set(value, trips[at]! + (counts.get(value) ?? 0));
    else if (distinct !== this.lastDistinct) counts.set(0, 1 + (counts.get(0) ?? 0));
    this.lastDistinct = distinct;
  }

  /** Gives the total's one row. While trips flow, values may be stored before their row is, and then it gives none. */
  rows(): AggregateRow[] {
    const row: AggregateRow = { ...JSON.parse(this.group), ...this.sums };
    setCountedMeasures(this.status, row, (measure) => {
      const values = [...this.counts[measure]!.keys()].sort((a, b) => a - b);
      return { values, trips: values.map((value) => this.counts[measure]!.get(value)!) };
    });
    setRatios(this.status, row);
    return row.trips === 0 ? [] : [row];
  }
}

/** A sum that is too large is null, and so is any total of it. */
function added(a: Cell, b: Cell): number | null {
  const sum = Number(a) + Number(b);
  return a === null || b === null || Math.abs(sum) > MAX_LONG ? null : sum;
}
