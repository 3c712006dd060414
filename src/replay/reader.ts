import type { Reporter } from "../reporter.ts";
import { Thread } from "../threads.ts";
import type { ReaderFunctions } from "./reader-thread.ts";

/** Checks trip files, and turns them into records that are ready to commit. */
export class Reader {
  private readonly thread: Thread<ReaderFunctions>;
  private isClosed = false;

  constructor(reporter: Reporter) {
    this.thread = new Thread("src/replay/reader-thread.js", reporter);
  }

  /** A check that nobody waits for any more must not start a new thread, which would keep the process alive. */
  readonly call: Thread<ReaderFunctions>["call"] = (name, ...args) =>
    this.isClosed ? Promise.reject(new Error("The reader is closed.")) : this.thread.call(name, ...args);

  /** Also removes its temporary files. */
  async close(): Promise<void> {
    this.isClosed = true;
    await this.thread.call("close").finally(() => this.thread.stop());
  }
}
