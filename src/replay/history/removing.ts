// Removes trips. It sends their kept records back through ingest, which deletes each in the commit that takes its trips
// back. So the kept trips themselves say how far a removal has got, and the same command finishes one that was cut off.

import type { Context } from "../../../topologies/context.ts";
import { EMPTY_BLOCK, endBlocks } from "../../../topologies/ending-blocks.ts";
import { TRIP_STAGES } from "../../../topologies/flow.ts";
import { tripsIn } from "../../../topologies/history/kept-partition.ts";
import type { ReplayFile } from "../../../topologies/namespace-topics.ts";
import { topics } from "../../../topologies/topics.ts";
import { readValues } from "../../engine/runtime/following.ts";
import { FencedError, type Writer } from "../../engine/runtime/log.ts";
import { Outbox } from "../../engine/runtime/outbox.ts";
import { waitFor } from "../../engine/runtime/waiting.ts";
import type { Worker } from "../../engine/runtime/worker.ts";
import { count, counted } from "../../messages/counts.ts";
import { InputError } from "../../messages/errors.ts";
import { drain } from "../../namespace/draining.ts";
import type { Namespace } from "../../namespace/namespace.ts";
import { SERVICE_MARK } from "../../trips/ids.ts";
import { type Call, keyOfEntry, readLedger } from "../ledger.ts";
import { waitForRoom } from "../room.ts";
import { sourcesReplacedBy } from "./choosing.ts";
import { KeptSearch } from "./kept-search.ts";
import { finishRemoval, markRemoval } from "./marking.ts";
import { doubtWindowsBefore, refillExamples, restartDoubtedWindows } from "./repairs.ts";
import { assertKept, isOfWholeSources, matchesOf, type Selection } from "./selection.ts";

const MAX_NAMED_SOURCES = 10;
const MAX_FENCES = 3;
const COMMIT_BYTES = 4 * 2 ** 20;
const WAITING_NOTICE_MS = 15_000;

export interface Found {
  trips: number;
  rejectedTrips: number;
  /** The sources that lose trips. */
  sources: ReplayFile[];
}

export interface Removing {
  signal: AbortSignal;
  /** The worker in this process, if there is one. */
  worker?: Worker<Context> | undefined;
  /** Called before anything changes. It throws to refuse. */
  confirm(found: Found): void | Promise<void>;
}

/** Starts again after an outage of the log. It asks only once, and gives what it found the first time. */
export async function removeTrips(namespace: Namespace, selection: Selection, removing: Removing): Promise<Found> {
  let first: Found | undefined;
  let fences = 0;
  async function confirm(found: Found): Promise<void> {
    if (!first) await removing.confirm(found);
    first ??= found;
  }
  return waitFor(removing.signal, async () => {
    try {
      const present = await readValues(namespace, topics.replayFiles);
      const sources = selection.sources?.filter((entry) => present.has(keyOfEntry(entry)));
      await attemptRemoval(namespace, { ...selection, sources }, { ...removing, confirm });
      return first;
    } catch (error) {
      // A transaction that times out is fenced too, but not again and again.
      if (!(error instanceof FencedError) || ++fences < MAX_FENCES) throw error;
      throw new Error("Another removal is under way: repeat this command once that has ended.", { cause: error });
    }
  });
}

async function attemptRemoval(
  namespace: Namespace,
  selection: Selection,
  { signal, worker, confirm }: Removing,
): Promise<void> {
  const kept = new KeptSearch(namespace, signal);
  async function catchUp(): Promise<void> {
    const message = "Waiting for the topologies to catch up: is `hailstream process` running?";
    const notice = worker ? undefined : setTimeout(() => namespace.reporter.warn(message), WAITING_NOTICE_MS);
    await drain(namespace, signal, worker, TRIP_STAGES).finally(() => clearTimeout(notice));
  }

  // This fences any other removal. Once its last records are processed, none of them can be sent twice.
  const writer = await namespace.log.openWriter("removal");
  try {
    await catchUp();
    await assertKept(namespace, kept, selection);
    const found = await find(namespace, kept, selection);
    await confirm(found);
    await markRemoval(namespace, found.sources);
    await catchUp();
    await send(namespace, kept, selection, writer, signal);
    await catchUp();
    await refillExamples(namespace, kept, writer);
    await restartDoubtedWindows(namespace);
    await catchUp();
    await finishRemoval(namespace, kept, writer, isOfWholeSources(selection) ? found.sources : []);
  } finally {
    await writer.close();
  }
}

async function find(namespace: Namespace, kept: KeptSearch, selection: Selection): Promise<Found> {
  const found = { trips: 0, rejectedTrips: 0 };
  const numbers = new Set<number>();
  for await (const match of matchesOf(namespace, kept, selection)) {
    found.trips += tripsIn(match);
    found.rejectedTrips += tripsIn(match, ({ verdict }) => verdict > 0);
    for (const { source } of match.counts) if (source > 0) numbers.add(source);
  }
  const isWhole = isOfWholeSources(selection);
  const entries = await readLedger(namespace);
  const sources = isWhole ? selection.sources! : entries.filter(({ number }) => numbers.has(number));
  const replays = await readValues(namespace, topics.replays);
  const chosen = new Set(sources.map(keyOfEntry));
  const touched = new Set(sources.map(({ replay }) => replay).filter((id) => !replays.get(id)!.finished));
  const left = entries.find((entry) => touched.has(entry.replay) && !(isWhole && chosen.has(keyOfEntry(entry))));
  if (left)
    throw new InputError(
      `${left.name} is part of an unfinished replay: finish that first, or remove all its files whole.`,
    );
  return { ...found, sources };
}

async function send(namespace: Namespace, kept: KeptSearch, selection: Selection, writer: Writer, signal: AbortSignal) {
  const outbox = new Outbox(namespace);
  let newestSeconds = Number.NEGATIVE_INFINITY;
  async function commit(hasMoreToCome: boolean): Promise<void> {
    endBlocks(outbox, namespace.partitions, hasMoreToCome);
    await doubtWindowsBefore(namespace, 1000 * newestSeconds);
    await waitForRoom(namespace, signal);
    await writer.commit({ batches: outbox.take() });
  }
  for await (const { record, rows } of matchesOf(namespace, kept, selection)) {
    const { key, kept: trips, partition, versions } = record;
    if (!versions)
      outbox.emit(topics.tripBlocks, { ...EMPTY_BLOCK, removal: { key, kept: trips, rows } }, { partition });
    for (const { service, id } of versions?.filter((_, row) => rows?.[row] ?? true) ?? [])
      outbox.emit(topics.trips, null, { key: namespace.city.services[service] + SERVICE_MARK + id, partition });
    newestSeconds = Math.max(newestSeconds, record.kept.lastAcceptedSeconds);
    if (outbox.bytes >= COMMIT_BYTES) await commit(true);
  }
  await commit(false);
}

/** For `--replace`. With no earlier source, it does nothing. */
export async function removeReplaced(
  namespace: Namespace,
  call: Call,
  removing: Omit<Removing, "confirm">,
): Promise<void> {
  const entries = await waitFor(removing.signal, () => readLedger(namespace));
  const sources = sourcesReplacedBy(call, entries);
  if (sources.length === 0) return;
  const selection = { sources, days: { from: null, to: null }, service: undefined };
  const found = await removeTrips(namespace, selection, { ...removing, confirm() {} });
  namespace.reporter.info(`Removed ${describeFound(found)}.`);
}

export function describeFound({ trips, rejectedTrips, sources }: Found): string {
  const names = [...new Set(sources.map(({ name }) => name))];
  const more = names.length > MAX_NAMED_SOURCES ? ` and ${counted(names.length - MAX_NAMED_SOURCES, "more file")}` : "";
  const rejected = rejectedTrips > 0 ? ` (${count(rejectedTrips)} of them rejected)` : "";
  return `${counted(trips, "trip")}${rejected}${names.length > 0 ? `, from ${names.slice(0, MAX_NAMED_SOURCES).join(", ")}${more}` : ""}`;
}
