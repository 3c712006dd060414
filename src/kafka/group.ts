import { setTimeout as sleep } from "node:timers/promises";
import { LogUnavailableError, type Membership, type TopicPartition } from "../stream/log.ts";
import { Channel, type Cluster } from "./channel.ts";
import { typeOf } from "./error-kinds.ts";
import { type Broker, MemberAssignment, MemberMetadata } from "./kafkajs.ts";
import { byTopic } from "./requests.ts";
import { assignSticky } from "./sticky-assigner.ts";

const PROTOCOL = "hailstream-sticky";
const HEARTBEAT_MS = 500;
/** How long a killed worker keeps its partitions. Brokers refuse less than 6 seconds. */
const SESSION_TIMEOUT_MS = 7000;
const REBALANCE_TIMEOUT_MS = 10_000;
const REJOIN_PAUSE_MS = 50;
const LEAVE_TIMEOUT_MS = 2000;

export function partitionsIn(encodedAssignment: Buffer): TopicPartition[] {
  const assignment = MemberAssignment.decode(encodedAssignment)?.assignment ?? {};
  return Object.entries(assignment).flatMap(([topic, partitions]) =>
    partitions.map((partition) => ({ topic, partition })),
  );
}

/**
 * Membership of a consumer group, with heartbeats of its own, so that a long restore does not lose it.
 * Tasks work on through a rebalance, and only those that move stop: fencing makes an overlap harmless.
 */
export class GroupMember implements Membership {
  private readonly channel: Channel;
  private readonly leaving = new AbortController();
  private memberId = "";
  private owned: TopicPartition[] = [];

  constructor(
    private readonly cluster: Cluster,
    private readonly groupId: string,
    private readonly partitions: TopicPartition[],
    private readonly onAssigned: (mine: TopicPartition[]) => void,
  ) {
    this.channel = new Channel(cluster);
  }

  /** Resolves after `leave`, and rejects where the cluster refuses the group for good. */
  async stay(): Promise<void> {
    const { signal } = this.leaving;
    while (!signal.aborted && !this.cluster.closed.aborted) {
      try {
        const groupGenerationId = await this.join();
        for (;;) {
          await sleep(HEARTBEAT_MS, undefined, { signal });
          await this.ask((broker) =>
            broker.heartbeat({ groupId: this.groupId, groupGenerationId, memberId: this.memberId }),
          );
        }
      } catch (error) {
        if (signal.aborted) return;
        if (!(error instanceof LogUnavailableError)) throw error;
        if (typeOf(error) !== "REBALANCE_IN_PROGRESS") await sleep(REJOIN_PAUSE_MS);
        if (typeOf(error) !== "UNKNOWN_MEMBER_ID") continue;
        // The group has gone on without this member, which was frozen or cut off.
        this.memberId = "";
        this.own([]);
      }
    }
  }

  /** Says goodbye on a new connection, since this one may be waiting for a rebalance. */
  async leave(): Promise<void> {
    this.leaving.abort();
    this.channel.close();
    if (!this.memberId) return;
    const { groupId, memberId } = this;
    const channel = new Channel(this.cluster);
    const giveUp = setTimeout(channel.close, LEAVE_TIMEOUT_MS);
    await channel
      .request(groupId, async () => (await channel.coordinatorOf("group", groupId)).leaveGroup({ groupId, memberId }))
      // The session then times out instead.
      .catch(() => {});
    clearTimeout(giveUp);
    channel.close();
  }

  private async join(): Promise<number> {
    const { groupId } = this;
    const topics = [...new Set(this.partitions.map(({ topic }) => topic))];
    const metadata = MemberMetadata.encode({ version: 0, topics, userData: Buffer.from(JSON.stringify(this.owned)) });
    const { generationId, leaderId, memberId, members } = await this.ask((broker) =>
      broker.joinGroup({
        groupId,
        memberId: this.memberId,
        sessionTimeout: SESSION_TIMEOUT_MS,
        rebalanceTimeout: REBALANCE_TIMEOUT_MS,
        groupProtocols: [{ name: PROTOCOL, metadata }],
      }),
    );
    this.memberId = memberId;
    const groupAssignment = memberId === leaderId ? this.assign(members) : [];
    const synced = await this.ask((broker) => broker.syncGroup({ groupId, generationId, memberId, groupAssignment }));
    this.own(partitionsIn(synced.memberAssignment));
    return generationId;
  }

  private assign(members: { memberId: string; memberMetadata: Buffer }[]) {
    const candidates = members.map(({ memberId, memberMetadata }) => ({
      id: memberId,
      owned: JSON.parse(MemberMetadata.decode(memberMetadata)!.userData.toString()),
    }));
    return [...assignSticky(this.partitions, candidates)].map(([memberId, theirs]) => {
      const assignment = Object.fromEntries(
        byTopic(theirs, ({ partition }) => partition).map(({ topic, partitions }) => [topic, partitions]),
      );
      return {
        memberId,
        memberAssignment: MemberAssignment.encode({ version: 0, assignment, userData: Buffer.alloc(0) }),
      };
    });
  }

  private own(partitions: TopicPartition[]): void {
    this.owned = partitions;
    this.onAssigned(partitions);
  }

  private ask<Answer>(send: (coordinator: Broker) => Promise<Answer>): Promise<Answer> {
    return this.channel.request(this.groupId, async () =>
      send(await this.channel.coordinatorOf("group", this.groupId)),
    );
  }
}
