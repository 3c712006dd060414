// The output of some fetches from a followed topic, and the position after them.

import { EMPTY_BLOCK } from "../../../topologies/ending-blocks.ts";
import type { FollowedTopic } from "../../../topologies/namespace-topics.ts";
import type { UnreadableRecord } from "../../../topologies/queues.ts";
import { topics } from "../../../topologies/topics.ts";
import { Outbox } from "../../engine/runtime/outbox.ts";
import type { PackedRecord } from "../../engine/runtime/packed-records.ts";
import { InputError } from "../../messages/errors.ts";
import type { Namespace } from "../../namespace/namespace.ts";
import { changesIn, type RecordTools } from "../../sources/live/records.ts";
import { emitChange } from "./sending.ts";

const FIRST_RECORDS = 100;
const MAX_CAUSE_CHARACTERS = 200;
/** With the longest causes, this many still fit one record. */
const UNREADABLE_AT_ONCE = 400;

/** Tells a topic of trips from a wrong one, or from wrong flags, before anything is committed. */
export class FirstRecords {
  private readonly causes: string[] = [];

  constructor(
    private readonly topic: string,
    private readonly tools: RecordTools,
  ) {}

  get areInDoubt(): boolean {
    return this.causes.length > 0;
  }

  noteUnreadable(cause: string): void {
    if (this.causes.push(cause) >= FIRST_RECORDS) throw this.refusal();
  }

  refusal(): Error {
    if (this.tools.reader.learned.columnNames.length > 0) return this.tools.reader.noTripsError();
    return new InputError(`None of the first records of ${this.topic} can be read. Of the first: ${this.causes[0]}.`);
  }
}

export class LiveBatch {
  readonly outbox: Outbox;
  trips = 0;
  private readonly first: FirstRecords;

  /** It moves `position` on. */
  constructor(
    private readonly namespace: Namespace,
    private readonly position: FollowedTopic,
    private readonly tools: RecordTools,
  ) {
    this.outbox = new Outbox(namespace);
    this.first = new FirstRecords(position.topic, tools);
  }

  /** Set while the topic has had records, and no trip. Nothing may be committed then. */
  get refusal(): Error | undefined {
    return this.position.services.length === 0 && this.first.areInDoubt ? this.first.refusal() : undefined;
  }

  async add(partition: number, records: PackedRecord[]): Promise<void> {
    const { namespace, outbox, position } = this;
    const [changes, offsets] = await changesIn(records, this.tools);
    const [file, unreadable] = [`${position.topic}/${partition}`, [] as UnreadableRecord[]];
    for (const [at, change] of changes.entries()) {
      const origin = { file, row: offsets[at]!, partition };
      if ("cause" in change) {
        if (position.services.length === 0) this.first.noteUnreadable(change.cause);
        unreadable.push({ file, row: offsets[at]!, cause: change.cause.slice(0, MAX_CAUSE_CHARACTERS) });
        if (change.removedId) emitChange(outbox, namespace, { removedId: change.removedId }, origin, position.services);
        continue;
      }
      if ("trip" in change && !position.services.includes(change.trip.service))
        position.services.push(change.trip.service);
      emitChange(outbox, namespace, change, origin, position.services);
      this.trips += Number("trip" in change);
    }
    if (unreadable.length > 0)
      namespace.reporter.warn(
        `Some records of ${position.topic} cannot be read: \`hailstream tail rejected-trips\` says why.`,
      );
    while (unreadable.length > 0)
      outbox.emit(topics.tripBlocks, { ...EMPTY_BLOCK, unreadable: unreadable.splice(0, UNREADABLE_AT_ONCE) });
    Object.assign(position, this.tools.reader.learned);
  }
}
