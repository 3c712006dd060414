import type { BoroughWait, DriverUtilization } from "../../../topologies/records.ts";
import { inert } from "../../files/text-tables.ts";
import { sumOf } from "../../results/sums.ts";
import { change, chosen, queryOf, wholeNumberIn } from "../address.ts";
import { ask, current, type Page, SLOW_POLL_MS, useApi } from "../api.ts";
import { capitalized, count, duration, MISSING, orMissing, percent } from "../format.ts";
import type { PageProps } from "../page.ts";
import { Bars, Columns } from "../parts/charts.tsx";
import { csvOfRows, Download } from "../parts/download.tsx";
import { Action, Empty, Figure, Notices, NumberField, Section, Waiting } from "../parts/layout.tsx";
import { describeMonths, MonthChoice, monthsChosenIn } from "../parts/months.tsx";
import { type Column, Table } from "../parts/table.tsx";
import { Fleet } from "./drivers-fleet.tsx";

const PAGE_ROWS = 20;

interface DriversAnswer extends Page<DriverUtilization> {
  idleBy: string;
  drivers: number;
  utilization: number | null;
  histogram: number[];
  notice: string | null;
  warning: string | null;
}

const COLUMNS = {
  driver: ["Id", (row) => row.driver],
  trips: ["Trips", (row) => count(row.trips)],
  sessions: ["Sessions", (row) => count(row.sessions)],
  occupiedSeconds: ["Occupied", (row) => duration(row.occupiedSeconds)],
  idleSeconds: ["Idle", (row) => duration(row.idleSeconds)],
  utilization: ["Utilization", (row) => orMissing(row.utilization, percent)],
  overlapping: ["Overlapping", (row) => count(row.overlapping)],
  late: ["Late", (row) => count(row.late)],
} satisfies Record<string, [string, (row: DriverUtilization) => string]>;
const COLUMN_NAMES = Object.keys(COLUMNS) as (keyof typeof COLUMNS)[];

export function Drivers(props: PageProps) {
  return (
    <>
      <h1>How many vehicles it takes, and how they spend their time</h1>
      <MonthChoice address={props.address} />
      <Fleet {...props} />
      <Utilization {...props} />
    </>
  );
}

/** The server searches, sorts and pages, so the page holds twenty rows however many drivers there are. */
function Utilization({ address, city, counts }: PageProps) {
  const search = (address.get("search") ?? "").slice(0, 200);
  const sort = chosen(address, "sort", COLUMN_NAMES) ?? "trips";
  const order = chosen(address, "order", ["asc", "desc"]) ?? "desc";
  const offset = wholeNumberIn(address, "offset") ?? 0;
  const listed = { search, sort, order, minTrips: wholeNumberIn(address, "minTrips") };
  const answer = useApi<DriversAnswer>(`drivers${queryOf({ ...listed, offset, limit: PAGE_ROWS })}`, SLOW_POLL_MS);
  const months = monthsChosenIn(address);
  const ofBoroughs = useApi<{ waits: BoroughWait[] }>(`boroughs${queryOf({ months })}`);
  const waits = current(ofBoroughs)?.waits ?? [];
  const { data } = answer;
  if (!data) return <Waiting answer={answer} />;
  if (data.notice) return <Empty>{counts.has("accepted") ? data.notice : "No trips yet."}</Empty>;

  /** A driver's figures are kept for all time only. */
  const ofAllMonths = months ? ", in all months" : "";
  const makeCsv = async () =>
    csvOfRows(
      (await ask<DriversAnswer>(`drivers${queryOf(listed)}`)).items,
      COLUMN_NAMES.map((name) => [
        name.replace("Seconds", "_seconds"),
        (row) => (name === "driver" ? inert(row.driver) : row[name]),
      ]),
    );
  const people = `${capitalized(data.idleBy)}s`;
  const allWaits = sumOf(waits, (borough) => borough.waits);
  const idleSeconds = sumOf(waits, (borough) => borough.idleSeconds);
  const columns = COLUMN_NAMES.map((name): Column<DriverUtilization> => {
    const next = name === sort ? (order === "asc" ? "desc" : "asc") : name === "driver" ? "asc" : "desc";
    return {
      heading: (
        <button type="button" onClick={() => change({ sort: name, order: next, offset: undefined })}>
          {COLUMNS[name][0]}
          {name === sort && (order === "asc" ? "\u00a0↑" : "\u00a0↓")}
        </button>
      ),
      kind: name === "driver" ? "id" : "number",
      sorted: name === sort ? (order === "asc" ? "ascending" : "descending") : undefined,
      cell: COLUMNS[name][1],
    };
  });
  const pageButton = (label: string, to: number) => {
    const isPossible = to > -PAGE_ROWS && to < data.total;
    return <Action onClick={isPossible ? () => change({ offset: Math.max(0, to) }) : undefined}>{label}</Action>;
  };

  return (
    <>
      <Notices of={[data.warning]} />
      <dl class="figures">
        <Figure label={people} value={count(data.drivers)}>
          {months && "in all months"}
        </Figure>
        <Figure label="Utilization" value={orMissing(data.utilization, percent)}>
          of working time has a passenger{ofAllMonths}
        </Figure>
        <Figure label="Mean wait" value={allWaits > 0 ? duration(idleSeconds / allWaits) : MISSING}>
          over {count(allWaits)} waits{months && ` in ${describeMonths(months)}`}
        </Figure>
      </dl>
      <div class="columns">
        <Section
          title={`The spread of utilization${ofAllMonths}`}
          note="A gap of over four hours is time off, and does not count as idle."
        >
          <Columns
            dimension="Utilization (%)"
            measure={people}
            format={count}
            bars={data.histogram.map((value, bin) => ({ label: `${bin * 5}–${bin * 5 + 5}`, value }))}
          />
        </Section>
        <Section
          answers={[ofBoroughs]}
          title="Mean wait for the next fare"
          note={`By the borough of the drop-off before it. ${city.wording.waits ?? ""}`}
        >
          <Bars
            dimension="Borough"
            measure="Minutes"
            format={(minutes) => `${minutes.toFixed(1)} min`}
            bars={waits
              .map((one) => ({ label: one.borough, value: one.meanWaitSeconds / 60 }))
              .sort((a, b) => a.value - b.value)}
          />
        </Section>
      </div>
      <Section
        title={`Each ${data.idleBy}${ofAllMonths}`}
        note={city.wording.waits && `With few trips, utilization says little. ${city.wording.waits}`}
        answers={[answer]}
      >
        <div class="controls">
          <label>
            Search by id
            <input
              type="search"
              name="search"
              value={search}
              onInput={(event) => change({ search: event.currentTarget.value, offset: undefined }, "replace")}
            />
          </label>
          <NumberField address={address} label="Least trips" name="minTrips" none="Any" />
          {pageButton("Previous", offset - PAGE_ROWS)}
          {pageButton("Next", offset + PAGE_ROWS)}
          <span class="soft">
            {data.items.length > 0
              ? `${count(offset + 1)} to ${count(offset + data.items.length)} of ${count(data.total)}`
              : "None matches."}
          </span>
          <Download name={[people]} make={makeCsv} />
        </div>
        <Table label={people} rows={data.items} columns={columns} />
      </Section>
    </>
  );
}
