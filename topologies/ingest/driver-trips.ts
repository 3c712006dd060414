// Idle time depends on a driver's other trips, so trips with a driver cannot be added up in ingest: they travel on.

import type { IdleBy } from "../../src/cities/city.ts";
import { ALL_ROWS } from "../../src/engine/cubes/cube.ts";
import { withRoom } from "../../src/engine/cubes/keys.ts";
import type { Processor } from "../../src/engine/runtime/task-api.ts";
import { BLOCK_CAPACITY } from "../../src/trips/block.ts";
import type { LocatedBlock } from "../../src/trips/located-block.ts";
import { gather, packTexts, packWholeNumbers } from "../../src/trips/packed-column.ts";
import { splitById } from "../../src/trips/partitioning.ts";
import { queues } from "../queues.ts";

/** With ids of the greatest length, this many trips still fit one record. */
const MAX_FORWARDED_TRIPS = 3000;
/** This many held trips take 8 to 16 MB in each task, and 8 MB more while they are sent. */
const MAX_HELD_TRIPS = 250_000;
/** A held trip is its driver's code, its pickup, its duration and its drop-off's borough. */
const FIELDS_PER_TRIP = 4;

/**
 * Single trips come in order of time, so a record of them would name nearly as many drivers as trips. They are held
 * until the commit, and then sent driver by driver. Blocks may be shared among threads, and so are sent at once.
 */
export function forwardDriverTrips(task: Processor, idleBy: IdleBy): (trips: LocatedBlock, weight: number) => void {
  const holdsBack = task.input.topic === queues.trips.name;
  const columns = Array.from({ length: FIELDS_PER_TRIP }, () => new Float64Array(BLOCK_CAPACITY));
  let held: Float64Array = new Float64Array(0);
  let [count, heldWeight] = [0, 1];
  let ids: readonly string[] = [];

  function sendHeld(): void {
    const sorted = holdsBack && count > 0 ? sortedByDriver(held, count, ids.length) : held;
    for (let start = 0; start < count; start += BLOCK_CAPACITY) {
      const trips = ALL_ROWS.subarray(0, count - start);
      for (const [field, column] of columns.entries())
        copyField(sorted, FIELDS_PER_TRIP * start + field, trips.length, column);
      for (const [partition, own] of splitById(trips, columns[0]!, ids, task.partitions, task.input.partition))
        for (let at = 0; at < own.length; at += MAX_FORWARDED_TRIPS)
          send(own.subarray(at, at + MAX_FORWARDED_TRIPS), partition);
    }
    count = 0;
  }

  function send(trips: Uint16Array, partition: number): void {
    const { column, texts } = packTexts(gather(columns[0]!, trips), ids);
    const packed = (field: number) => packWholeNumbers(gather(columns[field]!, trips))!;
    const value = {
      trips: trips.length,
      drivers: texts,
      driver: column!,
      pickupSeconds: packed(1),
      durationSeconds: packed(2),
      dropoffBorough: packed(3),
      weight: heldWeight,
    };
    task.emit(queues.driverTrips, value, { partition });
  }

  task.beforeCommit(sendHeld);
  return (trips, weight) => {
    const texts = trips.block.texts[idleBy];
    if (texts.length === 0) return;
    // Held trips refer to drivers by index into `ids`, so send them before that list is replaced.
    if (texts !== ids || weight !== heldWeight) sendHeld();
    [ids, heldWeight] = [texts, weight];
    held = withRoom(held, FIELDS_PER_TRIP * (count + trips.rows.length));
    count = hold(trips, idleBy, held, count);
    if (!holdsBack || count >= MAX_HELD_TRIPS) sendHeld();
  };
}

/** Appends the trips that have a driver and a duration to `held`, and gives the new count. */
function hold(
  { block, rows, dropoffPlace, places }: LocatedBlock,
  idleBy: IdleBy,
  held: Float64Array,
  count: number,
): number {
  const { [idleBy]: drivers, pickupSeconds, durationSeconds } = block.columns;
  let end = FIELDS_PER_TRIP * count;
  for (let at = 0; at < rows.length; at++) {
    const trip = rows[at]!;
    if (!(drivers[trip]! >= 0 && durationSeconds[trip]! >= 0)) continue;
    held[end++] = drivers[trip]!;
    held[end++] = pickupSeconds[trip]!;
    held[end++] = durationSeconds[trip]!;
    held[end++] = places.boroughs[dropoffPlace[trip]!]!;
  }
  return end / FIELDS_PER_TRIP;
}

/** A counting sort, which keeps each driver's trips in their order. */
function sortedByDriver(held: Float64Array, count: number, driverCount: number): Float64Array {
  const [starts, sorted] = [new Int32Array(driverCount + 1), new Float64Array(FIELDS_PER_TRIP * count)];
  for (let trip = 0; trip < count; trip++) starts[held[FIELDS_PER_TRIP * trip]! + 1]!++;
  for (let driver = 1; driver < starts.length; driver++) starts[driver]! += starts[driver - 1]!;
  for (let from = 0; from < sorted.length; from += FIELDS_PER_TRIP) {
    const to = FIELDS_PER_TRIP * starts[held[from]!]!++;
    for (let field = 0; field < FIELDS_PER_TRIP; field++) sorted[to + field] = held[from + field]!;
  }
  return sorted;
}

/** `first` is where the field lies in the first of `count` trips. */
function copyField(held: Float64Array, first: number, count: number, into: Float64Array): void {
  for (let trip = 0; trip < count; trip++) into[trip] = held[first + FIELDS_PER_TRIP * trip]!;
}
