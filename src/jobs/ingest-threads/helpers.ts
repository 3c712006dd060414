// Threads that do the work of this process's ingest tasks. Exactly-once still holds: the task itself reads and commits,
// the helpers' output goes into its commit, and their memory is dropped with it.

import type { SeenIds } from "../../../topologies/ingest/live-ids.ts";
import { ENTRY_POINTS, Thread } from "../../concurrency/threads.ts";
import { type Batch, partitionId } from "../../engine/runtime/log.ts";
import { joinRecords, splitBatches } from "../../engine/runtime/moving-records.ts";
import type { Delegate, Processor } from "../../engine/runtime/task-api.ts";
import { messageOf } from "../../messages/errors.ts";
import type { Namespace } from "../../namespace/namespace.ts";
import { storedOutlines } from "../../namespace/stored-outlines.ts";
import type { Locate } from "../../trips/located-block.ts";
import type { HelperFunctions } from "./ingest-thread.ts";
import type { IngestSetup, OfferedToHelpers } from "./setup.ts";

/** Calls under way for each thread. With two, a thread has its next records when it finishes the last. */
const CALLS_PER_THREAD = 2;

/** One run of one task. */
interface Session {
  signal: AbortSignal;
  /**
   * Errors thrown while answering this session's calls. They come back from a thread without their class, which decides
   * whether the task restarts, so the originals are kept.
   */
  errors: Error[];
}

export class IngestHelpers {
  private readonly threads: Thread<HelperFunctions>[];
  private readonly sessions = new Map<number, Session>();
  private nextId = 0;
  private nextForSingles = 0;

  constructor(
    private readonly namespace: Namespace,
    private readonly setup: IngestSetup,
    count: number,
    locator: (signal: AbortSignal) => Promise<Locate>,
  ) {
    const offered: OfferedToHelpers = {
      schemaById: (session, id) =>
        this.answer(session, (signal) => namespace.registry.schemaById(id, signal, `${namespace.name}.trips-value`)),
      outlines: (session) =>
        this.answer(session, (signal) => locator(signal).then(async () => (await storedOutlines(namespace))!)),
    };
    this.threads = Array.from({ length: count }, () => new Thread(ENTRY_POINTS.ingest, namespace.reporter, offered));
  }

  /** Blocks can go to any thread. A partition's single trips go to one, since the limit on ids depends on their order. */
  async open({ input, signal }: Processor, seenIds: SeenIds | undefined): Promise<Delegate | undefined> {
    const id = this.nextId++;
    const threads = seenIds ? [this.threads[this.nextForSingles++ % this.threads.length]!] : this.threads;
    const errors: Error[] = [];
    const close = async () => {
      this.sessions.delete(id);
      for (const thread of threads) thread.call("close", id).catch(() => {});
    };
    this.sessions.set(id, { signal, errors });
    try {
      await Promise.all(threads.map((thread) => thread.call("open", id, this.setup, input, seenIds?.known)));
    } catch (error) {
      this.namespace.reporter.warn(`Ingest of ${partitionId(input)} stays on one thread: ${messageOf(error)}`);
      return void close();
    }

    const underWay: ReturnType<HelperFunctions["flush"]>[] = [];
    const track = (answer: (typeof underWay)[number]) => {
      answer.catch(() => {});
      underWay.push(answer);
    };
    /** Collects answers until at most `maxUnderWay` calls remain. The output keeps the order of the calls. */
    const collect = async (maxUnderWay: number) => {
      const batches: Batch[] = [];
      while (underWay.length > maxUnderWay) {
        const answer = await underWay
          .shift()!
          .catch((error) => Promise.reject(errors.find(({ message }) => message === error.message) ?? error));
        for (const one of answer.newIds) seenIds!.add(one);
        batches.push(...splitBatches(answer.batches));
      }
      return batches;
    };
    let turn = 0;
    return {
      process(records) {
        track(threads[turn++ % threads.length]!.call("process", id, ...joinRecords(records)));
        return collect(CALLS_PER_THREAD * threads.length - 1);
      },
      flush() {
        for (const thread of threads) track(thread.call("flush", id));
        return collect(0);
      },
      close,
    };
  }

  async stop(): Promise<void> {
    await Promise.all(this.threads.map((thread) => thread.closeAfter(Promise.resolve())));
  }

  private async answer<Answer>(id: number, find: (signal: AbortSignal) => Promise<Answer>): Promise<Answer> {
    const session = this.sessions.get(id);
    if (!session) throw new Error("The task has ended.");
    return find(session.signal).catch((error) => {
      session.errors.push(error);
      throw error;
    });
  }
}
