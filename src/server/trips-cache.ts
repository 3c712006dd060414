import { topics } from "../../topologies/topics.ts";
import type { Topic } from "../engine/runtime/topic.ts";
import { type PairFilter, readTrips } from "../results/pairs.ts";
import { type SpanQuery, spanOf } from "../results/spans.ts";
import type { LiveResults } from "./live-results.ts";
import { keyOfTrips } from "./plans.ts";

const KEPT_CHOICES = 3;

/** Keeps the last few choices of trips until their topics change, since adding up years of months takes a second. */
export function cachedTripsOf(live: LiveResults) {
  const recent = new Map<string, ReturnType<typeof read>>();

  async function read(query: SpanQuery & PairFilter) {
    const span = await spanOf(live.results, query);
    const trips = await readTrips(span, query);
    return { span, trips, tripsKey: keyOfTrips(trips) };
  }

  return async (query: SpanQuery & PairFilter) => {
    const { service, daypart, months, last } = query;
    const versions = await Promise.all(sourcesOf(query).map(async (topic) => (await live.feedOf(topic)).version));
    const key = JSON.stringify([service, daypart, months, last, versions]);
    const found = recent.get(key) ?? read(query);
    recent.set(key, found);
    found.catch(() => recent.delete(key));
    if (recent.size > KEPT_CHOICES) recent.delete(recent.keys().next().value!);
    return found;
  };
}

function sourcesOf({ months, last }: SpanQuery): Topic<unknown>[] {
  if (months !== undefined) return [topics.pairMonths, topics.statMonths];
  return last === undefined ? [topics.pairFrequency, topics.tripStats] : [topics.pairWindows, topics.busyPairs];
}
