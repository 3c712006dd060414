import type { TopicSpec } from "../src/stream/log.ts";
import { partitionCount, type Stage } from "../src/stream/runtime.ts";
import { boroughs } from "./boroughs.ts";
import { compactor } from "./compactor.ts";
import type { Context } from "./context.ts";
import { drivers } from "./drivers.ts";
import { ingest } from "./ingest.ts";
import { pairs } from "./pairs.ts";
import { stats } from "./stats.ts";
import { topics } from "./topics.ts";

/** Every stage, each after all those that feed it. */
export const STAGES: Stage<Context>[] = [ingest, pairs, drivers, boroughs, stats, compactor];

/** About a gigabyte of each, and a quarter of what Kafka is told to retain of `trips`. */
const MAX_BACKLOG_RECORDS = { [topics.trips.name]: 4_000_000, [topics.tripBlocks.name]: 2000 };

export function topicSpecs(partitions: number): TopicSpec[] {
  return Object.values(topics).map((topic) => ({
    name: topic.name,
    partitions: partitionCount({ partitions }, topic),
    keeps: topic.keeps,
    readers: STAGES.filter((stage) => stage.reads.includes(topic)).map((stage) => stage.name),
    isPublic: topic === topics.trips,
    maxBacklogRecords: MAX_BACKLOG_RECORDS[topic.name],
  }));
}
