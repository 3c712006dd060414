// What the fleet needs of each trip, by the hour of its pickup. docs/fleet.md has the rule.

import { createHash } from "node:crypto";
import type { IdleBy } from "../../src/cities/city.ts";
import { DAY_SECONDS, HOUR_SECONDS } from "../../src/cities/clock.ts";
import type { Cube } from "../../src/engine/cubes/cube.ts";
import { dictionaryEncode } from "../../src/engine/cubes/dictionary-encoding.ts";
import { formatInstant } from "../../src/engine/cubes/windows.ts";
import { HOUR_MINUTES, zoneMinuteOf } from "../../src/planning/fleet/reach.ts";
import { BLOCK_CAPACITY } from "../../src/trips/block.ts";
import type { LocatedBlock } from "../../src/trips/located-block.ts";
import { DIMENSIONS, type TripDimension } from "./dimensions.ts";

/** A vehicle is free this long after a drop-off. */
const TURNAROUND_MINUTES = 2;
const QUARTER_SECONDS = 900;
/** Only without cleaning can a trip last longer. With this limit, no sum outgrows what a long holds exactly. */
const MAX_SECONDS = 366 * DAY_SECONDS;
/** An hour's vehicles are shared among this many records. Each takes about 9 bytes, so 900,000 fit in records of 512 kB. */
export const VEHICLE_PARTS = 16;

type Test = (trips: LocatedBlock, trip: number) => boolean;

const isCounted: Test = ({ block, pickupPlace, dropoffPlace, places }, trip) =>
  block.columns.durationSeconds[trip]! >= 0 && Math.max(pickupPlace[trip]!, dropoffPlace[trip]!) <= places.lastZone;

/** From the start of the pickup's hour. */
function pickupSecond({ block }: LocatedBlock, trip: number): number {
  const seconds = block.columns.pickupSeconds[trip]!;
  return seconds - Math.floor(seconds / HOUR_SECONDS) * HOUR_SECONDS;
}

const freeMinute = (trips: LocatedBlock, trip: number) =>
  Math.floor((pickupSecond(trips, trip) + trips.block.columns.durationSeconds[trip]!) / 60) + TURNAROUND_MINUTES;

function where(test: Test): (trips: LocatedBlock) => Uint8Array {
  const mask = new Uint8Array(BLOCK_CAPACITY);
  return (trips) => {
    const { rows } = trips;
    for (let at = 0; at < rows.length; at++) mask[at] = Number(test(trips, rows[at]!));
    return mask;
  };
}

function coder(codeOf: (trips: LocatedBlock, trip: number) => number): TripDimension<number> {
  return (trips, codes) => {
    const { rows } = trips;
    for (let at = 0; at < rows.length; at++) codes[at] = codeOf(trips, rows[at]!);
    return undefined;
  };
}

function summand(valueAt: (trips: LocatedBlock, trip: number) => number | boolean) {
  const values = new Float64Array(BLOCK_CAPACITY);
  return (trips: LocatedBlock) => {
    const { rows } = trips;
    for (let at = 0; at < rows.length; at++) values[rows[at]!] = Number(valueAt(trips, rows[at]!));
    return values;
  };
}

const hourNumber = coder(({ block }, trip) => Math.floor(block.columns.pickupSeconds[trip]! / HOUR_SECONDS));

const hourStart: TripDimension<string> = (trips, codes, dictionary) => {
  hourNumber(trips, codes, dictionary);
  return dictionaryEncode(codes, trips.rows.length, dictionary, (hour) => formatInstant(1000 * HOUR_SECONDS * hour));
};

const by = { hourStart, service: DIMENSIONS.service };
/** Nearly every trip has a key of its own, so a larger table would merge few of them. */
const maxHeldKeys = 100_000;

export const pickupCube: Cube<LocatedBlock> = {
  name: "fleet.pickups",
  where: where(isCounted),
  by: {
    ...by,
    code: coder((trips, at) =>
      zoneMinuteOf(trips.city, trips.pickupPlace[at]!, Math.floor(pickupSecond(trips, at) / 60)),
    ),
  },
  maxHeldKeys,
};

const isFreedInTime: Test = (trips, trip) => isCounted(trips, trip) && freeMinute(trips, trip) < HOUR_MINUTES;

export const freedCube: Cube<LocatedBlock> = {
  name: "fleet.freed",
  where: where(isFreedInTime),
  by: {
    ...by,
    code: coder((trips, at) =>
      isFreedInTime(trips, at) ? zoneMinuteOf(trips.city, trips.dropoffPlace[at]!, freeMinute(trips, at)) : 0,
    ),
  },
  maxHeldKeys,
};

const hasId =
  (idleBy: IdleBy): Test =>
  (trips, trip) =>
    trips.block.columns[idleBy][trip]! >= 0 && isCounted(trips, trip);

const isRounded: Test = (trips, trip) =>
  pickupSecond(trips, trip) % QUARTER_SECONDS === 0 &&
  trips.block.columns.durationSeconds[trip]! % QUARTER_SECONDS === 0;

export function totalsCube(idleBy: IdleBy): Cube<LocatedBlock> {
  const withIds = summand(hasId(idleBy));
  return {
    name: "fleet.totals",
    by,
    sums: {
      trips: summand(isCounted),
      occupiedSeconds: summand(
        (trips, at) => isCounted(trips, at) && Math.min(trips.block.columns.durationSeconds[at]!, MAX_SECONDS),
      ),
      leftOutTrips: summand((trips, at) => !isCounted(trips, at)),
      tripsWithIds: (trips) => (trips.block.has(idleBy) ? withIds(trips) : undefined),
      roundedTrips: summand((trips, at) => isRounded(trips, at) && isCounted(trips, at)),
    },
  };
}

/** By a block's list of ids, which the blocks of one file share. */
const knownHashes = new WeakMap<readonly string[], number[]>();

/** 52 bits of a hash stand for an id. Among 30,000 vehicles, two share one with a chance of one in ten million. */
function hashOf(ids: readonly string[], code: number): number {
  const hashes = knownHashes.get(ids) ?? knownHashes.set(ids, []).get(ids)!;
  hashes[code] ??= Number.parseInt(createHash("sha256").update(ids[code]!).digest("hex").slice(0, 13), 16);
  return hashes[code];
}

export function vehicleCube(idleBy: IdleBy): Cube<LocatedBlock> {
  const whereNamed = where(hasId(idleBy));
  const idCode = coder(({ block }, trip) => (block.columns[idleBy][trip]! >= 0 ? block.columns[idleBy][trip]! : -1));
  const ofHash =
    (valueOfHash: (hash: number) => number): TripDimension<number> =>
    (trips, codes, dictionary) => {
      idCode(trips, codes, dictionary);
      const valueOfId = (code: number) => (code < 0 ? 0 : valueOfHash(hashOf(trips.block.texts[idleBy], code)));
      return dictionaryEncode(codes, trips.rows.length, dictionary, valueOfId);
    };
  return {
    name: "fleet.vehicles",
    where: (trips) => trips.block.has(idleBy) && whereNamed(trips),
    by: { ...by, part: ofHash((hash) => hash % VEHICLE_PARTS), code: ofHash((hash) => hash) },
    maxHeldKeys,
  };
}
