import avro from "avsc";
import { messageOf } from "../errors.ts";
import { type Codec, type Codecs, type Encoder, type Topic, UndecodableError } from "../stream/topic.ts";
import type { Registry } from "./registry.ts";
import { loadSchema } from "./schemas.ts";

// Confluent's wire format: a zero byte, the schema's id as a big-endian int32, then the Avro body.
const HEADER_BYTES = 5;
const SLAB_BYTES = 2 ** 19;
/** An unknown id is asked for again after this long, so that a flood of bad records does not flood the registry. */
const UNKNOWN_ID_MEMORY_MS = 1000;

type Reader = (bytes: Buffer) => unknown;

/** Registers the topics' schemas under `<prefix><topic>-value`, and gives their codecs. */
export async function openCodecs(registry: Registry, prefix: string, topics: Topic<unknown>[]): Promise<Codecs> {
  const schemas = topics.map((topic) => ({
    subject: `${prefix}${topic.name}-value`,
    schema: loadSchema(topic.schema),
  }));
  const ids = await registry.register(schemas);
  const codecs = new Map<string, Codec<unknown>>();
  return <Value>(topic: Topic<Value>) => {
    let codec = codecs.get(topic.name);
    if (!codec) {
      const index = topics.findIndex(({ name }) => name === topic.name);
      codec = avroCodec(registry, ids[index]!, avro.Type.forSchema(JSON.parse(schemas[index]!.schema)));
      codecs.set(topic.name, codec);
    }
    return codec as Codec<Value>;
  };
}

export function encoderOf(schemaName: string, id: number): Encoder<unknown> {
  const type = avro.Type.forSchema(JSON.parse(loadSchema(schemaName)));
  return { encode: (value) => encode(type, id, value) };
}

let slab = Buffer.alloc(0);
let slabUsed = 0;

/** Records are cut from a shared slab, because allocating a buffer costs more than encoding a small record. */
function encode(type: avro.Type, id: number, value: unknown): Buffer {
  let end = type.encode(value, slab, slabUsed + HEADER_BYTES);
  if (end < 0) {
    // avsc reports how many bytes did not fit.
    slab = Buffer.allocUnsafeSlow(Math.max(SLAB_BYTES, slab.length - slabUsed - end));
    slabUsed = 0;
    end = type.encode(value, slab, HEADER_BYTES);
  }
  const bytes = slab.subarray(slabUsed, end);
  slabUsed = end;
  bytes[0] = 0;
  bytes.writeInt32BE(id, 1);
  return bytes;
}

function readerOf(type: avro.Type, resolver?: avro.Resolver): Reader {
  return (bytes) => {
    let decoded: { value: unknown; offset: number };
    try {
      decoded = type.decode(bytes, HEADER_BYTES, resolver);
    } catch (error) {
      throw new UndecodableError(messageOf(error));
    }
    if (decoded.offset !== bytes.length) throw new UndecodableError("the Avro body does not fit its schema");
    return decoded.value;
  };
}

function refusing(cause: string): Reader {
  return () => {
    throw new UndecodableError(cause);
  };
}

function avroCodec(registry: Registry, ownId: number, type: avro.Type): Codec<unknown> {
  const readers = new Map<number, Reader>([[ownId, readerOf(type)]]);

  async function learn(id: number, signal: AbortSignal): Promise<Reader> {
    const schema = await registry.schemaById(id, signal);
    if (schema === undefined) {
      setTimeout(() => readers.delete(id), UNKNOWN_ID_MEMORY_MS).unref();
      return refusing(`the registry has no schema ${id}`);
    }
    try {
      return readerOf(type, type.createResolver(avro.Type.forSchema(JSON.parse(schema)), { ignoreNamespaces: true }));
    } catch (error) {
      return refusing(`schema ${id} is not compatible with ${type.name}: ${messageOf(error)}`);
    }
  }

  return {
    schemaId: ownId,
    encode: (value) => encode(type, ownId, value),
    decode(bytes, signal) {
      if (bytes.length < HEADER_BYTES || bytes[0] !== 0) throw new UndecodableError("not in the Confluent wire format");
      const id = bytes.readInt32BE(1);
      const reader = readers.get(id);
      if (reader) return reader(bytes);
      return learn(id, signal).then((learned) => {
        readers.set(id, learned);
        return learned(bytes);
      });
    },
  };
}
