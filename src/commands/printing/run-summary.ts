import type { PairFrequency } from "../../../topologies/records.ts";
import { busiestFirst } from "../../../topologies/tables/pair-windows.ts";
import { topics } from "../../../topologies/topics.ts";
import type { IdleBy } from "../../cities/city.ts";
import { zoneById, zoneName } from "../../cities/places.ts";
import type { Plan } from "../../planning/plan-types.ts";
import { planKey, summaryAreasOf } from "../../planning/published.ts";
import { MAX_PUBLISHED_SIZES, whyTooLarge } from "../../planning/sizes.ts";
import { type FleetReport, readFleet } from "../../results/fleet.ts";
import type { Summary } from "../../results/public-types.ts";
import { type Results, valuesOf } from "../../results/source.ts";
import { INVENTED_NOTICE, readSummary } from "../../results/summary.ts";
import { utilizationOf } from "../../results/utilization.ts";
import { aggregateListLines } from "./aggregates.ts";
import { fleetSentences } from "./fleet.ts";
import { aligned, bold, count, counted, duration, indented, percent } from "./text.ts";

const BUSIEST_PAIRS = 5;
const RULES_PER_LINE = 4;
const LINE_WIDTH = 96;

const sentenceLines = (text: string) => indented(text.split(/(?<=\.) /));

/** What `run` prints at its end. It fits one screen. */
export async function runSummary(results: Results, newTrips: number, idleBy: IdleBy): Promise<string[]> {
  const summary = await readSummary(results);
  const sections: string[][] = [];
  if (summary.accepted > 0) {
    const fleet = await readFleet(results);
    sections.push(await pairLines(results), await driverLines(results, idleBy, fleet));
    sections.push(fleetSummaryLines(results, fleet), await routeLines(results));
  }
  sections.push(await aggregateListLines(results));
  if (summary.invented) sections.push([INVENTED_NOTICE]);
  // Made last, since it tells how long the whole command took.
  sections.unshift(tripLines(summary, newTrips, process.uptime()));
  return sections.filter((lines) => lines.length > 0).flatMap((lines, index) => (index > 0 ? ["", ...lines] : lines));
}

export function tripLines(summary: Summary, newTrips: number, seconds: number): string[] {
  const { read, accepted, rejected, sameBorough, crossBorough, unknownBorough } = summary;
  const pace = `in ${duration(seconds)}, ${count(newTrips / seconds)} a second`;
  // Several live records may be versions of one trip.
  const now = newTrips > read ? `after ${count(newTrips)} new records` : `${count(newTrips)} of them now`;
  const thisRun = newTrips === read ? ` ${pace}` : `, ${newTrips > 0 ? `${now}, ${pace}` : "all in earlier runs"}`;
  const rules = Object.entries(rejected).map(([rule, trips]) => `${rule} ${count(trips)}`);
  const boroughs = [
    `${percent(sameBorough, accepted)} within a borough`,
    `${percent(crossBorough, accepted)} across boroughs`,
    `${percent(unknownBorough, accepted)} unknown`,
  ];
  const rows = [
    [count(accepted), "accepted", accepted > 0 ? boroughs.join(", ") : ""],
    [count(read - accepted), "rejected", rules.slice(0, RULES_PER_LINE).join(", ")],
  ];
  for (let next = RULES_PER_LINE; next < rules.length; next += RULES_PER_LINE)
    rows.push(["", "", rules.slice(next, next + RULES_PER_LINE).join(", ")]);
  return [`${bold(`${counted(read, "trip")} read`)}${thisRun}`, ...indented(aligned(rows, "rll"))];
}

async function pairLines(results: Results): Promise<string[]> {
  const { city } = results;
  let pairs: PairFrequency[] = [];
  for await (const piece of results.pieces(topics.pairFrequency)) {
    const fewestTrips = pairs[BUSIEST_PAIRS - 1]?.trips ?? 0;
    const rivals = piece.filter(
      (pair) => pair.trips >= fewestTrips && zoneById(city, pair.pickupZone) && zoneById(city, pair.dropoffZone),
    );
    pairs = [...pairs, ...rivals].sort(busiestFirst).slice(0, BUSIEST_PAIRS);
  }
  const busiest = pairs.map((pair) => [
    count(pair.trips),
    `${zoneName(city, pair.pickupZone)} → ${zoneName(city, pair.dropoffZone)}`,
  ]);
  return busiest.length > 0 ? [bold("Busiest pairs"), ...indented(aligned(busiest, "rl"))] : [];
}

async function driverLines(results: Results, idleBy: IdleBy, { hasFleet }: FleetReport): Promise<string[]> {
  const { wording } = results.city;
  const drivers = await valuesOf(results, topics.driverUtilization);
  const hint = hasFleet ? "" : " Without ids, --fleet gives the fewest vehicles that the trips need.";
  if (drivers.length === 0) return [bold("Drivers"), ...sentenceLines(wording.noDrivers + hint)];
  const { utilization, warning } = utilizationOf(drivers);
  const waits = await results(topics.boroughWait);
  const boroughs = results.city.boroughs.filter((borough) => waits.has(borough));
  const minutes = boroughs.map((borough) => `${(waits.get(borough)!.meanWaitSeconds / 60).toFixed(1)} min`);
  return [
    `${bold(counted(drivers.length, idleBy))}, utilization ${percent(utilization ?? 0, 1)}` +
      (boroughs.length > 0 ? ". Mean wait after a drop-off in:" : ""),
    ...indented(inRows(boroughs, minutes)),
    ...(wording.waits ? sentenceLines(wording.waits) : []),
    ...(warning ? sentenceLines(`Warning: ${warning}`) : []),
  ];
}

function fleetSummaryLines({ city }: Results, fleet: FleetReport): string[] {
  if (!fleet.hasFleet) return [];
  const utilization = fleet.overall ? `, best utilization ${percent(fleet.overall.bestUtilization, 1)}` : "";
  const warnings = fleet.notices.map((notice) => `Warning: ${notice}`);
  return [bold("Fleet") + utilization, ...indented([...fleetSentences(city, fleet), ...warnings])];
}

/** Each value under its heading, in as many pairs of lines as it takes. */
function inRows(headings: string[], values: string[]): string[] {
  if (headings.length === 0) return [];
  const tooWide = headings.findIndex(
    (_, at) => headings.slice(0, at + 1).reduce((width, one) => width + Math.max(one.length, 8) + 2, 0) > LINE_WIDTH,
  );
  const fitting = tooWide < 0 ? headings.length : Math.max(tooWide, 1);
  return [
    ...aligned([headings.slice(0, fitting), values.slice(0, fitting)], "r".repeat(fitting)),
    ...inRows(headings.slice(fitting), values.slice(fitting)),
  ];
}

async function routeLines(results: Results): Promise<string[]> {
  const plans = await results(topics.routes);
  const areas = summaryAreasOf(results.city);
  const notices = areas.flatMap((area) => plans.get(planKey({ area, method: "top" }))?.notices ?? []);
  const warnings = notices.flatMap((notice) => sentenceLines(`Warning: ${notice}`));
  const rows = areas.flatMap((area) => {
    const [top, optimal] = (["top", "optimal"] as const).map((method) => plans.get(planKey({ area, method })));
    const best = optimal?.routes[0] ?? top?.routes[0];
    if (!top || !best) return [];
    const wasPlanned = (plan: Plan) => !whyTooLarge(results.city, area, plan.method, MAX_PUBLISHED_SIZES);
    const shares = [top, optimal].map((plan) =>
      plan && wasPlanned(plan) ? percent(plan.coveredTrips, plan.plannedTrips) : "",
    );
    return [[area, count(top.plannedTrips), ...shares, `${best.names[0]} → ${best.names.at(-1)}`]];
  });
  if (rows.length === 0) return warnings.length > 0 ? [bold("Routes"), ...warnings] : [];
  return [
    `${bold("Routes")}: the share of trips that ten routes cover, ranked alone (top) or chosen together (optimal)`,
    ...indented(aligned([["", "trips", "top", "optimal", "best route"], ...rows], "lrrrl")),
    ...warnings,
  ];
}
