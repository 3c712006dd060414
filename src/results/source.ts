import { topics } from "../../topologies/topics.ts";
import type { City } from "../cities/city.ts";
import { applyRecords, spillingMapOf } from "../engine/runtime/changelog.ts";
import { Follower } from "../engine/runtime/following.ts";
import { NEVER } from "../engine/runtime/reading.ts";
import { hasTopic, type Runtime } from "../engine/runtime/runtime.ts";
import type { KeyRange, SpillingMap } from "../engine/runtime/spilling-map.ts";
import { perTopic, type Topic } from "../engine/runtime/topic.ts";
import { waitFor } from "../engine/runtime/waiting.ts";

/** The current values of result topics, wherever they are kept. */
export interface Results {
  city: City;
  /** All at once, for a topic or a range of keys that is known to be small. */
  <Value>(topic: Topic<Value>, range?: KeyRange): Promise<ReadonlyMap<string, Value>>;
  /** Piece by piece, in the order of their keys. Ranges must ascend, and without any it gives all keys. */
  scan<Value>(topic: Topic<Value>, ...ranges: KeyRange[]): AsyncIterable<Value[]>;
  /** Piece by piece, in any order. */
  pieces<Value>(topic: Topic<Value>): AsyncIterable<Value[]>;
}

/** `current` gives a topic's values. `release` frees them after each read, where they were fetched only for it. */
export function resultsFrom(
  city: City,
  current: <Value>(topic: Topic<Value>, range?: KeyRange) => Promise<SpillingMap<Value>>,
  release?: (values: SpillingMap<unknown>) => Promise<void>,
): Results {
  async function read<Value>(topic: Topic<Value>, range?: KeyRange) {
    const [values, all] = [await current(topic, range), new Map<string, Value>()];
    try {
      for await (const entries of values.entries(range)) for (const [key, value] of entries) all.set(key, value);
      return all;
    } finally {
      await release?.(values);
    }
  }
  const inPieces = (order: "entries" | "sortedEntries") =>
    async function* <Value>(topic: Topic<Value>, ...ranges: KeyRange[]) {
      const values = await current(topic, rangeAround(ranges));
      try {
        for (const range of ranges.length > 0 ? ranges : [{}])
          for await (const entries of values[order](range)) yield entries.map(([, value]) => value);
      } finally {
        await release?.(values);
      }
    };
  return Object.assign(read, { city, scan: inPieces("sortedEntries"), pieces: inPieces("entries") });
}

function rangeAround(ranges: KeyRange[]): KeyRange {
  const [gte, lt] = [ranges[0]?.gte, ranges.at(-1)?.lt];
  return { ...(gte !== undefined && { gte }), ...(lt !== undefined && { lt }) };
}

/** A reader's copy of a compacted topic. Catching up again reads only what is new. */
export class TopicCopy<Value> {
  readonly values: SpillingMap<Value>;
  private readonly follower: Follower;

  constructor(
    private readonly runtime: Runtime,
    private readonly topic: Topic<Value>,
    onChange?: (key: string) => void,
  ) {
    const codec = runtime.codecs(topic);
    this.values = spillingMapOf(codec);
    this.follower = new Follower(runtime.log, topic.name, (records, signal) =>
      applyRecords(this.values, codec, records, signal, onChange),
    );
    runtime.held?.push(this.values);
  }

  async catchUp(): Promise<SpillingMap<Value>> {
    if (await hasTopic(this.runtime, this.topic)) await this.follower.catchUp(NEVER);
    return this.values;
  }
}

/** With a signal, it waits out an outage of the log until that fires. Without one, an outage is an error. */
export function resultsOf(runtime: Runtime & { city: City }, signal?: AbortSignal): Results {
  const copyOf = perTopic((topic) => new TopicCopy(runtime, topic));
  return resultsFrom(runtime.city, <Value>(topic: Topic<Value>) => {
    const catchUp = () => (copyOf(topic) as TopicCopy<Value>).catchUp();
    return signal ? waitFor(signal, catchUp) : catchUp();
  });
}

export async function valuesOf<Value>(results: Results, topic: Topic<Value>, range?: KeyRange): Promise<Value[]> {
  return [...(await results(topic, range)).values()];
}

export async function readAcceptedTrips(results: Results): Promise<number> {
  return (await results(topics.tripCounts)).get("accepted")?.trips ?? 0;
}

/** The same results, but the topics in `byName` are computed by those functions. `scan` ignores `byName`. */
export function withTopics(
  results: Results,
  byName: Record<string, (range: KeyRange) => Promise<ReadonlyMap<string, unknown>>>,
): Results {
  const read = <Value>(topic: Topic<Value>, range: KeyRange = {}) =>
    (Object.hasOwn(byName, topic.name) ? byName[topic.name]!(range) : results(topic, range)) as Promise<
      ReadonlyMap<string, Value>
    >;
  async function* pieces<Value>(topic: Topic<Value>) {
    if (Object.hasOwn(byName, topic.name)) yield [...(await read(topic)).values()];
    else yield* results.pieces(topic);
  }
  return Object.assign(read, { city: results.city, scan: results.scan, pieces });
}
