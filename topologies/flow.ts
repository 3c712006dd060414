import type { TopicSpec } from "../src/engine/runtime/log.ts";
import type { Stage } from "../src/engine/runtime/runtime.ts";
import { partitionCount, type Topic } from "../src/engine/runtime/topic.ts";
import { compactor } from "./compactor/compactor.ts";
import type { Context } from "./context.ts";
import { drivers } from "./drivers/drivers.ts";
import { ingest } from "./ingest/ingest.ts";
import { LARGE_TABLE_QUEUES, queues } from "./queues.ts";
import { tableStage } from "./table-stages.ts";
import { builtInResults } from "./tables/built-in.ts";
import { FLEET_TOPICS } from "./tables/fleet-counts.ts";
import { topics } from "./topics.ts";

/** Every stage, each after all those that feed it. */
export const STAGES: Stage<Context>[] = [
  ingest,
  tableStage("pairs", [queues.pairDeltas]),
  drivers,
  tableStage("boroughs", [queues.boroughDeltas]),
  tableStage("stats", [queues.statDeltas, ...LARGE_TABLE_QUEUES]),
  compactor,
];

/** The stages that trips and their deltas pass through. The compactor is left out, since it reads a result. */
export const TRIP_STAGES = STAGES.filter((stage) => stage !== compactor);

/** The backlog at which a replay waits: about 1 GB a partition, a quarter of what Kafka retains of `trips`. */
const MAX_BACKLOG_RECORDS = { [queues.trips.name]: 4_000_000, [queues.tripBlocks.name]: 2000 };

/** Those of a new namespace that has no user's aggregate and no fleet. */
export const allTopics = (): Topic<unknown>[] =>
  [...new Set([...Object.values(topics), ...builtInResults()])].filter((topic) => !FLEET_TOPICS.includes(topic));

export function topicSpecs(partitions: number, ofTopics = allTopics()): TopicSpec[] {
  return ofTopics.map((topic) => ({
    name: topic.name,
    partitions: partitionCount({ partitions }, topic),
    retention: topic.retention,
    hasUniqueKeys: topic.hasUniqueKeys,
    readers: STAGES.filter((stage) => stage.reads.includes(topic)).map((stage) => stage.name),
    isPublic: topic === queues.trips,
    maxBacklogRecords: MAX_BACKLOG_RECORDS[topic.name],
  }));
}
