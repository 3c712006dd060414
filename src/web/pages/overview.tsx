import type { BoroughTrips, Replay } from "../../../topologies/records.ts";
import type { LagReport } from "../../monitor/lag.ts";
import type { StatsRow } from "../../results/stats.ts";
import { RULES } from "../../trips/rules.ts";
import { BOROUGHS } from "../../zones/boroughs.ts";
import { change } from "../address.ts";
import { type Page, useApi } from "../api.ts";
import { capitalized, compact, count, duration, MISSING, newYorkTime, percent } from "../format.ts";
import type { City } from "../map/city.ts";
import { type Project, ShadedMap } from "../map/zone-map.tsx";
import type { PageProps, Pair } from "../page.ts";
import { HeatMap } from "../parts/charts.tsx";
import { Empty, Figure, Section, Waiting } from "../parts/layout.tsx";
import { PairTable } from "../parts/table.tsx";

const TOP_PAIRS = 10;
const FLOWS = 30;

export function Overview({ city, replays, counts }: PageProps) {
  const accepted = counts.get("accepted")?.trips ?? 0;
  const rejected = RULES.reduce((sum, rule) => sum + (counts.get(rule)?.trips ?? 0), 0);
  const lag = useApi<LagReport>("lag").data;
  const pairs = useApi<Page<Pair>>("pairs?limit=80");
  const zones = useApi<Page<StatsRow>>("stats/pickup-zone", 1000).data?.items ?? [];
  const boroughs = useApi<{ trips: BoroughTrips[] }>("boroughs").data?.trips ?? [];

  const pickups = new Map<number, number>();
  for (const { pickup_zone, trips } of zones) pickups.set(pickup_zone!, (pickups.get(pickup_zone!) ?? 0) + trips);
  const known = pairs.data?.items.filter((pair) => city.zones.has(pair.pickupZone) && city.zones.has(pair.dropoffZone));
  const flows = known?.filter((pair) => pair.pickupZone !== pair.dropoffZone).slice(0, FLOWS) ?? [];
  const labels = BOROUGHS.filter((borough) =>
    boroughs.some((pair) => pair.pickupBorough === borough || pair.dropoffBorough === borough),
  );

  return (
    <>
      <h1>The city's trips, as they stream in</h1>
      <dl class="figures">
        <ReplayFigures replay={replays[0]} />
        <Figure label="Trips accepted" value={count(accepted)}>
          of {count(accepted + rejected)} read
        </Figure>
        <Figure label="Trips rejected" value={count(rejected)}>
          {percent(rejected, accepted + rejected)}
        </Figure>
        <Figure label="Lag" value={lag ? duration(lag.secondsBehind) : MISSING}>
          {lag && <span class={`status-${lag.status}`}>{capitalized(lag.status)}</span>}
          {lag && `, ${count(lag.tripsWaiting)} trips waiting`}
        </Figure>
      </dl>
      <div class="columns">
        <Section
          title="Pickups by zone"
          note={`Orange arcs are the ${FLOWS} busiest flows. Click a zone to see where its trips go.`}
        >
          <ShadedMap
            city={city}
            label="Map of pickups by zone, with the busiest flows"
            values={pickups}
            format={compact}
            skewed
            onPick={(zone) => change({ page: "demand", view: "pickup-zone", zone })}
            over={(project) => <Flows city={city} project={project} flows={flows} />}
          />
        </Section>
        <div>
          <Section title="Busiest pairs">
            {!known && <Waiting answer={pairs} />}
            {known?.length === 0 && (
              <Empty>No trips with zones yet. They appear here as soon as a replay sends some.</Empty>
            )}
            {known && known.length > 0 && <PairTable label="Busiest pairs" pairs={known.slice(0, TOP_PAIRS)} />}
          </Section>
          {boroughs.length > 0 && (
            <Section title="Trips between boroughs">
              <HeatMap
                measure="Trips"
                format={count}
                skewed
                across={{ name: "To", labels }}
                down={{ name: "From", labels }}
                cells={boroughs.map((pair) => ({ x: pair.dropoffBorough, y: pair.pickupBorough, value: pair.trips }))}
              />
            </Section>
          )}
        </div>
      </div>
    </>
  );
}

function ReplayFigures({ replay }: { replay: Replay | undefined }) {
  if (!replay) return <Figure label="Replay" value="None yet" />;
  const { clock, sentTrips, expectedTrips, finished, startedAt, updatedAt } = replay;
  return (
    <>
      <Figure
        label="Replay's clock"
        value={clock === null ? MISSING : newYorkTime(clock, { weekday: "short", hour: "2-digit", minute: "2-digit" })}
      >
        {clock === null ? undefined : newYorkTime(clock, { dateStyle: "long" })}
      </Figure>
      <Figure label="Progress" value={finished ? "Finished" : percent(sentTrips, expectedTrips)}>
        <progress aria-label="The replay's progress" value={finished ? 1 : sentTrips / (expectedTrips || 1)} />
      </Figure>
      <Figure
        label="Rate"
        value={updatedAt > startedAt ? count((1000 * sentTrips) / (updatedAt - startedAt)) : MISSING}
      >
        trips a second, on average
      </Figure>
    </>
  );
}

/** Each arc bends to its right, so that the two directions of a pair stay apart. */
function Flows({ city, project, flows }: { city: City; project: Project; flows: Pair[] }) {
  return (
    <>
      {flows.map(({ pickupZone, dropoffZone, pickupName, dropoffName, trips }) => {
        const [[ax, ay], [bx, by]] = [
          project(city.zones.get(pickupZone)!.middle),
          project(city.zones.get(dropoffZone)!.middle),
        ];
        const bend = [(ax + bx) / 2 - (by - ay) * 0.3, (ay + by) / 2 + (bx - ax) * 0.3];
        return (
          <path
            key={`${pickupZone}>${dropoffZone}`}
            class="line flow"
            d={`M${ax},${ay}Q${bend} ${bx},${by}`}
            stroke-width={0.5 + (2.5 * trips) / flows[0]!.trips}
          >
            <title>{`${pickupName} to ${dropoffName}: ${count(trips)} trips`}</title>
          </path>
        );
      })}
    </>
  );
}
