import { assertBatchFits, type Batch, type Commit, type Position, partitionId, type Writer } from "../stream/log.ts";
import { Channel, type Cluster } from "./channel.ts";
import { formatAddress } from "./connection-settings.ts";
import { encodeBatch, type Producer } from "./record-batch.ts";
import { byTopic, produce } from "./requests.ts";

/** A commit is sent in one go, so it is short. Until this passes, a dead writer's transaction holds up its readers. */
const TRANSACTION_TIMEOUT_MS = 20_000;
const SEQUENCE_LIMIT = 2 ** 31;

/** One transactional id, and one transaction for each commit. Topics and groups have their full names here. */
export class KafkaWriter implements Writer {
  private readonly sequences = new Map<string, number>();

  private constructor(
    private readonly channel: Channel,
    private readonly transaction: Producer & { transactionalId: string },
  ) {}

  /** The coordinator ends any open transaction of this id, and refuses its earlier holders from then on. */
  static async open(cluster: Cluster, transactionalId: string): Promise<KafkaWriter> {
    const channel = new Channel(cluster);
    try {
      const { producerId, producerEpoch } = await channel.request(transactionalId, async () => {
        const coordinator = await channel.coordinatorOf("transaction", transactionalId);
        return coordinator.initProducerId({ transactionalId, transactionTimeout: TRANSACTION_TIMEOUT_MS });
      });
      return new KafkaWriter(channel, { transactionalId, producerId, producerEpoch });
    } catch (error) {
      channel.close();
      throw error;
    }
  }

  /** There is no abort: after an error the caller opens the id again, and that settles the transaction. */
  async commit({ batches: all, consumed }: Commit): Promise<Position[]> {
    all.forEach(assertBatchFits);
    const batches = all.filter(({ entries }) => entries.length > 0);
    if (batches.length === 0 && !consumed) return [];
    try {
      await this.announce(batches, consumed?.group);
      const [written] = await Promise.all([this.sendBatches(batches), consumed && this.sendOffsets(consumed)]);
      await this.toCoordinator((coordinator) => coordinator.endTxn({ ...this.transaction, transactionResult: true }));
      return written;
    } catch (error) {
      // A later commit must never complete the half of this one that may have been sent.
      this.channel.close();
      throw error;
    }
  }

  async close(): Promise<void> {
    this.channel.close();
  }

  private async announce(batches: Batch[], groupId: string | undefined): Promise<void> {
    const distinct = new Map(batches.map((batch) => [partitionId(batch), batch]));
    const topics = byTopic([...distinct.values()], ({ partition }) => partition);
    if (topics.length > 0)
      await this.toCoordinator((coordinator) => coordinator.addPartitionsToTxn({ ...this.transaction, topics }));
    if (groupId)
      await this.toCoordinator((coordinator) => coordinator.addOffsetsToTxn({ ...this.transaction, groupId }));
  }

  /** A request takes one batch for each partition, so a partition's later batches go in later rounds. */
  private async sendBatches(batches: Batch[]): Promise<Position[]> {
    const rounds: Batch[][] = [];
    const roundsUsed = new Map<string, number>();
    for (const batch of batches) {
      const round = roundsUsed.get(partitionId(batch)) ?? 0;
      roundsUsed.set(partitionId(batch), round + 1);
      rounds[round] = [...(rounds[round] ?? []), batch];
    }
    const written = new Map<string, Position>();
    for (const round of rounds) {
      const baseOffsets = await this.sendRound(round);
      for (const { entries, ...where } of round) {
        written.set(partitionId(where), { ...where, offset: baseOffsets.get(partitionId(where))! + entries.length });
      }
    }
    return [...written.values()];
  }

  /** Batches keep their sequence numbers when a round is sent again, so the broker drops those that it has. */
  private sendRound(batches: Batch[]): Promise<Map<string, number>> {
    const encoded = batches.map(({ entries, ...where }) => {
      const sequence = this.sequences.get(partitionId(where)) ?? 0;
      this.sequences.set(partitionId(where), (sequence + entries.length) % SEQUENCE_LIMIT);
      return { ...where, bytes: encodeBatch(entries, this.transaction, sequence) };
    });
    const { channel, transaction } = this;
    return channel.request(transaction.transactionalId, async () => {
      const leaders = await Promise.all(
        encoded.map(async ({ topic, partition }) => (await channel.leadersOf(topic))[partition]!),
      );
      const sent = [...new Map(leaders.map((leader) => [formatAddress(leader), leader]))].map(
        async ([address, leader]) => {
          const itsBatches = encoded.filter((_, index) => formatAddress(leaders[index]!) === address);
          return [...(await produce(await channel.at(leader), transaction.transactionalId, itsBatches))];
        },
      );
      return new Map((await Promise.all(sent)).flat());
    });
  }

  private sendOffsets({ group: groupId, positions }: NonNullable<Commit["consumed"]>): Promise<unknown> {
    const topics = byTopic(positions, ({ partition, offset }) => ({ partition, offset }));
    return this.channel.request(this.transaction.transactionalId, async () => {
      const coordinator = await this.channel.coordinatorOf("group", groupId);
      return coordinator.txnOffsetCommit({ ...this.transaction, groupId, topics });
    });
  }

  private toCoordinator(send: (coordinator: Awaited<ReturnType<Channel["at"]>>) => Promise<unknown>): Promise<unknown> {
    const { transactionalId } = this.transaction;
    return this.channel.request(transactionalId, async () =>
      send(await this.channel.coordinatorOf("transaction", transactionalId)),
    );
  }
}
