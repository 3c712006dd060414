import type { StatsRow } from "../../results/stats.ts";
import { tripsOf } from "../../results/sums.ts";
import type { View } from "../../trips/statistics/views.ts";
import { change, chosen, queryOf } from "../address.ts";
import { current, type Page, SLOW_POLL_MS, useApi } from "../api.ts";
import { count, percent } from "../format.ts";
import { type City, zoneName } from "../map/city.ts";
import { ShadedMap } from "../map/zone-map.tsx";
import type { PageProps, Pair } from "../page.ts";
import { Empty, Select, Waiting } from "../parts/layout.tsx";
import { monthsChosenIn } from "../parts/months.tsx";
import { Table } from "../parts/table.tsx";
import { type Datum, dataOf, keysOf, labelOf, measureLooksOf, type ShownMeasure, SUMS } from "./demand-rows.ts";

const TABLE_ROWS = 12;
/** A mean of fewer trips says little, and would lead the list. */
const LEAST_TRIPS = 20;
const DEFAULT_HOUR = 18;

interface Props extends PageProps {
  view: View;
  data: Datum[];
  measure: ShownMeasure;
  choices: string;
  service: string | undefined;
}

/** One map, one for each season or payment, one for a chosen hour, or nightlife beside all drop-offs. */
export function ZoneView({ address, city, view, data, measure, service, choices }: Props) {
  const zoneAt = view.dimensions.findIndex((dimension) => dimension.endsWith("_zone"));
  const other = view.dimensions[1 - zoneAt];
  const hours = keysOf(data, 0, "hour");
  const hour = chosen(address, "hour", hours) ?? DEFAULT_HOUR;
  const months = monthsChosenIn(address);
  const picked = chosen(address, "zone", [...city.zones.keys()]);
  const allDropoffs = current(
    useApi<Page<StatsRow>>(view.nightlifeOnly && `stats/dropoff-zone${queryOf({ service, months })}`, SLOW_POLL_MS),
  )?.items;

  const byZone = (some: Datum[]) => new Map(some.map((datum) => [Number(datum.keys[zoneAt]), datum]));
  const slice = (key: string | number) => ({
    title: labelOf(other!, key),
    values: byZone(data.filter(({ keys }) => keys[1 - zoneAt] === key)),
  });
  let maps = [{ title: view.nightlifeOnly ? "Nightlife" : "All trips", values: byZone(data) }];
  if (other) maps = other === "hour" ? [slice(hour)] : keysOf(data, 1 - zoneAt, other).map(slice);
  if (view.nightlifeOnly && allDropoffs)
    maps.push({ title: "All drop-offs", values: byZone(dataOf(allDropoffs, view.dimensions, measure)) });

  const { name, format } = measureLooksOf(city)[measure];
  const isMean = !SUMS.includes(measure);
  const shown = maps.map(({ title, values }) => (
    <div key={title}>
      <h3>{title}</h3>
      <ShadedMap
        city={city}
        label={`Map of ${name}: ${title}`}
        choices={choices}
        values={new Map([...values].map(([zone, { value }]) => [zone, value]))}
        format={format}
        skewed={!isMean}
        maxHeight={600}
        picked={picked}
        onPick={(zone) => change({ zone })}
      />
    </div>
  ));
  const ranked = [...maps[0]!.values].sort(([, a], [, b]) => b.value - a.value);
  const trusted = ranked.filter(([, { trips }]) => !isMean || trips >= LEAST_TRIPS);
  const highest = (trusted.length > 0 ? trusted : ranked).slice(0, TABLE_ROWS);
  const ignored = view.nightlifeOnly ? "hours of the week" : other && `${other}s`;
  const side = picked ? (
    <Destinations city={city} zone={picked} trips={{ service, months }} ignored={ignored} />
  ) : (
    <div>
      <h3>Highest zones: {maps[0]!.title.toLowerCase()}</h3>
      {trusted.length > 0 && trusted.length < ranked.length && (
        <p class="soft">Among those with at least {LEAST_TRIPS} trips.</p>
      )}
      <Table
        label="Highest zones"
        rows={highest}
        columns={[
          { heading: "Zone", cell: ([zone]) => zoneName(city, zone) },
          { heading: name, kind: "number", cell: ([, { value }]) => format(value) },
          ...(isMean
            ? [{ heading: "Trips", kind: "number" as const, cell: ([, { trips }]: [number, Datum]) => count(trips) }]
            : []),
        ]}
      />
    </div>
  );
  return (
    <>
      <div class="controls">
        {other === "hour" && (
          <Select
            label="Hour of pickup"
            name="hour"
            value={hour}
            choices={hours}
            labelOf={(key) => labelOf("hour", key)}
          />
        )}
        <ZoneSelect city={city} label="Where a zone's trips go (or click the map)" value={picked} />
      </div>
      <div class={maps.length > 1 && !picked ? "stacked" : "columns"}>
        <div class={maps.length > 1 ? "multiples" : undefined}>{shown}</div>
        {side}
      </div>
    </>
  );
}

export function ZoneSelect({ city, label, value }: { city: City; label: string; value: number | undefined }) {
  const byName = [...city.zones.values()].sort((a, b) => a.name.localeCompare(b.name)).map(({ id }) => id);
  return (
    <Select
      label={label}
      name="zone"
      value={value}
      choices={byName}
      none="No zone"
      labelOf={(id) => zoneName(city, id)}
    />
  );
}

interface DestinationsProps {
  city: City;
  zone: number;
  trips: Record<string, string | undefined>;
  /** What the map beside it is split by, and pairs are not. */
  ignored: string | undefined;
}

function Destinations({ city, zone, trips, ignored }: DestinationsProps) {
  const answer = useApi<Page<Pair>>(`pairs${queryOf({ pickupZone: zone, ...trips })}`);
  const pairs = current(answer)?.items;
  const total = tripsOf(pairs ?? []);
  return (
    <div class="sticky">
      <h3>Where trips from {zoneName(city, zone)} go</h3>
      {ignored && <p class="soft">These are the trips of all {ignored}, unlike those on the other map.</p>}
      {!pairs && <Waiting answer={answer} />}
      {pairs?.length === 0 && <Empty>No trip has begun here.</Empty>}
      {pairs && pairs.length > 0 && (
        <>
          <ShadedMap
            city={city}
            label={`Map of the drop-offs of trips from ${zoneName(city, zone)}`}
            choices={Object.values(trips).filter(Boolean).join(", ")}
            values={new Map(pairs.map((pair) => [pair.dropoffZone, pair.trips]))}
            format={count}
            maxHeight={380}
            picked={zone}
          />
          <Table
            label="Destinations"
            rows={pairs.slice(0, TABLE_ROWS / 2)}
            columns={[
              { heading: "To", cell: (pair) => pair.dropoffName },
              { heading: "Trips", kind: "number", cell: (pair) => count(pair.trips) },
              { heading: "Share", kind: "number", cell: (pair) => percent(pair.trips, total) },
            ]}
          />
        </>
      )}
    </div>
  );
}
