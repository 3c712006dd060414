// Topics and groups, by their full names.

import { setTimeout as sleep } from "node:timers/promises";
import type { Extent, Position, TopicSpec } from "../stream/log.ts";
import type { Channel } from "./channel.ts";
import { formatAddress } from "./connection-settings.ts";
import { typeOf } from "./error-kinds.ts";
import { partitionsIn } from "./group.ts";
import { errorOfCode } from "./kafkajs.ts";

const MEGABYTE = 2 ** 20;
const ADMIN_TIMEOUT_MS = 20_000;
const [EARLIEST, LATEST] = [-2, -1];
const READ_UNCOMMITTED = 0;
const GROUP_ID_NOT_FOUND = 69;

function configOf({ keeps, isPublic }: TopicSpec): Record<string, string | number> {
  // Only closed segments are compacted, and a restore reads all the rest.
  if (keeps === "last-per-key")
    return { "cleanup.policy": "compact", "segment.bytes": 16 * MEGABYTE, "segment.ms": 3_600_000 };
  if (keeps === "recent")
    return { "cleanup.policy": "delete", "retention.bytes": 64 * MEGABYTE, "segment.bytes": 16 * MEGABYTE };
  // Age must never delete an unread trip. Tasks delete what they have read, but from a public topic only size does.
  return {
    "cleanup.policy": "delete",
    "retention.ms": -1,
    "retention.bytes": isPublic ? 4096 * MEGABYTE : -1,
    "segment.bytes": 64 * MEGABYTE,
  };
}

async function controllerOf(channel: Channel) {
  const { brokers, controllerId, topicMetadata } = await channel.metadata([]);
  const controller = await channel.at(brokers.find(({ nodeId }) => nodeId === controllerId) ?? brokers[0]!);
  return { controller, brokerCount: brokers.length, existing: topicMetadata.map(({ topic }) => topic) };
}

export async function listTopics(channel: Channel): Promise<string[]> {
  return (await channel.request("the list of topics", () => channel.metadata([]))).topicMetadata.map(
    ({ topic }) => topic,
  );
}

export async function createTopics(channel: Channel, specs: TopicSpec[]): Promise<void> {
  await channel.request(`to create ${specs[0]?.name}`, async () => {
    const { controller, brokerCount, existing } = await controllerOf(channel);
    const replicationFactor = Math.min(brokerCount, 3);
    const topics = specs
      .filter(({ name }) => !existing.includes(name))
      .map((spec) => {
        // The broker's clock gives lag in seconds its meaning, whatever timestamps a producer sets.
        const config = {
          ...configOf(spec),
          "min.insync.replicas": replicationFactor === 3 ? 2 : 1,
          "message.timestamp.type": "LogAppendTime",
        };
        const configEntries = Object.entries(config).map(([name, value]) => ({ name, value: String(value) }));
        return { topic: spec.name, numPartitions: spec.partitions, replicationFactor, configEntries };
      });
    if (topics.length === 0) return;
    await controller.createTopics({ topics, timeout: ADMIN_TIMEOUT_MS }).catch((error) => {
      const failure = ((error.errors ?? [error]) as unknown[]).find((one) => typeOf(one) !== "TOPIC_ALREADY_EXISTS");
      if (failure) throw failure;
    });
  });
  // A topic exists before its leaders do, and this asks again until they answer.
  await Promise.all(specs.map(({ name }) => extentsOf(channel, name)));
}

/** Ends are high watermarks. The last stable offset would hide whatever lies behind an open transaction. */
export function extentsOf(channel: Channel, topic: string): Promise<Extent[]> {
  return channel.request(topic, async () => {
    const leaders = await channel.leadersOf(topic);
    const extents = leaders.map(() => ({ start: 0, end: 0 }));
    const asked = [...new Map(leaders.map((leader) => [formatAddress(leader), leader]))].flatMap(([address, leader]) =>
      (["start", "end"] as const).map(async (side) => {
        const timestamp = side === "start" ? EARLIEST : LATEST;
        const partitions = leaders.flatMap((one, partition) =>
          formatAddress(one) === address ? [{ partition, timestamp }] : [],
        );
        const { responses } = await (await channel.at(leader)).listOffsets({
          isolationLevel: READ_UNCOMMITTED,
          topics: [{ topic, partitions }],
        });
        for (const { partition, offset } of responses[0]!.partitions) extents[partition]![side] = Number(offset);
      }),
    );
    await Promise.all(asked);
    return extents;
  });
}

/** By partition, with -1 for none. */
export function groupOffsets(channel: Channel, groupId: string, topic: string): Promise<number[]> {
  return channel.request(groupId, async () => {
    const partitions = (await channel.leadersOf(topic)).map((_, partition) => ({ partition }));
    const { responses } = await (await channel.coordinatorOf("group", groupId)).offsetFetch({
      groupId,
      topics: [{ topic, partitions }],
    });
    return responses[0]!.partitions.toSorted((a, b) => a.partition - b.partition).map(({ offset }) => Number(offset));
  });
}

export function groupMembers(channel: Channel, groupId: string) {
  return channel.request(groupId, async () => {
    const { groups } = await (await channel.coordinatorOf("group", groupId)).describeGroups({ groupIds: [groupId] });
    return groups[0]!.members.map(({ clientId, memberAssignment }) => ({
      name: clientId,
      partitions: partitionsIn(memberAssignment),
    }));
  });
}

export function deleteRecordsBefore(channel: Channel, { topic, partition, offset }: Position): Promise<unknown> {
  return channel.request(topic, async () => {
    const leader = await channel.at((await channel.leadersOf(topic))[partition]!);
    return leader.deleteRecords({ topics: [{ topic, partitions: [{ partition, offset }] }] });
  });
}

export function deleteGroup(channel: Channel, groupId: string): Promise<void> {
  return channel.request(`to delete ${groupId}`, async () => {
    const { results } = await (await channel.coordinatorOf("group", groupId)).deleteGroups([groupId]);
    const { errorCode } = results[0]!;
    if (errorCode !== 0 && errorCode !== GROUP_ID_NOT_FOUND) throw errorOfCode(errorCode);
  });
}

/** Resolves once they are gone from the metadata, so that their names can be used again at once. */
export async function deleteTopics(channel: Channel, names: string[]): Promise<void> {
  await channel.request(`to delete ${names[0]}`, async () => {
    const { controller, existing } = await controllerOf(channel);
    const topics = names.filter((name) => existing.includes(name));
    if (topics.length > 0) await controller.deleteTopics({ topics, timeout: ADMIN_TIMEOUT_MS });
  });
  while ((await listTopics(channel)).some((name) => names.includes(name))) await sleep(50);
}
