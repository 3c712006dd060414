// Results for a span of time: all of it, some months, or the last hours.

import { pairsIn, WINDOW_MS } from "../../topologies/tables/pair-windows.ts";
import { BEFORE_MONTHS } from "../../topologies/tables/trip-counts.ts";
import { topics } from "../../topologies/topics.ts";
import { formatInstant } from "../engine/cubes/windows.ts";
import { count } from "../messages/counts.ts";
import { InputError } from "../messages/errors.ts";
import { formatMonths, monthsIn, parseMonths } from "../trips/month-ranges.ts";
import { resultsInMonths, tripsByMonth } from "./months.ts";
import { type Results, withTopics } from "./source.ts";
import { formatMinutes, minutesOfLast, readClock, windowsBefore } from "./windows.ts";

export interface SpanQuery {
  /** As `--months` takes them. */
  months?: string | undefined;
  /** Such as 3h. */
  last?: string | undefined;
  /** Where the last hours end, if not at the clock. In milliseconds since 1970. */
  until?: number | undefined;
  service?: string | undefined;
  daypart?: string | undefined;
}

export interface Span {
  /** Asking these for a topic of totals gives the values of the span alone. */
  results: Results;
  /** The chosen months that have trips. */
  months?: string[];
  /** The chosen windows. */
  last?: { minutes: number; clock: string };
  /** Warnings about the trips that the span lacks. Whatever shows the span must show these too. */
  notices: string[];
}

/** Throws for a query that is wrong whatever the namespace holds. */
export function assertValidSpan({ months, last, service, daypart }: SpanQuery): void {
  if (months !== undefined) parseMonths(months);
  if (last === undefined) return;
  minutesOfLast(last);
  const other = Object.entries({ months, service, daypart }).find(([, value]) => value !== undefined)?.[0];
  if (other)
    throw new InputError(
      `The last ${last} cannot be chosen by ${other}, since windows hold only zones and trips: leave one of them out.`,
    );
}

export async function spanOf(results: Results, query: SpanQuery): Promise<Span> {
  assertValidSpan(query);
  if (query.months !== undefined) return spanOfMonths(results, query.months);
  return query.last === undefined ? { results, notices: [] } : spanOfLast(results, query.last, query.until);
}

export async function spanOfMonths(results: Results, text: string): Promise<Span & { months: string[] }> {
  const ranges = parseMonths(text);
  const notices = await noticesOfEarlierTrips(results);
  const present = new Set((await tripsByMonth(results)).map(({ month }) => month));
  const chosen = monthsIn(ranges);
  const months = chosen.filter((month) => present.has(month));
  const empty = chosen.filter((month) => !present.has(month));
  if (months.length === 0) {
    const others =
      present.size > 0 ? `the months with trips are ${formatMonths([...present])}` : "no month has any yet";
    throw new InputError([`There are no trips in ${formatMonths(chosen)}: ${others}.`, ...notices].join(" "));
  }
  if (empty.length > 0) notices.unshift(`There are no trips in ${formatMonths(empty)}.`);
  return { results: resultsInMonths(results, months), months, notices };
}

async function spanOfLast(results: Results, last: string, untilMs: number | undefined): Promise<Span> {
  const minutes = minutesOfLast(last);
  const [clockMs, notices] = [await readClock(results), await noticesOfEarlierTrips(results)];
  if (clockMs === null)
    throw new InputError([`There is no last ${last}, since no window has trips yet.`, ...notices].join(" "));
  const endMs = untilMs === undefined ? clockMs : Math.min(clockMs, untilMs - (untilMs % WINDOW_MS));
  const pairs = async () => {
    const found = pairsIn(await windowsBefore(results, endMs, minutes));
    return new Map(found.map((pair) => [`${pair.pickupZone}>${pair.dropoffZone}`, { ...pair, breakdown: [] }]));
  };
  const inWindows = withTopics(results, { [topics.pairFrequency.name]: pairs });
  return { results: inWindows, last: { minutes, clock: formatInstant(endMs) }, notices };
}

/** Such as "2023-01..2023-03", or "the 3 h before 2025-02-01T05:15:00Z". Undefined for all time. */
export function describeSpan({ months, last }: Pick<Span, "months" | "last">): string | undefined {
  return last ? `the ${formatMinutes(last.minutes)} before ${last.clock}` : months && formatMonths(months);
}

/** Warns of trips that release 0.1.0 counted. It kept only totals, so they are in no month and no window. */
export async function noticesOfEarlierTrips(results: Results): Promise<string[]> {
  const counts = await results(topics.tripCounts);
  const hasMonths = counts.has(BEFORE_MONTHS) || (await tripsByMonth(results)).length > 0;
  const trips = counts.get(hasMonths ? BEFORE_MONTHS : "accepted")?.trips;
  if (!trips) return [];
  return [
    `${count(trips)} of this namespace's trips came before it had months and windows, and are only in its totals: a new namespace would have them all.`,
  ];
}
