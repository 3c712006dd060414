import { setImmediate as nextTurn } from "node:timers/promises";
import { unlessAborted } from "../signals.ts";
import { type Fetched, OffsetLostError, type Peeked, type Position, partitionId } from "../stream/log.ts";
import { Channel, type Cluster } from "./channel.ts";
import { committedRecords } from "./committed-records.ts";
import { formatAddress } from "./connection-settings.ts";
import { type Address, errorOfCode } from "./kafkajs.ts";
import { type FetchedPartition, fetchPartitions } from "./requests.ts";

const OFFSET_OUT_OF_RANGE = 1;
/** A new reader can join only the next poll, so polls are short while records flow. */
const POLL_MS = { busy: 20, idle: 250 };
const BUSY_FOR_MS = 2000;

interface Waiter {
  position: Position;
  resolve(fetched: FetchedPartition): void;
  reject(error: unknown): void;
}

/** Gathers all waiting reads into one request for each broker, with one such request under way at a time. */
class Lane {
  readonly channel: Channel;
  private readonly queues = new Map<string, Waiter[]>();

  constructor(
    cluster: Cluster,
    private readonly waitMs: () => number,
    private readonly committedOnly = true,
  ) {
    this.channel = new Channel(cluster);
  }

  fetch(position: Position): Promise<FetchedPartition> {
    return this.channel.request(position.topic, async () => {
      const leader = (await this.channel.leadersOf(position.topic))[position.partition];
      if (!leader) throw new OffsetLostError(position);
      const fetched = await new Promise<FetchedPartition>((resolve, reject) =>
        this.enqueue(leader, { position, resolve, reject }),
      );
      if (fetched.errorCode === OFFSET_OUT_OF_RANGE) throw new OffsetLostError(position);
      if (fetched.errorCode !== 0) throw errorOfCode(fetched.errorCode);
      return fetched;
    });
  }

  private enqueue(leader: Address, waiter: Waiter): void {
    const queue = this.queues.get(formatAddress(leader));
    if (queue) queue.push(waiter);
    else {
      this.queues.set(formatAddress(leader), [waiter]);
      void this.serve(leader);
    }
  }

  private async serve(leader: Address): Promise<void> {
    const address = formatAddress(leader);
    // Each round begins a turn later, so that the readers whom the last one answered can ask again in time.
    for (await nextTurn(); this.queues.get(address)!.length > 0; await nextTurn()) {
      // A request can name a partition only once. Readers at other offsets go first in the next round.
      const queue = this.queues.get(address)!;
      const positions = new Map(queue.toReversed().map(({ position }) => [partitionId(position), position]));
      const isInRound = ({ position }: Waiter) => positions.get(partitionId(position))!.offset === position.offset;
      const round = queue.filter(isInRound);
      this.queues.set(
        address,
        queue.filter((waiter) => !isInRound(waiter)),
      );
      try {
        const broker = await this.channel.at(leader);
        const fetched = await fetchPartitions(
          broker,
          [...positions.values()].reverse(),
          this.waitMs(),
          this.committedOnly,
        );
        // A broker that throttles this client answers with no partitions.
        for (const waiter of round) waiter.resolve(fetched.get(partitionId(waiter.position)) ?? NOTHING);
      } catch (error) {
        for (const waiter of round) waiter.reject(error);
      }
    }
    this.queues.delete(address);
  }
}

const NOTHING: FetchedPartition = { errorCode: 0, readableEnd: 0, aborted: [], batches: Buffer.alloc(0) };

/** Reads any partition from any offset. A reader with a backlog never waits behind the polls of idle ones. */
export class Fetcher {
  private readonly eager: Lane;
  private readonly polling: Lane;
  private readonly uncommitted: Lane;
  private lastRecordsMs = performance.now();

  constructor(cluster: Cluster) {
    this.eager = new Lane(cluster, () => 0);
    this.uncommitted = new Lane(cluster, () => 0, false);
    this.polling = new Lane(cluster, () =>
      performance.now() - this.lastRecordsMs < BUSY_FOR_MS ? POLL_MS.busy : POLL_MS.idle,
    );
  }

  async peek(from: Position): Promise<Peeked> {
    const settled = await this.eager.fetch(from);
    const isBlocked = settled.batches.length === 0;
    const { batches, aborted } = isBlocked ? await this.uncommitted.fetch(from) : settled;
    return { ...(await committedRecords(batches, aborted, from.offset)), isSettled: !isBlocked };
  }

  async read(from: Position, signal: AbortSignal): Promise<Fetched> {
    for (let lane = this.eager; ; lane = this.polling) {
      signal.throwIfAborted();
      const { batches, aborted, readableEnd } = await unlessAborted(signal, lane.fetch(from));
      const { records, nextOffset } = await committedRecords(batches, aborted, from.offset);
      if (nextOffset === from.offset) continue;
      this.lastRecordsMs = performance.now();
      return { records, nextOffset, caughtUp: nextOffset >= readableEnd };
    }
  }
}
