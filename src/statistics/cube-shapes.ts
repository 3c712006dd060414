// Each trip is added to these few cubes, and all the views are derived from them at a commit.

import type { Dictionary } from "../trips/block.ts";
import { hourOfWeek } from "../trips/dayparts.ts";
import type { LocatedBlock } from "../trips/located-block.ts";
import { PAYMENTS } from "../trips/trip.ts";
import { BOROUGHS } from "../zones/boroughs.ts";
import { BOROUGH_OF_PLACE, ZONE_OF_PLACE } from "../zones/places.ts";
import { NO_CELL } from "./cube.ts";
import { type Dimension, type Dimensions, SEASONS, type View } from "./views.ts";

type Facts = Partial<Dimensions> & { isNightlife?: boolean };

export interface CubeShape {
  name: string;
  dimensions: Dimension[];
  /** The column whose text a cell stands for, in its bits from `TEXT_SHIFT` up. */
  text?: "vendor" | "base";
  /** Writes the cell of each accepted trip, but for its text. */
  findCells(trips: LocatedBlock, cells: Int32Array): void;
  factsOf(cell: number, text: string | undefined): Facts;
}

/** Below these bits there is room for a year. */
export const TEXT_SHIFT = 14;

const UNKNOWN_PAYMENT = PAYMENTS.indexOf("unknown");
const [FRIDAY_EVENING, SATURDAY_EVENING, NIGHT_HOURS] = [4 * 24 + 20, 5 * 24 + 20, 8];
const IS_NIGHTLIFE = Uint8Array.from({ length: 168 }, (_, hour) =>
  Number([FRIDAY_EVENING, SATURDAY_EVENING].some((start) => hour >= start && hour < start + NIGHT_HOURS)),
);

const dateOf = (wallHour: number) => new Date(wallHour * 3_600_000);

/** Trips come in runs of one day, so the calendar is asked only when the day changes. */
function byDay({ accepted, pickupHour }: LocatedBlock, cells: Int32Array, valueOn: (date: Date) => number): void {
  let [dayStart, value] = [-(2 ** 30), 0];
  for (let index = 0; index < accepted.length; index++) {
    const wallHour = pickupHour[accepted[index]!]!;
    if (wallHour < dayStart || wallHour >= dayStart + 24) {
      dayStart = wallHour - (hourOfWeek(wallHour) % 24);
      value = valueOn(dateOf(wallHour));
    }
    cells[index] = value;
  }
}

const HOUR_BITS = Int32Array.from({ length: 168 }, (_, weekHour) => (weekHour % 24) << 9);

/** Adds 9 bits of place, 5 of hour and 3 of payment to what the cells hold. */
function addPlaces({ accepted, pickupWeekHour, block }: LocatedBlock, places: Uint16Array, cells: Int32Array): void {
  const { payment } = block.columns;
  for (let index = 0; index < accepted.length; index++) {
    const trip = accepted[index]!;
    const paid = payment[trip]! >= 0 ? payment[trip]! | 0 : UNKNOWN_PAYMENT;
    cells[index] = (cells[index]! << 17) | (paid << 14) | HOUR_BITS[pickupWeekHour[trip]!]! | places[trip]!;
  }
}

function placeFacts(cell: number) {
  const place = cell & 511;
  const [zone, borough] = [ZONE_OF_PLACE[place]!, BOROUGHS[BOROUGH_OF_PLACE[place]!]!];
  return { zone, borough, hour: (cell >> 9) & 31, payment: PAYMENTS[(cell >> 14) & 7]!, rest: cell >> 17 };
}

/** The smallest come first, since a view takes the first that has all its dimensions. */
export const CUBE_SHAPES: CubeShape[] = [
  {
    name: "time",
    dimensions: ["year", "month", "date", "day", "weekday", "hour"],
    findCells({ accepted, pickupHour }, cells) {
      for (let index = 0; index < accepted.length; index++) cells[index] = pickupHour[accepted[index]!]!;
    },
    factsOf(wallHour) {
      const date = dateOf(wallHour).toISOString().slice(0, 10);
      const weekHour = hourOfWeek(wallHour);
      const [year, day] = [Number(date.slice(0, 4)), Number(date.slice(8))];
      return { year, month: date.slice(0, 7), date, day, weekday: Math.floor(weekHour / 24) + 1, hour: weekHour % 24 };
    },
  },
  {
    name: "vendor",
    dimensions: ["vendor"],
    text: "vendor",
    findCells: ({ accepted }, cells) => void cells.fill(0, 0, accepted.length),
    factsOf: (_cell, vendor) => ({ vendor }),
  },
  {
    name: "base",
    dimensions: ["base", "year"],
    text: "base",
    findCells: (trips, cells) => byDay(trips, cells, (date) => date.getUTCFullYear()),
    factsOf: (cell, base) => ({ base, year: cell & (2 ** TEXT_SHIFT - 1) }),
  },
  {
    name: "pickup",
    dimensions: ["pickup_zone", "pickup_borough", "hour", "payment", "season"],
    findCells(trips, cells) {
      byDay(trips, cells, (date) => Math.floor(((date.getUTCMonth() + 1) % 12) / 3));
      addPlaces(trips, trips.pickupPlace, cells);
    },
    factsOf(cell) {
      const { zone, borough, hour, payment, rest } = placeFacts(cell);
      return { pickup_zone: zone, pickup_borough: borough, hour, payment, season: SEASONS[rest] };
    },
  },
  {
    name: "dropoff",
    dimensions: ["dropoff_zone", "dropoff_borough", "hour", "payment"],
    findCells(trips, cells) {
      const { accepted, dropoffWeekHour } = trips;
      const { durationSeconds } = trips.block.columns;
      for (let index = 0; index < accepted.length; index++) {
        const trip = accepted[index]!;
        cells[index] = Number.isNaN(durationSeconds[trip]) ? 0 : IS_NIGHTLIFE[dropoffWeekHour[trip]!]!;
      }
      addPlaces(trips, trips.dropoffPlace, cells);
    },
    factsOf(cell) {
      const { zone, borough, hour, payment, rest } = placeFacts(cell);
      return { dropoff_zone: zone, dropoff_borough: borough, hour, payment, isNightlife: rest === 1 };
    },
  },
];

export function shapeOfView({ name, dimensions }: View): CubeShape {
  const shape = CUBE_SHAPES.find((one) => dimensions.every((dimension) => one.dimensions.includes(dimension)));
  if (!shape) throw new Error(`No cube has all the dimensions of the view ${name}.`);
  return shape;
}

/** Puts each trip's text into its cell, as a code of `dictionary`. A trip with no text is left out. */
export function addTexts(
  { accepted, block }: LocatedBlock,
  column: "vendor" | "base",
  dictionary: Dictionary,
  cells: Int32Array,
): void {
  const codes = block.texts[column].map((text) => dictionary.codeOf(text));
  const texts = block.columns[column];
  for (let index = 0; index < accepted.length; index++) {
    const text = texts[accepted[index]!]!;
    cells[index] = text >= 0 ? cells[index]! | (codes[text | 0]! << TEXT_SHIFT) : NO_CELL;
  }
}
