// One task of a topology: it reads a partition, hands the records to the topology, and commits what comes of them.
// A block of trips goes on to topologies/ingest/block-steps.ts.

import { performance } from "node:perf_hooks";
import { setImmediate as nextTurn } from "node:timers/promises";
import { commitDueAtMs, isBehind, isMoreToCome, MORE_TO_COME, type Uncommitted } from "./commit-rule.ts";
import {
  type Batch,
  type Commit,
  FencedError,
  type Fetched,
  OffsetLostError,
  type Position,
  partitionId,
  type Records,
  type TopicPartition,
  type Writer,
} from "./log.ts";
import { valueBytesOf } from "./packed-records.ts";
import { RecordProcessor } from "./processor.ts";
import { presentAmong, type Runtime, type Supervision, writerIdOf } from "./runtime.ts";
import { Store } from "./store.ts";
import type { Delegate, Task, Topology } from "./task-api.ts";
import type { Topic } from "./topic.ts";

const DEFAULT_COMMIT_INTERVAL_MS = 100;
/** Threads take a moment to start, so a task opens its delegate only after this much input in large fetches. */
const DELEGATING = { largeFetchBytes: 256_000, afterBytes: 2 * 2 ** 20 };

/**
 * A task's life: fence → read the committed offset → restore → (process, commit)* → stop.
 * There is no way back. Any error ends it, its memory is dropped, and the worker starts a new one from the log.
 */
export async function runTask<Context>(
  topology: Topology<Context>,
  input: TopicPartition,
  runtime: Runtime,
  context: Context,
  supervision: Supervision,
): Promise<void> {
  const writer = await runtime.log.openWriter(writerIdOf(topology.name, input));
  const stores = new Map<string, Store<unknown>>();
  try {
    await supervision.jointCommits?.fence(runtime.log);
    const offset = await resumeOffset(runtime, writer, topology.name, input);
    if (runtime.restoresLazily) await waitForInput(runtime, { ...input, offset }, supervision);
    for (const topic of new Set(presentAmong(topology.stores?.(input, context) ?? [], runtime))) {
      stores.set(topic.name, await Store.restore(runtime, topic, input, supervision.signal));
    }
    const task = new RunningTask(topology, input, offset, stores, writer, runtime, supervision);
    await topology.start(task, context);
    supervision.running();
    await task.work().finally(() => task.close());
  } finally {
    await Promise.all([writer, ...stores.values()].map((held) => held.close()));
  }
}

/**
 * The offset to resume from. If someone has moved the group back behind what it has counted, this moves it forward
 * again.
 */
async function resumeOffset({ log, reporter }: Runtime, writer: Writer, group: string, input: TopicPartition) {
  const offset = (await log.committed(group, input.topic, input.partition))[input.partition] ?? 0;
  const shown = (await log.committed(group, input.topic))[input.partition] ?? 0;
  if (shown < offset) {
    reporter.warn(
      `The group ${group} was moved back to offset ${shown} of ${partitionId(input)}, which is counted already: it goes on from ${offset}.`,
    );
    await writer.commit({ batches: [], consumed: { group, positions: [{ ...input, offset }] } });
  }
  return offset;
}

async function waitForInput({ log }: Runtime, from: Position, supervision: Supervision): Promise<void> {
  if ((await log.extents(from.topic))[from.partition]!.end > from.offset) return;
  await supervision.whileIdle(log.read(from, supervision.signal));
}

/** Milliseconds since 1970, by a clock that nobody can set back. */
const steadyNowMs = () => performance.timeOrigin + performance.now();

class RunningTask extends RecordProcessor implements Task {
  private readonly group: string;
  private readonly intervalMs: number;
  private readonly queueNames: string[];
  private uncommitted: { sinceMs: number; hasReadAll: boolean } | undefined;
  private expectsMore = false;
  private openDelegate: (() => Promise<Delegate | undefined>) | undefined;
  private delegate: Delegate | undefined;
  private bulkBytes = 0;
  private firstWork: Parameters<Task["beforeInput"]>[0] | undefined;

  constructor(
    { name, reads, writes = [] }: Pick<Topology<never>, "name" | "reads" | "writes">,
    input: TopicPartition,
    private offset: number,
    private readonly stores: Map<string, Store<unknown>>,
    private readonly writer: Writer,
    private readonly runtime: Runtime,
    private readonly supervision: Supervision,
  ) {
    super(input, supervision.signal, runtime);
    this.group = name;
    this.queueNames = writes.filter(({ retention }) => retention === "until-read").map((queue) => queue.name);
    const { commitIntervalMs = DEFAULT_COMMIT_INTERVAL_MS } = reads.find((topic) => topic.name === input.topic)!;
    this.intervalMs = runtime.commitsLazily ? Number.POSITIVE_INFINITY : commitIntervalMs;
  }

  store<Value>(topic: Topic<Value>): Store<Value> {
    const store = this.stores.get(topic.name);
    if (!store) throw new Error(`${this.group} must list ${topic.name} under "stores".`);
    return store as Store<Value>;
  }

  delegateInBulk(open: () => Promise<Delegate | undefined>): void {
    this.openDelegate = open;
  }

  beforeInput(work: NonNullable<typeof this.firstWork>): void {
    this.firstWork = work;
  }

  async close(): Promise<void> {
    await this.delegate?.close();
  }

  async work(): Promise<void> {
    await this.firstWork?.(this.runtime.log, async () => {
      this.uncommitted ??= { sinceMs: steadyNowMs(), hasReadAll: false };
      await (this.msToCommit <= 0 ? this.commit() : nextTurn());
    });
    if (this.uncommitted) await this.commit();
    let reading: Promise<Fetched | undefined> | undefined;
    while (!this.signal.aborted) {
      reading ??= this.readUntilStopped();
      const fetched = await (this.uncommitted ? this.supervision.pause(this.msToCommit, reading) : reading);
      if (fetched) {
        reading = undefined;
        await this.take(fetched);
        // A backlog in memory would otherwise starve timers, heartbeats and the other tasks.
        if (!fetched.caughtUp) await nextTurn();
      }
      if (this.uncommitted && this.msToCommit <= 0) await this.commit();
    }
    if (this.uncommitted) await this.commit();
  }

  private get msToCommit(): number {
    if (this.uncommitted!.hasReadAll && this.supervision.hurried()) return 0;
    return commitDueAtMs(this.pendingWork, this.intervalMs) - steadyNowMs();
  }

  private get pendingWork(): Uncommitted {
    const { sinceMs, hasReadAll } = this.uncommitted!;
    let outputBytes = this.outbox.bytes;
    for (const store of this.stores.values()) outputBytes += store.changedBytes;
    return { sinceMs, outputBytes, isCaughtUp: hasReadAll && !this.expectsMore };
  }

  private readUntilStopped(): Promise<Fetched | undefined> {
    const { group, input, offset, runtime } = this;
    const reading = runtime.log.read({ ...input, offset }, this.signal).catch(async (error) => {
      if (this.signal.aborted) return undefined;
      if (!(error instanceof OffsetLostError)) throw error;
      // While this process was frozen, another may have taken over, read on, and deleted what it had read.
      const committed = (await runtime.log.committed(group, input.topic, input.partition))[input.partition]!;
      throw committed > offset ? new FencedError(`Another worker has read on in ${partitionId(input)}.`) : error;
    });
    // It may fail during a commit, when nothing awaits it yet.
    reading.catch(() => {});
    return reading;
  }

  private async take({ records, nextOffset, caughtUp }: Fetched): Promise<void> {
    const sinceMs = this.uncommitted?.sinceMs ?? steadyNowMs();
    if (this.openDelegate && this.noteBulk(records) >= DELEGATING.afterBytes) {
      // Flush what this thread has added up first, so that the output stays in the order of the input.
      await this.flush();
      this.delegate = await this.openDelegate();
      this.openDelegate = undefined;
    }
    if (this.delegate) this.outbox.addBatches(await this.delegate.process(records));
    else await this.process(records);
    this.offset = nextOffset;
    this.uncommitted = { sinceMs, hasReadAll: caughtUp };
    if (records.length > 0) this.expectsMore = isMoreToCome(records.at(records.length - 1)!);
  }

  /** Gives the bytes that have come in large fetches so far. */
  private noteBulk(records: Records): number {
    let bytes = 0;
    for (const record of records) bytes += valueBytesOf(record);
    if (bytes >= DELEGATING.largeFetchBytes) this.bulkBytes += bytes;
    return this.bulkBytes;
  }

  /** Outputs, changed state and the input offset become true together. The local copy follows, so it is never ahead. */
  private async commit(): Promise<void> {
    const startedMs = performance.now();
    const { writer, supervision, input } = this;
    const hasMoreToCome = isBehind(this.pendingWork);
    let batches: Batch[] = [];
    const prepare = async (): Promise<Commit> => {
      if (this.delegate) this.outbox.addBatches(await this.delegate.flush());
      else await this.flush();
      for (const store of this.stores.values()) await store.emitChanges(this.outbox);
      if (hasMoreToCome) this.outbox.addToEach(this.queueNames, MORE_TO_COME);
      batches = this.outbox.take();
      supervision.committing();
      return { batches, consumed: { group: this.group, positions: [{ ...input, offset: this.offset }] } };
    };
    const written = await (supervision.jointCommits?.commit(writer, prepare) ?? writer.commit(await prepare()));

    const isOwnStore = ({ topic, partition }: TopicPartition) =>
      this.stores.has(topic) && partition === input.partition;
    await this.runtime.localStores?.save(input, batches.filter(isOwnStore), written.filter(isOwnStore));
    this.uncommitted = undefined;
    supervision.committed();
    this.runtime.events?.emit("committed", this.group, (performance.now() - startedMs) / 1000);
  }
}
