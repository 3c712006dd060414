// A transaction costs Kafka about the same whatever it holds. So while one worker has all the partitions of a topic,
// their tasks commit in one transaction, through a joint writer. Two rules keep that exactly-once:
// 1. Whoever takes a task over opens the task's own writer, and then the joint one. That fences both.
// 2. A task uses a joint writer only once its own has committed, after the joint one was opened. That shows that
//    nobody had taken the task over by then, so whoever does will fence this joint writer.

import { setImmediate as nextTurn } from "node:timers/promises";
import { Turns } from "../../concurrency/turns.ts";
import { type Commit, entryBytes, type Log, type Position, type Writer } from "./log.ts";
import { Batcher } from "./outbox.ts";

/** A larger commit goes alone, so that a joint one stays well within a transaction's time. */
const MAX_JOINED_BYTES = 2 ** 20;

interface Waiting {
  own: Writer;
  commit: Commit;
  settle(written: Promise<Position[]>): void;
}

export class JointCommits {
  /** Whether this worker has all the partitions. Otherwise it would fence the other workers, and they it. */
  hasAllPartitions = false;
  private joint: { writer: Writer; provenWriters: WeakSet<Writer> } | undefined;
  private preparingTasks = 0;
  private readonly waiting: Waiting[] = [];
  /** Opening and committing take turns. */
  private readonly turns = new Turns();

  constructor(private readonly writerId: string) {}

  /** Call it for each task that is taken over, once its own writer is open. */
  fence(log: Log): Promise<void> {
    return this.turns.take(async () => {
      await this.close();
      this.joint = { writer: await log.openWriter(this.writerId), provenWriters: new WeakSet() };
    });
  }

  /** Commits what `prepare` gives, together with what the other tasks are preparing meanwhile. */
  async commit(own: Writer, prepare: () => Promise<Commit>): Promise<Position[]> {
    this.preparingTasks++;
    const commit = await prepare().finally(() => {
      this.preparingTasks--;
      // A turn later, so that tasks whose timers fire at the same instant have all begun.
      void nextTurn().then(() => (this.preparingTasks > 0 ? undefined : this.turns.take(() => this.sendWaiting())));
    });
    const bytes = commit.batches.flatMap(({ entries }) => entries).reduce((sum, one) => sum + entryBytes(one), 0);
    if (bytes > MAX_JOINED_BYTES || !this.mayJoin(own)) return this.commitAlone(own, commit);
    return new Promise((settle) => this.waiting.push({ own, commit, settle }));
  }

  async close(): Promise<void> {
    const { joint } = this;
    this.joint = undefined;
    await joint?.writer.close();
  }

  private mayJoin(own: Writer): boolean {
    return this.hasAllPartitions && Boolean(this.joint?.provenWriters.has(own));
  }

  private async commitAlone(own: Writer, commit: Commit): Promise<Position[]> {
    const openedBefore = this.joint;
    const written = await own.commit(commit);
    openedBefore?.provenWriters.add(own);
    return written;
  }

  private async sendWaiting(): Promise<void> {
    const all = this.waiting.splice(0);
    const joining = all.filter(({ own }) => this.mayJoin(own));
    for (const one of all) if (!joining.includes(one)) one.settle(this.commitAlone(one.own, one.commit));
    if (joining.length === 0) return;
    const batcher = new Batcher();
    for (const { commit } of joining) batcher.addBatches(commit.batches);
    const positions = joining.flatMap(({ commit }) => commit.consumed!.positions);
    const written = this.joint!.writer.commit({
      batches: batcher.take(),
      consumed: { group: joining[0]!.commit.consumed!.group, positions },
    });
    for (const { settle } of joining) settle(written);
    await written.catch(() => this.close());
  }
}
