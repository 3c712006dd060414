import { shapeOf, topicsOfAggregate } from "../../topologies/aggregates/shape.ts";
import { allTopics, STAGES } from "../../topologies/flow.ts";
import { FLEET_TOPICS } from "../../topologies/tables/fleet-counts.ts";
import { fullSpecs } from "../engine/kafka/kafka-log.ts";
import { planOf, type TopicPlan } from "../engine/kafka/topic-configs.ts";
import { loadAggregates } from "./given-aggregates.ts";
import { DEFAULT_PARTITIONS, type WantedSettings } from "./settings.ts";
import { allTopicSpecs } from "./topic-checks.ts";

/** What a namespace needs on Kafka, by full names. */
export interface Needs {
  topics: TopicPlan[];
  groups: string[];
  transactionalIdPrefix: string;
}

export async function needsOf(namespace: string, wanted: WantedSettings, modules: string[] = []): Promise<Needs> {
  const own = (await loadAggregates(modules)).flatMap(({ definition }) => topicsOfAggregate(shapeOf(definition, "")));
  const prefix = `${namespace}.`;
  const topics = [...allTopics(), ...(wanted.fleet ? FLEET_TOPICS : []), ...own];
  const specs = fullSpecs(prefix, allTopicSpecs(wanted.partitions ?? DEFAULT_PARTITIONS.kafka, topics));
  return {
    topics: specs.map((spec) => planOf(spec, wanted)),
    groups: STAGES.map(({ name }) => prefix + name),
    transactionalIdPrefix: prefix,
  };
}
