import {
  aggregateStatus,
  overflowedSums,
  topicsOfAggregate,
  VALUES_ENDING,
} from "../../topologies/aggregates/shape.ts";
import { driverPages } from "../../topologies/drivers/pages.ts";
import { allTopics, topicSpecs } from "../../topologies/flow.ts";
import { catchUps, keptTrips } from "../../topologies/history/kept-trips.ts";
import { versionPages } from "../../topologies/history/versions.ts";
import { followedTopics } from "../../topologies/namespace-topics.ts";
import { LARGE_TABLE_QUEUES } from "../../topologies/queues.ts";
import { builtInResults } from "../../topologies/tables/built-in.ts";
import { FLEET_TOPICS } from "../../topologies/tables/fleet-counts.ts";
import { SCHEMAS_TOPIC } from "../engine/registry/built-in.ts";
import { type Log, remadeTopic, type TopicSpec, topicLostMessage } from "../engine/runtime/log.ts";
import type { Topic } from "../engine/runtime/topic.ts";
import { InputError } from "../messages/errors.ts";
import type { Reporter } from "../messages/reporter.ts";
import { SETTINGS_TOPIC, type Settings } from "./settings.ts";
import { hasFleet, ownAggregatesIn } from "./stored-results.ts";

/** Every topic of a new namespace, with that of the settings first. */
export function allTopicSpecs(partitions: number, ofTopics = allTopics()): TopicSpec[] {
  return [SETTINGS_TOPIC, SCHEMAS_TOPIC, ...topicSpecs(partitions, ofTopics)];
}

/** The topics, other than results, that each format has added. */
const ADDED_BY_FORMAT: Topic<unknown>[][] = [
  [],
  [],
  [aggregateStatus],
  [...LARGE_TABLE_QUEUES, overflowedSums, keptTrips, catchUps, driverPages, versionPages, followedTopics],
];

export function topicsIn({ format, results }: Settings): Topic<unknown>[] {
  const absent = [
    ...ADDED_BY_FORMAT.slice(format + 1).flat(),
    ...builtInResults().filter(({ name }) => !(name in results)),
  ];
  const own = ownAggregatesIn(results).flatMap(({ shape }) => topicsOfAggregate(shape));
  return [
    ...allTopics().filter((topic) => !absent.includes(topic)),
    ...(hasFleet(results) ? FLEET_TOPICS : []),
    ...own,
  ];
}

/** Makes more topics for a namespace that exists, or adopts empty ones, and gives their ids. */
export async function addTopics(
  { log, reporter, shownName }: { log: Log; reporter: Reporter; shownName: string },
  settings: Settings,
  added: Topic<unknown>[],
) {
  const [specs, names] = [topicSpecs(settings.partitions, added), added.map(({ name }) => name)];
  const premade = await log.topicNames(names);
  for (const name of premade) {
    if ((await log.extents(name)).some(({ end }) => end > 0))
      throw new InputError(`${shownName} needs a new topic ${name}, and one of that name has records: delete it.`);
  }
  if (premade.length > 0) for (const warning of (await log.vetTopics?.(specs, settings)) ?? []) reporter.warn(warning);
  await log.createTopics(specs, settings);
  return log.pinTopics(names);
}

/**
 * Makes the topics of a new namespace, or checks that an old one still has the very same. Gives their ids.
 * The topics of the aggregate `removed` are not checked, since it is about to go.
 */
export async function ensureTopics(log: Log, settings: Settings, shownName: string, removed?: string) {
  const spared = removed ? [removed, removed + VALUES_ENDING] : [];
  const specs = allTopicSpecs(settings.partitions, topicsIn(settings)).filter(
    (spec) => spec !== SETTINGS_TOPIC && !spared.includes(spec.name),
  );
  const names = specs.map(({ name }) => name);
  if (!settings.complete) await log.createTopics(specs, settings);
  else {
    const present = await log.topicNames(names);
    const missing = names.find((name) => !present.includes(name));
    if (missing) throw lostTopicError(shownName, missing);
  }
  const ids = await log.pinTopics(names);
  const remade = remadeTopic(settings.topicIds, ids);
  if (remade) throw lostTopicError(shownName, remade);
  await assertPartitionCounts(log, specs, shownName);
  return ids;
}

function lostTopicError(shownName: string, topic: string): InputError {
  return new InputError(topicLostMessage(`${shownName} has lost its topic ${topic}`));
}

/** Someone may have added partitions, whose trips no task would read. */
async function assertPartitionCounts(log: Log, specs: TopicSpec[], shownName: string): Promise<void> {
  const counts = await Promise.all(specs.map(async ({ name }) => (await log.extents(name)).length));
  const at = specs.findIndex(({ partitions }, index) => counts[index] !== partitions);
  if (at < 0) return;
  throw new InputError(
    `${shownName} needs a partition count of ${specs[at]!.partitions} for its topic ${specs[at]!.name}, which has ${counts[at]}: ` +
      "run `hailstream reset`, and add no partitions to its topics.",
  );
}
