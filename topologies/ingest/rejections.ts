import type { City } from "../../src/cities/city.ts";
import type { Processor, Task } from "../../src/engine/runtime/task-api.ts";
import { compacted, type Topic } from "../../src/engine/runtime/topic.ts";
import type { LocatedBlock } from "../../src/trips/located-block.ts";
import type { Rule } from "../../src/trips/rules.ts";
import { queues } from "../queues.ts";
import type { RejectedTrips } from "../records.ts";
import type { Count } from "../tables/trip-counts.ts";
import { encodeRejected } from "./rejected-avro.ts";
import {
  EXAMPLES_PER_RULE,
  Examples,
  examplesLess,
  firstExamples,
  rejectedByRule,
  undecodableTrip,
} from "./rejected-examples.ts";

export const rejectedTrips: Topic<RejectedTrips> = {
  name: "rejected-trips",
  schema: "RejectedTrips",
  partitioned: true,
  retention: "recent",
};

/** The first trips that each rule has rejected. */
export const rejectedExamples = compacted<RejectedTrips>("rejected-examples", "RejectedTrips");

export function addExamples(task: Task, { rule, trips }: RejectedTrips): void {
  const store = task.store(rejectedExamples);
  const before = store.get(rule)?.trips ?? [];
  const after = firstExamples([...before, ...trips]);
  if (after.some((trip, at) => trip !== before[at])) store.put(rule, { rule, trips: after });
}

export function removeExamples(task: Task, { rule, trips }: RejectedTrips): void {
  const store = task.store(rejectedExamples);
  const left = examplesLess(store.get(rule)?.trips ?? [], trips);
  if (left.length > 0) store.put(rule, { rule, trips: left });
  else store.delete(rule);
}

/** Sends every rejected trip to `rejected-trips`, counts it, and passes on those that may be examples. */
export function rejecter(task: Processor, city: City, count: Count) {
  const [added, removed] = [new Examples(city), new Examples(city)];
  const addressOf = (rule: Rule) => ({ key: rule, partition: task.input.partition });

  task.beforeCommit(() => {
    for (const one of added.take()) task.emit(queues.statDeltas, { deltas: [], examples: [one] });
    for (const one of removed.take())
      task.emit(queues.statDeltas, { deltas: [], examples: [], removedExamples: [one] });
  });

  function addUndecodable(file: string, row: number, cause: string): void {
    const trip = undecodableTrip(file, row, cause);
    count("unreadable", 1);
    task.emit(rejectedTrips, { rule: "unreadable", trips: [trip] }, addressOf("unreadable"));
    added.add("unreadable", trip);
  }

  /** `causes` has, by row, why a trip was refused though it broke no rule. */
  function add(trips: LocatedBlock, causes?: Map<number, string>): void {
    const { block } = trips;
    for (const [row, cause] of causes ?? []) addUndecodable(block.textAt("file", row)!, block.columns.row[row]!, cause);
    for (const [rule, all] of rejectedByRule(trips)) {
      const rows = causes?.size ? all.filter((row) => !causes.has(row)) : all;
      count(rule, rows.length);
      for (let start = 0; start < rows.length; start += EXAMPLES_PER_RULE) {
        const body = encodeRejected(city, rule, block, rows.slice(start, start + EXAMPLES_PER_RULE));
        task.emitEncoded(rejectedTrips, body, addressOf(rule));
      }
      added.addRows(rule, block, rows);
    }
  }

  function takeBack(trips: LocatedBlock): void {
    for (const [rule, rows] of rejectedByRule(trips)) {
      count(rule, -rows.length);
      removed.addRows(rule, trips.block, rows);
    }
  }

  return { add, addUndecodable, takeBack };
}
