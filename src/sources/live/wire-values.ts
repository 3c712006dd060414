// Decodes a source's values in Confluent's wire format: a zero, a schema's id, and a body of Avro, Protobuf or JSON.

import { SchemaRegistry, SchemaType } from "@kafkajs/confluent-schema-registry";
import type avro from "avsc";
import type { City } from "../../cities/city.ts";
import { withReferences } from "../../engine/registry/references.ts";
import type { RemoteRegistry } from "../../engine/registry/remote.ts";
import { JsonObjects } from "../../files/json-objects.ts";
import { messageOf } from "../../messages/errors.ts";
import { AVRO_OPTIONS, avroReader } from "./avro.ts";
import { protobufReader } from "./protobuf.ts";
import { completeSchema, PROTOBUF_OPTIONS, withEntry } from "./protobuf-schema.ts";
import { fieldTypesIn, type TypedValues } from "./typed-values.ts";

const HEADER_BYTES = 5;
/** A feed of stray bytes could name any number of ids. */
const MAX_READERS = 1000;

/** A body of JSON may hold several values. */
type Reader = (body: Buffer) => unknown[];
export type RecordPart = "key" | "value";

export class WireValues {
  private readonly readers = new Map<number, Reader>();

  constructor(
    private readonly registry: RemoteRegistry,
    private readonly topic: string,
    private readonly city: City,
    private readonly values: TypedValues,
    private readonly signal: AbortSignal,
  ) {}

  /** Gives a promise only while it looks up a schema, which waits out an outage of the registry. */
  decode(bytes: Buffer, part: RecordPart): unknown[] | Promise<unknown[]> {
    if (bytes.length < HEADER_BYTES) throw new Error("it is cut off");
    const [id, body] = [bytes.readInt32BE(1), bytes.subarray(HEADER_BYTES)];
    const known = this.readers.get(id);
    if (known) return known(body);
    if (this.readers.size > MAX_READERS) this.readers.clear();
    return this.lookUp(id, part).then((reader) => this.readers.set(id, reader).get(id)!(body));
  }

  private async lookUp(id: number, part: RecordPart): Promise<Reader> {
    const { registry, signal } = this;
    const own = await registry.find(
      `/schemas/ids/${id}?subject=${encodeURIComponent(`${this.topic}-${part}`)}`,
      signal,
    );
    // Not remembered, since a replica that is behind may have it later.
    if (own.schema === undefined) throw new Error(`the registry has no schema ${id}`);
    const referenced = await registry.referencedBy(own, signal);
    return this.readerOf(own.schemaType ?? SchemaType.AVRO, own.schema, referenced).catch((error) => () => {
      throw new Error(`its schema ${id} cannot be used (${messageOf(error)})`);
    });
  }

  private async readerOf(format: string, text: string, referenced: string[]): Promise<Reader> {
    const { city, values } = this;
    if (format === SchemaType.JSON) {
      const types = fieldTypesIn([text, ...referenced].map((one) => JSON.parse(one)));
      return (body) => jsonValuesIn(body, city).map((value) => values.spelled(value, types));
    }
    let read: (body: Buffer) => unknown;
    if (format === SchemaType.PROTOBUF) {
      const entry = Reflect.get(await parsed(format, withEntry(text)), "message");
      read = protobufReader(completeSchema(entry, referenced), values);
    } else {
      const whole = referenced.length > 0 ? withReferences(text, referenced) : text;
      read = avroReader((await parsed(format, whole)) as avro.Type, values);
    }
    return (body) => [values.spelled(read(body))];
  }
}

/** The library makes no request: it is handed the schema by our own client, which waits and hides its password. */
function parsed(schemaType: string, schema: string): Promise<object> {
  const response = async () => ({ data: () => ({ schemaType, schema }) }) as never;
  return new SchemaRegistry(
    { host: "http://registry.invalid", middlewares: [() => ({ response })] },
    { [SchemaType.AVRO]: AVRO_OPTIONS, [SchemaType.PROTOBUF]: PROTOBUF_OPTIONS },
  ).getSchema(1);
}

/** A key may be a bare text or number. The digits of a long id are kept. */
function jsonValuesIn(body: Buffer, city: City): unknown[] {
  const bare = /^\s*(?:(-?\d+)|(".*"))\s*$/s.exec(body.toString());
  if (bare) return [bare[1] ?? JSON.parse(bare[2]!)];
  if (body.length === 0) throw new Error("it is cut off");
  return new JsonObjects(Boolean(city.mdsServices)).readAll(body);
}
