import { createHash } from "node:crypto";
import type { City } from "../cities/city.ts";
import type { ChosenTrips } from "../planning/demand.ts";
import type { PlanMethod } from "../planning/options.ts";
import type { Plan, PlanRequest } from "../planning/plan-types.ts";
import { createPlanner, type Planner, planInThread } from "../planning/planner.ts";
import type { Transit } from "../planning/transit/transit.ts";
import { HttpError } from "./api.ts";

const MAX_CACHED_PLANS = 200;
const MAX_QUEUED_PLANS = 20;
/** These methods are quicker than starting a new thread, so a running plan is finished even if nobody waits for it. */
const UNSTOPPED_METHODS: PlanMethod[] = ["top", "given"];

/** A hash of every count. Their sum would not do, since a correction may change the trips and keep it. */
export function keyOfTrips({ demand, perHour, durations }: ChosenTrips): string {
  const hash = createHash("sha256");
  for (const counts of [demand, perHour, durations?.timedTrips, durations?.seconds]) if (counts) hash.update(counts);
  return hash.digest("hex");
}

/** Plans on request, and caches the plans. Each method has its own queue, so that a slow one blocks no other. */
export class Plans {
  private readonly queues = new Map<PlanMethod, PlanQueue>();
  private readonly cache = new Map<string, Plan>();

  constructor(
    private readonly city: City,
    readonly transit: Transit | undefined,
  ) {}

  /** `tripsKey` comes from `keyOfTrips`. The caller gives it, so that trips which are kept are hashed only once. */
  async plan(
    trips: ChosenTrips,
    tripsKey: string,
    { unserved, ...request }: PlanRequest & { unserved: boolean },
    gone: AbortSignal,
  ): Promise<Plan> {
    const { city, transit } = this;
    const key = JSON.stringify([tripsKey, request, unserved]);
    const make = (planner: Planner) => planInThread(planner, city, trips, request, { transit, unserved });
    const plan = this.cache.get(key) ?? (await this.queueOf(request.method).add(key, make, gone));
    // Inserting it again makes it the newest, so that the least recently used plan is the one dropped.
    this.cache.delete(key);
    this.cache.set(key, plan);
    if (this.cache.size > MAX_CACHED_PLANS) this.cache.delete(this.cache.keys().next().value!);
    return plan;
  }

  async stop(): Promise<void> {
    await Promise.all([...this.queues.values()].map((queue) => queue.stop()));
  }

  private queueOf(method: PlanMethod): PlanQueue {
    if (!this.queues.has(method)) this.queues.set(method, new PlanQueue(method));
    return this.queues.get(method)!;
  }
}

interface Job {
  make(planner: Planner): Promise<Plan>;
  waiters: Set<{ resolve(plan: Plan): void; reject(error: unknown): void }>;
}

/** Makes one method's plans in a thread, one at a time. A plan is dropped once all who asked for it have gone. */
class PlanQueue {
  private readonly planner = createPlanner();
  /** In the order of their arrival, with the running one first. */
  private readonly jobs = new Map<string, Job>();
  private running: Job | undefined;

  constructor(private readonly method: PlanMethod) {}

  /** Callers with the same `key` share one plan. */
  add(key: string, make: Job["make"], gone: AbortSignal): Promise<Plan> {
    gone.throwIfAborted();
    if (!this.jobs.has(key) && this.jobs.size >= MAX_QUEUED_PLANS)
      throw new HttpError(429, `${MAX_QUEUED_PLANS} plans are waiting already for ${this.method}: try again later.`);
    const job: Job = this.jobs.get(key) ?? { make, waiters: new Set() };
    this.jobs.set(key, job);
    return new Promise((resolve, reject) => {
      const waiter = { resolve, reject };
      job.waiters.add(waiter);
      gone.addEventListener("abort", () => {
        job.waiters.delete(waiter);
        reject(gone.reason);
        if (job.waiters.size === 0 && this.jobs.get(key) === job) this.drop(key, job);
      });
      if (!this.running) void this.work();
    });
  }

  async stop(): Promise<void> {
    this.jobs.clear();
    await this.planner.stop();
  }

  private drop(key: string, job: Job): void {
    this.jobs.delete(key);
    if (job === this.running && !UNSTOPPED_METHODS.includes(this.method)) void this.planner.stop();
  }

  /** A Map's loop also reaches the jobs that are added meanwhile, and skips those that are deleted. */
  private async work(): Promise<void> {
    for (const [key, job] of this.jobs) {
      this.running = job;
      try {
        const plan = await job.make(this.planner);
        for (const { resolve } of job.waiters) resolve(plan);
      } catch (error) {
        for (const { reject } of job.waiters) reject(error);
      }
      if (this.jobs.get(key) === job) this.jobs.delete(key);
    }
    this.running = undefined;
  }
}
