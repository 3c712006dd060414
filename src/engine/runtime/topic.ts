import type { Cell, ColumnType } from "../../files/text-tables.ts";
import type { TopicSpec } from "./log.ts";

export interface Topic<Value> {
  name: string;
  /** The name of its values' Avro record. */
  schema: string;
  /** The schema itself, where `schemas/` does not have it. */
  schemaText?: string;
  /** What follows the topic's name in its schema registry subject. By default, "value". */
  subjectEnding?: string;
  /** Records that an earlier format wrote here, by their full names, each with what turns it into today's value. */
  earlierRecords?: Record<string, (record: never) => Value>;
  /**
   * Tells this topic from an earlier one of the same name. Set for users' aggregates, which can be removed and added
   * again.
   */
  id?: string;
  retention: TopicSpec["retention"];
  hasUniqueKeys?: boolean;
  /** Whether it has the namespace's number of partitions, or one. */
  partitioned: boolean;
  /** How often a task that reads this topic commits while it keeps up. */
  commitIntervalMs?: number;
  /** A table's columns in an export, whose rows are sorted by their cells. */
  csv?: Record<string, [ColumnType, { cell(value: Value): Cell }["cell"]]>;
  /** Never set: it only carries the type of the values. */
  valueType?: Value;
}

type Options<Value> = Partial<Omit<Topic<Value>, "name" | "schema">>;

/** Keeps each record until its readers have passed it. */
export function queue<Value>(name: string, schema: string, options: Options<Value> = {}): Topic<Value> {
  return { name, schema, retention: "until-read", partitioned: false, ...options };
}

/** Keeps the last value of each key. */
export function compacted<Value>(name: string, schema: string, options: Options<Value> = {}): Topic<Value> {
  return { name, schema, retention: "last-per-key", partitioned: false, ...options };
}

export interface Encoder<Value> {
  encode(value: Value): Buffer;
}

export interface Codec<Value> extends Encoder<Value> {
  /** What another thread needs to encode the same way. */
  schemaId?: number;
  /** What each encoded value begins with. */
  header?: Buffer;
  /** Gives a promise only while it looks up a schema that it has not met, so the common case costs no tick. */
  decode(bytes: Buffer, signal: AbortSignal): Value | Promise<Value>;
}

export type Codecs = <Value>(topic: Topic<Value>) => Codec<Value>;

/** The bytes of a record are not a value of its topic, and never will be. */
export class UndecodableError extends Error {
  override name = "UndecodableError";
}

/** For the topics that must be readable before any schema is known. */
export function jsonCodec<Value>(): Codec<Value> {
  return {
    encode: (value) => Buffer.from(JSON.stringify(value)),
    decode: (bytes) => JSON.parse(bytes.toString()),
  };
}

/** Kafka's default partitioner (murmur2), so that a Java producer puts a key where the replay does. */
export function partitionOfKey(key: string, partitions: number): number {
  const MIX = 0x5bd1e995;
  const bytes = Buffer.from(key);
  const wordBytes = bytes.length & ~3;
  let hash = 0x9747b28c ^ bytes.length;
  for (let at = 0; at < wordBytes; at += 4) {
    const word = Math.imul(bytes.readInt32LE(at), MIX);
    hash = Math.imul(hash, MIX) ^ Math.imul(word ^ (word >>> 24), MIX);
  }
  if (wordBytes < bytes.length) hash = Math.imul(hash ^ bytes.readUIntLE(wordBytes, bytes.length - wordBytes), MIX);
  hash = Math.imul(hash ^ (hash >>> 13), MIX);
  return ((hash ^ (hash >>> 15)) & 0x7fffffff) % partitions;
}

/** Makes one thing for each topic, when it is first asked for. */
export function perTopic<Made>(make: (topic: Topic<unknown>) => Made): (topic: Topic<unknown>) => Made {
  const made = new Map<string, Made>();
  return (topic) => {
    const key = `${topic.name} ${topic.id}`;
    return made.get(key) ?? made.set(key, make(topic)).get(key)!;
  };
}

export function partitionCount({ partitions }: { partitions: number }, topic: Topic<unknown>): number {
  return topic.partitioned ? partitions : 1;
}
