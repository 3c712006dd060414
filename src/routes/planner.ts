import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import { InputError } from "../errors.ts";
import type { Jobs, Reply } from "./planner-thread.ts";

/** Plans in a thread of its own, so that trips and requests go on meanwhile. Jobs take turns. */
export class Planner {
  private thread: Worker | undefined;
  private readonly waiting = new Map<number, { resolve(result: unknown): void; reject(error: unknown): void }>();
  private nextId = 0;

  run<Job extends keyof Jobs>(job: Job, ...args: Parameters<Jobs[Job]>): Promise<Awaited<ReturnType<Jobs[Job]>>> {
    this.thread ??= this.startThread();
    const id = this.nextId++;
    this.thread.postMessage({ id, job, args });
    return new Promise((resolve, reject) => this.waiting.set(id, { resolve, reject }));
  }

  /** Ends the thread at once. Jobs under way reject with an AbortError, and a later job starts a new thread. */
  async stop(): Promise<void> {
    const { thread } = this;
    this.failAll(new DOMException("Planning was stopped.", "AbortError"));
    await thread?.removeAllListeners("message").terminate();
  }

  private startThread(): Worker {
    const thread = new Worker(createRequire(import.meta.url).resolve("#built/src/routes/planner-thread.js"), {
      // Flags of the host program, such as --input-type, are not meant for this file.
      execArgv: [],
    });
    thread.on("error", (error) => this.failAll(error));
    thread.on("message", (reply: Reply) => {
      const job = this.waiting.get(reply.id);
      this.waiting.delete(reply.id);
      if ("result" in reply) job?.resolve(reply.result);
      else job?.reject(reply.isInputError ? new InputError(reply.error) : new Error(reply.error));
    });
    return thread;
  }

  private failAll(error: unknown): void {
    this.thread = undefined;
    for (const { reject } of this.waiting.values()) reject(error);
    this.waiting.clear();
  }
}
