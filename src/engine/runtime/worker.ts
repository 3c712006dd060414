import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { JointCommits } from "./joint-commits.ts";
import { LogUnavailableError, type Membership, partitionId, type TopicPartition } from "./log.ts";
import { Restarts } from "./restarts.ts";
import { jointWriterIdOf, type Runtime, type Stage } from "./runtime.ts";

/** Kubernetes kills a process 30 s after asking it to stop. */
const STOP_TIMEOUT_MS = 15_000;

interface Assignment {
  stage: string;
  state: "taking-over" | "running";
  restarts: Restarts;
  stop: AbortController;
}

/** Runs the tasks that the log assigns to this process, and takes a partition over again after any passing error. */
export class Worker<Context> {
  private readonly failure = new AbortController();
  private readonly memberships: Membership[] = [];
  private readonly assignments = new Map<string, Assignment>();
  /** The last run of each task, which the next run of it waits for. */
  private readonly runs = new Map<string, Promise<void>>();
  private readonly hurriedStages = new Set<string>();
  /** Each ends one task's pause. */
  private readonly wakers = new Set<() => void>();
  /** By their writers' ids. */
  private readonly jointCommits = new Map<string, JointCommits>();
  private stopping = false;

  private constructor(
    private readonly runtime: Runtime,
    private readonly context: Context,
    private readonly unassignedStages: Set<string>,
  ) {
    setMaxListeners(0, this.failure.signal);
  }

  static async start<Context>(runtime: Runtime, stages: Stage<Context>[], context: Context): Promise<Worker<Context>> {
    const worker = new Worker(runtime, context, new Set(stages.map(({ name }) => name)));
    const join = (stage: Stage<Context>) =>
      runtime.log.join(
        stage.name,
        stage.tasks(runtime),
        (mine) => worker.assign(stage, mine),
        (error) => worker.failure.abort(error),
      );
    worker.memberships.push(...(await Promise.all(stages.map(join))));
    return worker;
  }

  /** Fires, with the error as its reason, when a task fails in a way that trying again cannot mend. */
  get failed(): AbortSignal {
    return this.failure.signal;
  }

  /** Undefined once every group has been joined, and every assigned task has taken over and stays up. */
  get whyNotReady(): string | undefined {
    for (const [id, { restarts }] of this.assignments)
      if (restarts.loopCause) return `the task ${id} keeps restarting: ${restarts.loopCause}`;
    const isTakingOver = [...this.assignments.values()].some(({ state }) => state === "taking-over");
    return isTakingOver || this.unassignedStages.size > 0 ? "partitions are being taken over" : undefined;
  }

  /** Makes a stage commit as soon as it can, for as long as `wait` lasts. */
  async hurry<Result>(stage: string, wait: () => Promise<Result>): Promise<Result> {
    this.hurriedStages.add(stage);
    for (const wake of this.wakers) wake();
    try {
      return await wait();
    } finally {
      this.hurriedStages.delete(stage);
    }
  }

  /** Commits what has been processed, and hands the partitions back. */
  async stop(): Promise<void> {
    this.stopping = true;
    for (const { stop } of this.assignments.values()) stop.abort();
    const stopped = Promise.all(this.runs.values()).then(() => true);
    if (!(await Promise.race([stopped, sleep(STOP_TIMEOUT_MS, false, { ref: false })])))
      this.runtime.reporter.warn("Some tasks could not commit in time: their next owners will repeat that work.");
    await Promise.all([...this.jointCommits.values()].map((one) => one.close()));
    await Promise.all(this.memberships.map((membership) => membership.leave()));
  }

  private async pause<Result>(maxMs: number, work?: Promise<Result>): Promise<Result | undefined> {
    let wake!: () => void;
    const paused = new Promise<Result | undefined>((resolve, reject) => {
      wake = () => resolve(undefined);
      work?.then(resolve, reject);
    });
    const timer = maxMs < Number.POSITIVE_INFINITY ? setTimeout(wake, Math.max(0, maxMs)) : undefined;
    this.wakers.add(wake);
    return paused.finally(() => {
      clearTimeout(timer);
      this.wakers.delete(wake);
    });
  }

  private assign(stage: Stage<Context>, mine: TopicPartition[]): void {
    if (this.stopping) return;
    this.unassignedStages.delete(stage.name);
    this.runtime.events?.emit("assigned", stage.name, mine);
    const all = stage.tasks(this.runtime);
    for (const { topic } of all.filter(({ partition }) => partition === 1)) {
      const id = jointWriterIdOf(stage.name, topic);
      const joint = this.jointCommits.get(id) ?? new JointCommits(id);
      const countIn = (inputs: TopicPartition[]) => inputs.filter((input) => input.topic === topic).length;
      joint.hasAllPartitions = countIn(mine) === countIn(all);
      this.jointCommits.set(id, joint);
    }
    const wanted = new Map(mine.map((input) => [`${stage.name} ${partitionId(input)}`, input]));
    for (const [id, assignment] of this.assignments) {
      if (assignment.stage !== stage.name || wanted.has(id)) continue;
      assignment.stop.abort();
      this.assignments.delete(id);
    }
    for (const [id, input] of wanted) {
      if (this.assignments.has(id)) continue;
      const assignment: Assignment = {
        stage: stage.name,
        state: "taking-over",
        restarts: new Restarts(),
        stop: new AbortController(),
      };
      this.assignments.set(id, assignment);
      const previous = this.runs.get(id) ?? Promise.resolve();
      this.runs.set(
        id,
        previous.then(() => this.supervise(id, stage, input, assignment)),
      );
    }
  }

  private async supervise(id: string, stage: Stage<Context>, input: TopicPartition, assignment: Assignment) {
    while (!assignment.stop.signal.aborted) {
      // Each attempt has a signal of its own, which cancels the reads that a failed attempt left waiting.
      const attempt = new AbortController();
      let startedMs = performance.now();
      const cancel = () => attempt.abort();
      setMaxListeners(0, attempt.signal);
      assignment.stop.signal.addEventListener("abort", cancel);
      try {
        await stage.run(input, this.runtime, this.context, {
          signal: attempt.signal,
          hurried: () => this.hurriedStages.has(stage.name),
          pause: (maxMs, work) => this.pause(maxMs, work),
          jointCommits: this.jointCommits.get(jointWriterIdOf(stage.name, input.topic)),
          committing: () => assignment.restarts.stopRunning(),
          committed: () => assignment.restarts.noteCommit(),
          async whileIdle(wait) {
            assignment.state = "running";
            await wait;
            [assignment.state, startedMs] = ["taking-over", performance.now()];
          },
          running: () => {
            assignment.restarts.noteRunning();
            assignment.state = "running";
            this.runtime.reporter.debug(`Task ${id} is running.`);
            this.runtime.events?.emit("restored", stage.name, (performance.now() - startedMs) / 1000);
          },
        });
      } catch (error) {
        if (attempt.signal.aborted && (error as Error).name === "AbortError") return;
        if (!(error instanceof LogUnavailableError)) return this.failure.abort(error);
        assignment.state = "taking-over";
        const { delayMs, warning } = assignment.restarts.noteFailure(error);
        const { log, reporter, events } = this.runtime;
        // An outage has been announced already, once for all tasks.
        if (warning && log.isReachable) reporter.warn(`The task ${id} ${warning}`);
        else reporter.debug(`Task ${id} starts again from its last commit: ${error.message}`);
        events?.emit("restarted", stage.name);
        await sleep(delayMs, undefined, { signal: attempt.signal }).catch(() => {});
      } finally {
        assignment.stop.signal.removeEventListener("abort", cancel);
        cancel();
      }
    }
  }
}
