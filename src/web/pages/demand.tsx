import type { ComponentChildren } from "preact";
import { marked, SPARSE_NOTE } from "../../results/sparse-measures.ts";
import type { StatsRow } from "../../results/stats.ts";
import type { Measure } from "../../trips/statistics/measures.ts";
import { VIEWS, type View } from "../../trips/statistics/views.ts";
import { chosen, queryOf } from "../address.ts";
import { current, type Page, SLOW_POLL_MS, useApi } from "../api.ts";
import { MISSING } from "../format.ts";
import type { City } from "../map/city.ts";
import type { PageProps } from "../page.ts";
import { Bars, Columns, HeatMap } from "../parts/charts.tsx";
import { Download } from "../parts/download.tsx";
import { Empty, Section, Select, ServiceSelect, servicesOf, Waiting } from "../parts/layout.tsx";
import { describeMonths, MonthChoice, monthsChosenIn } from "../parts/months.tsx";
import { Table } from "../parts/table.tsx";
import { AggregateView, type ListedAggregate } from "./demand-aggregates.tsx";
import { ZoneView } from "./demand-maps.tsx";
import {
  csvOfView,
  type Datum,
  dataOf,
  dimensionName,
  isOrdered,
  keysOf,
  labelOf,
  measureLooksOf,
  type ShownMeasure,
  SUMS,
  stepOf,
  withoutUnit,
} from "./demand-rows.ts";

const MAX_BARS = 25;

type Listed = (View & { blank?: boolean }) | ListedAggregate;

export function Demand(props: PageProps) {
  const { address } = props;
  const listing = useApi<Page<Listed>>("stats", 3000);
  const all: Listed[] = listing.data?.items ?? VIEWS;
  const named = all.find(({ name }) => name === (address.get("view") ?? "weekday-hour"));
  const shown = named ?? VIEWS[0]!;
  const offered = all.filter((one) => one === shown || !("blank" in one && one.blank));
  const choice = (
    <Select
      label="View"
      name="view"
      value={shown.name}
      choices={offered.map(({ name }) => name)}
      labelOf={(name) => all.find((one) => one.name === name)!.title}
    />
  );
  return (
    <>
      <h1>When and where people ride</h1>
      <MonthChoice address={address} />
      {!named && !listing.data ? (
        <Waiting answer={listing} />
      ) : "sums" in shown ? (
        <AggregateView {...props} aggregate={shown} choice={choice} />
      ) : (
        <Statistics {...props} view={shown} choice={choice} />
      )}
    </>
  );
}

function Statistics(props: PageProps & { view: View; choice: ComponentChildren }) {
  const { address, city, view, choice } = props;
  const months = monthsChosenIn(address);
  const looks = measureLooksOf(city);
  const known = (Object.keys(looks) as Measure[]).filter(
    (one) => one === "trips" || props.services.some((row) => (row[one] ?? null) !== null),
  );
  const isByWeekday = view.dimensions.includes("weekday");
  const measures: ShownMeasure[] =
    isByWeekday || view.dimensions.includes("hour") ? ["trips_per_day", ...known] : known;
  const measure = chosen(address, "measure", measures) ?? (isByWeekday ? "trips_per_day" : "trips");
  const overall = current(useApi<Page<StatsRow>>(`stats/overall${queryOf({ months })}`))?.items ?? [];
  const busiest = overall.toSorted((a, b) => b.trips - a.trips)[0]?.service;
  const service = chosen(address, "service", city.services) ?? (SUMS.includes(measure) ? undefined : busiest);
  const answer = useApi<Page<StatsRow>>(`stats/${view.name}${queryOf({ service, months })}`, SLOW_POLL_MS);
  const rows = current(answer)?.items;
  const data = dataOf(rows ?? [], view.dimensions.length > 0 ? view.dimensions : ["service"], measure);
  const hasZones = view.dimensions.some((dimension) => dimension.endsWith("_zone"));
  const choices = `${looks[measure].name}, ${service ?? "all services"}${months ? `, ${describeMonths(months)}` : ""}`;
  const isUneven = isByWeekday && (measure === "trips" || measure === "revenue");
  const caveat = isUneven
    ? "A month has five of some weekdays and four of others."
    : measure === "mean_tip"
      ? "Cash tips are not recorded."
      : "";

  return (
    <>
      <div class="controls">
        {choice}
        <Select label="Measure" name="measure" value={measure} choices={measures} labelOf={(one) => looks[one].name} />
        <ServiceSelect value={service} choices={servicesOf(props)} none={SUMS.includes(measure) ? "All" : undefined} />
        <Download
          name={[view.name, service, months]}
          make={rows && (() => csvOfView(city, rows, view.dimensions, measures))}
        />
      </div>
      <Section title={view.title} note={`${choices}. ${caveat}`} answers={[answer]}>
        {!rows && <Waiting answer={answer} />}
        {rows && data.length === 0 && (
          <Empty>{rows.length > 0 ? "These trips do not have this value." : "No trips fall in this view yet."}</Empty>
        )}
        {data.length > 0 &&
          (hasZones ? (
            <ZoneView {...props} view={view} data={data} measure={measure} service={service} choices={choices} />
          ) : (
            <ChartView city={city} view={view} data={data} measure={measure} />
          ))}
      </Section>
      {overall.length > 0 && (
        <Section title="Each service" note={`${MISSING} marks a value that the trips do not have. ${SPARSE_NOTE}`}>
          <Table
            label="Each service"
            rows={overall}
            columns={[
              { heading: "Service", cell: (row) => row.service },
              ...known.map((one) => ({
                heading: withoutUnit(looks[one].name),
                kind: "number" as const,
                cell: (row: StatsRow) => (row[one] === null ? MISSING : marked(looks[one].format(row[one]), row, one)),
              })),
            ]}
          />
        </Section>
      )}
    </>
  );
}

function ChartView({ city, view, data, measure }: { city: City; view: View; data: Datum[]; measure: ShownMeasure }) {
  const { name, format } = measureLooksOf(city)[measure];
  const look = { measure: name, format };
  const [first, second] = view.dimensions;
  if (!first)
    return (
      <Bars {...look} dimension="Service" bars={data.map(({ keys, value }) => ({ label: String(keys[0]), value }))} />
    );

  const all = keysOf(data, 0, first);
  const keys = isOrdered(first) ? all : all.slice(0, MAX_BARS);
  const shown = data
    .filter((datum) => keys.includes(datum.keys[0]!))
    .sort((a, b) => keys.indexOf(a.keys[0]!) - keys.indexOf(b.keys[0]!));
  const Kind = isOrdered(first) ? Columns : Bars;
  return (
    <>
      {second ? (
        <HeatMap
          {...look}
          skewed={SUMS.includes(measure) && first !== "weekday"}
          down={{ name: dimensionName(first), labels: keys.map((key) => labelOf(first, key)) }}
          across={{ name: dimensionName(second), labels: keysOf(data, 1, second).map((key) => labelOf(second, key)) }}
          cells={shown.map((datum) => ({
            y: labelOf(first, datum.keys[0]!),
            x: labelOf(second, datum.keys[1]!),
            value: datum.value,
          }))}
        />
      ) : (
        <Kind
          {...look}
          dimension={dimensionName(first)}
          bars={shown.map((datum) => ({
            label: labelOf(first, datum.keys[0]!),
            value: datum.value,
            at: stepOf(first, datum.keys[0]!),
          }))}
        />
      )}
      {all.length > keys.length && (
        <p class="soft">
          These are the highest {MAX_BARS} of {all.length}. The CSV has all.
        </p>
      )}
    </>
  );
}
