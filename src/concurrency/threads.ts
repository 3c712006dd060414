// Calls to functions that run in another thread.

import { createRequire } from "node:module";
import { type MessagePort, parentPort, Worker } from "node:worker_threads";
import { codeOf, InputError, messageOf } from "../messages/errors.ts";
import { type Reporter, silentReporter } from "../messages/reporter.ts";

/** The built files that threads run, from the package's root. */
export const ENTRY_POINTS = {
  reader: "src/replay/reader-thread.js",
  ingest: "src/jobs/ingest-threads/ingest-thread.js",
  planner: "src/planning/planner-thread.js",
};

/** A thread drops many buffers, which only a garbage collection frees. A small young generation is collected sooner. */
const YOUNG_GENERATION_MB = 6;

type Functions = Record<string, (...args: never[]) => unknown>;

type Failure = { message: string; stack: string | undefined; code: unknown; isInputError: boolean };
type Call = { id: number; name: string; args: never[] };
type Answer = { id: number; result: unknown } | { id: number; error: Failure };
type Report = { report: keyof Reporter; text: string };

/** A thread's first message. It answers no call. */
const LOADED: Answer = { id: -1, result: undefined };

const errorOf = ({ isInputError, message, stack, code }: Failure) =>
  Object.assign(isInputError ? new InputError(message) : new Error(message), { stack, code });

/** One end of a port, which makes calls and answers those of the other end. */
class Caller {
  private readonly waiting = new Map<number, { resolve(result: unknown): void; reject(error: unknown): void }>();
  private nextId = 0;

  constructor(
    private readonly port: Pick<MessagePort, "postMessage">,
    private readonly functions: Functions,
  ) {}

  /** An argument that is an ArrayBuffer is moved, not copied. */
  call(name: string, args: unknown[]): Promise<unknown> {
    const id = this.nextId++;
    const moved = args.filter((arg) => arg instanceof ArrayBuffer);
    this.port.postMessage({ id, name, args }, moved);
    return new Promise((resolve, reject) => this.waiting.set(id, { resolve, reject }));
  }

  receive(message: Call | Answer): void {
    if ("name" in message) return void this.answer(message);
    const call = this.waiting.get(message.id);
    this.waiting.delete(message.id);
    if ("result" in message) call?.resolve(message.result);
    else call?.reject(errorOf(message.error));
  }

  get isWaiting(): boolean {
    return this.waiting.size > 0;
  }

  failAll(error: unknown): void {
    for (const { reject } of this.waiting.values()) reject(error);
    this.waiting.clear();
  }

  private async answer({ id, name, args }: Call): Promise<void> {
    try {
      this.port.postMessage({ id, result: await this.functions[name]!(...args) });
    } catch (error) {
      const { stack } = error as Error;
      const isInputError = error instanceof InputError;
      this.port.postMessage({ id, error: { message: messageOf(error), stack, code: codeOf(error), isInputError } });
    }
  }
}

type Calling<Api extends Functions> = <Name extends keyof Api & string>(
  name: Name,
  ...args: Parameters<Api[Name]>
) => Promise<Awaited<ReturnType<Api[Name]>>>;

const post = (report: Report) => parentPort?.postMessage(report);

/** In a thread, passes messages on to the reporter of whoever started it. */
export const threadReporter: Reporter = {
  debug: (text) => post({ report: "debug", text }),
  info: (text) => post({ report: "info", text }),
  warn: (text) => post({ report: "warn", text }),
};

/** Called by a thread's entry point to offer `functions`. Gives a function for calling those that the parent offers. */
export function serveThread<ParentApi extends Functions>(functions: Functions): Calling<ParentApi> {
  const caller = new Caller(parentPort!, functions);
  parentPort?.on("message", (message) => caller.receive(message));
  parentPort?.postMessage(LOADED);
  return (name, ...args) => caller.call(name, args) as Promise<never>;
}

function newWorker(entryPoint: string): Worker {
  // The host program's flags, such as --input-type, are not meant for this file.
  return new Worker(createRequire(import.meta.url).resolve(`#built/${entryPoint}`), {
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
  });
}

const earlyWorkers: { entryPoint: string; worker: Worker }[] = [];
const earlyLoads: Promise<unknown>[] = [];

/** Lets a thread load its code while this one does something else. The next `Thread` with that entry point takes it. */
export function startEarly(entryPoint: string): void {
  const early = { entryPoint, worker: newWorker(entryPoint) };
  earlyWorkers.push(early);
  // An early thread that fails is forgotten. Its replacement fails in the same way, and then has a caller to tell.
  const forget = () => earlyWorkers.includes(early) && earlyWorkers.splice(earlyWorkers.indexOf(early), 1);
  early.worker.on("error", forget).on("exit", forget);
  // It holds the process until it has loaded, since ending it while it loads DuckDB would abort the process.
  early.worker.once("message", () => earlyWorkers.includes(early) && early.worker.unref());
  earlyLoads.push(new Promise((resolve) => early.worker.once("message", resolve).once("exit", resolve)));
}

/** Resolves once the process may be ended without aborting it. */
export const earlyThreadsLoaded = () => Promise.all(earlyLoads);

function takeEarlyWorker(entryPoint: string): Worker | undefined {
  const index = earlyWorkers.findIndex((early) => early.entryPoint === entryPoint);
  const worker = index < 0 ? undefined : earlyWorkers.splice(index, 1)[0]!.worker;
  worker?.ref();
  return worker;
}

/** A thread that starts at its first call. */
export class Thread<Api extends Functions> {
  private running: { worker: Worker; caller: Caller } | undefined;
  private isClosed = false;
  /** Why the thread died while no call was waiting. The next call gets it. */
  private unreportedError: Error | undefined;

  constructor(
    private readonly entryPoint: string,
    private readonly reporter: Reporter = silentReporter,
    /** The functions that the thread may call. */
    private readonly offered: Functions = {},
  ) {}

  readonly call: Calling<Api> = (name, ...args) => {
    // A call that nobody waits for any more must not start a new thread, which would keep the process alive.
    if (this.isClosed) return Promise.reject(new Error("The thread is closed."));
    const { unreportedError } = this;
    this.unreportedError = undefined;
    if (unreportedError) return Promise.reject(unreportedError);
    this.running ??= this.start();
    return this.running.caller.call(name, args) as Promise<never>;
  };

  /** Ends the thread at once. Calls under way reject with an AbortError, and a later call starts a new thread. */
  async stop(): Promise<void> {
    const { worker } = this.running ?? {};
    this.failAll(new DOMException("The thread was stopped.", "AbortError"));
    await worker?.removeAllListeners("message").terminate();
  }

  /** Refuses new calls, and ends the thread for good once `lastCall` is answered. */
  async closeAfter(lastCall: Promise<unknown>): Promise<void> {
    this.isClosed = true;
    await lastCall.finally(() => this.stop());
  }

  private start() {
    const worker = takeEarlyWorker(this.entryPoint) ?? newWorker(this.entryPoint);
    const caller = new Caller(worker, this.offered);
    const noteDeath = (error: Error) => {
      if (this.running?.worker !== worker) return;
      if (!caller.isWaiting) this.unreportedError = error;
      this.failAll(error);
    };
    worker.on("error", noteDeath);
    worker.on("exit", (code) => noteDeath(new Error(`Code in a thread called process.exit(${code}).`)));
    worker.on("message", (message: Call | Answer | Report) =>
      "report" in message ? this.reporter[message.report](message.text) : caller.receive(message),
    );
    return { worker, caller };
  }

  private failAll(error: unknown): void {
    this.running?.caller.failAll(error);
    this.running = undefined;
  }
}
