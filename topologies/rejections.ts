import type { Task } from "../src/stream/task-api.ts";
import type { LocatedBlock } from "../src/trips/located-block.ts";
import { RULES, type Rule } from "../src/trips/rules.ts";
import { tripAt } from "../src/trips/single-trips.ts";
import { NO_VALUES } from "../src/trips/trip.ts";
import type { Combiner } from "./context.ts";
import type { RejectedTrip } from "./records.ts";
import { topics } from "./topics.ts";

const EXAMPLES_PER_RULE = 1000;
// With texts cut to these lengths, a thousand trips fit one record.
const MAX_FILE_BYTES = 120;
const MAX_TEXT_BYTES = 64;

function cut<Text extends string | null>(text: Text, maxBytes: number): Text {
  if (text === null || text.length * 3 <= maxBytes || Buffer.byteLength(text) <= maxBytes) return text;
  return `${Buffer.from(text).toString("utf8", 0, maxBytes - 6)}…` as Text;
}

function byFileAndRow(a: RejectedTrip, b: RejectedTrip): number {
  if (a.file !== b.file) return a.file < b.file ? -1 : 1;
  // Two files may share a name, and the order must not depend on which came first.
  return a.row - b.row || (contentOf(a) < contentOf(b) ? -1 : 1);
}

const contentOf = (trip: RejectedTrip) => JSON.stringify(trip, Object.keys(NOTHING_READ));

/** The first thousand by file name and row, which are the same in whatever order they were met. */
export function firstExamples(trips: RejectedTrip[]): RejectedTrip[] {
  return trips.sort(byFileAndRow).slice(0, EXAMPLES_PER_RULE);
}

const NOTHING_READ = { service: null, pickupTime: null, ...NO_VALUES };

function rejectedTripAt({ block }: LocatedBlock, index: number): RejectedTrip {
  const trip = tripAt(block, index);
  return {
    ...trip,
    file: cut(block.textAt("file", index)!, MAX_FILE_BYTES),
    row: block.columns.row[index]!,
    cause: null,
    pickupTime: Number.isNaN(trip.pickupTime) ? null : trip.pickupTime,
    driver: cut(trip.driver, MAX_TEXT_BYTES),
    taxi: cut(trip.taxi, MAX_TEXT_BYTES),
    vendor: cut(trip.vendor, MAX_TEXT_BYTES),
    base: cut(trip.base, MAX_TEXT_BYTES),
  };
}

/** Sends every rejected trip to `rejected-trips`, and their counts and first examples to the statistics. */
export function combineRejections(task: Task) {
  const byRule = RULES.map((rule) => rejectionsOf(task, rule));
  return {
    add(trips) {
      for (const index of trips.rejected) byRule[trips.ruleOf[index]!]!.add(rejectedTripAt(trips, index));
    },
    addUndecodable(file: string, row: number, error: Error) {
      byRule[RULES.indexOf("unreadable")]!.add({ ...NOTHING_READ, file, row, cause: cut(error.message, 200) });
    },
    flush() {
      for (const rejections of byRule) rejections.flush();
    },
  } satisfies Combiner & Record<string, unknown>;
}

function rejectionsOf(task: Task, rule: Rule) {
  let count = 0;
  let batch: RejectedTrip[] = [];
  /** The first that this task has met. A later trip cannot be among the first of all tasks, and is not sent on. */
  let examples: RejectedTrip[] = [];
  const sent = new WeakSet<RejectedTrip>();

  function sendBatch(): void {
    task.emit(topics.rejectedTrips, { rule, trips: batch }, { key: rule, partition: task.input.partition });
    const last = examples[EXAMPLES_PER_RULE - 1];
    const candidates = last ? batch.filter((trip) => byFileAndRow(trip, last) < 0) : batch;
    if (candidates.length > 0) examples = firstExamples([...examples, ...candidates]);
    batch = [];
  }

  return {
    add(trip: RejectedTrip): void {
      count++;
      if (batch.push(trip) === EXAMPLES_PER_RULE) sendBatch();
    },
    flush(): void {
      if (count === 0) return;
      if (batch.length > 0) sendBatch();
      const trips = examples.filter((trip) => !sent.has(trip));
      for (const trip of trips) sent.add(trip);
      task.emit(topics.statDeltas, {
        counts: { [rule]: count },
        cubes: [],
        examples: trips.length > 0 ? [{ rule, trips }] : [],
      });
      count = 0;
    },
  };
}
