import type { LogRecord } from "../src/stream/log.ts";
import { UndecodableError } from "../src/stream/topic.ts";
import { topology } from "../src/stream/topology.ts";
import { TripBlock } from "../src/trips/block.ts";
import { anyPeriod, cleaner } from "../src/trips/cleaning.ts";
import { LocatedBlock, needsOutlines } from "../src/trips/located-block.ts";
import { unpackBlock } from "../src/trips/packed-block.ts";
import { BlockBuilder } from "../src/trips/single-trips.ts";
import { FINDINGS } from "../src/trips/trip.ts";
import { combineBoroughs } from "./boroughs.ts";
import type { Context } from "./context.ts";
import { forwardDriverTrips } from "./drivers.ts";
import { idGuard } from "./live-ids.ts";
import { combinePairs } from "./pairs.ts";
import { combineRejections } from "./rejections.ts";
import { combineStats } from "./stats.ts";
import { topics } from "./topics.ts";

/** Locates and cleans trips, and hands them to each topology's combiner. */
export const ingest = topology<Context>("ingest", {
  reads: [topics.tripBlocks, topics.trips],
  keeps: ({ topic }) => (topic === topics.trips.name ? [topics.liveIds] : []),
  start(task, { rules, idleBy, locator }) {
    const rejections = combineRejections(task);
    const combiners = [
      combinePairs(task),
      combineBoroughs(task),
      forwardDriverTrips(task, idleBy),
      combineStats(task),
      rejections,
    ];
    const clean = cleaner(rules);
    const trips = new LocatedBlock();

    async function ingestBlock(block: TripBlock): Promise<void> {
      trips.load(block, needsOutlines(block) ? await locator(task.signal) : undefined);
      clean(trips);
      for (const combiner of combiners) combiner.add(trips);
    }

    // A record from a live producer has no file and row, so its place in the log stands in for them.
    const partitionName = `${task.input.topic}/${task.input.partition}`;
    const refuse = (error: Error, record: LogRecord) => rejections.addUndecodable(partitionName, record.offset, error);
    task.onUndecodable(refuse);

    const unpacked = new TripBlock();
    task.on(topics.tripBlocks, (packed, record) => {
      try {
        unpackBlock(packed, unpacked);
      } catch (error) {
        if (error instanceof UndecodableError) return refuse(error, record);
        throw error;
      }
      return ingestBlock(unpacked);
    });

    const singles = new BlockBuilder();
    // Only a task of `trips` has the store, and only it gets the handler below.
    const objectionTo = task.input.topic === topics.trips.name ? idGuard(task, idleBy) : undefined;
    let period = anyPeriod();
    task.on(topics.trips, (trip, record) => {
      const objection = objectionTo!(trip);
      if (objection) return refuse(new Error(objection), record);
      if (singles.isEmpty) period = anyPeriod();
      const pickupSeconds = trip.pickupTime / 1000;
      const isStray = pickupSeconds < period.earliest || pickupSeconds > period.latest;
      if (trip.origin) singles.add(trip, trip.origin.file, trip.origin.row, trip.origin.findings);
      else singles.add(trip, partitionName, record.offset, isStray ? FINDINGS.outsidePeriod : 0);
      return singles.isFull ? ingestBlock(singles.take()) : undefined;
    });

    task.beforeCommit(async () => {
      if (!singles.isEmpty) await ingestBlock(singles.take());
      for (const combiner of combiners) combiner.flush?.();
    });
  },
});
