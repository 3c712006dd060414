// How many days some trips span, for means a day and an hour.

import type { TripStats } from "../../topologies/records.ts";
import { groupBy } from "../basics/grouped-by.ts";
import { tripsOf } from "./sums.ts";

/** A month's file holds a few trips of the days beside it, and counting those days would lower every daily mean. */
const MIN_DAY_PERCENT = 1;

/** Counts the days on which a service ran: all, or those of one weekday. */
export type DayCounter = (row: Pick<TripStats, "service" | "dimensions">) => number;

/** `dates` are the rows of the view `date`. */
export function dayCounter(dates: TripStats[]): DayCounter {
  const days = new Map<string, number>();
  for (const [service, own] of groupBy(dates, (row) => row.service)) {
    const typicalTrips = tripsOfTypicalDate(own);
    for (const { trips, dimensions } of own) {
      if (100 * trips < MIN_DAY_PERCENT * typicalTrips) continue;
      const weekday = new Date(dimensions.date!).getUTCDay() || 7;
      for (const key of [`${service} ${weekday}`, `${service} all`]) days.set(key, (days.get(key) ?? 0) + 1);
    }
  }
  return ({ service, dimensions }) => days.get(`${service} ${dimensions.weekday ?? "all"}`) ?? 0;
}

/**
 * The trips of the date that holds the median trip. The median of the dates would not do: in a short file, most dates
 * have only a few stray trips.
 */
function tripsOfTypicalDate(dates: TripStats[]): number {
  const ascending = dates.map(({ trips }) => trips).sort((a, b) => a - b);
  let tripsToMedian = tripsOf(dates) / 2;
  for (const trips of ascending) {
    tripsToMedian -= trips;
    if (tripsToMedian <= 0) return trips;
  }
  return 0;
}
