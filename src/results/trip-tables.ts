import type { RejectedTrip } from "../../topologies/records.ts";
import { topics } from "../../topologies/topics.ts";
import { formatWallTime } from "../trips/new-york-time.ts";
import { RULES } from "../trips/rules.ts";
import { type Results, valuesOf } from "./source.ts";
import { readSummary } from "./summary.ts";
import { byCells, type Cell, csv, decimal, inert, json } from "./text-tables.ts";

const wallTime = (ms: number | null) => (ms === null ? null : formatWallTime(ms / 1000));
const dollars = (cents: number | null) => (cents === null ? null : (cents / 100).toFixed(2));

const REJECTED_COLUMNS: Record<string, (trip: RejectedTrip) => Cell> = {
  file: (trip) => inert(trip.file),
  row: (trip) => trip.row,
  service: (trip) => trip.service,
  pickup_time: (trip) => wallTime(trip.pickupTime),
  dropoff_time: (trip) => wallTime(trip.dropoffTime),
  pickup_zone: (trip) => trip.pickupZone,
  dropoff_zone: (trip) => trip.dropoffZone,
  pickup_longitude: (trip) => trip.pickupLongitude,
  pickup_latitude: (trip) => trip.pickupLatitude,
  dropoff_longitude: (trip) => trip.dropoffLongitude,
  dropoff_latitude: (trip) => trip.dropoffLatitude,
  driver: (trip) => inert(trip.driver),
  taxi: (trip) => inert(trip.taxi),
  vendor: (trip) => inert(trip.vendor),
  base: (trip) => inert(trip.base),
  passengers: (trip) => trip.passengers,
  miles: (trip) => trip.miles,
  rate_code: (trip) => trip.rateCode,
  payment: (trip) => trip.payment,
  fare: (trip) => dollars(trip.fareCents),
  tip: (trip) => dollars(trip.tipCents),
  total: (trip) => dollars(trip.totalCents),
  cause: (trip) => inert(trip.cause),
};

/** The tables about trips, drivers and boroughs, by file name. */
export async function tripTables(results: Results): Promise<Record<string, string>> {
  const pairs = (await valuesOf(results, topics.pairFrequency)).map((pair) => [
    pair.pickupZone,
    pair.dropoffZone,
    pair.trips,
  ]);
  const boroughs = (await valuesOf(results, topics.boroughTrips)).map((pair) => [
    pair.pickupBorough,
    pair.dropoffBorough,
    pair.trips,
  ]);
  const waits = (await valuesOf(results, topics.boroughWait)).map((wait) => [
    wait.borough,
    wait.waits,
    wait.idleSeconds,
    decimal(wait.meanWaitSeconds),
  ]);
  const drivers = (await valuesOf(results, topics.driverUtilization)).map((driver) => [
    inert(driver.driver),
    driver.trips,
    driver.sessions,
    driver.occupiedSeconds,
    driver.idleSeconds,
    decimal(driver.utilization),
    driver.overlapping,
    driver.late,
  ]);
  const examples = await results(topics.rejectedExamples);
  const rejected = RULES.flatMap((rule) =>
    (examples.get(rule)?.trips ?? []).map((trip) => [
      rule,
      ...Object.values(REJECTED_COLUMNS).map((cell) => cell(trip)),
    ]),
  );
  return {
    "summary.json": json(await readSummary(results)),
    "pair-frequency.csv": csv(["pickup_zone", "dropoff_zone", "trips"], pairs.sort(byCells)),
    "borough-trips.csv": csv(["pickup_borough", "dropoff_borough", "trips"], boroughs.sort(byCells)),
    "borough-wait.csv": csv(["borough", "waits", "idle_seconds", "mean_wait_seconds"], waits.sort(byCells)),
    "driver-utilization.csv": csv(
      ["driver", "trips", "sessions", "occupied_seconds", "idle_seconds", "utilization", "overlapping", "late"],
      drivers.sort(byCells),
    ),
    "rejected-trips.csv": csv(["rule", ...Object.keys(REJECTED_COLUMNS)], rejected),
  };
}
