import { existsSync } from "node:fs";
import { rm, rmdir } from "node:fs/promises";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { aggregateStatus, VALUES_ENDING } from "../../topologies/aggregates/shape.ts";
import { STAGES } from "../../topologies/flow.ts";
import { EmbeddedLog } from "../engine/embedded/embedded-log.ts";
import { FolderHeldError } from "../engine/embedded/failures.ts";
import { TopicValues } from "../engine/runtime/following.ts";
import { type Log, LogUnavailableError } from "../engine/runtime/log.ts";
import { InputError } from "../messages/errors.ts";
import type { Reporter } from "../messages/reporter.ts";
import { describeLocation, describeMissing, folderOf, type Location, openKafkaLog } from "./location.ts";
import { openExistingNamespace } from "./namespace.ts";
import { readSettings, SETTINGS_TOPIC } from "./settings.ts";
import { allTopicSpecs } from "./topic-checks.ts";
import { MEMBER_GRACE_MS, someWorker } from "./workers.ts";

/** These name the other topics. They are deleted last, so that a second reset can finish one that ended halfway. */
const NAMING_TOPICS = [SETTINGS_TOPIC.name, aggregateStatus.name];

/** Deletes what hailstream made for one namespace, and nothing else. Gives false where there was nothing. */
export async function resetNamespace(location: Location, reporter: Reporter): Promise<boolean> {
  const wasOnKafka = location.brokers ? await resetOnKafka(location, location.brokers, reporter) : false;
  const folder = folderOf(location, location.brokers ? "stores" : "log");
  if (!folder || !existsSync(folder)) return wasOnKafka;
  if (!location.brokers) await assertNotHeld(folder);
  await rm(folder, { recursive: true });
  await rmdir(dirname(folder)).catch(() => {});
  return true;
}

/** Deletes one of the user's aggregates, and nothing else. */
export async function removeAggregate(location: Location, name: string, reporter: Reporter): Promise<void> {
  const namespace = await openExistingNamespace(location, {}, reporter, { access: "migrate", removed: name });
  if (!namespace) throw new InputError(`${describeMissing(location)}: check the name.`);
  await namespace.close();
}

/** A damaged log must stay deletable, so only a lock is an obstacle. */
async function assertNotHeld(folder: string): Promise<void> {
  try {
    await (await EmbeddedLog.open(folder, "unsynced")).close();
  } catch (error) {
    if (error instanceof FolderHeldError) throw error;
  }
}

async function resetOnKafka(location: Location, brokers: string, reporter: Reporter): Promise<boolean> {
  const log = await openKafkaLog(brokers, location.namespace, reporter);
  try {
    const groups = STAGES.map(({ name }) => name);
    for (const deadlineMs = performance.now() + MEMBER_GRACE_MS; ; await sleep(250)) {
      const worker = await someWorker(log);
      if (!worker) break;
      if (performance.now() > deadlineMs)
        throw new InputError(`${describeLocation(location)} is being processed by ${worker}: stop its workers first.`);
    }
    const present = await log.topicNames();
    const known = [...allTopicSpecs(1).map(({ name }) => name), ...(await addedTopics(log, present))];
    const topics = [...new Set(known)].filter((name) => !NAMING_TOPICS.includes(name));
    await log.destroy(groups, topics);
    await log.deleteTopics(NAMING_TOPICS);
    return present.some((name) => known.includes(name));
  } finally {
    await log.close();
  }
}

/**
 * The topics that only the namespace itself can name, such as those of users' aggregates. The settings may be gone:
 * release 0.1.0's `reset` deletes them and the schemas, and leaves `aggregates`, whose keys are the same names.
 */
async function addedTopics(log: Log, present: string[]): Promise<string[]> {
  // Damage must not prevent a reset. An outage must, or these topics would be left behind.
  const unlessOutage = (error: unknown) => (error instanceof LogUnavailableError ? Promise.reject(error) : undefined);
  const { results = {}, topicsToDelete = [] } = (await readSettings(log, "").catch(unlessOutage)) ?? {};
  const statuses = new TopicValues(log, aggregateStatus.name, { decode: () => true });
  if (present.includes(aggregateStatus.name)) await statuses.catchUp().catch(unlessOutage);
  const names = [...Object.keys(results), ...topicsToDelete, ...present.filter((name) => statuses.values.has(name))];
  return [...names, ...names.map((name) => name + VALUES_ENDING).filter((name) => present.includes(name))];
}
