import type { PairFrequency } from "../../topologies/records.ts";
import { topics } from "../../topologies/topics.ts";
import type { City } from "../cities/city.ts";
import { zoneName } from "../cities/places.ts";
import { keysUnder } from "../engine/runtime/spilling-map.ts";
import {
  type ChosenTrips,
  emptyDemand,
  noTrips,
  overHours,
  pairIndexOfZones,
  setDurations,
} from "../planning/demand.ts";
import { type Daypart, weekHoursOf } from "../trips/dayparts.ts";
import { type DayCounter, dayCounter } from "./days.ts";
import { type Results, valuesOf } from "./source.ts";
import type { Span } from "./spans.ts";
import { sumOf, tripsOf } from "./sums.ts";

/** How far a daypart's real hours may be from the assumed ones without a warning. Any whole month is within it. */
const MAX_HOURS_ERROR = 0.2;

export interface PairFilter {
  service?: string | undefined;
  daypart?: Daypart | undefined;
}

const sharesOf = ({ breakdown }: PairFrequency, { service, daypart }: PairFilter) =>
  breakdown.filter(
    (share) => share.service === (service ?? share.service) && share.daypart === (daypart ?? share.daypart),
  );

export function tripsOfPair(pair: PairFrequency, filter: PairFilter): number {
  if (!filter.service && !filter.daypart) return pair.trips;
  return tripsOf(sharesOf(pair, filter));
}

/**
 * The trips of each pair, with their durations and their trips an hour. A thousand zones have up to a million pairs, so
 * they are read piece by piece.
 */
export async function readTrips(
  { results, last }: Pick<Span, "results" | "last">,
  filter: PairFilter = {},
): Promise<ChosenTrips> {
  const { city } = results;
  const [{ demand, durations }, perHour] = [noTrips(city), emptyDemand(city)];
  const hoursOf = hoursOfServices(city, await readDayCounter(results), filter.daypart);
  for await (const pairs of results.pieces(topics.pairFrequency)) {
    for (const pair of pairs) {
      const [at, shares] = [pairIndexOfZones(city, pair), sharesOf(pair, filter)];
      demand[at] = tripsOfPair(pair, filter);
      setDurations(durations, at, shares);
      for (const { service, trips } of shares) perHour[at]! += trips / hoursOf.get(service)!;
    }
  }
  return overHours({ demand, durations, perHour }, last && last.minutes / 60);
}

async function readDayCounter(results: Results) {
  return dayCounter(await valuesOf(results, topics.tripStats, keysUnder("date")));
}

/** Each service has its own days, so that a month of one and a year of another add up to a mean hour. */
function hoursOfServices({ services }: City, daysOf: DayCounter, daypart: Daypart | undefined): Map<string, number> {
  const hoursPerDay = weekHoursOf(daypart).length / 7;
  return new Map(services.map((service) => [service, Math.max(1, daysOf({ service, dimensions: {} })) * hoursPerDay]));
}

/**
 * Trips an hour assume whole weeks. Gives a warning where the days at hand have far more or fewer of the daypart's
 * hours, as a weekend alone has.
 */
export async function unevenWeeksWarning(
  results: Results,
  { service, daypart }: PairFilter,
): Promise<string | undefined> {
  const daysOf = await readDayCounter(results);
  for (const [one, assumed] of hoursOfServices(results.city, daysOf, daypart)) {
    const daysWith = (hour: number) => daysOf({ service: one, dimensions: { weekday: Math.floor(hour / 24) + 1 } });
    const real = sumOf(weekHoursOf(daypart), daysWith);
    if (one === (service ?? one) && real > 0 && Math.abs(real / assumed - 1) > MAX_HOURS_ERROR)
      return `Riders an hour assume whole weeks, and so ${assumed.toFixed(1)} ${daypart} hours. The days of ${one} have ${real}: give --hours ${real} to use those.`;
  }
  return undefined;
}

export function withNames<Pair extends { pickupZone: number; dropoffZone: number }>(city: City, pair: Pair) {
  return { ...pair, pickupName: zoneName(city, pair.pickupZone), dropoffName: zoneName(city, pair.dropoffZone) };
}
