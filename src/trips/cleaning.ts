// Accepts or rejects each trip. Ingest adds the accepted ones up with ../engine/cubes/combiner.ts.

import { type City, UNKNOWN_BOROUGH } from "../cities/city.ts";
import { clockOf, DAY_SECONDS, HOUR_SECONDS } from "../cities/clock.ts";
import { ALL_ROWS } from "../engine/cubes/cube.ts";
import { BLOCK_CAPACITY, type TripBlock } from "./block.ts";
import type { LocatedBlock } from "./located-block.ts";
import { RULES, type Rule } from "./rules.ts";
import { ROW_FLAGS } from "./trip.ts";

const MAX_TRIP_SECONDS = 4 * HOUR_SECONDS;

/** The pickups that are believed, in seconds since 1970 UTC. */
export interface Period {
  earliest: number;
  latest: number;
}

/** Allows a day either side. */
export function periodAround(startSeconds: number, endSeconds: number): Period {
  return { earliest: startSeconds - DAY_SECONDS, latest: endSeconds + DAY_SECONDS };
}

/** The period of a trip whose source names no month. */
export function anyPeriod(city: City): Period {
  return periodAround(clockOf(city).startOfDay(city.firstYear, 1, 1), Date.now() / 1000);
}

const ORDINARY_PAYMENTS = ["card", "cash", "no-charge"];

const bitOf = (rule: Rule) => 1 << RULES.indexOf(rule);
const UNREADABLE = bitOf("unreadable");
const OUTSIDE_PERIOD = bitOf("outside-period");
const NEGATIVE_DURATION = bitOf("negative-duration");
const TOO_LONG = bitOf("too-long");
const REFUND = bitOf("refund");
const DUPLICATE = bitOf("duplicate");
const MISSING_FIELD = bitOf("missing-field");
const NO_PASSENGERS = bitOf("no-passengers");
const UNKNOWN_ZONE = bitOf("unknown-zone");
const SAME_ZONE = bitOf("same-zone");
const PAYMENT = bitOf("payment");
const RATE_CODE = bitOf("rate-code");
const ZERO_FARE = bitOf("zero-fare");
const TOTAL_OUTLIER = bitOf("total-outlier");
const NO_RIDER = bitOf("no-rider");

const brokenOptional = new Int32Array(BLOCK_CAPACITY);

/** Any comparison with NaN is false, which is why a rule about a missing value does not reject. */
function brokenStandardRules(
  flags: number,
  pickupSeconds: number,
  durationSeconds: number,
  totalCents: number,
): number {
  let broken = 0;
  if (flags & ROW_FLAGS.unreadable || Number.isNaN(pickupSeconds)) broken |= UNREADABLE;
  if (flags & ROW_FLAGS.outsidePeriod) broken |= OUTSIDE_PERIOD;
  if (durationSeconds < 0) broken |= NEGATIVE_DURATION;
  if (durationSeconds > MAX_TRIP_SECONDS) broken |= TOO_LONG;
  if (totalCents < 0) broken |= REFUND;
  if (flags & ROW_FLAGS.noRider) broken |= NO_RIDER;
  return broken;
}

function findBrokenOptionalRules(
  { block, city, places, pickupPlace, dropoffPlace }: LocatedBlock,
  into: Int32Array,
): void {
  const { columns } = block;
  const unknownBorough = city.boroughs.indexOf(UNKNOWN_BOROUGH);
  const isOrdinary = city.payments.map((payment) =>
    ORDINARY_PAYMENTS.includes(payment.toLowerCase().replace(" ", "-")),
  );
  const required = city.services.map((service) => city.requiredValues[service]!.map((column) => columns[column]));
  const hasRateCodes = city.services.map((service) => city.columnNames[service]!.rateCode !== undefined);
  for (let trip = 0; trip < block.length; trip++) {
    const [from, to] = [pickupPlace[trip]!, dropoffPlace[trip]!];
    const flags = columns.findings[trip]!;
    const payment = columns.payment[trip]!;
    const rateCode = columns.rateCode[trip]!;
    let broken = 0;
    if (flags & ROW_FLAGS.duplicate) broken |= DUPLICATE;
    for (const values of required[columns.service[trip]!]!) if (Number.isNaN(values[trip])) broken |= MISSING_FIELD;
    if (columns.passengers[trip] === 0) broken |= NO_PASSENGERS;
    if (places.boroughs[from] === unknownBorough || places.boroughs[to] === unknownBorough) broken |= UNKNOWN_ZONE;
    if (from === to && from <= places.lastZone) broken |= SAME_ZONE;
    if (payment >= 0 && !isOrdinary[payment]) broken |= PAYMENT;
    if (rateCode >= 2 && rateCode <= 4 && hasRateCodes[columns.service[trip]!]) broken |= RATE_CODE;
    if (columns.fareCents[trip] === 0) broken |= ZERO_FARE;
    if (flags & ROW_FLAGS.totalOutlier) broken |= TOTAL_OUTLIER;
    into[trip] = broken;
  }
}

/** Gives a function that splits a block's trips into accepted `rows` and `rejected`, and fills in `ruleOf`. */
export function cleaner(rules: readonly Rule[]): (trips: LocatedBlock) => void {
  const active = rules.reduce((bits, rule) => bits | bitOf(rule), UNREADABLE);
  return (trips) => clean(trips, active);
}

/** The first trip from `first` on that may break a standard rule, or the block's length. */
function firstDoubtful({ columns, length }: TripBlock, first: number): number {
  const { findings: flags, durationSeconds, totalCents } = columns;
  let trip = first;
  for (; trip < length; trip++) {
    const seconds = durationSeconds[trip]!;
    if (!(seconds >= 0 && seconds <= MAX_TRIP_SECONDS) || flags[trip] !== 0 || totalCents[trip]! < 0) break;
  }
  return trip;
}

function clean(trips: LocatedBlock, activeRules: number): void {
  const { order, ruleOf } = trips;
  const { length } = trips.block;
  // The rules beyond the standard preset begin with `duplicate`, and so have the higher bits.
  const hasOptionalRules = activeRules >= DUPLICATE;
  if (hasOptionalRules) findBrokenOptionalRules(trips, brokenOptional);
  const { findings: flags, pickupSeconds, durationSeconds, totalCents } = trips.block.columns;
  // Accepted trips fill `order` from the front, and rejected ones from the back.
  let accepted = 0;
  let firstRejected = length;
  for (let trip = 0; trip < length; trip++) {
    // Sound trips come in long runs, and each run is accepted in one copy.
    const doubtful = hasOptionalRules ? trip : firstDoubtful(trips.block, trip);
    if (doubtful > trip) {
      order.set(ALL_ROWS.subarray(trip, doubtful), accepted);
      accepted += doubtful - trip;
      trip = doubtful;
      if (trip === length) break;
    }
    const standard = brokenStandardRules(flags[trip]!, pickupSeconds[trip]!, durationSeconds[trip]!, totalCents[trip]!);
    const broken = (activeRules | NO_RIDER) & (hasOptionalRules ? standard | brokenOptional[trip]! : standard);
    if (broken === 0) order[accepted++] = trip;
    else {
      order[--firstRejected] = trip;
      // The lowest bit that is set, which is the first broken rule.
      ruleOf[trip] = 31 - Math.clz32(broken & -broken);
    }
  }
  trips.rows = order.subarray(0, accepted);
  trips.rejected = order.subarray(firstRejected, length).reverse();
}

/** By trip: 0 where it was accepted, and else the number of the rule that rejected it, from 1. */
export function verdictsOf({ block, rejected, ruleOf }: LocatedBlock): Uint8Array {
  const verdicts = new Uint8Array(block.length);
  for (const trip of rejected) verdicts[trip] = ruleOf[trip]! + 1;
  return verdicts;
}

/** Splits a block's trips as they were split when it was cleaned. */
export function applyVerdicts(trips: LocatedBlock, verdicts: Uint8Array): void {
  const { order, ruleOf } = trips;
  let [accepted, firstRejected] = [0, verdicts.length];
  for (let trip = 0; trip < verdicts.length; trip++) {
    order[verdicts[trip] === 0 ? accepted++ : --firstRejected] = trip;
    ruleOf[trip] = verdicts[trip]! - 1;
  }
  trips.rows = order.subarray(0, accepted);
  trips.rejected = order.subarray(accepted, verdicts.length).reverse();
}
