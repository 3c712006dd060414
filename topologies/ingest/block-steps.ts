// Unpacks each block, and takes it through the steps of ingest. The first is src/trips/located-block.ts.

import type { City } from "../../src/cities/city.ts";
import type { Processor } from "../../src/engine/runtime/task-api.ts";
import { UndecodableError } from "../../src/engine/runtime/topic.ts";
import { cubeFiller } from "../../src/engine/tables/sending.ts";
import { BLOCK_CAPACITY, TripBlock } from "../../src/trips/block.ts";
import { cleaner } from "../../src/trips/cleaning.ts";
import type { LocatedBlock } from "../../src/trips/located-block.ts";
import { packBlock, unpackBlock } from "../../src/trips/packed-block.ts";
import { profile } from "../../src/trips/statistics/profile.ts";
import { ROW_FLAGS } from "../../src/trips/trip.ts";
import type { Context } from "../context.ts";
import { derivationsIn } from "../cubes/derivations.ts";
import type { JudgedBlock } from "../history/kept-trips.ts";
import { queues } from "../queues.ts";
import { NOT_IN_SUMMARY } from "../tables/built-in.ts";
import { tripCounter } from "../tables/trip-counts.ts";
import { forwardDriverTrips } from "./driver-trips.ts";
import { blockKeeper } from "./keeping.ts";
import type { SeenIds } from "./live-ids.ts";
import { blockLocator } from "./locating.ts";
import { rejecter } from "./rejections.ts";

export type IngestContext = Pick<
  Context,
  "city" | "tables" | "isOnlyForSummary" | "rules" | "idleBy" | "locator" | "keepTripsMs"
>;
export type BlockSteps = ReturnType<typeof blockSteps>;

const TAKEN_BACK = new Float64Array(BLOCK_CAPACITY).fill(-1);

/** For a task of `trip-blocks`. */
export function takeBlocks(task: Processor, city: City, steps: BlockSteps): void {
  const { topic, partition } = task.input;
  const refuse = ({ message }: Error, offset: number) => steps.refuse(`${topic}/${partition}`, offset, message);
  const unpacked = new TripBlock();
  task.onUndecodable((error, { offset }) => refuse(error, offset));
  task.on(queues.tripBlocks, async (packed, { offset, value }) => {
    for (const { file, row, cause } of packed.unreadable ?? []) steps.refuse(file, row, cause);
    try {
      if (packed.removal) return await steps.takeBack(await steps.takeOut(packed.removal, `${topic}/${offset}`));
      unpackBlock(city, packed, unpacked);
    } catch (error) {
      if (error instanceof UndecodableError) return refuse(error, offset);
      throw error;
    }
    if (packed.trips > 0) await steps.add(unpacked, `${topic}/${offset}`, value!);
  });
}

/** Only a partition of single trips has `seenIds`. */
export function blockSteps(task: Processor, context: IngestContext, seenIds: SeenIds | undefined) {
  const { city, tables, rules, idleBy } = context;
  const count = tripCounter(task);
  const rejections = rejecter(task, city, count);
  const unreadTopics = context.isOnlyForSummary ? NOT_IN_SUMMARY : [];
  const cubes = cubeFiller<LocatedBlock>(task, tables, derivationsIn(city), unreadTopics);
  const forwardToDrivers = forwardDriverTrips(task, idleBy);
  const clean = cleaner(rules);
  const { locate, locateJudged, guardIds } = blockLocator(task, context, seenIds);
  const keeper = blockKeeper(task, city);
  const keepsTrips = context.keepTripsMs !== 0;

  /**
   * Counts a block's trips, and keeps them under `key`. `kept` is the block's own record, where it came as one, or else
   * the rows to keep, where that is not all.
   */
  async function add(block: TripBlock, key: string, kept?: Buffer | Uint16Array): Promise<LocatedBlock> {
    const [encoded, rows] = Buffer.isBuffer(kept) ? [kept, undefined] : [undefined, kept];
    // Packed first, since locating blanks the values that are impossible.
    const asRead = keepsTrips && rows?.length !== 0 ? (encoded ?? packBlock(block, rows)) : undefined;
    const trips = await locate(block);
    clean(trips);
    const refused = guardIds?.(trips);
    for (const row of refused?.keys() ?? []) block.columns.findings[row]! |= ROW_FLAGS.unreadable;
    if (refused?.size) clean(trips);
    if (asRead) await keeper.keep(trips, asRead, key, rows);
    rejections.add(trips, refused);
    addUp(trips, 1);
    return trips;
  }

  async function takeBack(judged: JudgedBlock): Promise<void> {
    const trips = await locateJudged(judged);
    rejections.takeBack(trips);
    addUp(trips, -1);
  }

  function addUp(trips: LocatedBlock, weight: 1 | -1): void {
    trips.weights = weight < 0 ? TAKEN_BACK : undefined;
    count("accepted", weight * trips.rows.length);
    profile(trips, (key, found) => count(key, weight * found));
    cubes.add(trips);
    forwardToDrivers(trips, weight);
  }

  /** For trips that are counted already. */
  async function keep(judged: JudgedBlock, key: string, writtenAt: number): Promise<void> {
    if (!keepsTrips) return;
    const asRead = packBlock(judged.block);
    await keeper.keep(await locateJudged(judged), asRead, key, undefined, writtenAt);
  }

  return { add, takeBack, keep, count, takeOut: keeper.takeOut, refuse: rejections.addUndecodable };
}
