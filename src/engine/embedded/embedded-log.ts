import { EventEmitter, once } from "node:events";
import { hostname } from "node:os";
import { Turns } from "../../concurrency/turns.ts";
import {
  assertBatchFits,
  type Commit,
  type Extent,
  FencedError,
  type Fetched,
  type Log,
  type LogRecord,
  type Member,
  type Membership,
  OffsetLostError,
  type Peeked,
  type Position,
  partitionId,
  type TopicPartition,
  type TopicSpec,
  type Writer,
} from "../runtime/log.ts";
import { bytesOf, type Catalogue, hasNewDeletions, needsCompaction, type SegmentRef } from "./catalogue.ts";
import { compact } from "./compaction.ts";
import { Draft, partitionIn, topicIn } from "./draft.ts";
import { damaged } from "./failures.ts";
import { decodeSegment } from "./segment.ts";
import { type Durability, Storage } from "./storage.ts";

const MAX_READ_BYTES = 2 * 2 ** 20;
const PURGE_WITHIN_MS = 3_600_000;
const MAX_UNREAD_BYTES = 8 * 2 ** 20;

/** A log for one process, in a folder. */
export class EmbeddedLog implements Log {
  readonly isReachable = true;
  private readonly groups = new Map<string, Member>();
  private readonly appended = new EventEmitter().setMaxListeners(0);
  private readonly currentWriters = new Map<string, Writer>();
  private readonly readOffsets = new Map<string, number>();
  private readonly compacting = new Set<string>();
  private readonly compactedAtMs = new Map<string, number>();
  private readonly openedAtMs = Date.now();
  private readonly changes = new Turns();
  private writeFailure: unknown;

  private constructor(
    private readonly storage: Storage,
    private catalogue: Catalogue,
  ) {}

  static async open(folder: string, durability: Durability): Promise<EmbeddedLog> {
    const storage = await Storage.open(folder, durability);
    try {
      return new EmbeddedLog(storage, await storage.recover());
    } catch (error) {
      await storage.close();
      throw error;
    }
  }

  async createTopics(specs: TopicSpec[]): Promise<void> {
    await this.change((draft) => {
      for (const spec of specs) draft.createTopic(spec);
    });
  }

  async deleteTopics(names: string[]): Promise<void> {
    await this.change((draft) => {
      for (const name of names) draft.deleteTopic(name);
    });
  }

  async topicNames(among?: string[]): Promise<string[]> {
    return Object.keys(this.catalogue.topics).filter((name) => among?.includes(name) ?? true);
  }

  /** No other process can delete a topic here, so topics need no ids. */
  async pinTopics(): Promise<Record<string, string>> {
    return {};
  }

  async openWriter(id: string): Promise<Writer> {
    const writer: Writer = {
      commit: async (commit) => {
        if (this.currentWriters.get(id) !== writer) throw new FencedError(`Another writer has opened ${id}.`);
        return this.commit(commit);
      },
      close: async () => {},
    };
    this.currentWriters.set(id, writer);
    // What the previous writer has already handed in must be visible before this one reads its state.
    await this.changes.ended;
    return writer;
  }

  async read(from: Position, signal: AbortSignal): Promise<Fetched> {
    signal.throwIfAborted();
    this.readOffsets.set(partitionId(from), Math.max(from.offset, this.readOffsets.get(partitionId(from)) ?? 0));
    if (from.offset === partitionIn(this.catalogue, from).end) await once(this.appended, partitionId(from), { signal });
    const { records, nextOffset } = await this.peek(from);
    // A writer announces its records a moment after they become visible, so they may have been read already.
    if (nextOffset === from.offset) return this.read(from, signal);
    return { records, nextOffset, caughtUp: nextOffset === partitionIn(this.catalogue, from).end };
  }

  async peek(from: Position): Promise<Peeked> {
    for (;;) {
      const { start, end, segments } = partitionIn(this.catalogue, from);
      if (from.offset < start || from.offset > end) throw new OffsetLostError(from, { start, end });
      let bytes = 0;
      const wanted: SegmentRef[] = [];
      for (const segment of segments) {
        if (segment.end <= from.offset || bytes >= MAX_READ_BYTES) continue;
        wanted.push(segment);
        bytes += segment.bytes;
      }
      const records = await this.recordsOf(wanted, from.offset);
      if (records) return { records, nextOffset: wanted.at(-1)?.end ?? end, isSettled: true };
      // Either a commit has just compacted these segments away, or they are lost.
      await this.changes.ended;
      if (wanted.every((segment) => partitionIn(this.catalogue, from).segments.includes(segment)))
        throw this.segmentLost(from);
    }
  }

  async extents(topic: string): Promise<Extent[]> {
    return topicIn(this.catalogue, topic).partitions.map(({ start, end }) => ({ start, end }));
  }

  async committed(group: string, topic: string): Promise<number[]> {
    return this.catalogue.groups[group]?.[topic] ?? topicIn(this.catalogue, topic).partitions.map(() => 0);
  }

  /** Judged by how far readers have read, not committed: under load they commit seconds apart. */
  async hasRoom(specs: TopicSpec[]): Promise<boolean> {
    let unreadBytes = 0;
    for (const { name } of specs.filter(({ retention }) => retention === "until-read")) {
      for (const [partition, { segments }] of topicIn(this.catalogue, name).partitions.entries()) {
        const readOffset = this.readOffsets.get(partitionId({ topic: name, partition })) ?? 0;
        unreadBytes += bytesOf(segments.filter(({ end }) => end > readOffset));
      }
    }
    return unreadBytes < MAX_UNREAD_BYTES;
  }

  /** The folder's lock admits one process, so a group has one member, which gets everything. */
  async join(group: string, partitions: TopicPartition[], onAssigned: (mine: TopicPartition[]) => void) {
    this.groups.set(group, { name: `${hostname()}-${process.pid}`, partitions });
    onAssigned(partitions);
    return { leave: async () => void this.groups.delete(group) } satisfies Membership;
  }

  async members(group: string): Promise<Member[]> {
    return this.groups.has(group) ? [this.groups.get(group)!] : [];
  }

  async close(): Promise<void> {
    await this.changes.ended;
    // A purge that fails, as on a full disk, is tried again at the next close.
    for (const [topic, { partitions }] of Object.entries(this.catalogue.topics))
      for (const partition of partitions.keys()) await this.compactIfDue({ topic, partition }, true).catch(() => {});
    await this.storage.close();
  }

  private async commit({ batches, consumed }: Commit): Promise<Position[]> {
    batches.forEach(assertBatchFits);
    const written = new Map<string, Position>();
    await this.change((draft) => {
      const timestampMs = Date.now();
      for (const { entries, ...where } of batches) {
        if (entries.length === 0) continue;
        const { end } = partitionIn(draft.catalogue, where);
        draft.append(
          where,
          entries.map(({ key, value }, index) => ({ key, value, offset: end + index, timestampMs })),
        );
        written.set(partitionId(where), { ...where, offset: end + entries.length });
      }
      for (const position of consumed?.positions ?? []) draft.commitOffset(consumed!.group, position, position.offset);
      for (const where of [...written.values(), ...(consumed?.positions ?? [])])
        draft.trim(where, this.readOffsets.get(partitionId(where)) ?? 0);
    });
    for (const id of written.keys()) this.appended.emit(id);
    for (const where of written.values()) await this.compactIfDue(where);
    return [...written.values()];
  }

  /** A deleted record of a topic with unique keys must leave the disk: when the log closes, or else within the hour. */
  private async compactIfDue(where: TopicPartition, isClosing = false): Promise<void> {
    const { spec } = topicIn(this.catalogue, where.topic);
    const [id, partition] = [partitionId(where), () => partitionIn(this.catalogue, where)];
    if (spec.retention !== "last-per-key" || this.compacting.has(id)) return;
    const isPurgeDue = isClosing || Date.now() - (this.compactedAtMs.get(id) ?? this.openedAtMs) > PURGE_WITHIN_MS;
    const purges = spec.hasUniqueKeys && isPurgeDue && hasNewDeletions(partition());
    if (!purges && (isClosing || !needsCompaction(partition(), spec))) return;
    this.compactedAtMs.set(id, Date.now());
    this.compacting.add(id);
    const end = await compact({
      partition,
      openedAtMs: this.openedAtMs,
      hasUniqueKeys: spec.hasUniqueKeys,
      read: async (segments) => (await this.recordsOf(segments, 0)) ?? Promise.reject(this.segmentLost(where)),
      rewrite: (segments, batches) => this.change((draft) => draft.rewrite(where, segments, batches)),
    }).finally(() => this.compacting.delete(id));
    await this.change((draft) => draft.noteCompacted(where, end));
  }

  /** Changes take turns, and each becomes visible only once it is stored. */
  private change(edit: (draft: Draft) => void): Promise<void> {
    return this.changes.take(async () => {
      // LevelDB may have logged half of a failed batch, and would drop whatever follows it on recovery.
      if (this.writeFailure) throw this.writeFailure;
      const draft = new Draft(this.catalogue, this.storage.durability === "temporary");
      edit(draft);
      await this.storage.write(draft.catalogue, draft.added, draft.removed).catch((error) => {
        this.writeFailure = error;
        throw error;
      });
      this.catalogue = draft.catalogue;
    });
  }

  private async recordsOf(segments: SegmentRef[], fromOffset: number): Promise<LogRecord[] | undefined> {
    const read = (ref: SegmentRef) =>
      this.storage.readSegment(ref).then((one) => one && decodeSegment(one, fromOffset));
    const found = await Promise.all(segments.map((ref) => ref.held?.(fromOffset) ?? read(ref)));
    return found.every((records) => records !== undefined) ? ([] as LogRecord[]).concat(...found) : undefined;
  }

  private segmentLost(where: TopicPartition): Error {
    return damaged(this.storage.folder, `records of ${partitionId(where)} are gone`);
  }
}
