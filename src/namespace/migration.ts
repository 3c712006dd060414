// Brings a namespace to the format and the results that are wanted. Each step is one commit or can be repeated, and the
// next is chosen from the stored settings alone. So a crash at any point, or a second process, does no harm.

import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { aggregateStatus, shapeOf, topicsOfAggregate } from "../../topologies/aggregates/shape.ts";
import { builtInResults } from "../../topologies/tables/built-in.ts";
import { FLEET_TOPICS } from "../../topologies/tables/fleet-counts.ts";
import { type Extra, mergedExtras, withoutBuiltIn } from "../cities/extras.ts";
import { FORMAT } from "../engine/runtime/format.ts";
import type { Log } from "../engine/runtime/log.ts";
import { Outbox } from "../engine/runtime/outbox.ts";
import type { Runtime } from "../engine/runtime/runtime.ts";
import { InputError } from "../messages/errors.ts";
import type { GivenAggregate } from "./given-aggregates.ts";
import {
  changeSettings,
  cityIn,
  isStored,
  keepsEveryTrip,
  readSettings,
  replaceSettings,
  type Settings,
} from "./settings.ts";
import { copyDeltas, settle } from "./settling.ts";
import {
  assertCanCount,
  assertKnownResults,
  assertOneFleet,
  isChanged,
  isMended,
  ownAggregatesIn,
  type StoredAggregate,
  type StoredResults,
} from "./stored-results.ts";
import { addTopics, topicsIn } from "./topic-checks.ts";
import { MEMBER_GRACE_MS, someWorker } from "./workers.ts";

export interface Migrating extends Pick<Runtime, "log" | "reporter"> {
  shownName: string;
  runtime(): Promise<Runtime>;
}

export interface Wanted {
  /** Undefined for a command that counts no trips, and so needs none. */
  aggregates?: GivenAggregate[];
  /** The name of a user's aggregate to remove. */
  removed?: string;
  extras?: Extra[];
  fleet?: boolean | undefined;
}

interface Step {
  /** Set for a step that must wait until no worker runs. It ends the refusal "…so that it can <purpose>". */
  purpose?: string;
  take(): Promise<unknown>;
}

export async function migrate(namespace: Migrating, found: Settings, wanted: Wanted): Promise<Settings> {
  const { log, shownName } = namespace;
  const own = ownAggregatesIn(found.results).map(({ shape }) => shape.name);
  if (wanted.removed !== undefined && ![...own, ...(found.topicsToDelete ?? [])].includes(wanted.removed)) {
    const cure = own.length > 0 ? `choose from ${own.join(", ")}` : "it has none of your own";
    throw new InputError(`${shownName} has no aggregate "${wanted.removed}": ${cure}.`);
  }
  const deadlineMs = performance.now() + MEMBER_GRACE_MS;
  for (let settings = found; ; settings = (await readSettings(log, shownName))!) {
    assertKnownResults(settings.results, shownName);
    if (wanted.aggregates) assertCanCount(settings.results, wanted.aggregates, keepsEveryTrip(settings), shownName);
    assertOneFleet(settings.results, wanted.aggregates ?? [], Boolean(wanted.fleet), shownName);
    const step = nextStep(namespace, settings, wanted);
    if (!step) return settings;
    const worker = step.purpose && (await someWorker(log));
    if (!worker) {
      await step.take().catch(async (error) => {
        // A step can fail because another process took it first, and has since filled or purged a topic.
        if (await isStored(log, settings)) throw error;
      });
    } else if (performance.now() < deadlineMs) await sleep(250);
    else
      throw new InputError(
        `${shownName} is being processed by ${worker}: stop its workers first, so that it can ${step.purpose}.`,
      );
  }
}

function nextStep(
  namespace: Migrating,
  settings: Settings,
  { aggregates = [], removed, extras = [], fleet }: Wanted,
): Step | undefined {
  const { results, topicIds, topicsToDelete = [] } = settings;
  const change = (changes: Partial<Settings>, outbox?: Outbox) =>
    replaceSettings(namespace.log, settings, changes, outbox);
  if (topicsToDelete.length > 0)
    return { take: () => namespace.log.deleteTopics(topicsToDelete).then(() => change({ topicsToDelete: undefined })) };

  async function remove(name: string): Promise<void> {
    const topicsToDelete = topicsOfAggregate(results[name]!.own!.shape).map((topic) => topic.name);
    const without = <Value>(byName: Record<string, Value>) =>
      Object.fromEntries(Object.entries(byName).filter(([key]) => !topicsToDelete.includes(key)));
    const outbox = new Outbox(await namespace.runtime());
    outbox.emit(aggregateStatus, null, { key: name });
    await change({ results: without(results), topicIds: without(topicIds), topicsToDelete }, outbox);
  }
  if (removed && Object.hasOwn(results, removed))
    return { purpose: `lose the aggregate ${removed}`, take: () => remove(removed) };
  if (removed) return undefined;

  const isNew = (name: string) => !Object.hasOwn(results, name);
  const builtIn = [...builtInResults(), ...(fleet ? FLEET_TOPICS : [])].map(({ name }) => name).filter(isNew);
  const own = aggregates.filter(({ definition }) => isNew(definition.name));
  if (settings.format < FORMAT || builtIn.length + own.length > 0) {
    const names = [...builtIn, ...own.map(({ definition }) => definition.name)].join(", ");
    const purpose = settings.format < FORMAT ? `move to format ${FORMAT}` : `gain ${names}`;
    return { purpose, take: () => addResults(namespace, settings, builtIn, own, purpose) };
  }

  if (changesExtras(settings, extras)) {
    const before = cityIn(settings).extras;
    const after = mergedExtras(before, extras);
    const gained = after.slice(before.length).map(({ name }) => name);
    // A worker that lacked an extra would drop its values. Other names for its column concern only the readers.
    const purpose = gained.length > 0 ? `gain the extra ${gained.join(", ")}` : undefined;
    return { purpose, take: () => change({ extras: withoutBuiltIn(after), unsettled: purpose ?? settings.unsettled }) };
  }

  if (settings.copiedOffset !== undefined)
    return { purpose: settings.unsettled, take: async () => copyDeltas(await namespace.runtime(), settings) };
  if (settings.unsettled)
    return { purpose: settings.unsettled, take: async () => settle(await namespace.runtime(), settings) };

  for (const given of aggregates) {
    const { definition, source, fingerprint, moduleHash } = given;
    const { name } = definition;
    const own = results[name]!.own!;
    if (keepsEveryTrip(settings) && isChanged(own, given)) {
      // It is then new, and the next step adds it.
      const notice = `${source} has changed, so ${name} is counted again from the kept trips.`;
      return { purpose: `count ${name} again`, take: () => remove(name).then(() => namespace.reporter.warn(notice)) };
    }
    const store = () => change(withAggregate(settings, name, { fingerprint, moduleHash, hasStalled: undefined }));
    if (isMended(own, given) || (moduleHash && !own.moduleHash)) return { take: store };
    if (!moduleHash || moduleHash === own.moduleHash) continue;
    const warning = `${source} has changed outside the definition of ${name}. If that changes what it counts, its rows now mix the two: start again with \`hailstream reset --aggregate ${name}\`.`;
    return { take: () => store().then(() => namespace.reporter.warn(warning)) };
  }
  return undefined;
}

export function changesExtras({ extras: stored = [] }: Settings, wanted: Extra[]): boolean {
  return wanted.some((extra) => !stored.some((one) => isDeepStrictEqual(one, extra)));
}

function withAggregate({ results }: Settings, name: string, changes: Partial<StoredAggregate>): Partial<Settings> {
  return { results: { ...results, [name]: { ...results[name], own: { ...results[name]!.own!, ...changes } } } };
}

/** Lets the next command change the functions of an aggregate that has stalled. */
export function noteStall(log: Log, shownName: string, name: string): Promise<void> {
  return changeSettings(log, shownName, (settings) => withAggregate(settings, name, { hasStalled: true }));
}

/**
 * Creates the new results' topics and lists them in the settings. They have no `since` until `settle` gives them one.
 */
async function addResults(
  namespace: Migrating,
  settings: Settings,
  builtIn: string[],
  own: GivenAggregate[],
  purpose: string,
) {
  const added: StoredResults = Object.fromEntries(builtIn.map((name) => [name, {}]));
  for (const { definition, fingerprint, moduleHash } of own) {
    const shape = shapeOf(definition, randomBytes(6).toString("hex"));
    added[shape.name] = { own: { shape, fingerprint, moduleHash } };
  }
  // A registry that refuses today's schemas must do so while the namespace still has its old format.
  await namespace.runtime();
  const [results, before] = [{ ...settings.results, ...added }, topicsIn(settings).map(({ name }) => name)];
  const newTopics = topicsIn({ ...settings, format: FORMAT, results }).filter(({ name }) => !before.includes(name));
  const ids = await addTopics(namespace, settings, newTopics);
  await replaceSettings(namespace.log, settings, {
    format: FORMAT,
    results,
    copiedOffset: settings.format < 3 ? 0 : settings.copiedOffset,
    topicIds: { ...settings.topicIds, ...ids },
    unsettled: purpose,
  });
}
