import { orNull } from "../../src/trips/block.ts";
import { extraReader } from "../../src/trips/extra-values.ts";
import type { LocatedBlock } from "../../src/trips/located-block.ts";
import { NO_VALUES } from "../../src/trips/trip.ts";
import type { TripView } from "./definition.ts";

/** Those that an aggregate can name. */
export const TRIP_FIELDS = [
  ...["service", "pickupTime", ...Object.keys(NO_VALUES)],
  ...["durationSeconds", "seconds", "pickupBorough", "dropoffBorough"],
];

export type TripWithExtras = TripView & Record<string, never>;

/** One object stands for every trip in turn. It reads only the fields that a function asks for, and cannot be changed. */
export function tripCursor() {
  let trips: LocatedBlock;
  let columns: LocatedBlock["block"]["columns"];
  let at = 0;
  const idOf = (column: "driver" | "taxi") => {
    const id = trips.block.textAt(column, at);
    cursor.hasGivenId ||= id !== null;
    return id;
  };
  const getters: { [Field in keyof TripView]-?: () => TripView[Field] } = {
    service: () => trips.city.services[columns.service[at]!]!,
    pickupTime: () => columns.pickupSeconds[at]! * 1000,
    dropoffTime: () => orNull((columns.pickupSeconds[at]! + columns.durationSeconds[at]!) * 1000),
    durationSeconds: () => orNull(columns.durationSeconds[at]!),
    pickupZone: () => trips.places.zones[trips.pickupPlace[at]!]!,
    dropoffZone: () => trips.places.zones[trips.dropoffPlace[at]!]!,
    pickupBorough: () => trips.city.boroughs[trips.places.boroughs[trips.pickupPlace[at]!]!]!,
    dropoffBorough: () => trips.city.boroughs[trips.places.boroughs[trips.dropoffPlace[at]!]!]!,
    pickupLongitude: () => orNull(columns.pickupLongitude[at]!),
    pickupLatitude: () => orNull(columns.pickupLatitude[at]!),
    dropoffLongitude: () => orNull(columns.dropoffLongitude[at]!),
    dropoffLatitude: () => orNull(columns.dropoffLatitude[at]!),
    driver: () => idOf("driver"),
    taxi: () => idOf("taxi"),
    vendor: () => trips.block.textAt("vendor", at),
    base: () => trips.block.textAt("base", at),
    passengers: () => orNull(columns.passengers[at]!),
    miles: () => orNull(columns.centimiles[at]! / 100),
    rateCode: () => orNull(columns.rateCode[at]!),
    payment: () => (columns.payment[at]! >= 0 ? trips.city.payments[columns.payment[at]! | 0]! : null),
    fareCents: () => orNull(columns.fareCents[at]!),
    tipCents: () => orNull(columns.tipCents[at]!),
    totalCents: () => orNull(columns.totalCents[at]!),
    seconds: () => orNull(columns.measuredSeconds[at]!),
    origin: () => ({
      file: trips.block.textAt("file", at)!,
      row: columns.row[at]!,
      findings: columns.findings[at]! || 0,
    }),
  };
  const define = (field: string, get: () => unknown) =>
    Object.defineProperty(cursor.trip, field, { get, enumerable: true });
  const cursor = {
    trip: {} as TripWithExtras,
    /** Set whenever a driver's or a taxi's id is read. */
    hasGivenId: false,
    load(next: LocatedBlock): void {
      [trips, columns] = [next, next.block.columns];
      // The first block shows which extras there are.
      if (!Object.isExtensible(cursor.trip)) return;
      for (const [field, get] of Object.entries(getters)) define(field, get);
      for (const extra of next.city.extras) {
        const read = extraReader(extra);
        define(extra.name, () => read(trips.block, at));
      }
      Object.preventExtensions(cursor.trip);
    },
    moveTo(row: number): void {
      at = row;
    },
  };
  return cursor;
}
