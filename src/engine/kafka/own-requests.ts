// The requests that hailstream encodes itself, each with the reason. https://kafka.apache.org/protocol has the fields.

import type { Position, TopicPartition } from "../runtime/log.ts";
import type { AbortedTransaction } from "./committed-records.ts";
import { type Address, apiKeyOf, type Versions } from "./kafkajs.ts";
import { byTopic } from "./requests.ts";
import { exchange, type Version, type WireReader, type WireWriter } from "./wire.ts";

/** The first version with leader epochs. */
const METADATA: Version = { apiName: "Metadata", apiVersion: 7 };
/** The first version with topic ids. Only its id shows that a topic was deleted and made again. */
const METADATA_WITH_IDS: Version = { apiName: "Metadata", apiVersion: 10, isFlexible: true };
/** From version 11 on, a follower may answer a fetch, and it may be behind the leader. */
const FETCH: Version = { apiName: "Fetch", apiVersion: 10 };
/**
 * The first version with leader epochs, and the newest that Redpanda 23.3 takes. Version 5 only renames the error of a
 * new leader whose offsets have not caught up yet. Here it is LEADER_NOT_AVAILABLE, which is retried too.
 */
const LIST_OFFSETS: Version = { apiName: "ListOffsets", apiVersion: 4 };
/** The first version that can wait for a transaction's offsets to settle. */
const OFFSET_FETCH: Version = { apiName: "OffsetFetch", apiVersion: 7, isFlexible: true };
/** kafkajs has this version too, but its encoder copies each record six times. */
const PRODUCE: Version = { apiName: "Produce", apiVersion: 7 };

export const NEEDED_VERSIONS = [METADATA, FETCH, LIST_OFFSETS, OFFSET_FETCH, PRODUCE];
/** The first Kafka release that takes all these versions. */
export const OLDEST_KAFKA = "2.5";

const MAX_FETCH_BYTES = 16 * 2 ** 20;
const MAX_PARTITION_FETCH_BYTES = 2 * 2 ** 20;
const PRODUCE_TIMEOUT_MS = 20_000;
const [ALL_REPLICAS, NOT_A_REPLICA, NO_SESSION_EPOCH, NO_OFFSET] = [-1, -1, -1, -1];
const NO_TOPIC_ID = Buffer.alloc(16);

export interface TopicMetadata {
  errorCode: number;
  topic: string;
  /** Undefined before Kafka 2.8. */
  id: string | undefined;
  /** `leaderId` is -1 while there is none. */
  partitions: { partition: number; leaderId: number; leaderEpoch: number; replicaCount: number }[];
}

export interface Metadata {
  brokers: (Address & { nodeId: number })[];
  controllerId: number;
  topics: TopicMetadata[];
}

/** Asks about all topics where `topics` is null. The request never creates a topic. */
export function metadata(topics: string[] | null, versions: Versions) {
  const hasIds = versions[apiKeyOf("Metadata")]!.maxVersion >= METADATA_WITH_IDS.apiVersion;
  function write(body: WireWriter): void {
    body.structures(topics, (topic) => {
      if (hasIds) body.writeBuffer(NO_TOPIC_ID);
      body.text(topic);
    });
    // Flags, all false: create missing topics, list the rights on the cluster, and list the rights on the topics.
    body.writeBuffer(Buffer.alloc(hasIds ? 3 : 1));
  }
  function readTopic(body: WireReader): TopicMetadata {
    const [errorCode, topic] = [body.readInt16(), body.text()];
    const id = hasIds ? body.readBytes(NO_TOPIC_ID.length)! : NO_TOPIC_ID;
    const _isInternal = body.readInt8();
    const partitions = body.structures(() => {
      const [_errorCode, partition] = [body.readInt16(), body.readInt32()];
      const [leaderId, leaderEpoch] = [body.readInt32(), body.readInt32()];
      const replicaCount = body.listLength();
      body.forward(4 * replicaCount);
      for (const _replicas of ["in sync", "offline"]) body.forward(4 * body.listLength());
      return { partition, leaderId, leaderEpoch, replicaCount };
    });
    const _rights = hasIds && body.readInt32();
    return { errorCode, topic, id: id.equals(NO_TOPIC_ID) ? undefined : id.toString("base64url"), partitions };
  }
  return exchange(hasIds ? METADATA_WITH_IDS : METADATA, write, (body): Metadata => {
    const _throttleMs = body.readInt32();
    const brokers = body.structures(() => {
      const [nodeId, host, port, _rack] = [body.readInt32(), body.text(), body.readInt32(), body.text()];
      return { nodeId, host, port };
    });
    const [_clusterId, controllerId] = [body.text(), body.readInt32()];
    return { brokers, controllerId, topics: body.structures(() => readTopic(body)) };
  });
}

/** One partition's share of a request to its leader. A leader of any other epoch refuses it. */
export type ToLeader<Part> = Part & { leaderEpoch: number };
export type PartitionAnswer<Fields> = TopicPartition & { errorCode: number } & Fields;

function writePartitions<Part extends TopicPartition>(body: WireWriter, parts: Part[], write: (part: Part) => void) {
  const topics = byTopic(parts, (part) => part);
  body.structures(topics, ({ topic, partitions }) => {
    body.text(topic);
    body.structures(partitions, (part) => {
      body.writeInt32(part.partition);
      write(part);
    });
  });
}

function readPartitions<Fields>(body: WireReader, read: () => Fields): (TopicPartition & Fields)[] {
  const readTopic = () => {
    const topic = body.text();
    return body.structures(() => ({ topic, partition: body.readInt32(), ...read() }));
  };
  return body.structures(readTopic).flat();
}

export interface FetchedBatches {
  /** The offset at which the records that this reader may see end. */
  readableEnd: number;
  aborted: AbortedTransaction[];
  batches: Buffer;
}

export function fetchBatches(positions: ToLeader<Position>[], waitMs: number, committedOnly: boolean) {
  function write(body: WireWriter): void {
    const [minBytes, sessionId] = [1, 0];
    body.writeInt32(NOT_A_REPLICA).writeInt32(waitMs).writeInt32(minBytes).writeInt32(MAX_FETCH_BYTES);
    body.writeInt8(Number(committedOnly)).writeInt32(sessionId).writeInt32(NO_SESSION_EPOCH);
    writePartitions(body, positions, ({ leaderEpoch, offset }) =>
      body.writeInt32(leaderEpoch).writeInt64(offset).writeInt64(NO_OFFSET).writeInt32(MAX_PARTITION_FETCH_BYTES),
    );
    const forgottenTopics = 0;
    body.listLength(forgottenTopics);
  }
  return exchange(FETCH, write, (body): PartitionAnswer<FetchedBatches>[] => {
    const [_throttleMs, _sessionErrorCode, _sessionId] = [body.readInt32(), body.readInt16(), body.readInt32()];
    return readPartitions(body, () => {
      const errorCode = body.readInt16();
      const [highWatermark, lastStable, _start] = [body.offset64(), body.offset64(), body.offset64()];
      const aborted = body.structures(() => ({ producerId: String(body.readInt64()), firstOffset: body.offset64() }));
      const batches = body.readBytes() ?? Buffer.alloc(0);
      return { errorCode, readableEnd: committedOnly ? lastStable : highWatermark, aborted, batches };
    });
  });
}

/** An end is the high watermark. The last stable offset would hide whatever lies behind an open transaction. */
export function listOffsets(partitions: ToLeader<TopicPartition>[], side: "start" | "end") {
  function write(body: WireWriter): void {
    const [committedOnly, timestamp] = [0, side === "start" ? -2 : -1];
    body.writeInt32(NOT_A_REPLICA).writeInt8(committedOnly);
    writePartitions(body, partitions, ({ leaderEpoch }) => body.writeInt32(leaderEpoch).writeInt64(timestamp));
  }
  return exchange(LIST_OFFSETS, write, (body): PartitionAnswer<{ offset: number }>[] => {
    const _throttleMs = body.readInt32();
    return readPartitions(body, () => {
      const [errorCode, _timestamp] = [body.readInt16(), body.offset64()];
      const [offset, _leaderEpoch] = [body.offset64(), body.readInt32()];
      return { errorCode, offset };
    });
  });
}

export type EncodedBatch = TopicPartition & { bytes: Buffer };

export function produce(transactionalId: string, batches: EncodedBatch[]) {
  function write(body: WireWriter): void {
    body.writeString(transactionalId).writeInt16(ALL_REPLICAS).writeInt32(PRODUCE_TIMEOUT_MS);
    writePartitions(body, batches, ({ bytes }) => body.attach(bytes));
  }
  const read = (body: WireReader): PartitionAnswer<{ baseOffset: number }>[] =>
    readPartitions(body, () => {
      const [errorCode, baseOffset] = [body.readInt16(), body.offset64()];
      const [_appendTime, _start] = [body.offset64(), body.offset64()];
      return { errorCode, baseOffset };
    });
  return exchange(PRODUCE, write, read);
}

/** The offset is -1 where none is committed. Unless `mustBeStable`, the answer may be from before a transaction that has just committed. */
export function offsetFetch(groupId: string, topic: string, partitions: number[], mustBeStable: boolean) {
  function write(body: WireWriter): void {
    body.text(groupId);
    body.structures([topic], () => {
      body.text(topic);
      body.listLength(partitions.length);
      for (const partition of partitions) body.writeInt32(partition);
    });
    body.writeInt8(Number(mustBeStable));
  }
  return exchange(OFFSET_FETCH, write, (body) => {
    const _throttleMs = body.readInt32();
    const offsets = readPartitions(body, () => {
      const [offset, _leaderEpoch] = [body.offset64(), body.readInt32()];
      return { offset, metadata: body.text(), errorCode: body.readInt16() };
    });
    return { offsets, errorCode: body.readInt16() };
  });
}
