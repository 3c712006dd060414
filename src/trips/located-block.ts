import { MISSING_ZONE } from "../zones/gazetteer.ts";
import { BLOCK_CAPACITY, TripBlock } from "./block.ts";
import { hourOfWeek } from "./dayparts.ts";
import { clockSpanAt, DAY_SECONDS, HOUR_SECONDS, isTime, wallTimeOf } from "./new-york-time.ts";
import { RANGES } from "./ranges.ts";

export type Locate = (longitude: number, latitude: number) => number;

/** A block with what ingest works out about each trip. Like the block, it is used again and again. */
export class LocatedBlock {
  block = new TripBlock();
  /** Places, as in `zones/places.ts`. */
  readonly pickupPlace = new Uint16Array(BLOCK_CAPACITY);
  readonly dropoffPlace = new Uint16Array(BLOCK_CAPACITY);
  /** New York wall-clock hours since 1970. */
  readonly pickupHour = new Int32Array(BLOCK_CAPACITY);
  /** Hours since Monday 00:00. */
  readonly pickupWeekHour = new Uint8Array(BLOCK_CAPACITY);
  readonly dropoffWeekHour = new Uint8Array(BLOCK_CAPACITY);
  /** One bit for each entry of `RANGES` in which the trip had an impossible value. */
  readonly impossible = new Uint8Array(BLOCK_CAPACITY);
  hasImpossible = false;

  /** The indexes of the trips that cleaning accepted and rejected, ascending. Both are views of `order`. */
  readonly order = new Uint16Array(BLOCK_CAPACITY);
  accepted: Uint16Array = this.order.subarray(0, 0);
  rejected: Uint16Array = this.order.subarray(0, 0);
  /** For a rejected trip, an index into `RULES`. */
  readonly ruleOf = new Uint8Array(BLOCK_CAPACITY);

  /** `locate` is needed only where `needsOutlines` says so. */
  load(block: TripBlock, locate: Locate | undefined): void {
    this.block = block;
    this.blankImpossibleValues();
    this.findPlaces("pickup", this.pickupPlace, locate);
    this.findPlaces("dropoff", this.dropoffPlace, locate);
    this.findHours();
  }

  private blankImpossibleValues(): void {
    const { block, impossible } = this;
    const { length } = block;
    impossible.fill(0, 0, length);
    this.hasImpossible = false;
    for (const [bit, { column, min, max }] of RANGES.entries()) {
      if (!block.has(column)) continue;
      const values = block.columns[column];
      for (let trip = 0; trip < length; trip++) {
        if (values[trip]! < min || values[trip]! > max) {
          values[trip] = Number.NaN;
          impossible[trip]! |= 1 << bit;
          this.hasImpossible = true;
        }
      }
    }
  }

  private findPlaces(end: "pickup" | "dropoff", places: Uint16Array, locate: Locate | undefined): void {
    const { columns, length } = this.block;
    const [zones, longitudes, latitudes] = [
      columns[`${end}Zone`],
      columns[`${end}Longitude`],
      columns[`${end}Latitude`],
    ];
    for (let trip = 0; trip < length; trip++) {
      const zone = zones[trip]!;
      if (zone > 0) places[trip] = zone;
      else places[trip] = locate ? locate(longitudes[trip]!, latitudes[trip]!) : MISSING_ZONE;
    }
  }

  private findHours(): void {
    const { pickupHour, pickupWeekHour, dropoffWeekHour } = this;
    const { pickupSeconds, durationSeconds } = this.block.columns;
    const { length } = this.block;
    // Nearly every trip lies in the same week as the one before, with no clock change, so small integers do.
    let week = { start: 0, end: 0, monday: 0, mondayHour: 0 };
    for (let trip = 0; trip < length; trip++) {
      const pickup = pickupSeconds[trip]!;
      if (!(pickup >= week.start && pickup < week.end)) {
        if (isTime(pickup)) week = weekAround(pickup);
        else pickupSeconds[trip] = Number.NaN;
      }
      const weekHour = (((pickup - week.monday) | 0) / HOUR_SECONDS) | 0;
      pickupWeekHour[trip] = weekHour;
      pickupHour[trip] = week.mondayHour + weekHour;

      const dropoff = pickup + durationSeconds[trip]!;
      if (dropoff >= week.start && dropoff < week.end)
        dropoffWeekHour[trip] = ((dropoff - week.monday) | 0) / HOUR_SECONDS;
      else if (isTime(dropoff)) dropoffWeekHour[trip] = hourOfWeek(Math.floor(wallTimeOf(dropoff) / HOUR_SECONDS));
      else durationSeconds[trip] = Number.NaN;
    }
  }
}

/** The part of an instant's week in which the clocks do not change, and that week's Monday 00:00 by those clocks. */
function weekAround(instant: number) {
  const { start, end, offsetSeconds } = clockSpanAt(instant);
  const wallHour = Math.floor((instant + offsetSeconds) / HOUR_SECONDS);
  const mondayHour = wallHour - hourOfWeek(wallHour);
  const monday = mondayHour * HOUR_SECONDS - offsetSeconds;
  return { start: Math.max(start, monday), end: Math.min(end, monday + 7 * DAY_SECONDS), monday, mondayHour };
}

/** Whether some trip has coordinates in place of a zone id. */
export function needsOutlines(block: TripBlock): boolean {
  return (["pickup", "dropoff"] as const).some((end) => {
    if (!block.has(`${end}Longitude`)) return false;
    const [zones, longitudes] = [block.columns[`${end}Zone`], block.columns[`${end}Longitude`]];
    const { min, max } = RANGES[0];
    for (let trip = 0; trip < block.length; trip++) {
      if (longitudes[trip] && !(zones[trip]! >= min && zones[trip]! <= max)) return true;
    }
    return false;
  });
}
