import { join } from "node:path";
import { expect } from "vitest";
import { seededRandom } from "../../src/basics/random.ts";
import { NEVER } from "../../src/engine/runtime/reading.ts";
import { removeJob } from "../../src/jobs/removing.ts";
import { silentReporter } from "../../src/messages/reporter.ts";
import { requestOf } from "../support/replays.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";

const HEADER = "hack_license,VendorID,pickup_datetime,dropoff_datetime,PULocationID,DOLocationID,total_amount";
const ZONES = [4, 7, 132, 161, 181, 236, 237];
const wallTime = (ms) => new Date(ms).toISOString().slice(0, 19).replace("T", " ");

/** Trips of a few drivers in no order, on quarters of an hour so that ties are common, over some days from `day`. */
export function tripsText({ seed, day, days = 2, trips = 60, refunds = 3 }) {
  const random = seededRandom(seed);
  const upTo = (count) => Math.floor(random() * count);
  const rows = Array.from({ length: trips + refunds }, (_, nth) => {
    // Half are in the last hours, which gives the stream a clock.
    const quarter = nth % 2 === 0 ? upTo(96 * days) : 96 * days - 1 - upTo(6);
    const pickupMs = Date.parse(day) + 900_000 * quarter;
    const times = [pickupMs, pickupMs + 900_000 * upTo(3)].map(wallTime);
    const total = nth < refunds ? -1 - upTo(50) : 5 + upTo(5000) / 100;
    return [`driver-${upTo(4)}`, 1 + upTo(2), ...times, ZONES[upTo(7)], ZONES[upTo(7)], total.toFixed(2)].join();
  });
  return `${[HEADER, ...rows].join("\n")}\n`;
}

export const tripsFile = (name, options, folder = scratchFolder()) => scratchFile(name, tripsText(options), folder);

export const AGGREGATES = [
  { name: "hours", by: { hour: "hour", far: (trip) => trip.pickupZone === 132 }, sums: { cents: "totalCents" } },
  { name: "recent", by: { vendor: "vendor" }, window: { minutes: 30, on: "dropoff", keepHours: 3 } },
];

/** `hailstream remove --yes` in this process, with aggregates as objects. */
export function remove(args, aggregates = [], signal = NEVER) {
  const { sources: names, read, ...request } = requestOf(args);
  return removeJob({ ...request, names, service: read.service, aggregates }, silentReporter, { signal, confirm() {} });
}

export const newData = () => ["--data", join(scratchFolder(), "data")];

export const JANUARY = { seed: 1, day: "2025-01-30" };
export const FEBRUARY = { seed: 2, day: "2025-02-01" };

/** Without the plans, which `countInProcess` does not make. */
export const tablesOf = ({ files }) =>
  Object.fromEntries(Object.entries(files).filter(([name]) => !/^routes\/|paths/.test(name)));
export const expectSameTables = (actual, expected) => expect(tablesOf(actual)).toEqual(tablesOf(expected));
