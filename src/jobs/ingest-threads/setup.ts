// What another thread needs to ingest as this process's tasks do.

import { schemasFor } from "../../../topologies/city-schemas.ts";
import { queues } from "../../../topologies/queues.ts";
import { topics } from "../../../topologies/topics.ts";
import type { City } from "../../cities/city.ts";
import type { Outline } from "../../cities/zones/outlines.ts";
import { openCodecs } from "../../engine/registry/wire-format.ts";
import type { Topic } from "../../engine/runtime/topic.ts";
import { loadAggregates } from "../../namespace/given-aggregates.ts";
import type { Namespace } from "../../namespace/namespace.ts";
import type { Settings } from "../../namespace/settings.ts";
import { tablesIn } from "../../namespace/stored-results.ts";

/** All that ingest reads and writes. */
const INGEST_TOPICS: Topic<unknown>[] = [
  ...Object.values(queues),
  topics.rejectedTrips,
  topics.keptTrips,
  topics.versionPages,
];

export interface IngestSetup {
  city: City;
  settings: Settings;
  isOnlyForSummary: boolean | undefined;
  /** Of `INGEST_TOPICS`, in their order. */
  schemaIds: number[];
  /** Paths of modules, or definitions, with the hashes that the modules had. */
  aggregates: unknown[];
  moduleHashes: (string | undefined)[];
}

/** What a helper thread may ask of the main thread. */
export type OfferedToHelpers = {
  schemaById(session: number, id: number): Promise<string | undefined>;
  outlines(session: number): Promise<Outline[]>;
};

const hasFunction = (value: unknown): boolean =>
  typeof value === "function" ||
  (typeof value === "object" && value !== null && Object.values(value).some(hasFunction));

/** Undefined where an aggregate has a function and no module, since a function cannot cross threads. */
export function ingestSetupOf(
  { city, settings, codecs, aggregates }: Namespace,
  isOnlyForSummary?: boolean,
): IngestSetup | undefined {
  if (aggregates.some(({ definition, moduleHash }) => moduleHash === undefined && hasFunction(definition)))
    return undefined;
  const given = aggregates.map(({ definition, source, moduleHash }) =>
    moduleHash === undefined ? definition : source,
  );
  return {
    city,
    settings,
    isOnlyForSummary,
    schemaIds: INGEST_TOPICS.map((topic) => codecs(topic).schemaId!),
    aggregates: [...new Set(given)],
    moduleHashes: aggregates.map(({ moduleHash }) => moduleHash),
  };
}

/** Runs in the helper thread. Loads the aggregates again, and throws if a module has changed. */
export async function openIngestSetup({ city, settings, isOnlyForSummary, aggregates, moduleHashes }: IngestSetup) {
  const given = await loadAggregates(aggregates, city.extras);
  const changed = given.find(({ moduleHash }, at) => moduleHash !== moduleHashes[at]);
  if (changed) throw new Error(`${changed.source} has changed since this process loaded it.`);
  return { ...settings, city, isOnlyForSummary, tables: tablesIn(settings.results, settings.idleBy, given) };
}

export function ingestCodecsOf(
  { city, schemaIds }: IngestSetup,
  schemaById: (id: number) => Promise<string | undefined>,
) {
  return openCodecs({ register: async () => schemaIds, schemaById }, "", INGEST_TOPICS, schemasFor(city));
}
