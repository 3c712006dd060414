import { setMaxListeners } from "node:events";
import type { Reporter } from "../reporter.ts";
import {
  type Batch,
  type Commit,
  type Log,
  type Position,
  partitionId,
  remadeTopic,
  type TopicPartition,
  type TopicSpec,
  topicLostMessage,
  type Writer,
} from "../stream/log.ts";
import { Table } from "../stream/table.ts";
import { jsonCodec } from "../stream/topic.ts";
import * as admin from "./admin.ts";
import { Channel, type Cluster } from "./channel.ts";
import { connectionSettings, formatAddress } from "./connection-settings.ts";
import { Fetcher } from "./fetcher.ts";
import { makeFirstContact } from "./first-contact.ts";
import { GroupMember } from "./group.ts";
import { fetchStableOffset } from "./requests.ts";
import { fetchTopicIds } from "./topic-ids.ts";
import { KafkaWriter } from "./writer.ts";

/**
 * Kafka forgets the offsets of a group that has been empty for a week, and a task would then count its input again.
 * So each transaction also writes its offsets here, where they stay.
 */
const POSITIONS: TopicSpec = { name: "positions", partitions: 1, keeps: "last-per-key", readers: [] };
const positionCodec = jsonCodec<number>();
const positionKey = (group: string, where: TopicPartition) => `${group}/${partitionId(where)}`;

const ROOM_CHECK_MS = 500;
const DEFAULT_MAX_BACKLOG_RECORDS = 20_000;
const PURGE_EVERY_MS = 10_000;

/** One namespace on a Kafka cluster. This class adds the namespace to every name, and takes it off again. */
export class KafkaLog implements Log {
  isReachable = true;
  private readonly closing = new AbortController();
  private readonly cluster: Cluster;
  private readonly channel: Channel;
  private readonly fetcher: Fetcher;
  private readonly positions = new Table(this, POSITIONS.name, positionCodec);
  private pinnedIds: Record<string, string> = {};
  private isRunning = false;
  private hadRoomAtMs = Number.NEGATIVE_INFINITY;

  /** Read records of the `purged` topics are deleted, since nobody else reads them. */
  private constructor(
    brokers: string,
    private readonly prefix: string,
    private readonly purged: string[],
    reporter: Reporter,
  ) {
    setMaxListeners(0, this.closing.signal);
    const settings = connectionSettings(brokers, process.env);
    const noteReachable = (isReachable: boolean) => {
      const where = `Kafka at ${settings.seeds.map(formatAddress).join()}`;
      if (this.isRunning && isReachable !== this.isReachable) {
        reporter.info(isReachable ? `${where} is back.` : `${where} cannot be reached: waiting for it.`);
      }
      this.isReachable = isReachable || !this.isRunning;
    };
    this.cluster = { settings, reporter, closed: this.closing.signal, known: [], noteReachable };
    this.channel = new Channel(this.cluster);
    this.fetcher = new Fetcher(this.cluster);
  }

  static async connect(
    brokers: string,
    namespace: string,
    reporter: Reporter,
    purged: string[] = [],
  ): Promise<KafkaLog> {
    const log = new KafkaLog(brokers, `${namespace}.`, purged, reporter);
    await makeFirstContact(log.channel, log.cluster).catch((error) => log.close().then(() => Promise.reject(error)));
    log.isRunning = true;
    return log;
  }

  createTopics(specs: TopicSpec[]): Promise<void> {
    return admin.createTopics(
      this.channel,
      [...specs, POSITIONS].map((spec) => ({ ...spec, name: this.prefix + spec.name })),
    );
  }

  async topicNames(): Promise<string[]> {
    const names = (await admin.listTopics(this.channel)).filter((name) => name.startsWith(this.prefix));
    return names.map((name) => name.slice(this.prefix.length)).filter((name) => name !== POSITIONS.name);
  }

  async pinTopics(names: string[]): Promise<Record<string, string>> {
    this.pinnedIds = await this.topicIds([...names, POSITIONS.name]);
    return this.pinnedIds;
  }

  async openWriter(id: string): Promise<Writer> {
    const remade = remadeTopic(this.pinnedIds, await this.topicIds(Object.keys(this.pinnedIds)));
    if (remade) throw new Error(topicLostMessage(`The topic ${this.prefix}${remade} has been deleted`));
    const writer = await KafkaWriter.open(this.cluster, this.prefix + id);
    let purgedAtMs = performance.now();
    let unpurged: Position[] = [];
    const purge = () => {
      purgedAtMs = performance.now();
      // Deleting only frees disk space, so a cluster that forbids it is no reason to stop.
      return Promise.allSettled(
        unpurged.splice(0).map((position) => admin.deleteRecordsBefore(this.channel, this.qualified(position))),
      );
    };
    return {
      commit: async ({ batches, consumed }) => {
        const written = await writer.commit({
          batches: [...batches, ...positionBatches(consumed)].map((batch) => this.qualified(batch)),
          consumed: consumed && {
            group: this.prefix + consumed.group,
            positions: consumed.positions.map((one) => this.qualified(one)),
          },
        });
        unpurged = consumed?.positions.filter(({ topic }) => this.purged.includes(topic)) ?? [];
        if (performance.now() - purgedAtMs > PURGE_EVERY_MS) void purge();
        return written.map((position) => this.unqualified(position)).filter(({ topic }) => topic !== POSITIONS.name);
      },
      close: async () => {
        if (this.isReachable) await purge();
        await writer.close();
      },
    };
  }

  read(from: Position, signal: AbortSignal) {
    return this.fetcher.read(this.qualified(from), signal);
  }

  peek(from: Position) {
    return this.fetcher.peek(this.qualified(from));
  }

  extents(topic: string) {
    return admin.extentsOf(this.channel, this.prefix + topic);
  }

  async committed(group: string, topic: string, settledPartition?: number): Promise<number[]> {
    const { channel } = this;
    const groupId = this.prefix + group;
    const offsets = await admin.groupOffsets(channel, groupId, this.prefix + topic);
    if (settledPartition !== undefined) {
      const where = this.qualified({ topic, partition: settledPartition });
      offsets[settledPartition] = await channel.request(groupId, async () =>
        fetchStableOffset(await channel.coordinatorOf("group", groupId), groupId, where),
      );
    }
    const isMissing = (partition: number) => offsets[partition]! < 0 && partition === (settledPartition ?? partition);
    if (offsets.some((_, partition) => isMissing(partition))) {
      const mayBeForgotten = (await this.extents(topic)).some(({ end }, partition) => end > 0 && isMissing(partition));
      if (mayBeForgotten) await this.positions.catchUp(this.closing.signal);
    }
    return offsets.map((offset, partition) =>
      offset >= 0 ? offset : (this.positions.values.get(positionKey(group, { topic, partition })) ?? 0),
    );
  }

  async hasRoom(specs: TopicSpec[]): Promise<boolean> {
    if (performance.now() - this.hadRoomAtMs < ROOM_CHECK_MS) return true;
    const checks = specs
      .filter(({ keeps }) => keeps === "until-read")
      .flatMap(({ name, readers, maxBacklogRecords = DEFAULT_MAX_BACKLOG_RECORDS }) =>
        readers.map(async (group) => {
          const [extents, committed] = await Promise.all([this.extents(name), this.committed(group, name)]);
          return extents.every(({ end }, partition) => end - committed[partition]! < maxBacklogRecords);
        }),
      );
    if ((await Promise.all(checks)).includes(false)) return false;
    this.hadRoomAtMs = performance.now();
    return true;
  }

  async join(
    group: string,
    partitions: TopicPartition[],
    onAssigned: (mine: TopicPartition[]) => void,
    onRefused?: (error: unknown) => void,
  ) {
    const all = partitions.map((partition) => this.qualified(partition));
    const member = new GroupMember(this.cluster, this.prefix + group, all, (mine) =>
      onAssigned(mine.map((one) => this.unqualified(one))),
    );
    member.stay().catch(onRefused);
    return member;
  }

  async members(group: string) {
    const members = await admin.groupMembers(this.channel, this.prefix + group);
    return members.map(({ name, partitions }) => ({
      name,
      partitions: partitions.map((one) => this.unqualified(one)),
    }));
  }

  /** Deletes the groups, and then the topics. */
  async destroy(groups: string[], topics: string[]): Promise<void> {
    await Promise.all(groups.map((group) => admin.deleteGroup(this.channel, this.prefix + group)));
    await admin.deleteTopics(
      this.channel,
      [...topics, POSITIONS.name].map((name) => this.prefix + name),
    );
  }

  async close(): Promise<void> {
    this.closing.abort();
  }

  private async topicIds(names: string[]): Promise<Record<string, string>> {
    if (names.length === 0) return {};
    const { channel, prefix } = this;
    const ids = await channel.request(`${prefix}*`, async () =>
      fetchTopicIds(
        await channel.anyBroker(),
        names.map((name) => prefix + name),
      ),
    );
    return Object.fromEntries(names.map((name) => [name, ids.get(prefix + name)!]));
  }

  private qualified<Where extends TopicPartition>(where: Where): Where {
    return { ...where, topic: this.prefix + where.topic };
  }

  private unqualified<Where extends TopicPartition>(where: Where): Where {
    return { ...where, topic: where.topic.slice(this.prefix.length) };
  }
}

function positionBatches(consumed: Commit["consumed"]): Batch[] {
  if (!consumed) return [];
  const entries = consumed.positions.map((position) => ({
    key: positionKey(consumed.group, position),
    value: positionCodec.encode(position.offset),
  }));
  return [{ topic: POSITIONS.name, partition: 0, entries }];
}
