import { EventEmitter } from "node:events";
import { schemasFor } from "../../topologies/city-schemas.ts";
import { allTopics } from "../../topologies/flow.ts";
import type { TripTable } from "../../topologies/tables/built-in.ts";
import { FLEET_TOPICS } from "../../topologies/tables/fleet-counts.ts";
import { topics } from "../../topologies/topics.ts";
import { DEFAULT_CITY } from "../cities/built-in.ts";
import type { City } from "../cities/city.ts";
import { withExtras } from "../cities/extras.ts";
import { withStations } from "../cities/stations.ts";
import { BuiltInRegistry } from "../engine/registry/built-in.ts";
import type { Registry } from "../engine/registry/registry.ts";
import { openCodecs } from "../engine/registry/wire-format.ts";
import { FORMAT } from "../engine/runtime/format.ts";
import type { Runtime, RuntimeEvents } from "../engine/runtime/runtime.ts";
import type { Topic } from "../engine/runtime/topic.ts";
import { type Reporter, warningOnce } from "../messages/reporter.ts";
import { adoptTopics, assertTopicsUnused } from "./adoption.ts";
import { shortenKeeping } from "./expiry.ts";
import type { GivenAggregate } from "./given-aggregates.ts";
import { describeLocation, type Location, mayExist, openLog } from "./location.ts";
import { changesExtras, migrate, type Wanted } from "./migration.ts";
import { assertSameRegistry, registryOf, remoteRegistry } from "./schemas.ts";
import {
  assertSameSettings,
  changeSettings,
  cityIn,
  newSettings,
  packedCity,
  proposeSettings,
  readSettings,
  SETTINGS_TOPIC,
  type Settings,
  type WantedSettings,
  wantedExtras,
} from "./settings.ts";
import { noteCity } from "./stored-city.ts";
import { tablesIn } from "./stored-results.ts";
import { allTopicSpecs, ensureTopics, topicsIn } from "./topic-checks.ts";
import { hasUnreadRecords } from "./workers.ts";

export interface Namespace extends Runtime {
  name: string;
  location: Location;
  settings: Settings;
  city: City;
  tables: TripTable[];
  /** The users' aggregates whose code this process was given. */
  aggregates: GivenAggregate[];
  registry: Registry;
  /** Undefined where the namespace uses an outside registry. */
  builtInRegistry: BuiltInRegistry | undefined;
  events: EventEmitter<RuntimeEvents>;
  close(): Promise<void>;
}

/** What a command is going to do, which decides how much opening may change. */
export interface Intent extends Omit<Wanted, "extras" | "fleet"> {
  /**
   * `read` changes nothing. `write` registers schemas, and `migrate` also brings the namespace up to date.
   * `finish` migrates only if there are unread records, which this process is about to handle.
   */
  access: "read" | "write" | "finish" | "migrate";
}

/** Opens a namespace, and creates it if it is new. Two processes may do so at once. */
export async function openOrCreateNamespace(
  location: Location,
  wanted: WantedSettings,
  reporter: Reporter,
  intent: Intent = { access: "migrate" },
) {
  return (await open(location, wanted, reporter, intent, true))!;
}

/** Gives undefined, and changes nothing, where there is no such namespace. */
export async function openExistingNamespace(
  location: Location,
  wanted: WantedSettings,
  reporter: Reporter,
  intent: Intent = { access: "read" },
) {
  return mayExist(location) ? open(location, wanted, reporter, intent, false) : undefined;
}

async function open(
  location: Location,
  wanted: WantedSettings,
  baseReporter: Reporter,
  intent: Intent,
  mayCreate: boolean,
) {
  const shownName = describeLocation(location);
  const reporter = warningOnce(baseReporter);
  const opened = await openLog(location, reporter);
  const { log } = opened;
  const held: { close(): Promise<void> }[] = [];
  const close = () => Promise.all(held.map((one) => one.close())).then(opened.close);
  const isTemporary = !location.brokers && !location.dataFolder;
  let city = withExtras(wanted.city ?? DEFAULT_CITY, wanted.extras);
  const codecsOf = (registry: Registry, registered: Topic<unknown>[]) =>
    openCodecs(registry, `${location.namespace}.`, registered, schemasFor(city));
  try {
    const remote = location.registryUrl ? await remoteRegistry(location.registryUrl, reporter) : undefined;
    let settings = await readSettings(log, shownName);
    if (!settings) await assertTopicsUnused(log, allTopicSpecs(1), shownName);
    if (!settings?.complete && !mayCreate) return await close().then(() => undefined);
    if (!settings) {
      // Try the registry before storing its address, which cannot be changed later.
      if (remote) await codecsOf(remote.registry, allTopics());
      await noteCity(location, city);
      const asked = isTemporary ? { ...wanted, keepTripsMs: wanted.exportsTrips ? null : 0 } : wanted;
      const adopted = await adoptTopics(log, allTopicSpecs, asked, shownName, reporter);
      const proposed = newSettings(adopted, location.brokers ? "kafka" : "embedded", remote?.address ?? null);
      // The settings come first, since they fix the other topics' partitions.
      await log.createTopics([SETTINGS_TOPIC], proposed);
      settings = await proposeSettings(log, proposed, shownName);
    }
    city = cityIn(settings);
    if (intent.access !== "read") await noteCity(location, city);
    assertSameSettings(settings, wanted, shownName);
    const topicIds = await ensureTopics(log, settings, shownName, intent.removed);
    const registry = remote?.registry ?? (await registryOf(log, settings, reporter));
    if (!settings.complete) {
      const registryMark = (await codecsOf(registry, topicsIn(settings)))(topics.tripCounts).schemaId!;
      settings = await proposeSettings(log, { ...settings, registryMark, topicIds, complete: true }, shownName);
    }
    if (!(registry instanceof BuiltInRegistry)) await assertSameRegistry(registry, settings, shownName);

    if (wanted.keepTripsMs !== undefined && !isTemporary)
      settings = await shortenKeeping(log, settings, wanted.keepTripsMs, shownName);

    if (intent.access !== "read" && wanted.city && withStations(city, wanted.city) !== city) {
      // Trips reach the log with coordinates, so workers need not stop for new stations.
      await changeSettings(log, shownName, (now) => ({ city: packedCity(withStations(cityIn(now), wanted.city!)) }));
      settings = (await readSettings(log, shownName))!;
      city = cityIn(settings);
      await noteCity(location, city);
    }

    const { partitions } = settings;
    const extras = intent.access === "read" ? [] : wantedExtras(wanted);
    const migrates =
      intent.access === "migrate" ||
      changesExtras(settings, extras) ||
      (intent.access === "finish" && (await hasUnreadRecords(log)));
    if (migrates) {
      const runtime = async () => ({ log, partitions, reporter, codecs: await codecsOf(registry, allTopics()) });
      const before = JSON.stringify(settings);
      settings = await migrate({ log, reporter, shownName, runtime }, settings, {
        ...intent,
        extras,
        fleet: wanted.fleet,
      });
      if (JSON.stringify(settings) !== before) await ensureTopics(log, settings, shownName);
      city = cityIn(settings);
      await noteCity(location, city);
    }
    const present = topicsIn(settings);
    // The delta topics' schemas change with the format, so they are registered only once it is today's.
    const registered =
      intent.access === "read"
        ? []
        : present.filter(({ earlierRecords }) => settings.format === FORMAT || !earlierRecords);
    return {
      name: location.namespace,
      location,
      log,
      codecs: await codecsOf(registry, registered),
      partitions,
      settings,
      city,
      tables: tablesIn(settings.results, settings.idleBy, intent.aggregates),
      aggregates: intent.aggregates ?? [],
      registry,
      absentTopics: new Set(
        [...allTopics(), ...FLEET_TOPICS]
          .map(({ name }) => name)
          .filter((name) => !present.some((topic) => topic.name === name)),
      ),
      builtInRegistry: registry instanceof BuiltInRegistry ? registry : undefined,
      reporter,
      events: new EventEmitter<RuntimeEvents>(),
      held,
      close,
    } satisfies Namespace as Namespace;
  } catch (error) {
    await close();
    throw error;
  }
}
