// Commits the reader's batches with the replay's position, and goes on from that position after a failure. The trips
// are next read by ../engine/runtime/task.ts.

import { setTimeout as sleep } from "node:timers/promises";
import { mayUseExtras } from "../../topologies/aggregates/definition.ts";
import type { Replay } from "../../topologies/records.ts";
import { topics } from "../../topologies/topics.ts";
import { bytesOf } from "../basics/bytes-of.ts";
import { unlessAborted } from "../concurrency/signals.ts";
import { readValues } from "../engine/runtime/following.ts";
import { FencedError, LogUnavailableError, type Writer } from "../engine/runtime/log.ts";
import { Outbox } from "../engine/runtime/outbox.ts";
import { Restarts } from "../engine/runtime/restarts.ts";
import { waitFor } from "../engine/runtime/waiting.ts";
import type { Namespace } from "../namespace/namespace.ts";
import { storedOutlines } from "../namespace/stored-outlines.ts";
import { ownAggregatesIn } from "../namespace/stored-results.ts";
import { type FileFacts, hasCoordinates } from "../sources/trip-file.ts";
import { columnOfExtra } from "../trips/block.ts";
import type { PendingCommit } from "./batching.ts";
import { assertNoRepeats } from "./history/repeats.ts";
import { type Call, claim, idOf } from "./ledger.ts";
import type { Readers } from "./readers.ts";
import { waitForRoom } from "./room.ts";

/** Long enough for a rival that has fenced this replay to show itself by a commit. */
const RIVAL_WAIT_MS = 3000;

/** Sends whatever the namespace does not have yet of a call's trips. `onProgress` first gets the starting position. */
export async function replayFiles(
  namespace: Namespace,
  readers: Readers,
  call: Call,
  signal: AbortSignal,
  onProgress: (replay: Replay) => void,
): Promise<void> {
  const { log } = namespace;
  // A killed run of this call may have left a transaction open, which would hold up every read of the ledger.
  let writer = await log.openWriter(`replay-${idOf(call)}`);
  try {
    const firstTripsOf = ({ hash }: FileFacts) => readers.first.call("firstTrips", hash, namespace.city, call.days);
    const claimed = await claim(namespace, call, (files) =>
      assertNoRepeats(namespace, call, files, firstTripsOf, signal),
    );
    if (!claimed) return;
    const { id } = claimed.replay;
    const options = {
      outlines: call.files.some(hasCoordinates) ? await storedOutlines(namespace) : undefined,
      city: namespace.city,
      settings: namespace.settings,
      days: call.days,
      extras: claimed.replay.records || needsExtras(namespace) ? namespace.city.extras.map(columnOfExtra) : [],
      sourceNumbers: claimed.numbers,
      sortsInPieces: claimed.sortsInPieces,
      hasMoreToCome: call.hasMoreToCome,
      speed: call.speed,
      records: claimed.replay.records,
      schemaIds: {
        [topics.trips.name]: namespace.codecs(topics.trips).schemaId!,
        [topics.tripBlocks.name]: namespace.codecs(topics.tripBlocks).schemaId!,
      },
    };
    const readPosition = () =>
      waitFor(signal, async () => {
        const replay = (await readValues(namespace, topics.replays, signal)).get(id);
        if (!replay) throw new Error(`${claimed.replay.sources[0]} has been removed during its replay.`);
        return replay;
      });

    const restarts = new Restarts();
    const onCommit = (replay: Replay) => {
      restarts.noteCommit();
      onProgress(replay);
    };
    // A resumed replay may have another id than this call, and the writer must have the replay's.
    for (let mustReopen = id !== idOf(call); ; mustReopen = true) {
      if (mustReopen) {
        await writer.close();
        writer = await waitFor(signal, () => log.openWriter(`replay-${id}`));
      }
      const position = { ...(await readPosition()), speed: call.speed };
      onProgress(position);
      if (position.finished) return;
      try {
        const commits = readers.commitsOf(claimed.files, { ...options, from: position });
        return await commitAll(namespace, writer, commits, position, signal, onCommit);
      } catch (error) {
        if (!(error instanceof LogUnavailableError)) throw error;
        const { delayMs, warning } = restarts.noteFailure(error);
        if (warning && log.isReachable) namespace.reporter.warn(`The replay ${warning}`);
        else namespace.reporter.debug(`The replay goes on from its last commit: ${error.message}`);
        if (error instanceof FencedError) await assertNoRival(readPosition, signal);
        else await sleep(delayMs, undefined, { signal });
      }
    }
  } finally {
    await writer.close();
  }
}

/**
 * Throws if another process has taken the replay over. A fence alone does not show that, since a transaction that times
 * out is fenced too. But only a rival would move the position.
 */
async function assertNoRival(readPosition: () => Promise<Replay>, signal: AbortSignal): Promise<void> {
  const before = await readPosition();
  await sleep(RIVAL_WAIT_MS, undefined, { signal });
  const after = await readPosition();
  if (after.finished || after.updatedAt === before.updatedAt) return;
  throw new Error(`Another process has taken over the replay of ${after.sources[0]}: let that one finish it.`);
}

/** Commits the reader's batches. The position commits with the trips, so none is ever sent twice. */
async function commitAll(
  namespace: Namespace,
  writer: Writer,
  commits: AsyncGenerator<PendingCommit>,
  replay: Replay,
  signal: AbortSignal,
  onCommit: (replay: Replay) => void,
): Promise<void> {
  for (let finished = false; !finished; ) {
    const { batches, position }: PendingCommit = (await unlessAborted(signal, commits.next())).value;
    ({ finished } = position);
    await waitForRoom(namespace, signal);

    const progress = { ...replay, ...position, updatedAt: Date.now() };
    const outbox = new Outbox(namespace);
    outbox.emit(topics.replays, progress, { key: replay.id });
    // A Buffer that has crossed threads arrives as a plain Uint8Array.
    for (const { entries } of batches) for (const entry of entries) entry.value &&= bytesOf(entry.value);
    await writer.commit({ batches: [...batches, ...outbox.take()] });
    namespace.reporter.debug(`Committed ${position.sentTrips} trips of the replay ${replay.id}.`);
    onCommit(progress);
  }
}

/** Whether blocks need their extras. A replay that leaves the counting to workers has not seen the aggregates' code. */
function needsExtras({ settings, aggregates, city }: Namespace): boolean {
  if (settings.keepTripsMs !== 0 || ownAggregatesIn(settings.results).length > aggregates.length) return true;
  return aggregates.some(({ definition }) => mayUseExtras(definition, city.extras));
}
