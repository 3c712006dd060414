import type { City } from "../../src/cities/city.ts";
import { readValues } from "../../src/engine/runtime/following.ts";
import type { Outbox } from "../../src/engine/runtime/outbox.ts";
import type { Runtime } from "../../src/engine/runtime/runtime.ts";
import { compacted } from "../../src/engine/runtime/topic.ts";
import type { ChosenTrips } from "../../src/planning/demand.ts";
import { tripsSeenBy } from "../../src/planning/plan.ts";
import type { Plan } from "../../src/planning/plan-types.ts";
import { createPlanner } from "../../src/planning/planner.ts";
import { planKey, quickRequests, SLOW_METHODS } from "../../src/planning/published.ts";
import { MAX_PUBLISHED_SIZES } from "../../src/planning/sizes.ts";
import type { TripPath } from "../records.ts";

export const tripPaths = compacted<TripPath>("trip-paths", "TripPath");
export const routes = compacted<Plan>("routes", "RoutePlan");

const countsOf = ({ frequency, coverageCount }: TripPath) => `${frequency} ${coverageCount}`;

/** Puts paths and plans in the compactor's outbox. */
export class Publisher {
  readonly planner = createPlanner();

  /** `paths` holds the published paths' counts, by key. `slowPlans` holds the published plan of each slow method. */
  private constructor(
    private readonly city: City,
    private readonly runtime: Runtime,
    private readonly outbox: Outbox,
    private paths: Map<string, string>,
    private readonly slowPlans: Map<string, Plan>,
  ) {}

  static async open(city: City, runtime: Runtime, outbox: Outbox, published: Plan[], signal: AbortSignal) {
    const paths = [...(await readValues(runtime, tripPaths, signal))].map(
      ([key, path]) => [key, countsOf(path)] as const,
    );
    const slow = published.filter((plan) => SLOW_METHODS.some((method) => method === plan.method));
    return new Publisher(city, runtime, outbox, new Map(paths), new Map(slow.map((plan) => [plan.method, plan])));
  }

  async publishQuickPlans(trips: ChosenTrips, isOnlyForSummary?: boolean): Promise<void> {
    const { city, planner } = this;
    const [paths, plans] = await Promise.all([
      isOnlyForSummary ? [] : planner.call("publishedPaths", city, trips.demand),
      planner.call("planAll", city, trips, quickRequests(city, isOnlyForSummary), MAX_PUBLISHED_SIZES),
    ]);
    const before = this.paths;
    this.paths = new Map();
    for (const path of paths) {
      const key = `${path.zones[0]}>${path.zones.at(-1)}`;
      this.paths.set(key, countsOf(path));
      if (before.get(key) !== countsOf(path)) this.outbox.emit(tripPaths, path, { key });
    }
    for (const key of before.keys()) if (!this.paths.has(key)) this.outbox.emit(tripPaths, null, { key });
    for (const { plan, seconds } of plans) this.publish(plan, seconds);
  }

  /** If another borough has become the busiest, the old one's plan goes: it would never be brought up to date. */
  publishSlowPlan(plan: Plan, seconds: number): void {
    const earlier = this.slowPlans.get(plan.method);
    if (earlier && planKey(earlier) !== planKey(plan)) this.withdrawIfSeenAtLeast(plan.method, 0);
    this.slowPlans.set(plan.method, plan);
    this.publish(plan, seconds);
  }

  /** Deletes a slow method's plan if it was made from this many trips, or more. */
  withdrawIfSeenAtLeast(method: string, trips: number): void {
    const plan = this.slowPlans.get(method);
    if (!plan || tripsSeenBy(plan) < trips) return;
    this.outbox.emit(routes, null, { key: planKey(plan) });
    this.slowPlans.delete(method);
  }

  stop(): Promise<void> {
    return this.planner.stop();
  }

  private publish(plan: Plan, seconds: number): void {
    this.outbox.emit(routes, plan, { key: planKey(plan) });
    this.runtime.events?.emit("planned", plan.method, seconds);
  }
}
