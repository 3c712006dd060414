// The steps of a migration that need a clean cut: they fence every task first, and no task starts before they are done.

import { randomBytes } from "node:crypto";
import { aggregateStatus, newStatus } from "../../topologies/aggregates/shape.ts";
import { endBlocks } from "../../topologies/ending-blocks.ts";
import { TRIP_STAGES } from "../../topologies/flow.ts";
import { keptTrips } from "../../topologies/history/kept-trips.ts";
import { versionPages } from "../../topologies/history/versions.ts";
import { ingest } from "../../topologies/ingest/ingest.ts";
import { LARGE_TABLE_QUEUES, queues } from "../../topologies/queues.ts";
import { BEFORE_MONTHS, tripCounts } from "../../topologies/tables/trip-counts.ts";
import { statMonths } from "../../topologies/tables/trip-stats.ts";
import { mapValues } from "../basics/map-values.ts";
import { rowReader } from "../engine/cubes/sums.ts";
import { readValues } from "../engine/runtime/following.ts";
import { Outbox } from "../engine/runtime/outbox.ts";
import { NEVER } from "../engine/runtime/reading.ts";
import { jointWriterIdOf, type Runtime, writerIdOf } from "../engine/runtime/runtime.ts";
import { restartOf, sumsIn } from "../engine/tables/delta.ts";
import { deltaNameOf, hasClock } from "../engine/tables/table.ts";
import { replaceSettings, type Settings } from "./settings.ts";
import { ownAggregatesIn, tablesIn } from "./stored-results.ts";

/**
 * Before format 3, one task stored all the tables of `stat-deltas`. This copies some of the deltas that it left unread to
 * the queues of the large tables, where each table takes its own. The offset commits with them, so none is copied twice.
 */
export async function copyDeltas(runtime: Runtime, settings: Settings) {
  if (settings.copiedOffset === 0) await fenceTasks(runtime);
  const unread = await unreadStatDeltas(runtime, settings.copiedOffset).next();
  const outbox = new Outbox(runtime);
  for (const delta of unread.value?.deltas ?? [])
    for (const queue of LARGE_TABLE_QUEUES) outbox.emit(queue, { deltas: [delta], examples: [] });
  await replaceSettings(runtime.log, settings, { copiedOffset: unread.value?.nextOffset }, outbox);
}

/** One fetch at a time, from the group's offset or from `leastOffset`, whichever is later. */
async function* unreadStatDeltas({ log, codecs }: Runtime, leastOffset = 0) {
  const topic = queues.statDeltas.name;
  const [[committed], [extent]] = [await log.committed("stats", topic, 0), await log.extents(topic)];
  for (let offset = Math.max(committed!, leastOffset); offset < extent!.end; ) {
    const { records, nextOffset } = await log.read({ topic, partition: 0, offset }, NEVER);
    const deltas = [];
    for (const { value } of records)
      if (value) deltas.push(...(await codecs(queues.statDeltas).decode(value, NEVER)).deltas);
    yield { deltas, nextOffset };
    offset = nextOffset;
  }
}

/**
 * Notes which trips the new results lack, and how far they must count the kept ones. That is known only now: a worker
 * that started while they were being added has taken trips without them, and no worker that has them starts before
 * this step is done.
 */
export async function settle(runtime: Runtime, settings: Settings) {
  await fenceTasks(runtime);
  const tripsBefore = await acceptedTrips(runtime);
  const since = tripsBefore > 0 ? Date.now() : null;
  const added = Object.fromEntries(Object.entries(settings.results).filter(([, one]) => one.since === undefined));
  const catchUp = await catchUpToNow(runtime, false);
  const catchingUp = catchUp.ends.filter((end) => end > 0).length;
  const outbox = new Outbox(runtime);
  for (const { shape } of ownAggregatesIn(added))
    outbox.emit(aggregateStatus, { ...newStatus(shape, since, tripsBefore), catchingUp }, { key: shape.name });
  if (statMonths.name in added && tripsBefore > 0)
    outbox.emit(tripCounts.topic, { trips: tripsBefore }, { key: BEFORE_MONTHS });
  const results = {
    ...settings.results,
    ...mapValues(added, (one) => ({ ...one, since, catchUp: catchingUp > 0 ? catchUp : undefined })),
  };
  const hasUnkeptTrips = settings.hasUnkeptTrips || (tripsBefore > 0 && catchingUp === 0);
  await replaceSettings(runtime.log, settings, { results, hasUnkeptTrips, unsettled: undefined }, outbox);
}

/**
 * Empties every table of windows, and has it count the kept trips again, so that its clock can go back. Ingest also
 * has clocks of its own, which its tasks lose when they start again.
 */
export async function restartWindows(runtime: Runtime, settings: Settings) {
  await fenceTasks(runtime, [ingest]);
  const [catchUp, results, outbox] = [await catchUpToNow(runtime, true), { ...settings.results }, new Outbox(runtime)];
  for (const table of tablesIn(results, settings.idleBy).filter(hasClock)) {
    outbox.emit(table.queue, { deltas: [restartOf(deltaNameOf(table))], examples: [] });
    results[table.topic.name] = { ...results[table.topic.name], catchUp };
  }
  // A task learns that it is fenced only from a commit, so each that must count gets a record that changes nothing.
  endBlocks(outbox, runtime.partitions, false);
  for (const [partition, end] of catchUp.ends.slice(runtime.partitions).entries())
    if (end > 0) outbox.emit(queues.trips, null, { partition });
  await replaceSettings(runtime.log, settings, { results, windows: undefined }, outbox);
}

async function catchUpToNow({ log }: Runtime, isOfWindows: boolean) {
  const extents = [...(await log.extents(keptTrips.name)), ...(await log.extents(versionPages.name))];
  return { id: randomBytes(6).toString("hex"), ends: extents.map(({ end }) => end), isOfWindows };
}

/** A frozen worker drops out of its groups, but could still commit when it wakes. */
async function fenceTasks(runtime: Runtime, stages = TRIP_STAGES): Promise<void> {
  const tasks = stages.flatMap((stage) => stage.tasks(runtime).map((input) => ({ name: stage.name, input })));
  const own = tasks.map(({ name, input }) => writerIdOf(name, input));
  const joint = tasks.flatMap(({ name, input }) => (input.partition === 1 ? jointWriterIdOf(name, input.topic) : []));
  for (const ids of [own, joint]) await Promise.all(ids.map(async (id) => (await runtime.log.openWriter(id)).close()));
}

/** All that ingest has accepted: the published count, and the deltas that have yet to be added to it. */
async function acceptedTrips(runtime: Runtime): Promise<number> {
  let trips = (await readValues(runtime, tripCounts.topic)).get("accepted")?.trips ?? 0;
  for await (const { deltas } of unreadStatDeltas(runtime)) {
    for (const sums of deltas.filter(({ aggregate }) => aggregate === tripCounts.from).map(sumsIn)) {
      const rowAt = rowReader(sums);
      for (let at = 0; at < sums.size; at++) if (rowAt(at).key === "accepted") trips += rowAt(at).count as number;
    }
  }
  return trips;
}
