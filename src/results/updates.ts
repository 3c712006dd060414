import { EventEmitter, once } from "node:events";
import { topicOf, VALUES_ENDING, valuesTopicOf } from "../../topologies/aggregates/shape.ts";
import { topics } from "../../topologies/topics.ts";
import { type Fetched, OffsetLostError, type Position } from "../engine/runtime/log.ts";
import { hasTopic, type Runtime } from "../engine/runtime/runtime.ts";
import { type Topic, UndecodableError } from "../engine/runtime/topic.ts";
import { waitFor } from "../engine/runtime/waiting.ts";
import { UnknownNameError } from "../messages/errors.ts";
import { aggregatesOf } from "./aggregates.ts";
import type { PublicValues, Update } from "./public-types.ts";
import type { Results } from "./source.ts";

/** The topics that are there for users. The others may change between releases. */
export const PUBLIC_TOPICS: { [Name in keyof PublicValues]: Topic<PublicValues[Name]> } = {
  "pair-frequency": topics.pairFrequency,
  "driver-utilization": topics.driverUtilization,
  "borough-trips": topics.boroughTrips,
  "borough-wait": topics.boroughWait,
  "trip-stats": topics.tripStats,
  "trip-counts": topics.tripCounts,
  "trip-paths": topics.tripPaths,
  routes: topics.routes,
  replays: topics.replays,
  "rejected-examples": topics.rejectedExamples,
  "rejected-trips": topics.rejectedTrips,
  trips: topics.trips,
  aggregates: topics.aggregateStatus,
  "pair-months": topics.pairMonths,
  "borough-trips-months": topics.boroughTripsMonths,
  "borough-wait-months": topics.boroughWaitMonths,
  "stat-months": topics.statMonths,
  "pair-windows": topics.pairWindows,
  "busy-pairs": topics.busyPairs,
  fleet: topics.fleet,
};

/** For a command that asks a server. Beside the public topics, it needs the outlines and aggregates' counts of values. */
export async function servedTopicNamed(name: string, results: Results): Promise<Topic<unknown>> {
  if (name === topics.outlines.name) return topics.outlines;
  const counts = name.endsWith(VALUES_ENDING) ? (await aggregatesOf(results)).map(valuesTopicOf) : [];
  return counts.find((topic) => topic?.name === name) ?? publicTopicNamed(name, results);
}

/** Finds a public topic or an aggregate's, by its name with or without the namespace. */
export async function publicTopicNamed(name: string, results: Results): Promise<Topic<unknown>> {
  const isNamed = (topic: Topic<unknown>) => topic.name === name.replace(/^[\w-]+\./, "");
  const ours: Topic<unknown>[] = Object.values(PUBLIC_TOPICS);
  const isSurelyOurs = ours.some(isNamed) && !isNamed(topics.fleet);
  const all = isSurelyOurs ? ours : [...ours, ...(await aggregatesOf(results)).map(topicOf)];
  // An aggregate may be named fleet.
  const topic = all.findLast(isNamed);
  if (!topic)
    throw new UnknownNameError(`There is no topic "${name}": choose from ${all.map((one) => one.name).join(", ")}.`);
  return topic;
}

export interface ReadOptions {
  fromBeginning: boolean;
  /** Whether to go on past what is there now. */
  follow: boolean;
}

/** A topic's records in batches, in order within each partition. It reads only as fast as it is consumed. */
export async function* updatesOf<Value>(
  runtime: Runtime,
  topic: Topic<Value>,
  { fromBeginning, follow }: ReadOptions,
  signal: AbortSignal,
): AsyncGenerator<Update<Value>[]> {
  if (!(await hasTopic(runtime, topic))) return;
  const extents = await runtime.log.extents(topic.name);
  const codec = runtime.codecs(topic);
  const ended = new AbortController();
  const end = () => ended.abort();
  signal.addEventListener("abort", end);
  // Reads queue up as they finish: racing them would leak memory while one partition stays idle.
  const finished: { partition: number; reading: Promise<Fetched> }[] = [];
  const arrivals = new EventEmitter();
  let underWay = 0;

  function readOn(partition: number, offset: number): void {
    if (!follow && offset >= extents[partition]!.end) return;
    underWay++;
    const reading = readOrSkipAhead(runtime, { topic: topic.name, partition, offset }, ended.signal);
    const queue = () => {
      finished.push({ partition, reading });
      arrivals.emit("read");
    };
    reading.then(queue, queue);
  }

  try {
    signal.throwIfAborted();
    for (const [partition, extent] of extents.entries()) readOn(partition, fromBeginning ? extent.start : extent.end);
    for (; underWay > 0; underWay--) {
      if (finished.length === 0) await once(arrivals, "read");
      const { partition, reading } = finished.shift()!;
      const { records, nextOffset } = await reading;
      const updates: Update<Value>[] = [];
      for (const { key, value } of records) {
        try {
          updates.push({ key, value: value && (await codec.decode(value, signal)) });
        } catch (error) {
          if (!(error instanceof UndecodableError)) throw error;
          updates.push({ key, value: null });
        }
      }
      if (updates.length > 0) yield updates;
      readOn(partition, nextOffset);
    }
  } finally {
    signal.removeEventListener("abort", end);
    end();
  }
}

/** Waits out outages. Where retention has deleted the offset, it goes on from the oldest record left. */
function readOrSkipAhead({ log, reporter }: Runtime, from: Position, signal: AbortSignal): Promise<Fetched> {
  return waitFor(signal, () =>
    log.read(from, signal).catch(async (error) => {
      if (!(error instanceof OffsetLostError)) throw error;
      const { start } = (await log.extents(from.topic))[from.partition]!;
      if (start <= from.offset) throw error;
      reporter.warn(`Some records of ${from.topic} were deleted before they could be shown.`);
      return { records: [], nextOffset: start, caughtUp: false };
    }),
  );
}
