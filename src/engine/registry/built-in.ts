import type avro from "avsc";
import { once } from "../../basics/once.ts";
import { Turns } from "../../concurrency/turns.ts";
import { messageOf } from "../../messages/errors.ts";
import { updateExclusively } from "../runtime/exclusive.ts";
import { TopicValues } from "../runtime/following.ts";
import type { Log, TopicSpec } from "../runtime/log.ts";
import { jsonCodec } from "../runtime/topic.ts";
import { waitFor } from "../runtime/waiting.ts";
import { canonicalText, literalText } from "./canonical-form.ts";
import { type Level, objectionToNext, objectionToProducer } from "./compatibility.ts";
import { parseSchema } from "./parsed-schema.ts";
import { type Registration, type Registry, RegistryError } from "./registry.ts";

export const SCHEMAS_TOPIC: TopicSpec = { name: "schemas", partitions: 1, retention: "last-per-key", readers: [] };

const DEFAULT_LEVEL: Level = "BACKWARD";

export interface SchemaVersion extends Registration {
  version: number;
  id: number;
  /** Set where hailstream itself reads and writes the subject's topic with this schema. */
  own?: true;
}

/** The compatibility of one subject or, with null, of all that have none of their own. */
interface Config {
  subject: string | null;
  level: Level;
}

type Stored = SchemaVersion | Config;

const codec = jsonCodec<Stored>();

/** A registry in a compacted topic, so that all processes agree on ids with no server running. */
export class BuiltInRegistry implements Registry {
  private readonly table: TopicValues<Stored>;
  private readonly updates = new Turns();

  constructor(private readonly log: Log) {
    this.table = new TopicValues(log, SCHEMAS_TOPIC.name, codec);
  }

  /** Of all subjects, each subject's oldest first. */
  async versions(signal?: AbortSignal): Promise<SchemaVersion[]> {
    const stored = [...(await this.table.catchUp(signal)).values()];
    return stored.filter((value) => "schema" in value).sort((a, b) => a.version - b.version);
  }

  async schemaById(id: number, signal: AbortSignal): Promise<string | undefined> {
    const versions = await waitFor(signal, () => this.versions(signal));
    return versions.find((version) => version.id === id)?.schema;
  }

  /** For hailstream's own schemas. They are not checked, so that nothing a producer did can keep it from starting. */
  async register(registrations: Registration[]): Promise<number[]> {
    let ids: number[] = [];
    await this.update(async () => {
      const versions = await this.versions();
      const changed: SchemaVersion[] = [];
      ids = registrations.map((registration) => {
        const version = findVersion(versions, registration) ?? addVersion(versions, registration);
        if (!version.own) changed.push({ ...version, own: true });
        return version.id;
      });
      return changed;
    });
    return ids;
  }

  /** Registers someone else's schema if it is valid and compatible, and gives its id. */
  async submit(registration: Registration): Promise<number> {
    const type = validType(registration.schema);
    let id = 0;
    await this.update(async () => {
      const versions = await this.versions();
      const known = findVersion(versions, registration);
      const objection = known ? undefined : this.objectionTo(type, registration.subject, versions);
      if (objection) throw new RegistryError("incompatible", objection);
      const version = known ?? addVersion(versions, registration);
      id = version.id;
      return known ? [] : [version];
    });
    return id;
  }

  /** The version of the subject that has this schema. */
  async lookUp(registration: Registration, signal?: AbortSignal): Promise<SchemaVersion | undefined> {
    validType(registration.schema);
    return findVersion(await this.versions(signal), registration);
  }

  /** Why `submit` would refuse a schema, or why it may not follow one given version. */
  async objection({ subject, schema }: Registration, only?: SchemaVersion, signal?: AbortSignal) {
    return this.objectionTo(validType(schema), subject, await this.versions(signal), only);
  }

  /** The level that is set for a subject, if one is. */
  async levelOf(subject: string, signal?: AbortSignal): Promise<Level | undefined> {
    await this.table.catchUp(signal);
    return this.storedLevel(subject);
  }

  async globalLevel(signal?: AbortSignal): Promise<Level> {
    await this.table.catchUp(signal);
    return this.storedLevel(null) ?? DEFAULT_LEVEL;
  }

  /** Sets the global level where the subject is null. */
  setLevel(subject: string | null, level: Level): Promise<void> {
    return this.update(async () => {
      await this.table.catchUp();
      return this.storedLevel(subject) === level ? [] : [{ subject, level }];
    });
  }

  private storedLevel(subject: string | null): Level | undefined {
    return (this.table.values.get(configKey(subject)) as Config | undefined)?.level;
  }

  private objectionTo(type: avro.Type, subject: string, versions: SchemaVersion[], only?: SchemaVersion) {
    const level = this.storedLevel(subject) ?? this.storedLevel(null) ?? DEFAULT_LEVEL;
    const earlier = ofSubject(versions, subject);
    const own = earlier.findLast((version) => version.own);
    const cause = own
      ? objectionToProducer(type, own.schema, level)
      : objectionToNext(type, only ? [only] : earlier, level);
    return cause && `The schema is incompatible with subject ${subject}: ${cause}.`;
  }

  /** Updates take turns, or the requests of one server would fence each other. */
  private update(decide: () => Promise<Stored[]>): Promise<void> {
    return this.updates.take(() =>
      updateExclusively(this.log, "schemas", async () => {
        const entries = (await decide()).map((value) => ({ key: keyOf(value), value: codec.encode(value) }));
        return entries.length > 0 ? [{ topic: SCHEMAS_TOPIC.name, partition: 0, entries }] : [];
      }),
    );
  }
}

function configKey(subject: string | null): string {
  return subject === null ? "config" : `config/${subject}`;
}

function keyOf(value: Stored): string {
  return "schema" in value ? `version/${value.subject}/${value.version}` : configKey(value.subject);
}

function validType(schema: string): avro.Type {
  try {
    // Every stored schema is compared with later ones, so one that is nested too deeply for that is refused now.
    formsOf(schema).texts();
    return parseSchema(schema);
  } catch (error) {
    throw new RegistryError("invalidSchema", `The schema is not valid Avro: ${messageOf(error).slice(0, 300)}.`);
  }
}

/** Every spelling of a schema has the same last part of its name. That tells most apart, so the texts are made late. */
function formsOf(schema: string) {
  return {
    shortName: String(JSON.parse(schema)?.name).split(".").at(-1),
    texts: once(() => ({ literal: literalText(schema), canonical: canonicalText(schema) })),
  };
}

const storedForms = new WeakMap<SchemaVersion, ReturnType<typeof formsOf>>();

/** The same spelling comes first: a namespace may hold two spellings of a schema under two ids, and each keeps its own. */
function withSchema(versions: SchemaVersion[], schema: string): SchemaVersion | undefined {
  const wanted = formsOf(schema);
  for (const version of versions) if (!storedForms.has(version)) storedForms.set(version, formsOf(version.schema));
  const namesakes = versions.filter((version) => storedForms.get(version)!.shortName === wanted.shortName);
  const sameIn = (form: "literal" | "canonical") =>
    namesakes.find((version) => storedForms.get(version)!.texts()[form] === wanted.texts()[form]);
  return namesakes.find((version) => version.schema === schema) ?? sameIn("literal") ?? sameIn("canonical");
}

const ofSubject = (versions: SchemaVersion[], subject: string) => versions.filter((one) => one.subject === subject);

function findVersion(versions: SchemaVersion[], { subject, schema }: Registration): SchemaVersion | undefined {
  return withSchema(ofSubject(versions, subject), schema);
}

/** A schema keeps its id, and its text, under every subject. */
function addVersion(versions: SchemaVersion[], { subject, schema }: Registration): SchemaVersion {
  const same = withSchema(versions, schema);
  const added = {
    subject,
    schema: same?.schema ?? schema,
    id: same?.id ?? versions.reduce((highest, { id }) => Math.max(highest, id), 0) + 1,
    version: ofSubject(versions, subject).length + 1,
  };
  versions.push(added);
  return added;
}
