import type avro from "avsc";
import { once } from "../../basics/once.ts";
import { messageOf } from "../../messages/errors.ts";
import { type Codec, type Codecs, type Encoder, perTopic, type Topic, UndecodableError } from "../runtime/topic.ts";
import { checkedType } from "./checked-type.ts";
import { Cursor, DOES_NOT_FIT } from "./cursor.ts";
import { parseSchema } from "./parsed-schema.ts";
import type { Registration, Registry } from "./registry.ts";
import { MismatchError, resolveSchemas } from "./resolution.ts";
import { loadSchema } from "./schemas.ts";

// Confluent's wire format: a zero byte, the schema's id as a big-endian int32, then the Avro body.
const HEADER_BYTES = 5;
/**
 * Four times a broker's default limit. A compressed batch can hold far larger records, and decoding makes them larger
 * still.
 */
const MAX_RECORD_MB = 4;
const SLAB_BYTES = 2 ** 19;
/**
 * An id with no usable schema is asked for again, since the registry may have lacked it or one of its references.
 * That waits this long, so that a flood of bad records does not flood the registry.
 */
const UNUSABLE_ID_MEMORY_MS = 1000;

type Reader = (bytes: Buffer) => unknown;

/**
 * Registers some topics' schemas under `<prefix><topic>-value`, and gives codecs for all topics. Those of the others
 * only decode, so a reader needs no right to write. `adapt` may change each schema's text.
 */
export async function openCodecs(
  registry: Registry,
  prefix: string,
  registered: Topic<unknown>[],
  adapt = (schema: string) => schema,
): Promise<Codecs> {
  const registrationOf = (topic: Topic<unknown>) => ({
    subject: `${prefix}${topic.name}-${topic.subjectEnding ?? "value"}`,
    schema: adapt(topic.schemaText ?? loadSchema(topic.schema)),
  });
  const ids = registered.length > 0 ? await registry.register(registered.map(registrationOf)) : [];
  const codecOf = perTopic((topic) => {
    const id = ids[registered.findIndex((one) => one.name === topic.name && one.id === topic.id)];
    return avroCodec(registry, id, registrationOf(topic), topic);
  });
  return codecOf as Codecs;
}

export function encoderOf(schemaName: string, id: number, adapt = (schema: string) => schema): Encoder<unknown> {
  const type = checkedType(adapt(loadSchema(schemaName)));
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

function ownReader(type: () => avro.Type): Reader {
  return (bytes) => {
    try {
      const { value, offset } = type().decode(bytes, HEADER_BYTES);
      if (offset !== bytes.length) throw new Error(DOES_NOT_FIT);
      return value;
    } catch (error) {
      throw new UndecodableError(messageOf(error));
    }
  };
}

/** Throws where the schema is not Avro. */
function foreignReader(ownSchema: string, schema: string, id: number): Reader {
  const own = parseSchema(ownSchema);
  const { read } = resolveSchemas(own, parseSchema(schema));
  return (bytes) => {
    try {
      const cursor = new Cursor(bytes, HEADER_BYTES);
      const value = read(cursor);
      if (cursor.offset !== bytes.length) throw new Error(DOES_NOT_FIT);
      return value;
    } catch (error) {
      const context = error instanceof MismatchError ? `schema ${id} is not compatible with ${own.name}: ` : "";
      throw new UndecodableError(context + messageOf(error));
    }
  };
}

/** Schemas that differ only in their docs encode alike, so they can share the fast reader. */
function withoutDocs(schema: string): string {
  return schema.replace(/"doc":"(?:[^"\\]|\\.)*",?/g, "").replaceAll(",}", "}");
}

function avroCodec(
  registry: Registry,
  ownId: number | undefined,
  own: Registration,
  topic: Topic<unknown>,
): Codec<unknown> {
  // Compiled at first use, since a task opens the codecs of topics that it may never read or write.
  const type = once(() => checkedType(own.schema));
  const readOwn = ownReader(type);
  const readers = new Map<number, Reader>();

  function readerFor(schema: string, id: number): Reader {
    if (withoutDocs(schema) === withoutDocs(own.schema)) return readOwn;
    const { namespace, name } = topic.earlierRecords ? JSON.parse(schema) : ({} as Record<string, never>);
    const upgrade = topic.earlierRecords?.[`${namespace}.${name}`];
    if (!upgrade) return foreignReader(own.schema, schema, id);
    const readEarlier = ownReader(once(() => checkedType(schema)));
    return (bytes) => upgrade(readEarlier(bytes) as never);
  }

  async function learn(id: number, signal: AbortSignal): Promise<Reader> {
    // No registry has a negative id, but one might call the question invalid, which looks like an outage.
    const schema = id < 0 ? undefined : await registry.schemaById(id, signal, own.subject);
    if (schema === undefined) return refusing(id, `the registry has no schema ${id}`);
    try {
      return readerFor(schema, id);
    } catch (error) {
      return refusing(id, `schema ${id} is not an Avro schema: ${messageOf(error)}`);
    }
  }

  function refusing(id: number, cause: string): Reader {
    setTimeout(() => readers.delete(id), UNUSABLE_ID_MEMORY_MS).unref();
    return () => {
      throw new UndecodableError(cause);
    };
  }

  return {
    schemaId: ownId,
    header: ownId === undefined ? undefined : Buffer.of(0, ownId >> 24, ownId >> 16, ownId >> 8, ownId),
    encode(value) {
      if (ownId === undefined) throw new Error(`The topic ${topic.name} was opened only for reading.`);
      return encode(type(), ownId, value);
    },
    decode(bytes, signal) {
      if (bytes.length < HEADER_BYTES || bytes[0] !== 0) throw new UndecodableError("not in the Confluent wire format");
      if (bytes.length > MAX_RECORD_MB * 2 ** 20) throw new UndecodableError(`the record has over ${MAX_RECORD_MB} MB`);
      const id = bytes.readInt32BE(1);
      if (id === ownId) return readOwn(bytes);
      const reader = readers.get(id);
      if (reader) return reader(bytes);
      return learn(id, signal).then((learned) => {
        readers.set(id, learned);
        return learned(bytes);
      });
    },
  };
}
