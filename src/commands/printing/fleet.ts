import type { City } from "../../cities/city.ts";
import { clockOf } from "../../cities/clock.ts";
import { type DataTable, decimal } from "../../files/text-tables.ts";
import type { FleetReport } from "../../results/fleet.ts";
import { formatMonths } from "../../trips/month-ranges.ts";
import { MISSING } from "./labels.ts";
import { bold, count, counted, percent, table } from "./text.ts";

const BOUND = "This is a bound, with every trip known ahead and no breaks. It is not anyone's real idle time.";

export function fleetSentences(city: City, { peak, leftOutTrips }: FleetReport): string[] {
  const used = peak?.vehiclesUsed ? `, where ${count(peak.vehiclesUsed)} were used` : "";
  const hour = peak && clockOf(city).format(Date.parse(peak.hourStart) / 1000);
  return [
    peak
      ? `The hour from ${hour!.slice(0, -3)} needs most: ${counted(peak.vehiclesNeeded, "vehicle")} for ${counted(peak.trips, "trip")}${used}.`
      : "None of the chosen trips has both zones and a duration.",
    ...(leftOutTrips > 0 ? [`Left out, for lack of a zone or a duration: ${counted(leftOutTrips, "trip")}.`] : []),
    BOUND,
  ];
}

export function fleetLines(city: City, report: FleetReport): string[] {
  const { byHour, overall, service, months } = report;
  const mean = (vehicles: number | null) =>
    vehicles === null ? MISSING : vehicles < 10 ? vehicles.toFixed(1) : count(vehicles);
  const rows = [...byHour, ...(overall ? [{ ...overall, hour: "all" }] : [])].map((row) => [
    ...[String(row.hour), count(row.hours), count(row.trips)],
    ...[mean(row.meanVehiclesNeeded), mean(row.meanVehiclesUsed), percent(row.bestUtilization, 1)],
  ]);
  const title = ["Vehicles in a mean hour", service, months && formatMonths(months)].filter(Boolean).join(", ");
  return [
    bold(title),
    ...table([["hour", "hours", "trips", "needed", "used", "best utilization"], ...rows], "rrrrrr"),
    "",
    ...fleetSentences(city, report),
  ];
}

export function fleetData({ byHour }: FleetReport): DataTable {
  const rows = byHour.map((row) => [
    ...[row.hour, row.hours, row.trips],
    ...[row.meanVehiclesNeeded, row.meanVehiclesUsed, row.bestUtilization].map(decimal),
  ]);
  return {
    columns: {
      ...{ hour: "integer", hours: "integer", trips: "integer" },
      ...{ mean_vehicles_needed: "decimal", mean_vehicles_used: "decimal", best_utilization: "decimal" },
    },
    rows: [rows],
  };
}
