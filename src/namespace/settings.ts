import { randomUUID } from "node:crypto";
import { gunzipSync, gzipSync } from "node:zlib";
import { builtInResults } from "../../topologies/tables/built-in.ts";
import { DEFAULT_CITY, quirksOf } from "../cities/built-in.ts";
import type { City, IdleBy } from "../cities/city.ts";
import { type Extra, mergedExtras, withExtras, withoutBuiltIn } from "../cities/extras.ts";
import { updateExclusively } from "../engine/runtime/exclusive.ts";
import { TopicValues } from "../engine/runtime/following.ts";
import { assertKnownFormat, FORMAT } from "../engine/runtime/format.ts";
import type { Batch, Log, TopicOptions, TopicSpec } from "../engine/runtime/log.ts";
import type { Outbox } from "../engine/runtime/outbox.ts";
import { jsonCodec } from "../engine/runtime/topic.ts";
import { InputError } from "../messages/errors.ts";
import { formatRules, parseRules, type Rule } from "../trips/rules.ts";
import { FORMAT_1_RESULTS, type StoredResults, sinceTheStart } from "./stored-results.ts";

/** The embedded log has one process, where more partitions would only mean more deltas to merge. */
export const DEFAULT_PARTITIONS = { kafka: 4, embedded: 1 };
const KEY = "settings";

export const SETTINGS_TOPIC: TopicSpec = { name: "settings", partitions: 1, retention: "last-per-key", readers: [] };

/** What the command that creates a namespace fixes. It is plain JSON, so that any version can read the format. */
export interface Settings extends TopicOptions {
  format: number;
  /** Tells this namespace from an earlier one of the same name, whose local stores may still be on a disk. */
  id: string;
  partitions: number;
  rules: Rule[];
  idleBy: IdleBy;
  /** The whole `City` as JSON, gzipped and in base64. The default city is not stored. */
  city?: string | undefined;
  /** Beside those that the city has built in. */
  extras?: Extra[] | undefined;
  /** The address of the schema registry, without credentials. Null for the built-in one. */
  registry: string | null;
  /** The id of a schema that never changes. It shows whether another address leads to the same registry. */
  registryMark: number | null;
  /** On Kafka, by name. A topic with another id has been deleted and made again, as a client may do unasked. */
  topicIds: Record<string, string>;
  /** Set once all topics and schemas exist. After that, a missing topic has been deleted and must not be made again. */
  complete: boolean;
  results: StoredResults;
  /** How long trips are kept. Null or unset is for good. */
  keepTripsMs?: number | null | undefined;
  /** Set where it counted trips before it kept any, as formats 1 and 2 did. */
  hasUnkeptTrips?: boolean | undefined;
  /** `doubted` from the start of a removal that may set a clock back. `restarting` while no ingest task may start. */
  windows?: "doubted" | "restarting" | undefined;
  /**
   * The purpose of a migration that has added results, until its `settle` step has fenced any worker that lacks them.
   */
  unsettled?: string | undefined;
  /** Until format 2's unread deltas are all copied to the queues of the large tables: the offset reached. */
  copiedOffset?: number | undefined;
  /** The topics of removed aggregates, until they are deleted. */
  topicsToDelete?: string[] | undefined;
}

export interface WantedSettings extends TopicOptions {
  partitions?: number;
  rules?: Rule[];
  idleBy?: IdleBy;
  city?: City;
  /** Those of `--extra`. */
  extras?: Extra[] | undefined;
  /** Switches the fleet on. Nothing switches it off. */
  fleet?: boolean | undefined;
  /** Set where even a temporary namespace must keep its trips. */
  exportsTrips?: boolean | undefined;
  keepTripsMs?: number | null | undefined;
}

const codec = jsonCodec<Settings>();

export async function readSettings(log: Log, shownName: string): Promise<Settings | undefined> {
  if ((await log.topicNames([SETTINGS_TOPIC.name])).length === 0) return undefined;
  const settings = (await new TopicValues(log, SETTINGS_TOPIC.name, codec).catchUp()).get(KEY);
  if (settings) assertKnownFormat(settings.format, shownName);
  return settings?.format === 1 ? { ...settings, results: FORMAT_1_RESULTS } : settings;
}

export function settingsBatch(settings: Settings): Batch {
  return { topic: SETTINGS_TOPIC.name, partition: 0, entries: [{ key: KEY, value: codec.encode(settings) }] };
}

/**
 * Stores a new namespace's settings: first incomplete, and then complete. Of rivals, the first to reach each state wins.
 * Gives the settings that stand, which a rival may even have migrated since.
 */
export async function proposeSettings(log: Log, proposed: Settings, shownName: string): Promise<Settings> {
  let standing = proposed;
  await updateExclusively(log, "settings", async () => {
    const stored = await readSettings(log, shownName);
    standing = stored && (stored.complete || !proposed.complete) ? stored : proposed;
    return standing === proposed ? [settingsBatch(proposed)] : [];
  });
  return standing;
}

export async function isStored(log: Log, settings: Settings): Promise<boolean> {
  return JSON.stringify(await readSettings(log, "The namespace")) === JSON.stringify(settings);
}

/** Does nothing if another process has changed the settings since `before` was read. */
export function replaceSettings(
  log: Log,
  before: Settings,
  changes: Partial<Settings>,
  outbox?: Outbox,
): Promise<void> {
  const batches = [settingsBatch({ ...before, ...changes }), ...(outbox?.take() ?? [])];
  return updateExclusively(log, "settings", async () => ((await isStored(log, before)) ? batches : []));
}

/** Changes the settings as they are now. */
export function changeSettings(log: Log, shownName: string, changesTo: (now: Settings) => Partial<Settings>) {
  return updateExclusively(log, "settings", async () => {
    const now = (await readSettings(log, shownName))!;
    return [settingsBatch({ ...now, ...changesTo(now) })];
  });
}

/** Trips that were written before this time are no longer kept, though their bytes may still be there. */
export const keptSinceMsOf = ({ keepTripsMs }: Settings) =>
  keepTripsMs === 0 ? Number.POSITIVE_INFINITY : Date.now() - (keepTripsMs ?? Number.POSITIVE_INFINITY);

export function keepsEveryTrip({ format, keepTripsMs = null, hasUnkeptTrips }: Settings): boolean {
  return format >= 3 && keepTripsMs === null && !hasUnkeptTrips;
}

export function newSettings(
  wanted: WantedSettings,
  log: keyof typeof DEFAULT_PARTITIONS,
  registry: string | null,
): Settings {
  const { city = DEFAULT_CITY } = wanted;
  return {
    format: FORMAT,
    id: randomUUID(),
    partitions: wanted.partitions ?? DEFAULT_PARTITIONS[log],
    rules: wanted.rules ?? parseRules("standard"),
    idleBy: wanted.idleBy ?? city.idleBy,
    city: city.id === DEFAULT_CITY.id ? undefined : packedCity(city),
    extras: wantedExtras(wanted),
    keepTripsMs: wanted.keepTripsMs,
    replicationFactor: wanted.replicationFactor,
    topicConfig: wanted.topicConfig,
    registry,
    registryMark: null,
    topicIds: {},
    complete: false,
    results: sinceTheStart(builtInResults().map(({ name }) => name)),
  };
}

export function wantedExtras({ city, extras = [] }: Pick<WantedSettings, "city" | "extras">): Extra[] {
  return mergedExtras(withoutBuiltIn(city?.extras ?? []), extras);
}

export const packedCity = (city: City) => gzipSync(JSON.stringify({ ...city, extras: undefined })).toString("base64");

export function cityIn({ city, extras }: Settings): City {
  if (!city) return withExtras(DEFAULT_CITY, extras);
  return { ...JSON.parse(gunzipSync(Buffer.from(city, "base64")).toString()), extras: extras ?? [] };
}

function flagsOf({
  rules,
  idleBy,
  partitions,
  replicationFactor,
  topicConfig = {},
}: Omit<WantedSettings, "city">): string[] {
  return [
    ...(rules ? [`--clean ${formatRules(rules)}`] : []),
    ...(idleBy ? [`--idle-by ${idleBy}`] : []),
    ...(partitions ? [`--partitions ${partitions}`] : []),
    ...(replicationFactor ? [`--replication-factor ${replicationFactor}`] : []),
    ...Object.entries(topicConfig).map(([key, value]) => `--topic-config ${key}=${value}`),
  ];
}

export function assertSameSettings(stored: Settings, wanted: WantedSettings, shownName: string): void {
  if (wanted.city) assertSameCity(cityIn(stored), wanted.city, shownName);
  const storedFlags = flagsOf(stored);
  const differing = flagsOf(wanted).filter((flag) => !storedFlags.includes(flag));
  if (differing.length === 0) return;
  throw new InputError(
    `${shownName} was created with ${storedFlags.join(" ")}, so it cannot take ${differing.join(" ")}: ` +
      "leave that out, or use another --namespace.",
  );
}

export function assertSameCity(stored: City, wanted: City, shownName: string): void {
  if (stored.id === wanted.id) return;
  const other =
    stored.name === wanted.name && !quirksOf(wanted) ? "a city file that describes it differently" : wanted.name;
  throw new InputError(
    `${shownName} was created for ${stored.name}, so it cannot take ${other}: leave --city out, or use another --namespace.`,
  );
}
