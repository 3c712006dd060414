// Idle time depends on a driver's other trips, so trips with a driver cannot be added up in ingest: they travel on.

import { pick, sortedOrder } from "../../src/basics/radix-sort.ts";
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
/** This many held trips take 8 to 16 MB in each task, and 5 MB more while they are sent. */
const MAX_HELD_TRIPS = 250_000;

/** The columns of held trips: the driver's code, the pickup, the duration and the drop-off's borough. */
const newColumns = (length: number): Float64Array[] => Array.from({ length: 4 }, () => new Float64Array(length));

/**
 * Single trips come in order of time, so a record of them would name nearly as many drivers as trips. They are held
 * until the commit, and then sent driver by driver. Blocks may be shared among threads, and so are sent at once.
 */
export function forwardDriverTrips(task: Processor, idleBy: IdleBy): (trips: LocatedBlock, weight: number) => void {
  const holdsBack = task.input.topic === queues.trips.name;
  const columns = newColumns(BLOCK_CAPACITY);
  let held = newColumns(0);
  let [count, heldWeight] = [0, 1];
  let ids: readonly string[] = [];

  function sendHeld(): void {
    const order = sortedOrder(holdsBack ? [{ values: held[0]!, missing: -Infinity }] : [], count);
    for (let start = 0; start < count; start += BLOCK_CAPACITY) {
      const trips = ALL_ROWS.subarray(0, count - start);
      for (const [field, column] of columns.entries())
        pick(held[field]!, order.subarray(start, start + trips.length), column);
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
    held = held.map((column) => withRoom(column, count + trips.rows.length));
    count = hold(trips, idleBy, held, count);
    if (!holdsBack || count >= MAX_HELD_TRIPS) sendHeld();
  };
}

/** Appends the trips that have a driver and a duration to `held`, and gives the new count. */
function hold(
  { block, rows, dropoffPlace, places }: LocatedBlock,
  idleBy: IdleBy,
  [heldDrivers, heldPickups, heldDurations, heldBoroughs]: Float64Array[],
  count: number,
): number {
  const { [idleBy]: drivers, pickupSeconds, durationSeconds } = block.columns;
  let end = count;
  for (let at = 0; at < rows.length; at++) {
    const trip = rows[at]!;
    if (!(drivers[trip]! >= 0 && durationSeconds[trip]! >= 0)) continue;
    heldDrivers![end] = drivers[trip]!;
    heldPickups![end] = pickupSeconds[trip]!;
    heldDurations![end] = durationSeconds[trip]!;
    heldBoroughs![end++] = places.boroughs[dropoffPlace[trip]!]!;
  }
  return end;
}
