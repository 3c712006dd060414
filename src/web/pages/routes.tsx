import { useState } from "preact/hooks";
import { describeArea } from "../../planning/areas.ts";
import { describeChoices, type StatedPlan } from "../../planning/choices.ts";
import { DEFAULT_OPTIONS, METHOD_NAMES, type MethodName } from "../../planning/options.ts";
import type { Plan } from "../../planning/plan-types.ts";
import type { TransitLine } from "../../planning/transit/transit.ts";
import type { TransitPlan } from "../../planning/transit/transit-plan.ts";
import { totalsByKey } from "../../results/sums.ts";
import { change, chosen, queryOf } from "../address.ts";
import { current, type Page, useApi } from "../api.ts";
import { count, MISSING, orMissing, percent } from "../format.ts";
import { useCanvas } from "../map/canvas.ts";
import { RouteLines } from "../map/route-lines.tsx";
import { pathOf, ZoneMap } from "../map/zone-map.tsx";
import type { PageProps, Pair } from "../page.ts";
import { Action, Empty, Figure, Section, Select, Waiting } from "../parts/layout.tsx";
import { PairTable } from "../parts/table.tsx";
import { textOfLines } from "./drawing.ts";
import { pairsPathOf } from "./overview-flows.tsx";
import {
  areaFill,
  EffortControl,
  effortIn,
  PlanControls,
  REPLAN_MS,
  usePlanChoices,
  zonesIn,
} from "./plan-choices.tsx";
import { PlanDownloads } from "./plan-downloads.tsx";
import { Coverage, MoreBuses } from "./route-curves.tsx";
import { legendOf, linesOf, RouteList } from "./route-list.tsx";

const ROUTE_COUNTS = Array.from({ length: 100 }, (_, index) => index + 1);
const NAMED_STOPS = 8;
const SEARCHES: MethodName[] = ["lines", "network"];

const EXPLANATIONS: Record<MethodName, string> = {
  top: "The published method: the travelled shortest paths that cover most, each ranked alone. They run one way, and mostly repeat one another.",
  clustered: "Overlapping shortest paths are merged, and those that add most are kept. They run one way.",
  optimal: "The shortest paths that together cover most. They run one way.",
  lines:
    "Lines drawn freely through neighbouring zones. They run both ways, and serve a trip if the ride is at most 1.4 times its shortest path.",
  network:
    "Two-way lines for the least mean journey, with transfers and walking. A line covers a trip if the ride is at most 1.4 times its shortest path.",
};

type AnyPlan = StatedPlan & Partial<TransitPlan>;

export function Routes(props: PageProps) {
  const { address, city } = props;
  const choices = usePlanChoices(props);
  const { today, query } = choices;
  const { area, vehicles } = query;
  const methods = vehicles ? (["network"] as const) : METHOD_NAMES;
  const method = chosen(address, "method", methods) ?? (vehicles ? "network" : "optimal");
  const k = chosen(address, "k", ROUTE_COUNTS) ?? DEFAULT_OPTIONS.k;
  const pathFor = (one: MethodName, more = {}) =>
    `routes${queryOf({ ...query, method: one, k, effort: SEARCHES.includes(one) ? effortIn(address) : undefined, ...more })}`;
  const answer = useApi<AnyPlan>(pathFor(method), REPLAN_MS);
  const plan = current(answer);
  const lines = plan ? linesOf(plan) : [];
  const [hovered, setHovered] = useState<number>();
  const opened = chosen(address, "route", ROUTE_COUNTS);
  const highlighted = hovered ?? (opened && opened - 1);

  const onRoutes = [...new Set(lines.flatMap(({ zones }) => zones))].sort();
  const busiestStops = useBusiestStops(choices.trips, onRoutes);
  const drawn = textOfLines(lines.map(({ zones }) => zones));
  const edit = () => change({ page: "draw", lines: drawn, line: undefined, route: undefined });
  return (
    <>
      <h1>Where transit would carry the most of these trips</h1>
      <PlanControls {...props} choices={choices} notices={plan?.notices}>
        <Select label="Method" name="method" value={method} choices={methods} />
        <Select label="Routes (k)" name="k" value={k} choices={ROUTE_COUNTS} />
        {SEARCHES.includes(method) && <EffortControl address={address} />}
      </PlanControls>
      <JourneyFigures plan={plan} />
      <div class="columns">
        <div class="sticky">
          <Section
            title={plan ? headline(plan) : answer.error ? "No plan" : "Planning…"}
            note={`${EXPLANATIONS[method]}${today.length > 0 ? " Thin grey lines run today." : ""}`}
            answers={plan && [answer]}
          >
            <ZoneMap
              key={area}
              city={city}
              label={`Map of the routes for ${describeArea(area)}`}
              choices={plan && describeChoices(plan)}
              legend={legendOf(lines)}
              isExplained
              framed={onRoutes.length > 0 ? onRoutes : zonesIn(city, area)}
              maxHeight={720}
              fillOf={areaFill(area)}
              hasOwnNames
            >
              <ExistingLines lines={today} />
              <RouteLines
                routes={lines}
                highlighted={highlighted}
                onHighlight={setHovered}
                busiestStops={busiestStops}
              />
            </ZoneMap>
          </Section>
        </div>
        <div>
          <Section title="The routes" note="Point at one, or tab to it, to see its stops on the map. Click to open it.">
            {!plan && <Waiting answer={answer} doing="Planning. A large area or many routes can take a while." />}
            {plan?.note && <Empty>{plan.note}</Empty>}
            <RouteList lines={lines} highlighted={highlighted} opened={opened} onHighlight={setHovered} />
            {lines.length > 0 && (
              <div class="controls">
                <Action onClick={edit}>{plan?.twoWay ? "Edit these lines" : "Edit them as two-way lines"}</Action>
                <PlanDownloads city={city} plan={plan} />
              </div>
            )}
          </Section>
          {plan &&
            (vehicles ? (
              <MoreBuses vehicles={vehicles} pathFor={pathFor} />
            ) : (
              <Coverage plan={plan} pathFor={pathFor} />
            ))}
          {plan?.oneSeatTrips !== undefined && <Unserved plan={plan as TransitPlan} />}
        </div>
      </div>
    </>
  );
}

function ExistingLines({ lines }: { lines: TransitLine[] }) {
  const { city, project } = useCanvas();
  return lines.map(({ coordinates }, index) => (
    <path key={index} class="line today" d={pathOf(coordinates.map((point) => project(city.metresOf(point))))} />
  ));
}

function JourneyFigures({ plan }: { plan: Plan | undefined }) {
  const journeys = plan?.journeys;
  const minutes = (value: number) => `${value.toFixed(1)}\u00a0min`;
  const share = (trips: number | null | undefined) => (journeys ? percent(trips!, plan.plannedTrips) : MISSING);
  return (
    <dl class="figures">
      <Figure label="Mean journey" value={orMissing(journeys?.meanMinutes, minutes)}>
        {journeys && `${journeys.boundMinutes.toFixed(1)} with a line for every trip`}
      </Figure>
      <Figure label="With waits" value={orMissing(journeys?.meanMinutesWithWaits, minutes)}>
        {journeys && "half a headway at each boarding"}
      </Figure>
      <Figure label="Ride direct" value={share(journeys?.direct)}>
        {journeys && "if nobody had to wait"}
      </Figure>
      <Figure label="Transfer" value={share(journeys && journeys.oneTransfer + journeys.moreTransfers)}>
        {journeys && `${share(journeys.moreTransfers)} more than once`}
      </Figure>
      <Figure label="Walk" value={share(journeys?.walking)} />
      <Figure label="Vehicles" value={journeys ? count(plan.vehicles!) : MISSING}>
        {journeys && `for ${plan.assumptions!.capacity} riders each`}
      </Figure>
    </dl>
  );
}

function headline({ routes, coveredTrips, plannedTrips, proved }: Plan): string {
  if (routes.length === 0) return "No routes";
  const covers = routes.length === 1 ? "One route covers" : `${routes.length} routes cover`;
  return `${covers} ${percent(coveredTrips, plannedTrips)} of ${count(plannedTrips)} trips${proved === null ? "" : proved ? ", proved best" : ", not proved best"}`;
}

/** Ranks the stops by the trips that begin or end there. Only the busiest pairs are counted. */
function useBusiestStops(trips: Record<string, string | undefined>, stops: number[]): number[] {
  const pairs = useApi<Page<Pair>>(pairsPathOf(trips), REPLAN_MS).data?.items ?? [];
  const atZone = totalsByKey(
    pairs.flatMap((pair) => [[pair.pickupZone, pair.trips] as const, [pair.dropoffZone, pair.trips] as const]),
  );
  return stops
    .filter((zone) => atZone.has(zone))
    .sort((a, b) => atZone.get(b)! - atZone.get(a)!)
    .slice(0, NAMED_STOPS);
}

function Unserved({ plan }: { plan: TransitPlan }) {
  const trips = plan.plannedTrips - plan.oneSeatTrips;
  return (
    <Section
      title="Trips with no one-seat ride today"
      note={`${count(trips)} trips, or ${percent(trips, plan.plannedTrips + plan.oneSeatTripsLeftOut)}. These pairs are the busiest.${plan.transit.approximate ? " Without outlines, stops are placed in zones only roughly." : ""}`}
    >
      <PairTable label="Pairs with no one-seat ride" pairs={plan.busiestUnservedPairs} />
    </Section>
  );
}
