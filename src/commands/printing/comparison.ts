import type { AggregateStatus } from "../../../topologies/records.ts";
import type { City } from "../../cities/city.ts";
import { describeArea } from "../../planning/areas.ts";
import type { ComparedAggregate } from "../../results/aggregate-comparison.ts";
import { changeOf, moversOf, type PerDay } from "../../results/changes.ts";
import type { Comparison, Side } from "../../results/comparison.ts";
import { marked, SPARSE_NOTE } from "../../results/sparse-measures.ts";
import { formatMonths } from "../../trips/month-ranges.ts";
import { keyText, measureText } from "./aggregates.ts";
import { MISSING, measureColumnsOf, relativeChange } from "./labels.ts";
import { bold, count, counted, indented, percent, printable, table } from "./text.ts";

/** A few trips a day need their decimals, and thousands do not. */
const perDay = (trips: number) => (Math.abs(trips) < 100 ? trips.toFixed(Math.abs(trips) < 1 ? 2 : 1) : count(trips));

export function changeLines(city: City, { service, before, after, zones, pairs, routes }: Comparison): string[] {
  const [beforeName, afterName] = [formatMonths(before.months), formatMonths(after.months)];
  const measures = [
    { measure: "tripsPerDay", title: "Trips a day", format: perDay },
    ...measureColumnsOf(city).filter(({ measure }) => measure in before),
  ];
  const rows = measures.map(({ measure, title, format }) => {
    const figureOf = (side: Side) => side[measure as keyof Side] as number | null;
    const cellOf = (side: Side) => (figureOf(side) === null ? MISSING : marked(format(figureOf(side)!), side, measure));
    return [title, cellOf(before), cellOf(after), relativeChange(figureOf(before), figureOf(after))];
  });
  const lines = table([["", beforeName, afterName, "change"], ...rows], "lrrr");
  return [
    bold(`${afterName} compared with ${beforeName}${service ? `, ${service} trips` : ""}`),
    "",
    ...lines,
    ...(before.sparse || after.sparse ? [SPARSE_NOTE] : []),
    "",
    ...[before, after].map(
      (side) => `${formatMonths(side.months)} has ${counted(side.trips, "trip")} on ${daysOf(side)}.`,
    ),
    ...moversLines("Pickup zones", zones, (zone) => zone.pickupName),
    ...moversLines("Pairs", pairs, (pair) => `${pair.pickupName} → ${pair.dropoffName}`),
    "",
    ...routeLines(routes, beforeName, afterName),
  ];
}

export function aggregateChangeLines(city: City, status: AggregateStatus, compared: ComparedAggregate): string[] {
  const { name, dimensions, measures, total, rows } = compared;
  const cells = rows.flatMap(({ key, before, after }) =>
    measures.map((measure, at) => {
      const figures = [before, after].map((side) => (side?.[measure] ?? null) as number | null);
      return [
        ...dimensions.map((column) => (at === 0 ? keyText(city, status, column, key[column]!) : "")),
        measure,
        ...figures.map((figure) => measureText(status, measure, figure)),
        relativeChange(figures[0]!, figures[1]!),
      ];
    }),
  );
  const lines = table(
    [[...dimensions, "", "before", "after", "change"], ...cells],
    `${"l".repeat(dimensions.length)}lrrr`,
  );
  const part = rows.length < total ? `: the busiest ${rows.length} of ${counted(total, "row")}` : "";
  return [
    "",
    `${bold(name)}, for the whole months and not a day${part}`,
    ...indented(total > 0 ? lines : ["No trips."]),
  ];
}

function daysOf({ days }: Side): string {
  const services = Object.entries(days);
  const isSame = services.every(([, number]) => number === services[0]![1]);
  return isSame
    ? counted(services[0]![1], "day")
    : services.map(([service, number]) => `${counted(number, "day")} of ${service}`).join(", ");
}

function moversLines<Row extends PerDay>(what: string, rows: Row[], nameOf: (row: Row) => string): string[] {
  return Object.entries(moversOf(rows)).flatMap(([verb, moved]) => {
    if (moved.length === 0) return ["", `${bold(`${what} that ${verb}`)}: none.`];
    const cells = moved.map((row) => [
      printable(nameOf(row)),
      perDay(row.beforePerDay),
      perDay(row.afterPerDay),
      `${changeOf(row) > 0 ? "+" : ""}${perDay(changeOf(row))}`,
      relativeChange(row.beforePerDay, row.afterPerDay),
    ]);
    const lines = table([["", "before", "after", "change"], ...cells], "lrrrr");
    return ["", `${bold(`${what} that ${verb} most`)}, in trips a day`, ...indented(lines)];
  });
}

function routeLines(
  { area, routes, beforeShare, afterShare, afterBestShare, note }: Comparison["routes"],
  before: string,
  after: string,
): string[] {
  const heading = bold(`Routes in ${printable(describeArea(area))}`);
  if (note) return [`${heading}: ${note}`];
  if (routes.length === 0 || afterShare === null)
    return [`${heading}: ${routes.length === 0 ? before : after} has no trips to plan for there.`];
  return [
    heading,
    ...indented([
      `The best ${counted(routes.length, "route")} for ${before} covered ${percent(beforeShare!, 1)} of its trips there.`,
      `They cover ${percent(afterShare, 1)} of those of ${after}, whose own best routes cover ${percent(afterBestShare!, 1)}.`,
    ]),
  ];
}
