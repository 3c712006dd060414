import type { ComponentChildren } from "preact";
import { percentileHeading } from "../../../topologies/aggregates/measures.ts";
import type { AggregateRow, AggregateShape } from "../../../topologies/records.ts";
import type { Dimension } from "../../trips/statistics/views.ts";
import { chosen, queryOf } from "../address.ts";
import { ask, current, type Page, SLOW_POLL_MS, useApi } from "../api.ts";
import { cityTime, count, MISSING, orMissing, rounded } from "../format.ts";
import { type City, zoneName } from "../map/city.ts";
import { ShadedMap } from "../map/zone-map.tsx";
import type { PageProps } from "../page.ts";
import { type Bar, Bars, Columns } from "../parts/charts.tsx";
import { type CsvColumn, csvOfRows, Download } from "../parts/download.tsx";
import { Empty, Notices, Section, Select, Waiting } from "../parts/layout.tsx";
import { describeMonths, monthsChosenIn } from "../parts/months.tsx";
import { Table } from "../parts/table.tsx";
import { isOrdered, keyColumnsInCsv, labelOf, stepOf } from "./demand-rows.ts";

/** More than any city has zones. */
const MAX_TOTALS = 20_000;
const MAX_BARS = 20;
const MAX_COLUMNS = 4000;
const TABLE_ROWS = 20;

export interface ListedAggregate extends Required<Pick<AggregateShape, "name" | "by" | "sums" | "percentiles">> {
  title: string;
  dimensions: string[];
  measures: string[];
  windowMinutes: number | null;
  notices: string[];
}

/** How to show one of an aggregate's key columns. */
interface KeyColumn {
  name: string;
  isZone: boolean;
  labelOf(key: string | null): string;
  /** Only for a column of time. */
  stepOf?(key: string): number | undefined;
}

function keyColumnsOf(city: City, { dimensions, by, windowMinutes }: ListedAggregate): KeyColumn[] {
  return dimensions.map((name): KeyColumn => {
    const column = by.find((one) => one.name === name);
    if (!column) {
      const parts = { day: "numeric", month: "short", hour: "2-digit", minute: "2-digit" } as const;
      const labelOf = (key: string) => cityTime(city, Date.parse(key), parts);
      return { name, isZone: false, labelOf, stepOf: (key) => Date.parse(key) / (60_000 * windowMinutes!) };
    }
    const dimension = column.dimension as Dimension;
    const isZone = Boolean(dimension?.endsWith("_zone"));
    const named = (key: string) => (isZone ? zoneName(city, Number(key)) : labelOf(dimension, key));
    const inTime = isOrdered(dimension) && { stepOf: (key: string) => stepOf(dimension, key) };
    return { name, isZone, labelOf: (key) => orMissing(key, named), ...inTime };
  });
}

/** A user's aggregate: one measure, which the server adds up by one of its columns, beside its largest rows. */
export function AggregateView(props: PageProps & { aggregate: ListedAggregate; choice: ComponentChildren }) {
  const { address, city, aggregate, choice } = props;
  const { name, sums, by } = aggregate;
  const columns = keyColumnsOf(city, aggregate);
  const column =
    columns.find((one) => one.name === address.get("by")) ?? columns.find(({ isZone }) => isZone) ?? columns[0];
  const measures = [...sums, ...aggregate.measures];
  const measure = chosen(address, "measure", measures) ?? "trips";
  const hasMonths = by.some(({ dimension }) => dimension === "month" || dimension === "date");
  const months = hasMonths ? monthsChosenIn(address) : undefined;
  const pathOf = (query: Record<string, string | number>) =>
    `stats/${name}${queryOf({ months, sort: measure, ...query })}`;
  const answer = useApi<Page<AggregateRow>>(pathOf({ limit: TABLE_ROWS }), SLOW_POLL_MS);
  const added = useApi<Page<AggregateRow>>(column && pathOf({ by: column.name, limit: MAX_TOTALS }), SLOW_POLL_MS);
  const [{ total = 0, items: rows } = {}, totals] = [current(answer), current(added)];
  const band = aggregate.percentiles
    .map((one) => one.at.toSorted((a, b) => a - b).map((percent) => percentileHeading(one.name, percent)))
    .find((headings) => headings.length > 1 && headings.includes(measure) && !column?.isZone);
  const choices = `The aggregate ${name}, ${months ? describeMonths(months) : "all its trips"}`;
  const makeCsv = async () =>
    csvOfRows((await ask<Page<AggregateRow>>(pathOf({}))).items, [
      ...columns.flatMap((one) => keyColumnsInCsv<AggregateRow>(city, one.name, one.isZone)),
      ...measures.map((one): CsvColumn<AggregateRow> => [one, (row) => row[one]!]),
    ]);
  return (
    <>
      <div class="controls">
        {choice}
        <Select label="Measure" name="measure" value={measure} choices={measures} labelOf={String} />
        {columns.length > 1 && (
          <Select label="Chart by" name="by" value={column!.name} choices={aggregate.dimensions} labelOf={String} />
        )}
        <Download name={[name, months]} make={makeCsv} />
      </div>
      <Section
        title={name}
        note={
          column &&
          `${measure} by ${column.name}${months ? `, ${describeMonths(months)}` : ""}.${band ? ` The band goes from ${band[0]} to ${band.at(-1)}.` : ""}`
        }
        answers={[answer, added]}
      >
        <Notices
          of={[
            ...aggregate.notices,
            !hasMonths &&
              monthsChosenIn(address) &&
              `${name} is not split by month or date, so the chosen months do not apply.`,
            aggregate.windowMinutes !== null &&
              `${name} keeps only its latest windows, so these are not all the trips.`,
            totals?.items.some((row) => row[measure] === null) &&
              `${MISSING} marks a figure that the trips do not have, or a sum that is too large to hold. The chart leaves those out.`,
          ]}
        />
        {!rows && <Waiting answer={answer} />}
        {rows?.length === 0 && <Empty>No trips fall in this aggregate yet.</Empty>}
        {rows && rows.length > 0 && (
          <div class="columns">
            {column && (
              <div>
                {totals ? (
                  <Picture {...{ city, column, measure, band, totals, choices }} isSum={sums.includes(measure)} />
                ) : (
                  <Waiting answer={added} doing="Adding up…" />
                )}
              </div>
            )}
            <div>
              <h3>{total > TABLE_ROWS ? `The highest ${TABLE_ROWS} of ${count(total)} rows` : "All rows"}</h3>
              <Table
                label={`Rows of ${name}`}
                rows={rows}
                columns={[
                  ...columns.map((one) => ({
                    heading: one.name,
                    cell: (row: AggregateRow) => one.labelOf(row[one.name] as string | null),
                  })),
                  ...measures.map((one) => ({
                    heading: one,
                    kind: "number" as const,
                    cell: (row: AggregateRow) => orMissing(row[one] as number | null, rounded),
                  })),
                ]}
              />
            </div>
          </div>
        )}
      </Section>
    </>
  );
}

interface PictureProps {
  city: City;
  column: KeyColumn;
  measure: string;
  isSum: boolean;
  /** The percentiles that the measure is one of, from the lowest. */
  band: string[] | undefined;
  /** The highest first. */
  totals: Page<AggregateRow>;
  choices: string;
}

/** Zones get a map, and keys that have an order get a column each. Other keys get bars, for the highest only. */
function Picture({ city, column, measure, isSum, band, totals, choices }: PictureProps) {
  const keyOf = (row: AggregateRow) => row[column.name] as string | null;
  if (column.isZone) {
    const values = new Map(totals.items.map((row) => [Number(keyOf(row)), row[measure] as number | null]));
    const label = `Map of ${measure} by ${column.name}`;
    return <ShadedMap {...{ city, label, choices, values }} skewed={isSum} format={rounded} maxHeight={600} />;
  }
  const rows = totals.items.filter((row) => row[measure] !== null);
  const areNumbers = rows.length > 2 && rows.every((row) => /^-?\d+$/.test(keyOf(row) ?? "0"));
  const isColumns = (column.stepOf || areNumbers) && totals.total <= MAX_COLUMNS;
  const barOf = (row: AggregateRow): Bar => ({
    label: column.labelOf(keyOf(row)),
    value: row[measure] as number,
    at: column.stepOf?.(keyOf(row)!),
    band: band && [row[band[0]!] as number, row[band.at(-1)!] as number],
  });
  const placeOf = (row: AggregateRow) => column.stepOf?.(keyOf(row)!) ?? Number(keyOf(row));
  const bars = (isColumns ? rows.toSorted((a, b) => placeOf(a) - placeOf(b)) : rows.slice(0, MAX_BARS)).map(barOf);
  const Kind = isColumns ? Columns : Bars;
  return (
    <>
      <Kind dimension={column.name} measure={measure} format={rounded} bars={bars} />
      {bars.length < rows.length && (
        <p class="soft">
          These are the highest {MAX_BARS} of {count(totals.total)}.
        </p>
      )}
    </>
  );
}
