// In the reader's thread: cuts sorted runs into the record batches of one commit after another. They go on to readers.ts.

import { schemasFor } from "../../topologies/city-schemas.ts";
import { endBlocks } from "../../topologies/ending-blocks.ts";
import type { Replay } from "../../topologies/records.ts";
import { topics } from "../../topologies/topics.ts";
import type { City } from "../cities/city.ts";
import type { Outline } from "../cities/zones/outlines.ts";
import { ALL_ROWS } from "../engine/cubes/cube.ts";
import { encoderOf } from "../engine/registry/wire-format.ts";
import { type Batch, entryBytes, MAX_BATCH_BYTES } from "../engine/runtime/log.ts";
import { Outbox } from "../engine/runtime/outbox.ts";
import type { Encoder, Topic } from "../engine/runtime/topic.ts";
import type { Settings } from "../namespace/settings.ts";
import type { TripBlock } from "../trips/block.ts";
import { extrasAdder } from "../trips/extra-values.ts";
import { type PackedBlock, packBlock } from "../trips/packed-block.ts";
import { splitById } from "../trips/partitioning.ts";
import { tripAt } from "../trips/single-trips.ts";
import { ROW_FLAGS, type Trip } from "../trips/trip.ts";
import { FullSpeed, Paced } from "./pacing.ts";
import type { ReadingOptions, SortedRun } from "./sorted-runs.ts";

/** The first commits are small, so that ingest warms up while the reader still does. */
const COMMIT_BYTES = { first: 2 ** 17, most: 2 ** 21 };
const COMMIT_INTERVAL_MS = { paced: 50, fullSpeed: 250 };
/**
 * How many blocks go to one partition before the next has its turn. A task that gets many in a row meets fewer keys,
 * and so sends fewer deltas. Turns begin short, so that a small replay is shared out too, and then grow.
 */
const BLOCKS_IN_A_ROW = { min: 4, max: 256, shareOfSent: 1 / 4 };

/** The stored `leg` is the index of a sorted run, and `legTrips` the trips sent of it. */
type ReplayPosition = Pick<Replay, "leg" | "legTrips" | "sentTrips" | "clock" | "finished">;

export interface BatchingOptions extends ReadingOptions {
  /** For each sorted run, the hashes of its files. */
  runs: string[][];
  records: boolean;
  hasMoreToCome: boolean;
  outlines: Outline[] | undefined;
  from: ReplayPosition;
  /** By topic. */
  schemaIds: Record<string, number>;
}

/** The records of one commit, and the position after them. */
export interface PendingCommit {
  batches: Batch[];
  position: ReplayPosition & Pick<Replay, "expectedTrips">;
}

/** A replay's trips from a position on. The last commit says that it is finished. */
export async function* pendingCommits(
  runs: SortedRun[],
  options: BatchingOptions,
  signal: AbortSignal,
): AsyncGenerator<PendingCommit> {
  const encoders = new Map(
    [topics.trips, topics.tripBlocks].map((topic) => [
      topic.name,
      encoderOf(topic.schema, options.schemaIds[topic.name]!, schemasFor(options.city)),
    ]),
  );
  const codecs = <Value>(topic: Topic<Value>) => encoders.get(topic.name) as Encoder<Value>;
  const outbox = new Outbox({ codecs, partitions: options.settings.partitions });
  const emit = blockEmitter(options.city, outbox, codecs(topics.tripBlocks), options.settings, options.records);
  const pacer = options.speed === null ? new FullSpeed() : new Paced(options.speed);
  const intervalMs = options.speed === null ? COMMIT_INTERVAL_MS.fullSpeed : COMMIT_INTERVAL_MS.paced;
  let { leg: run, legTrips: runTrips, sentTrips, clock } = options.from;
  let [takenAtMs, commitBytes] = [performance.now(), COMMIT_BYTES.first];

  function takeCommit(finished: boolean): PendingCommit {
    [takenAtMs, commitBytes] = [performance.now(), Math.min(2 * commitBytes, COMMIT_BYTES.most)];
    if (pacer.clock !== undefined) clock = pacer.clock * 1000;
    if (!options.records) endBlocks(outbox, options.settings.partitions, !finished || options.hasMoreToCome);
    const expectedTrips = finished
      ? sentTrips
      : sentTrips - runTrips + expectedTripsOf(runs[run]!, runs.slice(run + 1));
    const position = { leg: run, legTrips: runTrips, sentTrips, expectedTrips, clock, finished };
    return { batches: outbox.take(), position };
  }

  for (; run < runs.length; run++, runTrips = 0) {
    let alreadySent = runTrips;
    for await (const block of runs[run]!.blocks(signal)) {
      let start = Math.min(alreadySent, block.length);
      alreadySent -= start;
      while (start < block.length) {
        signal.throwIfAborted();
        const end = await pacer.release(block, start);
        emit(block, start, end);
        runTrips += end - start;
        sentTrips += end - start;
        start = end;
        if (outbox.bytes < commitBytes && (outbox.bytes === 0 || performance.now() - takenAtMs < intervalMs)) continue;
        await runs[run]!.assertUnchanged();
        yield takeCommit(false);
      }
    }
    // An interrupted query ends with no error, so without this check a stopped run would pass for a complete one.
    signal.throwIfAborted();
    await runs[run]!.assertUnchanged();
  }
  yield takeCommit(true);
}

/** Estimates the trips of a run that has begun and of the later ones. Unread rows are taken to pass --from and --to as often as its rows have. */
function expectedTripsOf({ rows }: SortedRun, later: SortedRun[]): number {
  const allRows = later.reduce((sum, run) => sum + run.rows.estimated, Math.max(rows.estimated, rows.read));
  return Math.round((allRows * rows.chosen) / rows.read);
}

/** Gives a function that puts part of a block in the outbox, with each driver's trips in one partition. */
export function blockEmitter(
  city: City,
  outbox: Outbox,
  blockEncoder: Encoder<PackedBlock>,
  { partitions, idleBy }: Settings,
  asRecords: boolean,
) {
  let [turn, blocks, turnEnd] = [-1, 0, 0];
  const addExtras = extrasAdder(city);

  function emitBlock(block: TripBlock, trips: Uint16Array, partition: number): void {
    const packed = packBlock(block, trips.length === block.length ? undefined : trips);
    const entry = { key: null, value: blockEncoder.encode(packed) };
    if (entryBytes(entry) <= MAX_BATCH_BYTES) outbox.add(topics.tripBlocks.name, partition, entry);
    else {
      emitBlock(block, trips.subarray(0, trips.length >> 1), partition);
      emitBlock(block, trips.subarray(trips.length >> 1), partition);
    }
  }

  function emitRecords(block: TripBlock, trips: Uint16Array, partition: number): void {
    const { findings: flags, row, source } = block.columns;
    // A `Trip` needs a pickup time, so unreadable rows go in a block.
    const unreadable = trips.filter((index) => flags[index]! & ROW_FLAGS.unreadable);
    if (unreadable.length > 0) emitBlock(block, unreadable, partition);
    for (const index of trips) {
      if (flags[index]! & ROW_FLAGS.unreadable) continue;
      const trip = addExtras(tripAt(city, block, index) as Trip, block, index);
      trip.origin = {
        file: block.textAt("file", index)!,
        row: row[index]!,
        findings: flags[index]!,
        source: source[index] || 0,
      };
      outbox.emit(topics.trips, trip, { key: trip[idleBy], partition });
    }
  }

  return (block: TripBlock, start: number, end: number): void => {
    if (start === end) return;
    const trips = ALL_ROWS.subarray(start, end);
    if (blocks++ >= turnEnd) {
      turn++;
      turnEnd += Math.min(BLOCKS_IN_A_ROW.max, Math.max(BLOCKS_IN_A_ROW.min, blocks * BLOCKS_IN_A_ROW.shareOfSent));
    }
    const anyPartition = turn % partitions;
    const parts = block.has(idleBy)
      ? splitById(trips, block.columns[idleBy], block.texts[idleBy], partitions, anyPartition)
      : new Map([[anyPartition, trips]]);
    for (const [partition, part] of parts) (asRecords ? emitRecords : emitBlock)(block, part, partition);
  };
}
