// Works out each trip's places and hours, and blanks its impossible values. The block goes on to cleaning.ts.

import type { City } from "../cities/city.ts";
import { type Clock, clockOf, DAY_SECONDS, HOUR_SECONDS, isTime } from "../cities/clock.ts";
import { type Places, placeOfZone, placesOf } from "../cities/places.ts";
import { BLOCK_CAPACITY, type Column, TripBlock } from "./block.ts";
import { hourOfWeek, WEEK_HOURS } from "./dayparts.ts";
import { type Range, rangesOf, UNKNOWN_RATE_CODE } from "./ranges.ts";

/** In `gather`, copying one run of accepted trips costs about as much as copying this many one by one. */
const MIN_RUN_TRIPS = 20;

export type Locate = (longitude: number, latitude: number) => number;

/** A block with what ingest works out about each trip. Like the block, it is used again and again. */
export class LocatedBlock {
  block = new TripBlock();
  /** Places, as in `cities/places.ts`. */
  readonly pickupPlace = new Int32Array(BLOCK_CAPACITY);
  readonly dropoffPlace = new Int32Array(BLOCK_CAPACITY);
  /** Wall-clock hours since 1970. */
  readonly pickupHour = new Int32Array(BLOCK_CAPACITY);
  /** The least and the greatest of those. */
  hours = { first: 0, last: 0 };
  /** Hours since Monday 00:00. */
  readonly pickupWeekHour = new Int32Array(BLOCK_CAPACITY);
  readonly dropoffWeekHour = new Int32Array(BLOCK_CAPACITY);
  /** For statistics and travel times: the measured seconds where a trip has them, and else its duration. */
  travelSeconds: Float64Array = this.block.columns.durationSeconds;
  /** One bit for each of `ranges` in which the trip had an impossible value. */
  readonly impossible = new Uint8Array(BLOCK_CAPACITY);
  hasImpossible = false;
  /** The columns that are present but lack some value. Only the duration and those with a range are tracked. */
  readonly incomplete = new Set<Column>();

  /** Indexes of trips. Cleaning makes `rows`, the accepted ones, and `rejected` views of it. Both ascend. */
  readonly order = new Uint16Array(BLOCK_CAPACITY);
  rows: Uint16Array = this.order.subarray(0, 0);
  rejected: Uint16Array = this.order.subarray(0, 0);
  /** Set while the block's trips are being taken back. */
  weights: Float64Array | undefined;
  /** For a rejected trip, an index into `RULES`. */
  readonly ruleOf = new Uint8Array(BLOCK_CAPACITY);

  readonly places: Places;
  readonly ranges: Range[];
  private readonly clock: Clock;
  private mergedSeconds: Float64Array | undefined;

  constructor(readonly city: City) {
    [this.places, this.ranges, this.clock] = [placesOf(city), rangesOf(city), clockOf(city)];
  }

  /** `locate` is needed only where `needsOutlines` says so. */
  load(block: TripBlock, locate: Locate | undefined): void {
    this.block = block;
    this.blankValuesOutOfRange();
    this.blankImpossibleFares();
    this.blankUnknownRateCodes();
    this.findPlaces("pickup", this.pickupPlace, locate);
    this.findPlaces("dropoff", this.dropoffPlace, locate);
    this.findHours();
    this.findTravelSeconds();
  }

  /** Writes the accepted trips' values. Few trips are rejected, so it copies the runs between those. */
  gather(column: Int32Array, into: Int32Array): void {
    const { rows, rejected } = this;
    if (rejected.length > rows.length / MIN_RUN_TRIPS) {
      for (let index = 0; index < rows.length; index++) into[index] = column[rows[index]!]!;
      return;
    }
    for (let run = 0; run <= rejected.length; run++) {
      const start = run === 0 ? 0 : rejected[run - 1]! + 1;
      into.set(column.subarray(start, rejected[run] ?? this.block.length), start - run);
    }
  }

  private findTravelSeconds(): void {
    const { block } = this;
    const { durationSeconds, measuredSeconds } = block.columns;
    this.travelSeconds = durationSeconds;
    if (!block.has("measuredSeconds")) return;
    this.mergedSeconds ??= new Float64Array(BLOCK_CAPACITY);
    this.travelSeconds = this.mergedSeconds;
    for (let trip = 0; trip < block.length; trip++)
      this.mergedSeconds[trip] = measuredSeconds[trip]! >= 0 ? measuredSeconds[trip]! : durationSeconds[trip]!;
  }

  private blankValuesOutOfRange(): void {
    const { block } = this;
    this.impossible.fill(0, 0, block.length);
    this.hasImpossible = false;
    this.incomplete.clear();
    for (const [bit, { column, min, max }] of this.ranges.entries()) {
      if (!block.has(column)) continue;
      const values = block.valuesOf(column);
      const first = firstOutside(values, block.length, min, max);
      if (first < block.length) this.incomplete.add(column);
      for (let trip = first; trip < block.length; trip++) {
        if (values[trip]! < min || values[trip]! > max) {
          values[trip] = Number.NaN;
          this.impossible[trip]! |= 1 << bit;
          this.hasImpossible = true;
        }
      }
    }
  }

  /** Only a refund can have a negative fare, and a refund's total is negative too. */
  private blankImpossibleFares(): void {
    const { block, impossible } = this;
    if (!block.has("fareCents") || !block.has("totalCents")) return;
    const { fareCents, totalCents } = block.columns;
    const bit = 1 << this.ranges.findIndex(({ field }) => field === "fare");
    let found = false;
    for (let trip = 0, { length } = block; trip < length; trip++) {
      if (fareCents[trip]! < 0 && totalCents[trip]! >= 0) {
        fareCents[trip] = Number.NaN;
        impossible[trip]! |= bit;
        found = true;
      }
    }
    if (!found) return;
    this.hasImpossible = true;
    this.incomplete.add("fareCents");
  }

  /** An unknown rate code counts as missing, not as impossible. */
  private blankUnknownRateCodes(): void {
    if (!this.block.has("rateCode")) return;
    const codes = this.block.columns.rateCode.subarray(0, this.block.length);
    const first = codes.indexOf(UNKNOWN_RATE_CODE);
    if (first < 0) return;
    this.incomplete.add("rateCode");
    for (let trip = first; trip < codes.length; trip++) if (codes[trip] === UNKNOWN_RATE_CODE) codes[trip] = Number.NaN;
  }

  private findPlaces(end: "pickup" | "dropoff", places: Int32Array, locate: Locate | undefined): void {
    const { columns, length } = this.block;
    const zones = columns[`${end}Zone`];
    const [longitudes, latitudes] = [columns[`${end}Longitude`], columns[`${end}Latitude`]];
    const { areZoneIds, byZone, missing } = this.places;
    if (areZoneIds && this.block.has(`${end}Zone`) && !this.incomplete.has(`${end}Zone`)) {
      for (let trip = 0; trip < length; trip++) places[trip] = zones[trip]! | 0;
      return;
    }
    for (let trip = 0; trip < length; trip++) {
      const zone = zones[trip]!;
      const place = zone > 0 ? (areZoneIds ? zone : byZone.get(zone)) : undefined;
      if (zone > 0 && !place) this.noteImpossibleZone(end, trip);
      places[trip] = place ?? (locate ? locate(longitudes[trip]!, latitudes[trip]!) : missing);
    }
  }

  /** For an id that is within the city's range of ids, but is none of its zones. */
  private noteImpossibleZone(end: "pickup" | "dropoff", trip: number): void {
    this.block.columns[`${end}Zone`][trip] = Number.NaN;
    this.impossible[trip]! |= 1 << this.ranges.findIndex(({ field }) => field === `${end}Zone`);
    this.hasImpossible = true;
  }

  private findHours(): void {
    const { pickupSeconds, durationSeconds } = this.block.columns;
    this.hours = { first: Number.POSITIVE_INFINITY, last: Number.NEGATIVE_INFINITY };
    // Nearly every trip lies in the same week as the one before, so the clock is asked once for each run of them.
    for (let trip = 0; trip < this.block.length; ) {
      const pickup = pickupSeconds[trip]!;
      const next = isTime(pickup) ? this.findHoursInWeek(trip, weekAround(pickup, this.clock)) : trip;
      if (next > trip) trip = next;
      else {
        pickupSeconds[trip] = durationSeconds[trip] = Number.NaN;
        this.incomplete.add("durationSeconds");
        trip++;
      }
    }
  }

  /** Fills in the hours from `first` on, while the pickups lie in this week. Gives the first trip that does not. */
  private findHoursInWeek(first: number, { start, end, monday, mondayHour }: Week): number {
    const { pickupHour, pickupWeekHour, dropoffWeekHour } = this;
    const { columns, length } = this.block;
    const { pickupSeconds, durationSeconds } = columns;
    let trip = first;
    const { hours } = this;
    let lacksDuration = false;
    let firstWeekHour = WEEK_HOURS;
    let lastWeekHour = -1;
    for (; trip < length; trip++) {
      const pickup = pickupSeconds[trip]!;
      if (!(pickup >= start && pickup < end)) break;
      // 3600 is a literal so that V8 turns the division into a multiplication.
      const weekHour = (((pickup - monday) | 0) / 3600) | 0;
      if (weekHour < firstWeekHour || weekHour > lastWeekHour) {
        firstWeekHour = Math.min(firstWeekHour, weekHour);
        lastWeekHour = Math.max(lastWeekHour, weekHour);
        hours.first = Math.min(hours.first, mondayHour + weekHour);
        hours.last = Math.max(hours.last, mondayHour + weekHour);
      }
      pickupWeekHour[trip] = weekHour;
      pickupHour[trip] = mondayHour + weekHour;
      const dropoff = pickup + durationSeconds[trip]!;
      if (dropoff >= start && dropoff < end) dropoffWeekHour[trip] = (((dropoff - monday) | 0) / 3600) | 0;
      else if (isTime(dropoff))
        dropoffWeekHour[trip] = hourOfWeek(Math.floor(this.clock.wallTimeOf(dropoff) / HOUR_SECONDS));
      else {
        durationSeconds[trip] = Number.NaN;
        if (!lacksDuration) this.incomplete.add("durationSeconds");
        lacksDuration = true;
      }
    }
    return trip;
  }
}

/** The index of the first value that is missing or out of range, or `count`. A loop that only reads is the quickest. */
function firstOutside(values: Float64Array, count: number, min: number, max: number): number {
  const [middle, reach] = [(min + max) / 2, (max - min) / 2];
  let index = 0;
  while (index < count && Math.abs(values[index]! - middle) <= reach) index++;
  return index;
}

type Week = ReturnType<typeof weekAround>;

/** The part of an instant's week in which the clocks do not change, and that week's Monday 00:00 by those clocks. */
function weekAround(instant: number, clock: Clock) {
  const { start, end, offsetSeconds } = clock.spanAt(instant);
  const wallHour = Math.floor((instant + offsetSeconds) / HOUR_SECONDS);
  const mondayHour = wallHour - hourOfWeek(wallHour);
  const monday = mondayHour * HOUR_SECONDS - offsetSeconds;
  return { start: Math.max(start, monday), end: Math.min(end, monday + 7 * DAY_SECONDS), monday, mondayHour };
}

/** Whether one end of a trip has coordinates and no possible zone id. Missing values are NaN. */
export function needsLocating(city: City, zone: number, longitude: number): boolean {
  return Boolean(longitude) && !(zone > 0 && placeOfZone(city, zone));
}

/** Whether some trip has coordinates in place of a zone id. */
export function needsOutlines(city: City, block: TripBlock): boolean {
  return (["pickup", "dropoff"] as const).some((end) => {
    if (!block.has(`${end}Longitude`)) return false;
    const [zones, longitudes] = [block.columns[`${end}Zone`], block.columns[`${end}Longitude`]];
    for (let trip = 0; trip < block.length; trip++)
      if (needsLocating(city, zones[trip]!, longitudes[trip]!)) return true;
    return false;
  });
}
