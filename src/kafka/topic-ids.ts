// Metadata, version 10, which kafkajs lacks. It is the first to give a topic's id, and nothing else tells a topic
// from one that was deleted and made again under its name.

import { type Broker, Decoder, Encoder, errorOfCode } from "./kafkajs.ts";

const ID_BYTES = 16;
const [NO, NO_TAGS] = [0, 0];

/** By name. */
export function fetchTopicIds(broker: Broker, names: string[]): Promise<Map<string, string>> {
  async function encode(): Promise<Encoder> {
    const encoder = new Encoder().writeUVarInt(NO_TAGS).writeUVarInt(names.length + 1);
    for (const name of names)
      encoder.writeBuffer(Buffer.alloc(ID_BYTES)).writeUVarIntString(name).writeUVarInt(NO_TAGS);
    // Neither create topics, nor list the rights on the cluster, nor those on the topics.
    return encoder.writeInt8(NO).writeInt8(NO).writeInt8(NO).writeUVarInt(NO_TAGS);
  }
  const request = { apiKey: 3, apiVersion: 10, apiName: "Metadata", encode };
  return broker.connectionPool.send({ request, response: { decode, parse: async (ids) => ids } });
}

async function decode(payload: Buffer): Promise<Map<string, string>> {
  const decoder = new Decoder(payload);
  const ids = new Map<string, string>();
  /** A list's length is written plus one. */
  function each(readItem: () => unknown): void {
    for (let left = decoder.readUVarInt() - 1; left > 0; left--) readItem();
  }
  function skipTags(): void {
    for (let left = decoder.readUVarInt(); left > 0; left--) {
      decoder.readUVarInt();
      decoder.forward(decoder.readUVarInt());
    }
  }
  function skipBroker(): void {
    const [_id, _host, _port] = [decoder.readInt32(), decoder.readUVarIntString(), decoder.readInt32()];
    const _rack = decoder.readUVarIntString();
    skipTags();
  }
  function skipPartition(): void {
    // Its error, number, leader and epoch, and then its replicas: all, in sync and offline.
    decoder.forward(2 + 4 + 4 + 4);
    for (let list = 0; list < 3; list++) each(() => decoder.readInt32());
    skipTags();
  }
  function readTopic(): void {
    const [errorCode, name, id] = [decoder.readInt16(), decoder.readUVarIntString(), decoder.readBytes(ID_BYTES)];
    if (errorCode !== 0) throw errorOfCode(errorCode);
    ids.set(name!, id!.toString("base64url"));
    const _isInternal = decoder.readInt8();
    each(skipPartition);
    const _rights = decoder.readInt32();
    skipTags();
  }

  skipTags();
  const _throttleMs = decoder.readInt32();
  each(skipBroker);
  const [_cluster, _controller] = [decoder.readUVarIntString(), decoder.readInt32()];
  each(readTopic);
  return ids;
}
