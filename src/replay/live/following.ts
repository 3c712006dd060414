// Follows one topic. Its offsets commit with its trips, so each record counts once.

import { randomBytes } from "node:crypto";
import { hostname } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { topicSpecs } from "../../../topologies/flow.ts";
import { FOLLOWER_HEARTBEAT_MS, type FollowedTopic } from "../../../topologies/namespace-topics.ts";
import { topics } from "../../../topologies/topics.ts";
import { unlessAborted } from "../../concurrency/signals.ts";
import type { SourceTopic } from "../../engine/kafka/source-topic.ts";
import { readValues } from "../../engine/runtime/following.ts";
import {
  FencedError,
  type Fetched,
  LogUnavailableError,
  OffsetLostError,
  type Writer,
} from "../../engine/runtime/log.ts";
import type { PackedRecord } from "../../engine/runtime/packed-records.ts";
import { Restarts } from "../../engine/runtime/restarts.ts";
import { waitFor } from "../../engine/runtime/waiting.ts";
import { count } from "../../messages/counts.ts";
import type { Namespace } from "../../namespace/namespace.ts";
import type { Learned } from "../../sources/live/object-reader.ts";
import type { RecordTools } from "../../sources/live/records.ts";
import { LiveBatch } from "./batch.ts";

/** Each commit makes every table write its changed values again, so a follower that is behind fills large ones. */
const [COMMIT_BYTES, MAX_FILLING_MS] = [16 * 2 ** 20, 3000];
const LARGE_FETCH_RECORDS = 1000;
/** Each commit is a transaction, and records that come meanwhile share the next. */
const MIN_COMMIT_INTERVAL_MS = 40;
const SURVEY_EVERY_MS = 2000;

export interface Following {
  source: SourceTopic;
  skipsLost: boolean;
  /** By partition, where to stop. Undefined follows until the signal fires. */
  ends: number[] | undefined;
  toolsFor(learned: Learned, signal: AbortSignal): RecordTools;
  /** Called before trips with coordinates are committed. */
  ensureOutlines(): Promise<void>;
  onCommit(trips: number, recordsLeft: number): void;
}

/** Goes on from the last commit after any outage, of our log or of the source. */
export async function follow(namespace: Namespace, following: Following, stop: AbortSignal): Promise<void> {
  const [{ log, reporter }, { source }] = [namespace, following];
  const [owner, restarts] = [`${hostname()}-${process.pid}-${randomBytes(2).toString("hex")}`, new Restarts()];
  const readPosition = () =>
    waitFor(stop, async () => (await readValues(namespace, topics.followedTopics, stop)).get(source.id) ?? null);
  for (;;) {
    const writer = await waitFor(stop, () => log.openWriter(`follow-${source.id}`));
    const stored = await readPosition();
    const fresh = { topic: source.name, updatedAt: 0, partitions: [], columnNames: [], dateOrder: null, services: [] };
    const position = { ...fresh, ...stored, owner, isFinished: false };
    const ended = new AbortController();
    const end = () => ended.abort();
    stop.addEventListener("abort", end, { signal: ended.signal });
    try {
      stop.throwIfAborted();
      const attempt = new Attempt(namespace, following, writer, position, ended.signal);
      return await attempt.run(() => restarts.noteCommit()).finally(end);
    } catch (error) {
      stop.throwIfAborted();
      if (!(error instanceof LogUnavailableError)) throw error;
      const { delayMs, warning } = restarts.noteFailure(error);
      if (warning) reporter.warn(`The follower of ${source.name} ${warning}`);
      await sleep(delayMs, undefined, { signal: stop }).catch(() => stop.throwIfAborted());
      // A transaction that times out is fenced too, but only a rival would commit under its own name.
      const now = error instanceof FencedError ? await readPosition() : stored;
      if (now && now.owner !== owner && now.updatedAt !== stored?.updatedAt)
        throw new Error(`Another process, ${now.owner}, has taken over ${source.name}: let that one follow it.`);
    } finally {
      await writer.close();
    }
  }
}

/** Follows the topic through one writer, until the first error. */
class Attempt {
  private readonly tools: RecordTools;
  private readonly batch: LiveBatch;
  private readonly arrived: { partition: number; fetched?: Fetched; error?: unknown }[] = [];
  private wake = () => {};
  private surveyedAtMs = Number.NEGATIVE_INFINITY;
  private readingPartitions = 0;

  constructor(
    private readonly namespace: Namespace,
    private readonly following: Following,
    private readonly writer: Writer,
    private readonly position: FollowedTopic,
    private readonly signal: AbortSignal,
  ) {
    this.tools = following.toolsFor({ columnNames: position.columnNames, dateOrder: position.dateOrder }, signal);
    this.batch = new LiveBatch(namespace, position, this.tools);
  }

  async run(onCommit: () => void): Promise<void> {
    const { namespace, following, position, arrived, batch, signal } = this;
    const specs = topicSpecs(namespace.partitions);
    // The first commit is at once, to show an earlier follower that it has been taken over.
    for (let heartbeatDueMs = 0; !position.isFinished; ) {
      signal.throwIfAborted();
      const startedMs = performance.now();
      if (startedMs > this.surveyedAtMs + SURVEY_EVERY_MS) await unlessAborted(signal, this.survey());
      const takes = arrived.length > 0 && (await namespace.log.hasRoom(specs));
      if (takes) await this.fill(performance.now() + MAX_FILLING_MS);
      const { refusal } = batch;
      position.isFinished = following.ends !== undefined && this.recordsLeft === 0;
      if (refusal && position.isFinished) throw refusal;
      if (!refusal && (takes || position.isFinished || startedMs > heartbeatDueMs)) {
        await this.commit();
        onCommit();
        heartbeatDueMs = performance.now() + FOLLOWER_HEARTBEAT_MS;
      }
      const restMs = MIN_COMMIT_INTERVAL_MS - (performance.now() - startedMs);
      if (restMs > 0) await sleep(restMs);
      if (arrived.length === 0 && !position.isFinished) await this.nextArrival();
    }
  }

  /** Takes what has arrived. After a large fetch that left records behind, it waits for the next one too. */
  private async fill(untilMs: number): Promise<void> {
    const [{ arrived, batch }, behind] = [this, new Set<number>()];
    while (arrived.length > 0 && batch.outbox.bytes < COMMIT_BYTES && performance.now() < untilMs) {
      const { partition, fetched } = arrived[0]!;
      await this.take(arrived.shift()!);
      const hasMore = fetched && fetched.nextOffset < (this.following.ends?.[partition] ?? Number.POSITIVE_INFINITY);
      if (hasMore && !fetched.caughtUp && fetched.records.length >= LARGE_FETCH_RECORDS) behind.add(partition);
      else behind.delete(partition);
      if (arrived.length === 0 && behind.size > 0) await this.nextArrival();
    }
  }

  private get recordsLeft(): number {
    const { ends = [] } = this.following;
    return ends.reduce((sum, end, at) => sum + Math.max(0, end - this.position.partitions[at]!.offset), 0);
  }

  /** Notes each partition's end, and starts to read those that are new. */
  private async survey(): Promise<void> {
    const { partitions } = this.position;
    const isNewTopic = partitions.length === 0;
    for (const [partition, { start, end }] of (await this.following.source.extents()).entries()) {
      // A partition that is added later begins at 0, so that a loss there is noticed too.
      partitions[partition] ??= { offset: isNewTopic ? start : 0, end, caughtUpAt: Date.now() };
      const own = partitions[partition];
      // A partition that had no records left at the last survey has been caught up until now.
      if (own.offset >= own.end && this.surveyedAtMs >= 0) own.caughtUpAt = Date.now();
      own.end = Math.max(end, own.offset);
    }
    while (this.readingPartitions < partitions.length) this.readOn(this.readingPartitions++);
    this.surveyedAtMs = performance.now();
  }

  private readOn(partition: number): void {
    const [{ source, ends }, { offset }] = [this.following, this.position.partitions[partition]!];
    if (ends && offset >= (ends[partition] ?? 0)) return;
    const note = (outcome: object) => {
      this.arrived.push({ partition, ...outcome });
      this.wake();
    };
    source.read(partition, offset, this.signal).then(
      (fetched) => note({ fetched }),
      (error) => note({ error }),
    );
  }

  /** Gives up in time for the next survey. A read that is stopped arrives too, as an error. */
  private nextArrival(): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, SURVEY_EVERY_MS / 2);
      this.wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  private async take({ partition, fetched, error }: (typeof this.arrived)[number]): Promise<void> {
    const own = this.position.partitions[partition]!;
    const end = this.following.ends?.[partition] ?? Number.POSITIVE_INFINITY;
    own.offset = fetched ? Math.min(fetched.nextOffset, end) : await this.offsetAfterLoss(partition, error);
    own.end = Math.max(own.end, own.offset);
    if (fetched?.caughtUp) own.caughtUpAt = Date.now();
    this.readOn(partition);
    if (fetched)
      await this.batch.add(partition, [...fetched.records].filter(({ offset }) => offset < end) as PackedRecord[]);
  }

  private async offsetAfterLoss(partition: number, error: unknown): Promise<number> {
    if (!(error instanceof OffsetLostError)) throw error;
    const [{ source, skipsLost }, { offset }] = [this.following, this.position.partitions[partition]!];
    const { start, end } = (await source.extents())[partition]!;
    const where = `${source.name}, partition ${partition},`;
    if (offset >= start)
      throw new Error(
        `${where} ends at ${end}, though it has been read up to ${offset}: follow it into a new namespace.`,
      );
    const loss = `Offsets ${offset} to ${start - 1} of ${where} were deleted before they were read`;
    if (!skipsLost)
      throw new Error(
        `${loss}: to go on without those ${count(start - offset)}, add ?lost=skip to the source, and raise the topic's retention.`,
      );
    this.namespace.reporter.warn(`${loss}, so results lack them.`);
    return start;
  }

  private async commit(): Promise<void> {
    const { batch, following, position } = this;
    if (this.tools.reader.needsOutlines) await following.ensureOutlines();
    position.updatedAt = Date.now();
    batch.outbox.emit(topics.followedTopics, position, { key: following.source.id });
    await this.writer.commit({ batches: batch.outbox.take() });
    following.onCommit(batch.trips, this.recordsLeft);
    batch.trips = 0;
  }
}
