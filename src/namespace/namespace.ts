import { topicSpecs } from "../../topologies/flow.ts";
import { topics } from "../../topologies/topics.ts";
import { InputError } from "../errors.ts";
import { BuiltInRegistry, SCHEMAS_TOPIC } from "../registry/built-in.ts";
import { openCodecs } from "../registry/wire-format.ts";
import { type Reporter, warningOnce } from "../reporter.ts";
import { updateExclusively } from "../stream/exclusive.ts";
import type { Log } from "../stream/log.ts";
import type { Runtime } from "../stream/runtime.ts";
import { describeLocation, type Location, mayExist, openLog } from "./location.ts";
import {
  assertSameSettings,
  newSettings,
  readSettings,
  SETTINGS_TOPIC,
  type Settings,
  settingsBatch,
  type WantedSettings,
} from "./settings.ts";

export interface Namespace extends Runtime {
  name: string;
  settings: Settings;
  close(): Promise<void>;
}

/** Opens a namespace, and creates it if it is new. Two processes may do so at once. */
export async function openOrCreateNamespace(location: Location, wanted: WantedSettings, reporter: Reporter) {
  return (await open(location, wanted, reporter, true))!;
}

/** Gives undefined, and changes nothing, where there is no such namespace. */
export async function openExistingNamespace(location: Location, wanted: WantedSettings, reporter: Reporter) {
  return mayExist(location) ? open(location, wanted, reporter, false) : undefined;
}

async function open(
  location: Location,
  wanted: WantedSettings,
  reporter: Reporter,
  mayCreate: boolean,
): Promise<Namespace | undefined> {
  const shownName = describeLocation(location);
  const { log, close } = await openLog(location);
  try {
    let settings = await readSettings(log, shownName);
    if (!settings?.complete && mayCreate) settings = await create(log, newSettings(wanted, null), shownName);
    if (!settings?.complete) return await close().then(() => undefined);
    assertSameSettings(settings, wanted, shownName);
    await assertAllTopics(log, settings, shownName);

    const codecs = await openCodecs(new BuiltInRegistry(log), `${location.namespace}.`, Object.values(topics));
    const { partitions } = settings;
    return { name: location.namespace, log, codecs, partitions, settings, reporter: warningOnce(reporter), close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** The settings come first, since they fix the other topics' partitions. Whoever stores theirs first wins. */
async function create(log: Log, proposed: Settings, shownName: string): Promise<Settings> {
  await log.createTopics([SETTINGS_TOPIC, SCHEMAS_TOPIC]);
  let settings = proposed;
  await updateExclusively(log, "settings", async () => {
    const stored = await readSettings(log, shownName);
    settings = stored ?? proposed;
    return stored ? [] : [settingsBatch(proposed)];
  });
  await log.createTopics(topicSpecs(settings.partitions));
  const complete = { ...settings, complete: true };
  await updateExclusively(log, "settings", async () =>
    (await readSettings(log, shownName))?.complete ? [] : [settingsBatch(complete)],
  );
  return complete;
}

async function assertAllTopics(log: Log, settings: Settings, shownName: string): Promise<void> {
  const present = await log.topicNames();
  const missing = [SCHEMAS_TOPIC, ...topicSpecs(settings.partitions)].find(({ name }) => !present.includes(name));
  if (!missing) return;
  throw new InputError(
    `${shownName} has lost its topic ${missing.name}, so results would be incomplete: run \`hailstream reset\` and replay again.`,
  );
}
