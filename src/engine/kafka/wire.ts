// Kafka's two encodings. The "flexible" one writes lengths as varints plus one, and ends each structure in tagged fields.

import { apiKeyOf, Decoder, Encoder, type Exchange } from "./kafkajs.ts";

export interface Version {
  apiName: string;
  apiVersion: number;
  isFlexible?: boolean;
}

export function exchange<Answer>(
  { apiName, apiVersion, isFlexible = false }: Version,
  write: (body: WireWriter) => void,
  read: (body: WireReader) => Answer,
): Exchange<Answer> {
  async function encode(): Promise<Encoder> {
    const body = new WireWriter(isFlexible);
    // These end the header, which `openSession` writes in the older encoding.
    body.tags();
    write(body);
    body.tags();
    return body;
  }
  async function decode(payload: Buffer): Promise<Answer> {
    const body = new WireReader(isFlexible, payload);
    body.tags();
    return read(body);
  }
  return { request: { apiKey: apiKeyOf(apiName), apiVersion, apiName, encode }, response: { decode } };
}

export class WireWriter extends Encoder {
  private readonly attached: { at: number; bytes: Buffer }[] = [];

  constructor(private readonly isFlexible: boolean) {
    super();
  }

  /** Writes bytes with their length, and does not copy them. */
  attach(bytes: Buffer): void {
    this.attached.push({ at: this.writeInt32(bytes.length).buffer.length, bytes });
  }

  /** The body in order: what has been written, with the attached bytes in their places. */
  get pieces(): Buffer[] {
    const { attached, buffer } = this;
    const pieces = attached.flatMap(({ at, bytes }, nth) => [buffer.subarray(attached[nth - 1]?.at, at), bytes]);
    return [...pieces, buffer.subarray(attached.at(-1)?.at)];
  }

  text(value: string): void {
    if (this.isFlexible) this.writeUVarIntString(value);
    else this.writeString(value);
  }

  /** -1 is a list that is null. */
  listLength(length: number): void {
    if (this.isFlexible) this.writeUVarInt(length + 1);
    else this.writeInt32(length);
  }

  structures<Item>(items: Item[] | null, write: (item: Item) => void): void {
    this.listLength(items?.length ?? -1);
    for (const item of items ?? []) {
      write(item);
      this.tags();
    }
  }

  tags(): void {
    if (this.isFlexible) this.writeUVarInt(0);
  }
}

export class WireReader extends Decoder {
  constructor(
    private readonly isFlexible: boolean,
    payload: Buffer,
  ) {
    super(payload);
  }

  offset64(): number {
    return Number(this.readInt64().toString());
  }

  text(): string {
    return (this.isFlexible ? this.readUVarIntString() : this.readString()) ?? "";
  }

  listLength(): number {
    return Math.max(0, this.isFlexible ? this.readUVarInt() - 1 : this.readInt32());
  }

  structures<Item>(read: () => Item): Item[] {
    const items: Item[] = [];
    for (let left = this.listLength(); left > 0; left--) {
      items.push(read());
      this.tags();
    }
    return items;
  }

  tags(): void {
    for (let left = this.isFlexible ? this.readUVarInt() : 0; left > 0; left--) {
      const [_tag, bytes] = [this.readUVarInt(), this.readUVarInt()];
      this.forward(bytes);
    }
  }
}
