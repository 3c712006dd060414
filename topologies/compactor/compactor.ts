import { usableCores } from "../../src/concurrency/cores.ts";
import { lastOfEachKey } from "../../src/engine/runtime/changelog.ts";
import { Follower, readValues } from "../../src/engine/runtime/following.ts";
import type { Log, Writer } from "../../src/engine/runtime/log.ts";
import { Outbox } from "../../src/engine/runtime/outbox.ts";
import { presentAmong, type Runtime, type Stage, type Supervision } from "../../src/engine/runtime/runtime.ts";
import { noTrips, pairIndexOfZones, setDurations } from "../../src/planning/demand.ts";
import { tripsSeenBy } from "../../src/planning/plan.ts";
import { SLOW_METHODS } from "../../src/planning/published.ts";
import type { Context } from "../context.ts";
import type { PairFrequency } from "../records.ts";
import { topics } from "../topics.ts";
import { committer } from "./committing.ts";
import { keepFleetCurrent } from "./fleet.ts";
import { Publisher } from "./publisher.ts";
import { SlowPlan } from "./slow-plan.ts";

const TICK_MS = { usual: 20, hurried: 4 };
/** How often it looks for the first trips, and for a chance to start a slow plan. */
const POLL_MS = 500;
/** Reading trips and adding them up take two cores, and the two slow methods two more. With fewer, slow plans wait. */
const CORES_FOR_ALL_AT_ONCE = 4;
/** A partition of single trips that is this far behind is being loaded in bulk. */
const BULK_BACKLOG_TRIPS = 10_000;

const READS = [topics.pairFrequency, topics.fleetCounts];

/**
 * Turns pair frequencies into paths and routes. That needs all partitions of `pair-frequency`, so it is one task,
 * and whoever owns the first partition runs it. The fleet is a second task.
 */
export const compactor: Stage<Context> = {
  name: "compactor",
  reads: READS,
  tasks: (runtime) => presentAmong(READS, runtime).map(({ name }) => ({ topic: name, partition: 0 })),

  async run({ topic }, runtime, context, supervision) {
    const isFleet = topic === topics.fleetCounts.name;
    const writer = await runtime.log.openWriter(isFleet ? "compactor-fleet" : "compactor");
    try {
      await (isFleet ? keepFleetCurrent : compact)(runtime, writer, context, supervision);
    } finally {
      await writer.close();
    }
  },
};

async function compact(runtime: Runtime, writer: Writer, context: Context, supervision: Supervision) {
  const { signal, hurried, running, pause } = supervision;
  const { city, compactEverySeconds, slowMethods = SLOW_METHODS } = context;
  const chosen = noTrips(city);
  const { demand, durations } = chosen;
  /** `version` counts the changes to the pairs. `trips` would miss some, since a correction may leave it the same. */
  let [trips, version] = [0, 0];
  // Keep the pairs' totals in arrays and drop the decoded records, since live objects slow every garbage collection.
  const codec = runtime.codecs(topics.pairFrequency);
  const frequencies = new Follower(runtime.log, topics.pairFrequency.name, async (records) => {
    for (const [key, bytes] of lastOfEachKey(records)) {
      const decoded = bytes ? codec.decode(bytes, signal) : pairWithoutTrips(key);
      const pair = decoded instanceof Promise ? await decoded : decoded;
      const at = pairIndexOfZones(city, pair);
      trips += pair.trips - demand[at]!;
      demand[at] = pair.trips;
      setDurations(durations, at, pair.breakdown);
      version++;
    }
  });
  const published = [...(await readValues(runtime, topics.routes, signal)).values()];
  const planned = await runtime.log.committed("compactor", topics.pairFrequency.name, 0);
  await frequencies.catchUp(signal);
  const hasNews = frequencies.positions.some(({ partition, offset }) => offset > planned[partition]!);
  const versionPlannedBy = (method: string) =>
    !hasNews && published.some((plan) => plan.method === method && tripsSeenBy(plan) === trips) ? version : -1;
  const outbox = new Outbox(runtime);
  const publisher = await Publisher.open(city, runtime, outbox, published, signal);
  // The summary's few plans are made once, at the end. A second thread would take longer to warm up than they take.
  const planner = runtime.commitsLazily && context.isOnlyForSummary ? publisher.planner : undefined;
  const slowPlans = slowMethods.map((method) => new SlowPlan(city, method, versionPlannedBy(method), planner));
  const stopPlanning = () => Promise.all([publisher, ...slowPlans].map((planning) => planning.stop()));
  signal.addEventListener("abort", stopPlanning);

  let quickPlannedVersion = versionPlannedBy("top");
  /** By slow method, the version that its published plan is of. */
  const publishedVersions = new Map(SLOW_METHODS.map((method): [string, number] => [method, versionPlannedBy(method)]));
  const commit = committer(writer, outbox, supervision);
  let [quickPlanDueMs, pollDueMs] = [0, 0];
  try {
    for (running(); ; await pause(hurried() ? TICK_MS.hurried : TICK_MS.usual)) {
      signal.throwIfAborted();
      const [nowMs, isHurried] = [performance.now(), hurried()];
      if (runtime.commitsLazily && !isHurried && quickPlanDueMs > 0) continue;
      const isQuickPlanDue = isHurried || nowMs >= quickPlanDueMs;
      let startable = isHurried ? slowPlans : [];
      if (!isHurried && nowMs >= pollDueMs) {
        pollDueMs = nowMs + POLL_MS;
        startable = (await wouldDelayTrips(runtime.log)) ? [] : slowPlans.filter((slow) => slow.isIdle);
      }
      if (isQuickPlanDue || startable.length > 0) await frequencies.catchUp(signal);
      for (const slow of startable) if (slow.isBehind(version)) slow.start(chosen, version, isHurried);

      // The offsets commit with the quick plans, so those are current exactly when this group has no lag.
      const positions = isQuickPlanDue ? frequencies.positions : undefined;
      if (isQuickPlanDue)
        quickPlanDueMs = nowMs + Math.min(compactEverySeconds * 1000, trips > 0 ? Number.POSITIVE_INFINITY : POLL_MS);
      if (isQuickPlanDue && quickPlannedVersion !== version) {
        await publisher.publishQuickPlans(chosen, context.isOnlyForSummary);
        quickPlannedVersion = version;
      }
      for (const finished of slowPlans.map((slow) => slow.take())) {
        // A plan counts as current once it has seen as many trips as there are, so none from before a removal may stand.
        if (!finished || (finished.version !== version && tripsSeenBy(finished.plan) >= trips)) continue;
        publisher.publishSlowPlan(finished.plan, finished.seconds);
        publishedVersions.set(finished.plan.method, finished.version);
      }
      for (const [method, itsVersion] of publishedVersions)
        if (itsVersion !== version) publisher.withdrawIfSeenAtLeast(method, trips);
      await commit(positions);
    }
  } finally {
    await stopPlanning();
  }
}

function pairWithoutTrips(key: string): PairFrequency {
  const [pickupZone, dropoffZone] = key.split(">").map(Number) as [number, number];
  return { pickupZone, dropoffZone, trips: 0, breakdown: [] };
}

/** On a small machine, slow plans wait until a full-speed replay is over. */
async function wouldDelayTrips(log: Log): Promise<boolean> {
  if (usableCores() >= CORES_FOR_ALL_AT_ONCE) return false;
  const backlogOf = async ({ name }: { name: string }) => {
    const [committed, extents] = await Promise.all([log.committed("ingest", name), log.extents(name)]);
    return Math.max(...extents.map(({ end }, partition) => end - committed[partition]!));
  };
  // One offset may be only a transaction's marker.
  return (await backlogOf(topics.tripBlocks)) > 1 || (await backlogOf(topics.trips)) > BULK_BACKLOG_TRIPS;
}
