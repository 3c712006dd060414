import type { DriverUtilization } from "../../topologies/records.ts";
import { topics } from "../../topologies/topics.ts";
import { count } from "../messages/counts.ts";
import type { Reporter } from "../messages/reporter.ts";
import { aggregatesOf, noticesOfAggregate } from "./aggregates.ts";
import { type Results, valuesOf } from "./source.ts";
import { sumOf } from "./sums.ts";

/** Taximeters make a few real trips overlap, so up to this share may be left out without a warning. */
const MAX_LEFT_OUT_PERCENT = 1;

const ADVICE_FOR_LATE =
  "Late trips are earlier than those that an older release counted: replay all files into a new namespace.";
const ADVICE_FOR_OVERLAPPING =
  "Overlaps come from repeated trips or shared ids: remove the copies, or start a new namespace with another --idle-by.";

const SUMMED = ["trips", "late", "overlapping", "occupiedSeconds", "idleSeconds"] as const;
type DriverSums = Pick<DriverUtilization, (typeof SUMMED)[number]>;

/** Several drivers as one, so that a long list can be added up piece by piece. */
export function sumOfDrivers(drivers: DriverSums[]): DriverSums {
  const sums = SUMMED.map((field) => [field, sumOf(drivers, (driver) => driver[field])]);
  return Object.fromEntries(sums);
}

/** The figures of some drivers together. `warning` is set where too many trips are left out to trust them. */
export function utilizationOf(drivers: DriverSums[]) {
  const { trips, late, overlapping, occupiedSeconds, idleSeconds } = sumOfDrivers(drivers);
  const seconds = occupiedSeconds + idleSeconds;
  return {
    utilization: seconds > 0 ? occupiedSeconds / seconds : null,
    late,
    overlapping,
    warning: leftOutWarning(trips, late, overlapping),
  };
}

function leftOutWarning(countedTrips: number, late: number, overlapping: number): string | null {
  const leftOut = late + overlapping;
  const trips = countedTrips + leftOut;
  if (100 * leftOut <= MAX_LEFT_OUT_PERCENT * trips) return null;
  return (
    `Utilization and waits leave out ${count(leftOut)} of ${count(trips)} trips ` +
    `(${((100 * leftOut) / trips).toFixed(1)} %): ${count(late)} late and ${count(overlapping)} overlapping. ` +
    (late >= overlapping ? ADVICE_FOR_LATE : ADVICE_FOR_OVERLAPPING)
  );
}

/** For callers that print no summary, which would hold these warnings. */
export async function warnOfLeftOutTrips(results: Results, reporter: Reporter): Promise<void> {
  const { warning } = utilizationOf(await valuesOf(results, topics.driverUtilization));
  if (warning) reporter.warn(warning);
  for (const notice of (await aggregatesOf(results)).flatMap(noticesOfAggregate)) reporter.warn(notice);
}
