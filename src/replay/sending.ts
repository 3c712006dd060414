import { topicSpecs } from "../../topologies/flow.ts";
import type { Replay } from "../../topologies/records.ts";
import { topics } from "../../topologies/topics.ts";
import type { Namespace } from "../namespace/namespace.ts";
import type { Writer } from "../stream/log.ts";
import { Outbox } from "../stream/outbox.ts";
import { waitFor } from "../stream/waiting.ts";
import type { Leg } from "./legs.ts";
import { FullSpeed, Paced } from "./pacing.ts";
import { shipper } from "./shipping.ts";

const COMMIT_BYTES = 4 * 2 ** 20;
const COMMIT_MS = { paced: 50, fullSpeed: 250 };
/** Short waits are ordinary back-pressure, and not worth a word. */
const HELD_BACK_NOTICE_MS = 15_000;

/** Sends a replay's trips from its committed position on. The position commits with the trips, so none is sent twice. */
export async function send(
  namespace: Namespace,
  writer: Writer,
  committed: Replay,
  legs: Leg[],
  signal: AbortSignal,
  onCommit: (replay: Replay) => void,
): Promise<void> {
  const replay = { ...committed };
  const outbox = new Outbox(namespace);
  const ship = shipper(namespace, outbox, replay.records);
  const pacer = replay.speed === null ? new FullSpeed() : new Paced(replay.speed);
  const intervalMs = replay.speed === null ? COMMIT_MS.fullSpeed : COMMIT_MS.paced;
  let committing: Promise<void> = Promise.resolve();
  let committedAtMs = performance.now();

  /** Returns once the commit has begun, so that the next trips are read while it is written. */
  async function beginCommit(): Promise<void> {
    await committing;
    for (const file of legs[replay.leg]?.files ?? []) await file.assertUnchanged();
    if (!signal.aborted) await waitForRoom(namespace, signal);
    replay.expectedTrips = replay.finished ? replay.sentTrips : Math.max(replay.expectedTrips, replay.sentTrips);
    const position = {
      ...replay,
      clock: pacer.clock === undefined ? replay.clock : pacer.clock * 1000,
      updatedAt: Date.now(),
    };
    outbox.emit(topics.replays, position, { key: replay.id });
    committing = writer.commit({ batches: outbox.take() }).then(() => onCommit(position));
    committing.catch(() => {});
    committedAtMs = performance.now();
  }

  try {
    for (; replay.leg < legs.length; replay.leg++, replay.legTrips = 0) {
      let alreadySent = replay.legTrips;
      for await (const block of legs[replay.leg]!.blocks(signal)) {
        let start = Math.min(alreadySent, block.length);
        alreadySent -= start;
        while (start < block.length) {
          signal.throwIfAborted();
          const end = await pacer.release(block, start);
          ship(block, start, end);
          replay.legTrips += end - start;
          replay.sentTrips += end - start;
          start = end;
          const isDue =
            outbox.bytes >= COMMIT_BYTES || (outbox.bytes > 0 && performance.now() - committedAtMs >= intervalMs);
          if (isDue) await beginCommit();
        }
      }
      for (const file of legs[replay.leg]!.files) await file.assertUnchanged();
    }
    replay.finished = true;
    await beginCommit();
  } finally {
    await committing;
  }
}

async function waitForRoom({ log, partitions, reporter }: Namespace, signal: AbortSignal): Promise<void> {
  const specs = topicSpecs(partitions);
  const notice = setTimeout(
    () =>
      reporter.warn("The replay is waiting for its consumers, which are far behind: is `hailstream process` running?"),
    HELD_BACK_NOTICE_MS,
  );
  await waitFor(signal, () => log.hasRoom(specs)).finally(() => clearTimeout(notice));
}
