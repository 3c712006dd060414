// The fleet's hours, as a table and as a report by hour of the day.

import type { FleetHour } from "../../topologies/records.ts";
import { topics } from "../../topologies/topics.ts";
import { groupBy } from "../basics/grouped-by.ts";
import type { City } from "../cities/city.ts";
import { clockOf, HOUR_SECONDS } from "../cities/clock.ts";
import { formatInstant } from "../engine/cubes/windows.ts";
import { byCells, type DataTable } from "../files/text-tables.ts";
import { count, counted } from "../messages/counts.ts";
import { hasLinks } from "../planning/fleet/reach.ts";
import { type Results, readAcceptedTrips } from "./source.ts";
import { spanOf } from "./spans.ts";
import { sumOf, tripsOf } from "./sums.ts";

/** Figures of some hours. With several services, each has its own vehicles, and they are added up. */
interface FleetFigures {
  /** The hours that have trips. The means are over these. */
  hours: number;
  trips: number;
  meanVehiclesNeeded: number;
  /** Null unless every trip has an id. */
  meanVehiclesUsed: number | null;
  /** Occupied time ÷ the hours of the needed vehicles. */
  bestUtilization: number;
}

export interface FleetReport {
  /** False where no hour has been solved, as without `--fleet`. */
  hasFleet: boolean;
  service: string | null;
  months?: string[] | undefined;
  /** By the city's clocks. */
  byHour: (FleetFigures & { hour: number })[];
  overall: FleetFigures | null;
  /** The hour that needs most vehicles, and the earliest of several. */
  peak: (Pick<FleetHour, "trips" | "vehiclesNeeded" | "vehiclesUsed"> & { hourStart: string }) | null;
  leftOutTrips: number;
  notices: string[];
}

const wallTextOf = (city: City, { hourStart }: FleetHour) => clockOf(city).format(hourStart / 1000);

/** In order of time and service. */
async function allHours(results: Results): Promise<FleetHour[]> {
  if ((await results(topics.aggregateStatus)).has(topics.fleet.name)) return [];
  const hours = [...(await results(topics.fleet)).values()];
  return hours.sort((a, b) => byCells([a.hourStart, a.service], [b.hourStart, b.service]));
}

const inMonths = (city: City, hours: FleetHour[], months: string[] | undefined) =>
  months ? hours.filter((hour) => months.includes(wallTextOf(city, hour).slice(0, 7))) : hours;

/** Undefined without a fleet. */
export async function fleetTable(results: Results, months: string[] | undefined): Promise<DataTable | undefined> {
  const all = await allHours(results);
  if (all.length === 0) return undefined;
  const rows = inMonths(results.city, all, months)
    .filter(({ trips }) => trips > 0)
    .map((hour) => [
      ...[formatInstant(hour.hourStart), hour.service],
      ...[hour.trips, hour.occupiedSeconds, hour.vehiclesNeeded, hour.vehiclesUsed],
    ]);
  return {
    columns: {
      ...{ hour_start: "instant", service: "text", trips: "integer", occupied_seconds: "integer" },
      ...{ vehicles_needed: "integer", vehicles_used: "integer" },
    },
    rows: [rows],
  };
}

function figuresOf(hours: FleetHour[]): FleetFigures {
  const distinctHours = new Set(hours.map(({ hourStart }) => hourStart)).size;
  const needed = sumOf(hours, (hour) => hour.vehiclesNeeded);
  const used = sumOf(hours, (hour) => hour.vehiclesUsed ?? Number.NaN);
  return {
    hours: distinctHours,
    trips: tripsOf(hours),
    meanVehiclesNeeded: needed / distinctHours,
    meanVehiclesUsed: Number.isNaN(used) ? null : used / distinctHours,
    bestUtilization: sumOf(hours, (hour) => hour.occupiedSeconds) / (HOUR_SECONDS * needed) || 0,
  };
}

function peakOf(hours: FleetHour[]): FleetReport["peak"] {
  let peak: FleetReport["peak"] = null;
  for (const [startMs, services] of groupBy(hours, ({ hourStart }) => hourStart)) {
    const { trips, meanVehiclesNeeded: vehiclesNeeded, meanVehiclesUsed: vehiclesUsed } = figuresOf(services);
    if (vehiclesNeeded > (peak?.vehiclesNeeded ?? 0))
      peak = { hourStart: formatInstant(startMs), trips, vehiclesNeeded, vehiclesUsed };
  }
  return peak;
}

export async function readFleet(
  results: Results,
  { service, months: asked }: { service?: string | undefined; months?: string | undefined } = {},
): Promise<FleetReport> {
  const { city } = results;
  const all = await allHours(results);
  const { months, notices = [] } = all.length > 0 ? await spanOf(results, { months: asked }) : {};
  const chosen = inMonths(city, all, months).filter((hour) => hour.service === (service ?? hour.service));
  const hours = chosen.filter(({ trips }) => trips > 0);
  const byHour = [...groupBy(hours, (hour) => Number(wallTextOf(city, hour).slice(-8, -6)))]
    .map(([hour, some]) => ({ hour, ...figuresOf(some) }))
    .sort((a, b) => a.hour - b.hour);
  const overall = hours.length > 0 ? figuresOf(hours) : null;

  const accepted = await readAcceptedTrips(results);
  const unseenTrips = accepted - sumOf(all, ({ trips, leftOutTrips }) => trips + leftOutTrips);
  if (all.length > 0 && unseenTrips > 0)
    notices.push(
      `The fleet lacks ${count(unseenTrips)} of the namespace's ${counted(accepted, "trip")}. They are not solved yet, or came before --fleet and were not kept.`,
    );
  if (overall && sumOf(hours, ({ roundedTrips }) => roundedTrips) > overall.trips / 2)
    notices.push("Most times are rounded to a quarter of an hour, so the vehicles needed are too high.");
  if (overall && !hasLinks(city))
    notices.push(
      "The city has no links, so no vehicle leaves a zone empty, and the vehicles needed are too high: give links in the city file.",
    );
  return {
    ...{ hasFleet: all.length > 0, service: service ?? null, months, byHour, overall, peak: peakOf(hours) },
    ...{ leftOutTrips: sumOf(chosen, ({ leftOutTrips }) => leftOutTrips), notices },
  };
}
