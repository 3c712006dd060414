import type { LinksPlan } from "../../planning/links-plan.ts";
import type { Plan } from "../../planning/plan-types.ts";
import { roomIfCrowded } from "../../planning/service.ts";
import type { TransitPlan, TransitRoute } from "../../planning/transit/transit-plan.ts";
import { journeyLines, journeyTable, minutes, serviceLines } from "./journeys.ts";
import { aligned, bold, count, counted, dim, indented, percent, printable, table } from "./text.ts";

/** What the trips were chosen by, such as a service or some months. */
type Chosen = (string | undefined)[];

type AnyPlan = Plan | TransitPlan | LinksPlan;

const LINE_WIDTH = 100;
const AREA_TITLES = new Map([
  ["city", "The city"],
  ["links", "The graph"],
]);
const DETAIL_INDENT = "     ";

export function planLines(plan: AnyPlan, chosen: Chosen): string[] {
  const { method, routes, coveredTrips, plannedTrips, note } = plan;
  const heading = [...demandLines(plan, chosen), ""];
  if (note) return [...heading, `No routes. ${note}`];
  const kind = plan.twoWay ? "two-way line" : "one-way route";
  return [
    ...heading,
    bold(
      `${method}: ${counted(routes.length, kind)} ${routes.length === 1 ? "covers" : "cover"} ${counted(coveredTrips, "trip")}, ${percent(coveredTrips, plannedTrips)}`,
    ),
    dim(flagsOf(plan)),
    ...(plan.proved === null ? [] : [proofOf(plan)]),
    ...journeyLines(plan),
    ...routes.flatMap((_, index) => ["", ...routeLines(plan, index)]),
    ...unservedPairLines(plan),
  ];
}

export function comparisonLines(plans: AnyPlan[], chosen: Chosen): string[] {
  const lengthOf = ({ routes }: AnyPlan) => routes.flatMap((route) => ("metres" in route ? route.metres : []));
  const rows = plans.map((plan) => [
    plan.method,
    plan.twoWay ? "both ways" : "one way",
    count(plan.routes.length),
    plan.area === "links" ? "" : kilometres(lengthOf(plan).reduce((sum, metres) => sum + metres, 0)),
    count(plan.coveredTrips),
    percent(plan.coveredTrips, plan.plannedTrips),
    flagsOf(plan),
  ]);
  return [
    ...demandLines(plans[0]!, chosen),
    "",
    ...table([["method", "runs", "routes", "length", "trips", "share", "options"], ...rows], "llrrrrl", bold),
    "",
    ...journeyTable(plans),
    ...new Set(plans.flatMap(({ note }) => note ?? [])),
    ...plans.filter(({ proved, note }) => proved !== null && !note).map((plan) => `optimal: ${proofOf(plan)}`),
    ...(plans.every(({ twoWay }) => twoWay)
      ? []
      : ["A line that runs both ways is twice the service of a one-way route."]),
    ...unservedPairLines(plans[0]!),
  ];
}

export function budgetLines(plans: AnyPlan[], chosen: Chosen): string[] {
  const rows = plans.map(({ options, vehicles = 0, routes, journeys, coveredTrips, plannedTrips, assumptions }) => [
    ...[options.vehicles!, vehicles, routes.length].map(count),
    ...[journeys?.meanMinutesWithWaits, journeys?.meanMinutes].map(minutes),
    percent(coveredTrips, plannedTrips),
    assumptions?.capacity ? count(routes.filter((route) => roomIfCrowded(route, assumptions.capacity)).length) : "-",
  ]);
  const headings = ["budget", "vehicles", "lines", "journey with waits", "without", "covered", "crowded lines"];
  const notes = new Set(plans.flatMap(({ note }) => note ?? []));
  return [...demandLines(plans[0]!, chosen), "", ...table([headings, ...rows], "rrrrrrr", bold), ...notes];
}

function demandLines(plan: AnyPlan, chosen: Chosen): string[] {
  const { unknown, outside, isolated, sameZone, planned } = plan.funnel;
  const scope = [AREA_TITLES.get(plan.area) ?? plan.area, ...chosen].filter(Boolean).join(", ");
  return [
    bold(`${scope}: ${counted(planned, "trip")} to plan for`),
    dim(
      `Left out: ${count(unknown)} with an unknown zone, ${count(outside)} outside the area, ${count(isolated)} in isolated zones, ${count(sameZone)} within one zone.`,
    ),
    ...("transit" in plan ? [oneSeatLine(plan)] : []),
  ];
}

function oneSeatLine({ transit, unserved, oneSeatTrips, oneSeatTripsLeftOut, plannedTrips }: TransitPlan): string {
  const ride = `a one-seat ride today on ${printable(transit.feeds.join(", "))}${transit.approximate ? " (approximate)" : ""}`;
  return unserved
    ? `Also left out: ${count(oneSeatTripsLeftOut)} with ${ride}.`
    : `${count(oneSeatTrips)} of the planned trips, ${percent(oneSeatTrips, plannedTrips)}, have ${ride}.`;
}

function flagsOf({ options }: AnyPlan): string {
  return Object.entries(options)
    .map(([name, value]) => `--${name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)} ${value}`)
    .join(" ");
}

function proofOf({ proved, gap }: AnyPlan): string {
  if (proved) return "It is proved that no other choice of shortest paths covers more.";
  return `Not proved: another choice of shortest paths may cover up to ${(Math.ceil(gap! * 10_000) / 100).toFixed(2)} % more.`;
}

function routeLines({ routes, plannedTrips, twoWay, assumptions }: AnyPlan, index: number): string[] {
  const route = routes[index]!;
  const { coverageCount, addedTrips } = route;
  const names = route.names.map(printable);
  const size = [
    `${names.length} stops`,
    ...("metres" in route ? [kilometres(route.metres)] : []),
    `${route.minutes!.toFixed(1)} min`,
  ];
  const tripsSoFar = routes.slice(0, index + 1).reduce<number>((trips, earlier) => trips + earlier.addedTrips, 0);
  const details = [
    `Covers ${counted(coverageCount, "trip")} (${percent(coverageCount, plannedTrips)}) and adds ${count(addedTrips)}, for ${percent(tripsSoFar, plannedTrips)} so far.`,
    ...serviceLines(route, assumptions?.capacity),
    ...("similarLines" in route ? [transitLine(route)] : []),
    ...wrapped(names, twoWay ? " ↔" : " →").map(dim),
  ];
  return [
    `${String(index + 1).padStart(3)}. ${bold(`${names[0]} to ${names.at(-1)}`)}, ${size.join(", ")}`,
    ...details.map((line) => DETAIL_INDENT + line),
  ];
}

function transitLine({ unservedTrips, similarLines, zones }: TransitRoute): string {
  const lines = similarLines.map(
    ({ name, sharedZones }) => `${printable(name)} (${sharedZones} of ${zones.length} zones)`,
  );
  const likeness = lines.length > 0 ? `Most like ${lines.join(", ")}.` : "No existing line is like it.";
  return `No one-seat ride today: ${count(unservedTrips)}. ${likeness}`;
}

function unservedPairLines(plan: AnyPlan): string[] {
  if (!("transit" in plan) || plan.busiestUnservedPairs.length === 0) return [];
  const rows = plan.busiestUnservedPairs.map((pair) => [count(pair.trips), `${pair.pickupName} → ${pair.dropoffName}`]);
  return ["", bold("The busiest pairs with no one-seat ride"), ...indented(aligned(rows, "rl"))];
}

/** Breaks lines between names, never within one. */
function wrapped(names: string[], arrow: string): string[] {
  const lines: string[] = [];
  for (const [index, name] of names.entries()) {
    const piece = index < names.length - 1 ? name + arrow : name;
    const last = lines.at(-1);
    if (last && DETAIL_INDENT.length + last.length + piece.length < LINE_WIDTH)
      lines[lines.length - 1] = `${last} ${piece}`;
    else lines.push(piece);
  }
  return lines;
}

function kilometres(metres: number): string {
  return `${(metres / 1000).toFixed(1)} km`;
}
