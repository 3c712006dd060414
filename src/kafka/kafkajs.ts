// The parts of kafkajs that hailstream builds on. Its consumer and producer lose or repeat records in ways that
// docs/kafka.md lists, so hailstream uses the layer below them: connections, TLS, SASL and the protocol's requests.
// That layer is not public, which is why kafkajs is pinned, and why every private path is named in this one file.

import { createRequire } from "node:module";
import type { ISocketFactory, SASLOptions } from "kafkajs";

const require = createRequire(import.meta.url);
const load = (path: string) => require(`kafkajs/src/${path}`);

export interface Address {
  host: string;
  port: number;
}

export interface Encoder {
  buffer: Buffer;
  writeInt8(value: number): Encoder;
  writeInt16(value: number): Encoder;
  writeInt32(value: number): Encoder;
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
  readString(): string;
  readBytes(length?: number): Buffer | null;
  readUVarInt(): number;
  readUVarIntString(): string | null;
  readArray<Item>(readItem: () => Item): Item[];
}

export interface Exchange<Response> {
  request: { apiKey: number; apiVersion: number; apiName: string; encode(): Promise<Encoder> };
  response: { decode(payload: Buffer): Promise<Response>; parse(decoded: Response): Promise<Response> };
}

interface Transaction {
  transactionalId: string;
  producerId: string;
  producerEpoch: number;
}
type ByTopic<Partition> = { topic: string; partitions: Partition[] }[];

export interface Metadata {
  brokers: (Address & { nodeId: number })[];
  controllerId: number;
  topicMetadata: { topic: string; partitionMetadata: { partitionId: number; leader: number }[] }[];
}

export interface Broker {
  connectionPool: { send<Response>(exchange: Exchange<Response>): Promise<Response> };
  connect(): Promise<void>;
  metadata(topics: string[]): Promise<Metadata>;
  findGroupCoordinator(request: { groupId: string; coordinatorType: number }): Promise<{ coordinator: Address }>;
  listOffsets(request: {
    isolationLevel: number;
    topics: ByTopic<{ partition: number; timestamp: number }>;
  }): Promise<{ responses: ByTopic<{ partition: number; offset: string }> }>;
  offsetFetch(request: {
    groupId: string;
    topics: ByTopic<{ partition: number }>;
  }): Promise<{ responses: ByTopic<{ partition: number; offset: string }> }>;

  joinGroup(request: {
    groupId: string;
    memberId: string;
    sessionTimeout: number;
    rebalanceTimeout: number;
    groupProtocols: { name: string; metadata: Buffer }[];
  }): Promise<{
    generationId: number;
    leaderId: string;
    memberId: string;
    members: { memberId: string; memberMetadata: Buffer }[];
  }>;
  syncGroup(request: {
    groupId: string;
    generationId: number;
    memberId: string;
    groupAssignment: { memberId: string; memberAssignment: Buffer }[];
  }): Promise<{ memberAssignment: Buffer }>;
  heartbeat(request: { groupId: string; groupGenerationId: number; memberId: string }): Promise<unknown>;
  leaveGroup(request: { groupId: string; memberId: string }): Promise<unknown>;
  describeGroups(request: {
    groupIds: string[];
  }): Promise<{ groups: { members: { clientId: string; memberAssignment: Buffer }[] }[] }>;
  deleteGroups(groupIds: string[]): Promise<{ results: { errorCode: number }[] }>;

  initProducerId(request: {
    transactionalId: string;
    transactionTimeout: number;
  }): Promise<Omit<Transaction, "transactionalId">>;
  addPartitionsToTxn(request: Transaction & { topics: ByTopic<number> }): Promise<unknown>;
  addOffsetsToTxn(request: Transaction & { groupId: string }): Promise<unknown>;
  txnOffsetCommit(
    request: Transaction & { groupId: string; topics: ByTopic<{ partition: number; offset: number }> },
  ): Promise<unknown>;
  endTxn(request: Transaction & { transactionResult: boolean }): Promise<unknown>;

  createTopics(request: {
    timeout: number;
    topics: {
      topic: string;
      numPartitions: number;
      replicationFactor: number;
      configEntries: { name: string; value: string }[];
    }[];
  }): Promise<unknown>;
  deleteTopics(request: { topics: string[]; timeout: number }): Promise<unknown>;
  deleteRecords(request: { topics: ByTopic<{ partition: number; offset: number }> }): Promise<unknown>;
}

export const Encoder: new (initialBytes?: number) => Encoder = load("protocol/encoder");
export const Decoder: new (bytes: Buffer) => Decoder = load("protocol/decoder");
export const errorOfCode: (code: number) => Error = load("protocol/error").createErrorFromCode;
export const { MemberMetadata, MemberAssignment }: typeof import("kafkajs").AssignerProtocol =
  load("consumer/assignerProtocol");

export const fetchRequest: (request: {
  replicaId: number;
  isolationLevel: number;
  maxWaitTime: number;
  minBytes: number;
  maxBytes: number;
  topics: ByTopic<{ partition: number; fetchOffset: number; maxBytes: number }>;
}) => Exchange<never>["request"] = load("protocol/requests/fetch/v11/request");

export const metadataRequest: (request: { topics: string[] }) => Exchange<never>["request"] = load(
  "protocol/requests/metadata/v6/request",
);
export const metadataResponse: Exchange<Metadata>["response"] = load("protocol/requests/metadata/v6/response");

export const produceResponse: Exchange<{
  topics: { topicName: string; partitions: { partition: number; baseOffset: string }[] }[];
}>["response"] = load("protocol/requests/produce/v7/response");

export interface ConnectionOptions extends Address {
  clientId: string;
  ssl: object | undefined;
  sasl: SASLOptions | undefined;
  socketFactory: ISocketFactory;
  connectionTimeout: number;
  requestTimeout: number;
}

export const defaultSocketFactory: ISocketFactory = load("network/socketFactory")();

/** Errors reach the user through ours, and kafkajs's own lines could show credentials. */
const logger = { debug() {}, info() {}, warn() {}, error() {}, namespace: () => logger };

export function createBroker(options: ConnectionOptions): Broker {
  const connectionPool = new (load("network/connectionPool"))({ ...options, logger, enforceRequestTimeout: true });
  return new (load("broker"))({ connectionPool, logger, allowAutoTopicCreation: false });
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
