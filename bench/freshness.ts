// From the moment that a trip is due to be sent until a reader of committed records sees it in each result.

import { setTimeout as sleep } from "node:timers/promises";
import { Outbox } from "../src/engine/runtime/outbox.ts";
import type { Topic } from "../src/engine/runtime/topic.ts";
import { silentReporter } from "../src/messages/reporter.ts";
import { withNamespace } from "../src/namespace/opening.ts";
import { resultsOf } from "../src/results/source.ts";
import { publicTopicNamed, updatesOf } from "../src/results/updates.ts";
import type { Trip } from "../src/trips/trip.ts";
import { topics } from "../topologies/topics.ts";
import { timeNode, whileRunning } from "./commands.ts";
import type { Figures } from "./figures.ts";
import { firstTripsOf } from "./inputs.ts";

const [WARM_UP_SECONDS, MEASURED_SECONDS] = [10, 20];
const SEND_EVERY_MS = 20;
const MAX_WAIT_MS = 4 * 3_600_000;
const AGGREGATE = ["--aggregate", "docs/examples/borough-flows.mjs"];

interface Watched {
  /** The keys that together count each trip once. By default, all. */
  prefix?: string;
  /** A trip's own key. Without it, the nth trip has shown once n trips have. */
  keyOf?(trip: Trip): string;
  /** The trips that show here at all. */
  among?(trips: Trip[]): Set<Trip>;
  countIn?(value: never): number;
}

const WATCHED: Record<string, Record<string, Watched>> = {
  "pair-frequency": { pairs: { keyOf: (trip) => `${trip.pickupZone}>${trip.dropoffZone}` } },
  "driver-utilization": {
    drivers: {
      keyOf: (trip) => trip.driver!,
      countIn: ({ trips, overlapping }: Record<string, number>) => trips! + overlapping!,
    },
  },
  "borough-trips": { boroughs: {} },
  "borough-wait": { waits: { among: endingWaits, countIn: ({ waits }) => waits } },
  "trip-counts": { counts: { prefix: "accepted" } },
  "trip-stats": { "a view without zones": { prefix: "hour/" }, "a view by zone": { prefix: "pickup-zone-hour/" } },
  "stat-months": { "a view's months": { prefix: "overall/" } },
  "pair-months": { "pairs' months": {} },
  "pair-windows": { windows: {} },
  "borough-flows": { "an aggregate": {} },
  fleet: { fleet: { countIn: ({ trips, leftOutTrips }: Record<string, number>) => trips! + leftOutTrips! } },
};

function endingWaits(trips: Trip[]): Set<Trip> {
  const freeAtMs = new Map<string | null, number>();
  return new Set(
    trips.filter(({ driver, pickupTime, dropoffTime }) => {
      const gapMs = pickupTime - (freeAtMs.get(driver) ?? Number.NEGATIVE_INFINITY);
      if (gapMs >= 0) freeAtMs.set(driver, dropoffTime!);
      return gapMs >= 0 && gapMs <= MAX_WAIT_MS;
    }),
  );
}

const tripsIn = ({ trips }: { trips: number | number[] }) => [trips].flat().reduce((sum, more) => sum + more, 0);

/** Gives a function to call with each update. It gives true once every trip has shown. */
function watcher(
  trips: Trip[],
  { prefix = "", keyOf, among, countIn = tripsIn }: Watched,
  onShown: (index: number) => void,
) {
  const shown = among?.(trips);
  const waiting = new Map<string, number[]>();
  for (let index = trips.length - 1; index >= 0; index--) {
    const group = keyOf?.(trips[index]!) ?? "";
    if (shown?.has(trips[index]!) !== false && !waiting.get(group)?.push(index)) waiting.set(group, [index]);
  }
  const counts = new Map<string, number>();
  return (key: string, value: unknown): boolean => {
    // A window's tombstone takes no trip back.
    if (value === null || !key.startsWith(prefix)) return waiting.size === 0;
    const [group, count] = [keyOf ? key : "", countIn(value as never)];
    for (let at = counts.get(key) ?? 0; at < count; at++) onShown(waiting.get(group)!.pop()!);
    if (waiting.get(group)?.length === 0) waiting.delete(group);
    counts.set(key, count);
    return waiting.size === 0;
  };
}

/** A followed topic, and a function that sends trips to it. */
type Feed = { source: string; send(trips: Trip[]): Promise<unknown> };

/**
 * `main` is the command whose worker is timed. It also creates the namespace, which then has its format. With `feed`,
 * trips go through that and its follower.
 */
export async function timeFreshness(
  name: string,
  main: string,
  tripsPerSecond: number,
  month: string,
  brokers: string,
  figures: Figures,
  { feed, fleet }: { feed?: Feed; fleet?: boolean } = {},
) {
  const topicNames = Object.keys(WATCHED).filter((topic) => fleet || topic !== "fleet");
  const trips = await firstTripsOf(month, tripsPerSecond * (WARM_UP_SECONDS + MEASURED_SECONDS));
  const location = { namespace: `bench-${Date.now()}`, brokers };
  const where = ["--brokers", brokers, "--namespace", location.namespace];
  await whileRunning(
    process.execPath,
    [main, ...(feed ? ["run", feed.source] : ["process"]), ...where, ...AGGREGATE, ...(fleet ? ["--fleet"] : [])],
    async (ended) => {
      while (!(await timeNode(main, "stats", "borough-flows", ...where).catch(() => false))) ended.throwIfAborted();
      await withNamespace({ location, settings: {} }, "refuse", "write", silentReporter, async (namespace) => {
        const writer = await namespace.log.openWriter("freshness");
        const dueMs = (index: number) => startedMs + (1000 * index) / tripsPerSecond;

        async function produce(): Promise<void> {
          for (let sent = 0; sent < trips.length; await sleep(SEND_EVERY_MS)) {
            const first = sent;
            while (sent < trips.length && dueMs(sent) <= performance.now()) sent++;
            await (feed?.send ?? sendRecords)(trips.slice(first, sent));
          }
        }

        function sendRecords(due: Trip[]) {
          const outbox = new Outbox(namespace);
          for (const trip of due) outbox.emit(topics.trips, trip, { key: trip.driver });
          return writer.commit({ batches: outbox.take() });
        }

        async function watch(topicName: string): Promise<void> {
          const topic: Topic<unknown> = await publicTopicNamed(topicName, resultsOf(namespace));
          const watchers = Object.entries(WATCHED[topicName]!).map(([result, watched]) => {
            const delaysMs: number[] = [];
            const note = watcher(trips, watched, (index) => {
              if (index >= tripsPerSecond * WARM_UP_SECONDS) delaysMs.push(performance.now() - dueMs(index));
            });
            return { result, delaysMs, note, isDone: false };
          });
          for await (const updates of updatesOf(namespace, topic, { fromBeginning: true, follow: true }, ended)) {
            for (const { key, value } of updates) for (const one of watchers) one.isDone = one.note(key!, value);
            if (watchers.every(({ isDone }) => isDone)) break;
          }
          finished.push(...watchers);
        }

        const finished: { result: string; delaysMs: number[] }[] = [];
        const startedMs = performance.now();
        await Promise.all([produce(), ...topicNames.map(watch)]).finally(() => writer.close());
        for (const result of topicNames.flatMap((topic) => Object.keys(WATCHED[topic]!))) {
          const delaysMs = finished.find((one) => one.result === result)!.delaysMs.sort((a, b) => a - b);
          for (const percentile of [50, 99]) {
            const delayMs = delaysMs[Math.floor((delaysMs.length * percentile) / 100)]!;
            figures.add(`${name}, ${tripsPerSecond} trips/s, ${result}: p${percentile} ms`, delayMs);
          }
        }
      });
    },
  );
}
