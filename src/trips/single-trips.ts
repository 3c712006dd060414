// Converts between single trips and blocks.

import type { City } from "../cities/city.ts";
import { DAY_SECONDS, isTime } from "../cities/clock.ts";
import type { Extra } from "../cities/extras.ts";
import {
  BLOCK_CAPACITY,
  COLUMNS,
  columnOfExtra,
  type Dictionaries,
  type ExtraColumn,
  emptyDictionaries,
  orNull,
  type TextColumn,
  TripBlock,
  wholeOrImpossible,
} from "./block.ts";
import { type ExtraValue, storedNumberOf } from "./extra-values.ts";
import type { TextCodes } from "./text-codes.ts";
import { paymentCoderOf, type TripFields, textOf, toHundredths } from "./trip.ts";

const MISSING = Number.NaN;

/** A builder starts its dictionaries afresh past this many ids of one kind, or this many characters of file names. */
const MAX_KEPT_TEXTS = 100_000;

const whole = (value: number | null) => (value === null ? MISSING : wholeOrImpossible(value));

export function secondsOf(timeMs: number | null): number {
  return timeMs !== null && isTime(timeMs / 1000) ? Math.floor(timeMs / 1000) : MISSING;
}

/** A measured duration, or NaN where it is negative or over a day. */
export function possibleSeconds(seconds: number): number {
  return seconds >= 0 && seconds <= DAY_SECONDS ? seconds : MISSING;
}

/** A trip with no drop-off time ends its measured seconds after the pickup. */
export function setMeasuredSeconds(
  columns: TripBlock["columns"],
  row: number,
  seconds: number,
  hasDropoff: boolean,
): void {
  columns.measuredSeconds[row] = possibleSeconds(seconds);
  if (!hasDropoff) columns.durationSeconds[row] = columns.measuredSeconds[row];
}

/** The row of a block that a decoder writes its next trip to. */
export interface RowTarget {
  city: City;
  columns: TripBlock["columns"];
  extras: { extra: Extra; column: ExtraColumn; values: Float64Array }[];
  dictionaries: Dictionaries;
  row: number;
  /** The quick decoder's caches of `dictionaries`, by bytes. They are made at first use. */
  codes?: Record<TextColumn | "payment", TextCodes> | undefined;
}

/** Gathers single trips into a block, so that there is one code path after it. */
export class BlockBuilder {
  private readonly block = new TripBlock();
  /** Where the next trip goes. */
  readonly next: RowTarget;

  /** Without `shared` dictionaries it has its own, and starts them afresh before a live stream has made them large. */
  constructor(
    private readonly city: City,
    private readonly shared?: Dictionaries,
  ) {
    for (const column of COLUMNS) if (city.keepsSeconds || column !== "measuredSeconds") this.block.writable(column);
    this.next = {
      city,
      columns: this.block.columns,
      extras: city.extras.map((extra) => {
        const column = columnOfExtra(extra);
        return { extra, column, values: this.block.writable(column) };
      }),
      dictionaries: shared ?? emptyDictionaries(),
      row: 0,
      codes: undefined,
    };
  }

  get isEmpty(): boolean {
    return this.next.row === 0;
  }

  get isFull(): boolean {
    return this.next.row === BLOCK_CAPACITY;
  }

  add(trip: TripFields, file: string, row: number, flags: number, source = 0): void {
    const { keepsSeconds } = this.city;
    const { columns, dictionaries } = this.next;
    const at = this.next.row++;
    columns.file[at] = dictionaries.file.codeOf(file);
    columns.row[at] = row;
    columns.findings[at] = flags;
    columns.source[at] = source;
    columns.service[at] = this.city.services.indexOf(trip.service);
    columns.pickupSeconds[at] = secondsOf(trip.pickupTime);
    columns.durationSeconds[at] = secondsOf(trip.dropoffTime) - columns.pickupSeconds[at];
    if (keepsSeconds) setMeasuredSeconds(columns, at, trip.seconds ?? MISSING, trip.dropoffTime !== null);
    columns.pickupZone[at] = trip.pickupZone ?? MISSING;
    columns.dropoffZone[at] = trip.dropoffZone ?? MISSING;
    columns.pickupLongitude[at] = trip.pickupLongitude ?? MISSING;
    columns.pickupLatitude[at] = trip.pickupLatitude ?? MISSING;
    columns.dropoffLongitude[at] = trip.dropoffLongitude ?? MISSING;
    columns.dropoffLatitude[at] = trip.dropoffLatitude ?? MISSING;
    columns.driver[at] = trip.driver ? dictionaries.driver.codeOf(trip.driver) : MISSING;
    columns.taxi[at] = trip.taxi ? dictionaries.taxi.codeOf(trip.taxi) : MISSING;
    columns.vendor[at] = trip.vendor ? dictionaries.vendor.codeOf(textOf("vendor", trip.vendor)) : MISSING;
    columns.base[at] = trip.base ? dictionaries.base.codeOf(textOf("base", trip.base)) : MISSING;
    columns.passengers[at] = whole(trip.passengers);
    columns.centimiles[at] = trip.miles === null ? MISSING : wholeOrImpossible(toHundredths(trip.miles));
    columns.rateCode[at] = whole(trip.rateCode);
    columns.payment[at] = trip.payment ? paymentCoderOf(this.city)(trip.payment) : MISSING;
    columns.fareCents[at] = whole(trip.fareCents);
    columns.tipCents[at] = whole(trip.tipCents);
    columns.totalCents[at] = whole(trip.totalCents);
    for (const { extra, values } of this.next.extras)
      values[at] = storedNumberOf(extra, Reflect.get(trip, extra.name) as ExtraValue, dictionaries);
  }

  /** The block is valid until the next `add`. */
  take(): TripBlock {
    const { dictionaries, row } = this.next;
    this.block.length = row;
    this.block.useTexts(dictionaries);
    this.next.row = 0;
    const isLarge =
      Object.values(dictionaries).some(({ values }) => values.length > MAX_KEPT_TEXTS) ||
      dictionaries.file.values.join().length > MAX_KEPT_TEXTS;
    if (isLarge && !this.shared) Object.assign(this.next, { dictionaries: emptyDictionaries(), codes: undefined });
    return this.block;
  }
}

/** One trip of a block, without its extras. `pickupTime` is NaN where the row had none. */
export function tripAt(city: City, block: TripBlock, index: number): TripFields {
  const { columns } = block;
  const pickupSeconds = columns.pickupSeconds[index]!;
  const trip: TripFields = {
    service: city.services[columns.service[index]!]!,
    pickupTime: pickupSeconds * 1000,
    dropoffTime: orNull((pickupSeconds + columns.durationSeconds[index]!) * 1000),
    pickupZone: orNull(columns.pickupZone[index]!),
    dropoffZone: orNull(columns.dropoffZone[index]!),
    pickupLongitude: orNull(columns.pickupLongitude[index]!),
    pickupLatitude: orNull(columns.pickupLatitude[index]!),
    dropoffLongitude: orNull(columns.dropoffLongitude[index]!),
    dropoffLatitude: orNull(columns.dropoffLatitude[index]!),
    driver: block.textAt("driver", index),
    taxi: block.textAt("taxi", index),
    vendor: block.textAt("vendor", index),
    base: block.textAt("base", index),
    passengers: orNull(columns.passengers[index]!),
    miles: orNull(columns.centimiles[index]! / 100),
    rateCode: orNull(columns.rateCode[index]!),
    payment: Number.isNaN(columns.payment[index]) ? null : city.payments[columns.payment[index]!]!,
    fareCents: orNull(columns.fareCents[index]!),
    tipCents: orNull(columns.tipCents[index]!),
    totalCents: orNull(columns.totalCents[index]!),
  };
  if (city.keepsSeconds) trip.seconds = orNull(columns.measuredSeconds[index]!);
  return trip;
}
