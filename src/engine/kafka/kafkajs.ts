// The private parts of kafkajs that hailstream builds on: connections, SASL and the encoding of requests.
// README.md here says why its consumer and producer will not do. kafkajs is pinned, and only this file names its paths.

import { createRequire } from "node:module";
import type { Socket } from "node:net";
import type { ISocketFactory, KafkaConfig } from "kafkajs";

const require = createRequire(import.meta.url);
const load = (path: string) => require(`kafkajs/src/${path}`);

export interface Address {
  host: string;
  port: number;
}

export interface Encoder {
  /** All that has been written. */
  readonly buffer: Buffer;
  writeInt8(value: number): Encoder;
  writeInt16(value: number): Encoder;
  writeInt32(value: number): Encoder;
  writeInt64(value: number): Encoder;
  writeString(value: string): Encoder;
  writeUVarInt(value: number): Encoder;
  writeUVarIntString(value: string): Encoder;
  writeBuffer(value: Buffer): Encoder;
}

export interface Decoder {
  forward(bytes: number): void;
  readInt8(): number;
  readInt16(): number;
  readInt32(): number;
  readInt64(): { toString(): string };
  readString(): string | null;
  readBytes(length?: number): Buffer | null;
  readUVarInt(): number;
  readUVarIntString(): string | null;
}

/** A request, and how to read its answer. */
export interface Exchange<Answer> {
  request: { apiKey: number; apiVersion: number; apiName: string; encode(): Promise<Encoder & { pieces?: Buffer[] }> };
  response: { decode(payload: Buffer): Promise<Answer> };
}

/** The versions that a broker takes, by the key of each request. */
export type Versions = Record<number, { minVersion: number; maxVersion: number } | undefined>;

export const Encoder: new () => Encoder = load("protocol/encoder");
export const Decoder: new (bytes: Buffer) => Decoder = load("protocol/decoder");
export const { MemberMetadata, MemberAssignment }: typeof import("kafkajs").AssignerProtocol =
  load("consumer/assignerProtocol");

const { requests } = load("protocol/requests");
const apiKeys: Record<string, number> = load("protocol/requests/apiKeys");
export const apiKeyOf = (apiName: string) => apiKeys[apiName]!;

/** One of kafkajs's own requests, in its newest version that is not too new for the broker, or else its first. */
export function kafkajsExchange<Answer>(apiName: string, fields: unknown, versions: Versions): Exchange<Answer> {
  const definition = requests[apiName];
  const version = Math.min(Math.max(...definition.versions), Math.max(0, versions[apiKeyOf(apiName)]?.maxVersion ?? 0));
  return definition.protocol({ version })(fields);
}

interface SessionOptions extends Address {
  clientId: string;
  ssl: object | undefined;
  sasl: KafkaConfig["sasl"];
  socketFactory: ISocketFactory;
  connectionTimeout: number;
}

/** Errors reach the user through ours, and kafkajs's own lines could show credentials. */
const logger = { debug() {}, info() {}, warn() {}, error() {}, namespace: () => logger };

/** Connects, asks the broker for its versions, and logs in. A session has one socket, and never opens another. */
export async function openSession(options: SessionOptions) {
  const connectionPool = new (load("network/connectionPool"))({ ...options, logger, enforceRequestTimeout: false });
  const broker = new (load("broker"))({ connectionPool, logger });
  await broker.connect();
  const [connection] = connectionPool.pool;
  // Answers come whole. kafkajs would copy each, to join it to the empty rest of the one before.
  connection.socket.prependListener("data", () => connection.chunks.splice(0));
  return {
    versions: broker.versions as Versions,
    /**
     * Gives the answer whatever error codes it holds. kafkajs's own `send` would copy the request twice, and throw the
     * first error code without its topic or the broker's reason.
     */
    async send<Answer>({ request: { encode, ...api }, response }: Exchange<Answer>): Promise<Answer> {
      // kafkajs logs in again this long before a session ends. With its fixed 10 s, a shorter session would do so for
      // every request, and brokers allow it only once a second.
      connection.reauthenticationThreshold = Math.min(10_000, Math.floor(connection.sessionLifetime.toNumber() / 4));
      const body = await encode();
      if (!connection.isAuthenticated()) await connection.authenticate();
      connection.failIfNotConnected();
      const correlationId = connection.nextCorrelationId();
      const header = new Encoder().writeInt32(0).writeInt16(api.apiKey).writeInt16(api.apiVersion);
      const pieces = [
        header.writeInt32(correlationId).writeString(options.clientId).buffer,
        ...(body.pieces ?? [body.buffer]),
      ];
      const { payload } = await new Promise<{ payload: Buffer }>((resolve, reject) => {
        const entry = { ...api, correlationId, resolve, reject };
        connection.requestQueue.push({
          entry,
          expectResponse: true,
          sendRequest: () => writeFrame(connection.socket, pieces),
        });
      });
      const answer = await response.decode(payload);
      connection.requestQueue.maybeThrottle(Reflect.get(answer as object, "clientSideThrottleTime"));
      return answer;
    },
  };
}

/** The first four bytes are overwritten with the size of the rest. */
function writeFrame(socket: Socket, pieces: Buffer[]): void {
  pieces[0]!.writeInt32BE(pieces.reduce((bytes, { length }) => bytes + length, -4));
  socket.cork();
  for (const piece of pieces) socket.write(piece);
  socket.uncork();
}

/**
 * After every response kafkajs arms a timer, with a negative delay when nothing waits, and the timer arms itself
 * again: an idle connection wakes the process a thousand times a second, and Node 24 warns of it.
 */
function repairIdleTimer(): void {
  const { prototype } = load("network/requestQueue");
  const schedule = prototype.scheduleCheckPendingRequests;
  if (typeof schedule !== "function" || require("kafkajs/package.json").version !== "2.2.4") {
    throw new Error(
      "hailstream needs kafkajs 2.2.4, and another version is installed: remove any override, and install again.",
    );
  }
  prototype.scheduleCheckPendingRequests = function (this: { pending: unknown[] }) {
    if (this.pending.length > 0) schedule.call(this);
  };
}

repairIdleTimer();
