// The requests that hailstream does not leave wholly to kafkajs.

import { type Position, partitionId, type TopicPartition } from "../stream/log.ts";
import type { AbortedTransaction } from "./committed-records.ts";
import {
  type Broker,
  Decoder,
  Encoder,
  errorOfCode,
  fetchRequest,
  type Metadata,
  metadataRequest,
  metadataResponse,
  produceResponse,
} from "./kafkajs.ts";

const MAX_FETCH_BYTES = 16 * 2 ** 20;
const MAX_PARTITION_FETCH_BYTES = 2 * 2 ** 20;
const PRODUCE_TIMEOUT_MS = 20_000;
const ALL_REPLICAS = -1;

/** Groups items by topic, as Kafka's requests list them. */
export function byTopic<Item extends TopicPartition, Partition>(items: Item[], partitionOf: (item: Item) => Partition) {
  const topics = new Map<string, Partition[]>();
  for (const item of items) topics.set(item.topic, [...(topics.get(item.topic) ?? []), partitionOf(item)]);
  return [...topics].map(([topic, partitions]) => ({ topic, partitions }));
}

/** Metadata, version 6, of all topics. kafkajs would fail on anybody's partition that has no leader. */
export function clusterMetadata(broker: Broker): Promise<Metadata> {
  return broker.connectionPool.send({
    request: metadataRequest({ topics: [] }),
    response: { decode: metadataResponse.decode, parse: async (metadata) => metadata },
  });
}

export interface FetchedPartition {
  errorCode: number;
  /** Up to where this read could have got. */
  readableEnd: number;
  aborted: AbortedTransaction[];
  batches: Buffer;
}

const int64 = (decoder: Decoder) => Number(decoder.readInt64().toString());

/** Fetch, version 11, by `partitionId`. Batches stay undecoded, and one partition's error does not fail the others. */
export async function fetchPartitions(broker: Broker, positions: Position[], waitMs: number, committedOnly: boolean) {
  const topics = byTopic(positions, ({ partition, offset }) => ({
    partition,
    fetchOffset: offset,
    maxBytes: MAX_PARTITION_FETCH_BYTES,
  }));
  const isolationLevel = committedOnly ? 1 : 0;
  const request = fetchRequest({
    replicaId: -1,
    isolationLevel,
    maxWaitTime: waitMs,
    minBytes: 1,
    maxBytes: MAX_FETCH_BYTES,
    topics,
  });

  async function decode(payload: Buffer) {
    const decoder = new Decoder(payload);
    const [_throttleMs, errorCode, _session] = [decoder.readInt32(), decoder.readInt16(), decoder.readInt32()];
    if (errorCode !== 0) throw errorOfCode(errorCode);
    const fetched = new Map<string, FetchedPartition>();
    decoder.readArray(() => {
      const topic = decoder.readString();
      decoder.readArray(() => {
        const [partition, errorCode] = [decoder.readInt32(), decoder.readInt16()];
        const [highWatermark, lastStable, _start] = [int64(decoder), int64(decoder), int64(decoder)];
        const aborted = decoder.readArray(() => ({
          producerId: decoder.readInt64().toString(),
          firstOffset: int64(decoder),
        }));
        const [_preferredReplica, batches] = [decoder.readInt32(), decoder.readBytes() ?? Buffer.alloc(0)];
        fetched.set(partitionId({ topic, partition }), {
          errorCode,
          readableEnd: committedOnly ? lastStable : highWatermark,
          aborted,
          batches,
        });
      });
    });
    return fetched;
  }
  return broker.connectionPool.send({ request, response: { decode, parse: async (fetched) => fetched } });
}

/** Produce, version 7, of batches that are already encoded: kafkajs's encoder copies each record six times. */
export async function produce(
  broker: Broker,
  transactionalId: string,
  batches: (TopicPartition & { bytes: Buffer })[],
) {
  async function encode(): Promise<Encoder> {
    const topics = byTopic(batches, (batch) => batch);
    const encoder = new Encoder(batches.reduce((sum, { bytes }) => sum + bytes.length + 512, 512));
    encoder
      .writeString(transactionalId)
      .writeInt16(ALL_REPLICAS)
      .writeInt32(PRODUCE_TIMEOUT_MS)
      .writeInt32(topics.length);
    for (const { topic, partitions } of topics) {
      encoder.writeString(topic).writeInt32(partitions.length);
      for (const { partition, bytes } of partitions)
        encoder.writeInt32(partition).writeInt32(bytes.length).writeBuffer(bytes);
    }
    return encoder;
  }
  const request = { apiKey: 0, apiVersion: 7, apiName: "Produce", encode };
  const { topics } = await broker.connectionPool.send({ request, response: produceResponse });
  return new Map(
    topics.flatMap(({ topicName: topic, partitions }) =>
      partitions.map(({ partition, baseOffset }) => [partitionId({ topic, partition }), Number(baseOffset)] as const),
    ),
  );
}

/**
 * OffsetFetch, version 7, which kafkajs lacks. It is the first that can demand a stable offset: without that, the
 * coordinator may still give the offset from before a transaction that has just committed. -1 means none.
 */
export function fetchStableOffset(
  broker: Broker,
  group: string,
  { topic, partition }: TopicPartition,
): Promise<number> {
  // In this version a list's length is written plus one, and every structure ends in a count of optional fields.
  const [ONE_ITEM, NO_TAGS, REQUIRE_STABLE] = [2, 0, 1];
  const encode = async () =>
    new Encoder()
      .writeUVarInt(NO_TAGS)
      .writeUVarIntString(group)
      .writeUVarInt(ONE_ITEM)
      .writeUVarIntString(topic)
      .writeUVarInt(ONE_ITEM)
      .writeInt32(partition)
      .writeUVarInt(NO_TAGS)
      .writeInt8(REQUIRE_STABLE)
      .writeUVarInt(NO_TAGS);

  async function decode(payload: Buffer): Promise<number> {
    const groupErrorCode = payload.readInt16BE(payload.length - 3);
    if (groupErrorCode !== 0) throw errorOfCode(groupErrorCode);
    const decoder = new Decoder(payload);
    const [_tags, _throttleMs, _topics] = [decoder.readUVarInt(), decoder.readInt32(), decoder.readUVarInt()];
    const [_topic, _partitions, _partition] = [decoder.readUVarIntString(), decoder.readUVarInt(), decoder.readInt32()];
    const [offset, _epoch, _metadata, errorCode] = [
      int64(decoder),
      decoder.readInt32(),
      decoder.readUVarIntString(),
      decoder.readInt16(),
    ];
    if (errorCode !== 0) throw errorOfCode(errorCode);
    return offset;
  }
  const request = { apiKey: 9, apiVersion: 7, apiName: "OffsetFetch", encode };
  return broker.connectionPool.send({ request, response: { decode, parse: async (offset) => offset } });
}
