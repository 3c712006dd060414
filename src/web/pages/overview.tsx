import { useEffect, useState } from "preact/hooks";
import type { BoroughTrips } from "../../../topologies/records.ts";
import type { ReplayState } from "../../results/replays.ts";
import type { StatsRow } from "../../results/stats.ts";
import { sumOf, totalsByKey } from "../../results/sums.ts";
import { change, chosen, queryOf } from "../address.ts";
import { latest, type Page, useApi } from "../api.ts";
import { cityTime, count } from "../format.ts";
import { Flows } from "../map/flows.tsx";
import { ShadedMap } from "../map/zone-map.tsx";
import type { PageProps } from "../page.ts";
import { HeatMap } from "../parts/charts.tsx";
import { Action, Notices, Section } from "../parts/layout.tsx";
import { describeMonths, MonthChoice, monthsChosenIn } from "../parts/months.tsx";
import { activeReplayOf, StreamFigures } from "./overview-figures.tsx";
import { BusiestPairs, FlowsWithin, flowsOf, MAP_HEIGHT_PX, pairsPathOf } from "./overview-flows.tsx";
import { Present } from "./overview-present.tsx";

const SETTLE_MS = 2500;
const HOUR_MS = 3_600_000;
const SHOWN = { now: "Last hour", totals: "Totals" };

export function Overview(props: PageProps) {
  const { address, city, replays, readTrips, lag } = props;
  const replay = activeReplayOf(replays);
  const clockMs = Date.parse(lag?.clock ?? "");
  const isOlder = Boolean(replay?.speed) && !replay!.finished && (replay!.clock ?? clockMs) < clockMs - HOUR_MS;
  const isPresent = useSettled(lag && replays && !isOlder && isLive(replays, readTrips ?? 0));
  const shown =
    chosen(address, "show", ["now", "totals"] as const) ?? (isPresent && !monthsChosenIn(address) ? "now" : "totals");
  return (
    <>
      <h1>{city.name}'s trips</h1>
      <StreamFigures {...props} />
      <Notices
        of={[
          isOlder &&
            `The replay's trips are older than the newest here, of ${cityTime(city, clockMs, { dateStyle: "long" })}. They add to the totals, and the last hour stays as it is.`,
        ]}
      />

      <div class="tabs">
        {Object.entries(SHOWN).map(([show, label]) => (
          <Action key={show} isPressed={show === shown} onClick={() => change({ show })}>
            {label}
          </Action>
        ))}
      </div>
      {shown === "now" ? <Present {...props} /> : <Totals {...props} />}
    </>
  );
}

/** The last known value that has held for a while. Counts are pushed and replays polled, so they may briefly disagree. */
function useSettled(value: boolean | undefined): boolean | undefined {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    if (value === undefined) return;
    const timer = setTimeout(() => setSettled(value), settled === undefined ? 0 : SETTLE_MS);
    return () => clearTimeout(timer);
  }, [value]);
  return settled ?? value;
}

/** Whether trips come in over time: from a paced replay, or from a feed, which shows as trips that no replay sent. */
function isLive(replays: ReplayState[], readTrips: number): boolean {
  const newest = activeReplayOf(replays);
  if (newest && newest.speed !== null) return true;
  return (newest?.finished ?? true) && readTrips > sumOf(replays, ({ sentTrips }) => sentTrips);
}

function Totals({ address, city }: PageProps) {
  const months = monthsChosenIn(address);
  const flows = flowsOf(city, useApi(pairsPathOf({ months })));
  const zones = useApi<Page<StatsRow>>(`stats/pickup-zone${queryOf({ months })}`, 1000);
  const ofBoroughs = useApi<{ trips: BoroughTrips[] }>(`boroughs${queryOf({ months })}`);
  const boroughs = latest(ofBoroughs)?.trips ?? [];
  const pickups = totalsByKey(latest(zones)?.items.map((row) => [row.pickup_zone!, row.trips]) ?? []);
  const choices = months ? describeMonths(months) : "All months";
  const labelsOf = (end: "pickupBorough" | "dropoffBorough") =>
    city.boroughs.filter((borough) => boroughs.some((pair) => pair[end] === borough));
  return (
    <>
      <MonthChoice address={address} alsoSet={{ show: "totals" }} />
      <div class="columns">
        <Section
          title={`Pickups by zone${months ? `, ${describeMonths(months)}` : ""}`}
          answers={[zones, flows.answer]}
          note={`${flows.between.length > 0 ? "Arcs are the busiest flows between boroughs. " : ""}Click a zone to see where its trips go.`}
        >
          <ShadedMap
            city={city}
            label="Map of pickups by zone, with the busiest flows"
            choices={choices}
            values={pickups}
            onPick={(zone) => change({ page: "demand", view: "pickup-zone", zone })}
            maxHeight={MAP_HEIGHT_PX}
          >
            <Flows flows={flows.between} widestPx={2} />
          </ShadedMap>
        </Section>
        <FlowsWithin city={city} flows={flows} choices={choices} />
        <BusiestPairs flows={flows} />
        {boroughs.length > 0 && city.plannedBoroughs.length > 1 && (
          <Section title="Trips between boroughs" answers={[ofBoroughs]}>
            <HeatMap
              measure="Trips"
              format={count}
              skewed
              across={{ name: "To", labels: labelsOf("dropoffBorough") }}
              down={{ name: "From", labels: labelsOf("pickupBorough") }}
              cells={boroughs.map((pair) => ({ x: pair.dropoffBorough, y: pair.pickupBorough, value: pair.trips }))}
            />
          </Section>
        )}
      </div>
    </>
  );
}
