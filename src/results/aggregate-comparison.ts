// An aggregate's totals for two sets of months, side by side.

import type { AggregateRow, AggregateStatus } from "../../topologies/records.ts";
import type { DataTable } from "../files/text-tables.ts";
import { totalsOf } from "./aggregate-totals.ts";
import {
  aggregatesOf,
  cellOf,
  filterOf,
  measureColumnsOf,
  monthColumnOf,
  noticesOfAggregate,
  typeOfColumn,
} from "./aggregates.ts";
import { mapPieces } from "./row-pieces.ts";
import { type Paging, sortedPage } from "./sorted-page.ts";
import type { Results } from "./source.ts";

const SIDES = ["before", "after"] as const;
/** No column of a user's can have this name. */
const SIDE = "_side";

interface Sides {
  before: string;
  after: string;
  service?: string | undefined;
}

/** A side is null where it has no trips with this key. */
type ComparedRow = { key: AggregateRow } & Record<(typeof SIDES)[number], AggregateRow | null>;

export interface ComparedAggregate {
  name: string;
  dimensions: string[];
  measures: string[];
  total: number;
  /** The busiest first. */
  rows: ComparedRow[];
}

/** The aggregates that are split by month or date. One with windows holds only its last hours, and is left out. */
export async function comparableAggregates(results: Results, service: string | undefined) {
  const dated = (await aggregatesOf(results)).filter((status) => monthColumnOf(status) && !status.window);
  const statuses = dated.filter(({ by }) => !service || by.some(({ dimension }) => dimension === "service"));
  const notices = dated.flatMap((status) =>
    statuses.includes(status)
      ? noticesOfAggregate(status)
      : `${status.name} is not split by service, so it is left out.`,
  );
  return { statuses, notices };
}

function columnsOf(status: AggregateStatus) {
  const others = status.by.filter(({ dimension }) => !["year", "month", "date"].includes(dimension ?? ""));
  return { dimensions: others.map(({ name }) => name), measures: measureColumnsOf(status) };
}

async function* comparedRows(results: Results, status: AggregateStatus, sides: Sides, signal?: AbortSignal) {
  const { dimensions, measures } = columnsOf(status);
  const pick = (row: AggregateRow, names: string[]) => Object.fromEntries(names.map((name) => [name, row[name]!]));
  const filters = SIDES.map((side) => filterOf(results.city, status, { months: sides[side], service: sides.service }));
  // The side comes last, so that the two totals of a key follow one another.
  const groupsOf = (keys: AggregateRow) =>
    SIDES.filter((_, at) => filters[at]!(keys)).map((side) => ({ ...pick(keys, dimensions), [SIDE]: side }));
  let open: ComparedRow | undefined;
  for await (const totals of totalsOf(results, status, { groupsOf, signal })) {
    const finished: ComparedRow[] = [];
    for (const total of totals) {
      if (!open || dimensions.some((name) => open!.key[name] !== total[name])) {
        if (open) finished.push(open);
        open = { key: pick(total, dimensions), before: null, after: null };
      }
      open[total[SIDE] as (typeof SIDES)[number]] = pick(total, measures);
    }
    yield finished;
  }
  if (open) yield [open];
}

const busiestFirst = ({ before, after }: ComparedRow) => [-Number(before?.trips ?? 0) - Number(after?.trips ?? 0)];

export async function compareAggregate(
  results: Results,
  status: AggregateStatus,
  query: Sides & Paging,
): Promise<ComparedAggregate> {
  const { total, items } = await sortedPage(comparedRows(results, status, query, query.signal), busiestFirst, query);
  const rows: ComparedRow[] = [];
  for await (const piece of items) rows.push(...piece);
  return { name: status.name, ...columnsOf(status), total, rows };
}

export function comparedAggregateTable(results: Results, status: AggregateStatus, sides: Sides): DataTable {
  const { dimensions, measures } = columnsOf(status);
  const cellsOf = (row: ComparedRow) => [
    ...dimensions.map((name) => cellOf(row.key[name])),
    ...measures.flatMap((name) => SIDES.map((side) => row[side]?.[name] ?? null)),
  ];
  return {
    columns: Object.fromEntries([
      ...dimensions.map((name) => [name, typeOfColumn(status, name)]),
      ...measures.flatMap((name) => SIDES.map((side) => [`${side}_${name}`, typeOfColumn(status, name)])),
    ]),
    rows: mapPieces(comparedRows(results, status, sides), (rows) => rows.map(cellsOf)),
  };
}
