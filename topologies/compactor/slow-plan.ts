import type { City } from "../../src/cities/city.ts";
import type { ChosenTrips } from "../../src/planning/demand.ts";
import { LOW_EFFORT, type MethodName } from "../../src/planning/options.ts";
import type { Plan } from "../../src/planning/plan-types.ts";
import { createPlanner } from "../../src/planning/planner.ts";
import { slowPlansArea } from "../../src/planning/published.ts";
import { MAX_PUBLISHED_SIZES } from "../../src/planning/sizes.ts";

interface Finished {
  plan: Plan;
  version: number;
  seconds: number;
}

/** One slow method, planned in a thread of its own while the compactor goes on. */
export class SlowPlan {
  private running: { version: number } | undefined;
  private outcome: Finished | { error: unknown } | undefined;
  /** After a plan, it rests for as long as that took, so that it takes at most half a core from the trips. */
  private restsUntilMs = 0;
  private hasLowPriority = false;

  /** `plannedVersion` is the version of the pairs that the last plan was made from, or -1 if there is none. */
  constructor(
    private readonly city: City,
    private readonly method: MethodName,
    private plannedVersion: number,
    private readonly planner = createPlanner(),
  ) {}

  get isIdle(): boolean {
    return !this.running && performance.now() >= this.restsUntilMs;
  }

  isBehind(version: number): boolean {
    return (this.running?.version ?? this.plannedVersion) !== version;
  }

  /** Gives up any plan under way, which is for older demand. Unless it `isAwaited`, the plan gives way to the trips. */
  start(chosen: ChosenTrips, version: number, isAwaited: boolean): void {
    // A thread cannot raise its priority again, so an awaited plan gets a new one.
    if (this.running || (isAwaited && this.hasLowPriority)) void this.stop();
    const { city, method } = this;
    const running = { version };
    this.running = running;
    const startedMs = performance.now();
    const request = { area: slowPlansArea(city, chosen.demand), method, effort: LOW_EFFORT };
    const finish = (outcome: SlowPlan["outcome"]) => {
      if (this.running !== running) return;
      [this.running, this.outcome, this.plannedVersion] = [undefined, outcome, version];
      this.restsUntilMs = 2 * performance.now() - startedMs;
    };
    // A new namespace's empty plan loads the thread while the first trips are still on their way.
    const givesWay = !isAwaited && chosen.demand.some((trips) => trips > 0);
    this.hasLowPriority ||= givesWay;
    this.planner.call(givesWay ? "planInBackground" : "planRoutes", city, chosen, request, MAX_PUBLISHED_SIZES).then(
      (plan) => finish({ plan, version, seconds: (performance.now() - startedMs) / 1000 }),
      (error) => finish({ error }),
    );
  }

  /** The plan that has been finished since the last call, if any. */
  take(): Finished | undefined {
    const { outcome } = this;
    this.outcome = undefined;
    if (outcome && "error" in outcome) throw outcome.error;
    return outcome;
  }

  stop(): Promise<void> {
    [this.running, this.hasLowPriority] = [undefined, false];
    return this.planner.stop();
  }
}
