import { areasOf } from "../../planning/areas.ts";
import { changeOf, moversOf, type PerDay } from "../../results/changes.ts";
import type { Comparison } from "../../results/comparison.ts";
import { STRAY_SHARE } from "../../trips/month-ranges.ts";
import { change, chosen, queryOf } from "../address.ts";
import { current, useApi } from "../api.ts";
import { count, MISSING, orMissing, percent, signed } from "../format.ts";
import { type City, zoneName } from "../map/city.ts";
import { RouteLines } from "../map/route-lines.tsx";
import { ZoneMap } from "../map/zone-map.tsx";
import type { PageProps } from "../page.ts";
import { divergingOf } from "../parts/colours.ts";
import { type CsvColumn, csvOfRows, Download } from "../parts/download.tsx";
import { Empty, Figure, Notices, Section, Select, ServiceSelect, servicesOf, Waiting } from "../parts/layout.tsx";
import { describeMonths, MonthRange, monthsChosenIn, useMonths } from "../parts/months.tsx";
import { Table } from "../parts/table.tsx";
import { ZoneSelect } from "./demand-maps.tsx";
import { measureLooksOf, withoutUnit } from "./demand-rows.ts";
import { areaFill } from "./plan-choices.tsx";
import { legendOf, linesOf } from "./route-list.tsx";

const POLL_MS = 5000;
const MOST_ZONES = 1000;
const SHOWN_ROWS = 7;
const MEANS = ["mean_miles", "mean_minutes", "mph", "mean_fare"] as const;

const perDay = (value: number) => (Math.abs(value) < 100 ? value.toFixed(1) : count(value));
const changeInPercent = (before: number, after: number) =>
  before > 0 ? signed(percent(after - before, before), after - before) : MISSING;

export function Compare(props: PageProps) {
  const { address, city } = props;
  const months = useMonths();
  const busiest = Math.max(0, ...(months?.trips.values() ?? []));
  const full = [...(months?.trips ?? [])].filter(([, trips]) => trips >= STRAY_SHARE * busiest).map(([month]) => month);
  const before = monthsChosenIn(address, "before") ?? full.at(-2) ?? full[0];
  const after = monthsChosenIn(address, "after") ?? full.at(-1);
  const service = chosen(address, "service", city.services);
  const area = chosen(address, "area", areasOf(city.about)) ?? city.defaultArea;
  const canCompare = before !== after && Boolean(months?.trips.size);
  const answer = useApi<Comparison>(
    canCompare ? `compare${queryOf({ before, after, service, area, limit: MOST_ZONES })}` : undefined,
    POLL_MS,
  );
  const comparison = current(answer);
  return (
    <>
      <h1>What changed between two ranges of months</h1>
      {!months && <Empty>Loading the months…</Empty>}
      <Notices of={comparison?.notices ?? months?.notices} />
      {months && months.trips.size > 0 && (
        <>
          <div class="controls">
            <ServiceSelect value={service} choices={servicesOf(props)} none="All" />
            <Select label="Area of the routes" name="area" value={area} choices={areasOf(city.about)} />
          </div>
          <div class="multiples">
            <MonthRange months={months} label="Before" name="before" value={before} />
            <MonthRange months={months} label="After" name="after" value={after} />
          </div>
        </>
      )}
      {months && !canCompare && (
        <Empty>
          {full.length > 1
            ? "Choose two different ranges."
            : `${full.length === 0 ? "No month has" : "Only one month has"} trips to compare yet: replay more into this namespace.`}
        </Empty>
      )}
      {canCompare &&
        (comparison ? (
          <Changes
            {...props}
            comparison={comparison}
            choices={`${describeMonths(before!)} against ${describeMonths(after!)}, ${service ?? "all services"}`}
          />
        ) : (
          <Waiting answer={answer} doing="Comparing, and planning routes for both…" />
        ))}
    </>
  );
}

function Changes({ address, city, comparison, choices }: PageProps & { comparison: Comparison; choices: string }) {
  const { before, after, pairs } = comparison;
  const looks = measureLooksOf(city);
  const figure = (label: string, field: (typeof MEANS)[number] | "tripsPerDay", format: (value: number) => string) => {
    const [was, is] = [before[field], after[field]];
    return (
      <Figure key={field} label={label} value={orMissing(is, format)}>
        {was !== null && is !== null && `${changeInPercent(was, is)} from ${format(was)}`}
      </Figure>
    );
  };
  const zones = new Map(
    comparison.zones.filter(({ pickupZone }) => city.zones.has(pickupZone)).map((row) => [row.pickupZone, row]),
  );
  const picked = chosen(address, "zone", [...city.zones.keys()]);
  const shading = divergingOf([...zones.values()].map(changeOf));
  const wording = (row: PerDay | undefined) =>
    row ? `from ${perDay(row.beforePerDay)} to ${perDay(row.afterPerDay)} a day` : "no change";
  return (
    <>
      <dl class="figures">
        {figure("Trips a day", "tripsPerDay", count)}
        {MEANS.filter((name) => (before[name] ?? after[name]) !== null).map((name) =>
          figure(withoutUnit(looks[name].name), name, looks[name].format),
        )}
      </dl>
      <div class="columns">
        <Section title="The change in pickups a day" note="Blue zones gained trips, and orange ones lost them.">
          <ZoneMap
            city={city}
            label="Map of the change in pickups a day"
            maxHeight={600}
            fillOf={({ id }) => shading.colourOf(zones.has(id) ? changeOf(zones.get(id)!) : 0)}
            titleOf={({ id, name }) => `${name}: ${wording(zones.get(id))}`}
            choices={choices}
            legend={shading.legend}
            picked={picked}
            onPick={(zone) => change({ zone }, "replace")}
          />
          <div class="controls">
            <ZoneSelect city={city} label="A zone's change (or click the map)" value={picked} />
            <output>{picked !== undefined && `${zoneName(city, picked)}: ${wording(zones.get(picked))}`}</output>
          </div>
        </Section>
        <div>
          <Moved what="Zone" way="rose" rows={comparison.zones} />
          <Moved what="Zone" way="fell" rows={comparison.zones} />
        </div>
        <Moved what="Pair" way="rose" rows={pairs} />
        <Moved what="Pair" way="fell" rows={pairs} />
      </div>
      <div class="controls">
        <Download label="zones as CSV" name={["zones", choices]} make={() => csvOfChanges(comparison.zones)} />
        <Download label="pairs as CSV" name={["pairs", choices]} make={() => csvOfChanges(pairs)} />
        <span class="soft">Each has up to {count(MOST_ZONES)} that rose most, and as many that fell most.</span>
      </div>
      <OldRoutes city={city} choices={choices} comparison={comparison} />
    </>
  );
}

type Change = Comparison["zones"][number] & Partial<Comparison["pairs"][number]>;

function csvOfChanges(rows: Change[]): string {
  const ends = rows[0]?.dropoffName ? (["pickup", "dropoff"] as const) : (["pickup"] as const);
  return csvOfRows(rows, [
    ...ends.flatMap((end): CsvColumn<Change>[] => [
      [`${end}_zone`, (row) => row[`${end}Zone`]!],
      [`${end}_name`, (row) => row[`${end}Name`]!],
    ]),
    ["before_per_day", (row) => row.beforePerDay],
    ["after_per_day", (row) => row.afterPerDay],
    ["change_per_day", changeOf],
  ]);
}

/** `rows` go from the greatest rise to the greatest fall. */
function Moved({ what, way, rows }: { what: string; way: "rose" | "fell"; rows: Change[] }) {
  const title = `${what}s that ${way} most`;
  const moved = moversOf(rows)[way];
  return (
    <Section title={title} note="In trips a day.">
      {moved.length === 0 ? (
        <Empty>None did.</Empty>
      ) : (
        <Table
          label={title}
          rows={moved.slice(0, SHOWN_ROWS)}
          columns={[
            { heading: what, cell: (row) => [row.pickupName, row.dropoffName].filter(Boolean).join(" → ") },
            { heading: "Before", kind: "number", cell: (row) => perDay(row.beforePerDay) },
            { heading: "After", kind: "number", cell: (row) => perDay(row.afterPerDay) },
            { heading: "Change", kind: "number", cell: (row) => signed(perDay(changeOf(row)), changeOf(row)) },
          ]}
        />
      )}
    </Section>
  );
}

function OldRoutes({ city, choices, comparison }: { city: City; choices: string; comparison: Comparison }) {
  const { area, routes, note, ...shares } = comparison.routes;
  const lines = linesOf({ routes, twoWay: false });
  return (
    <Section
      title="How the old routes hold up"
      note="These are the optimal routes for the trips before, and the shares of the planned trips that they cover."
    >
      {routes.length === 0 ? (
        <Empty>{note ?? "The trips before give no routes in this area."}</Empty>
      ) : (
        <div class="columns">
          <ZoneMap
            city={city}
            key={area}
            label="Map of the old routes"
            choices={choices}
            legend={legendOf(lines)}
            isExplained
            framed={routes.flatMap(({ zones }) => zones)}
            maxHeight={520}
            fillOf={areaFill(area)}
            hasOwnNames
          >
            <RouteLines routes={lines} busiestStops={[]} />
          </ZoneMap>
          <dl class="figures">
            <Figure label="Covered before" value={orMissing(shares.beforeShare, percent)} />
            <Figure label="Covered after" value={orMissing(shares.afterShare, percent)}>
              by the same routes
            </Figure>
            <Figure label="Planned anew" value={orMissing(shares.afterBestShare, percent)}>
              for the trips after
            </Figure>
          </dl>
        </div>
      )}
    </Section>
  );
}
