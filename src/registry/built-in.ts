import { updateExclusively } from "../stream/exclusive.ts";
import type { Entry, Log, TopicSpec } from "../stream/log.ts";
import { Table } from "../stream/table.ts";
import { jsonCodec } from "../stream/topic.ts";
import { waitFor } from "../stream/waiting.ts";
import type { Registration, Registry } from "./registry.ts";

export const SCHEMAS_TOPIC: TopicSpec = { name: "schemas", partitions: 1, keeps: "last-per-key", readers: [] };

export interface SchemaVersion extends Registration {
  version: number;
  id: number;
}

const codec = jsonCodec<SchemaVersion>();

/** A registry in a compacted topic, so that all processes agree on ids with no server running. */
export class BuiltInRegistry implements Registry {
  private readonly table: Table<SchemaVersion>;

  constructor(private readonly log: Log) {
    this.table = new Table(log, SCHEMAS_TOPIC.name, codec);
  }

  async versions(signal?: AbortSignal): Promise<SchemaVersion[]> {
    return [...(await this.table.catchUp(signal)).values()];
  }

  async schemaById(id: number, signal: AbortSignal): Promise<string | undefined> {
    const versions = await waitFor(signal, () => this.versions(signal));
    return versions.find((version) => version.id === id)?.schema;
  }

  async register(registrations: Registration[]): Promise<number[]> {
    let ids: number[] = [];
    await updateExclusively(this.log, "schemas", async () => {
      const versions = await this.versions();
      const entries: Entry[] = [];
      ids = registrations.map(({ subject, schema }) => {
        const ofSubject = versions.filter((version) => version.subject === subject);
        const known = ofSubject.find((version) => version.schema === schema);
        if (known) return known.id;
        const id = versions.find((version) => version.schema === schema)?.id ?? nextId(versions);
        const added = { subject, schema, id, version: ofSubject.length + 1 };
        versions.push(added);
        entries.push({ key: `version/${subject}/${added.version}`, value: codec.encode(added) });
        return id;
      });
      return entries.length > 0 ? [{ topic: SCHEMAS_TOPIC.name, partition: 0, entries }] : [];
    });
    return ids;
  }
}

function nextId(versions: SchemaVersion[]): number {
  return versions.reduce((highest, { id }) => Math.max(highest, id), 0) + 1;
}
