import type { Task } from "../src/stream/task-api.ts";
import type { TripBlock } from "../src/trips/block.ts";
import { RULES, type Rule } from "../src/trips/rules.ts";
import type { Combiner } from "./context.ts";
import { encodeRejected } from "./rejections/avro-batch.ts";
import {
  cut,
  EXAMPLES_PER_RULE,
  Examples,
  MAX_FILE_BYTES,
  rejectedTripAt,
  undecodableTrip,
} from "./rejections/examples.ts";
import { topics } from "./topics.ts";

export interface Rejections extends Combiner {
  addUndecodable(file: string, row: number, error: Error): void;
}

/** Sends every rejected trip to `rejected-trips`, and their counts and first examples to the statistics. */
export function combineRejections(task: Task): Rejections {
  const tallies = RULES.map((rule) => ({ rule, count: 0, examples: new Examples() }));
  const addressOf = (rule: Rule) => ({ key: rule, partition: task.input.partition });

  function reject(tally: (typeof tallies)[number], block: TripBlock, trips: number[]): void {
    tally.count += trips.length;
    for (let start = 0; start < trips.length; start += EXAMPLES_PER_RULE) {
      const body = encodeRejected(tally.rule, block, trips.slice(start, start + EXAMPLES_PER_RULE));
      task.emitEncoded(topics.rejectedTrips, body, addressOf(tally.rule));
    }
    const files = block.texts.file.map((file) => cut(file, MAX_FILE_BYTES));
    for (const trip of trips) {
      if (tally.examples.mayTake(files[block.columns.file[trip]!]!, block.columns.row[trip]!))
        tally.examples.add(rejectedTripAt(block, trip));
    }
  }

  return {
    add({ block, rejected, ruleOf }) {
      const tripsByRule: number[][] = RULES.map(() => []);
      for (let index = 0; index < rejected.length; index++)
        tripsByRule[ruleOf[rejected[index]!]!]!.push(rejected[index]!);
      for (const [rule, trips] of tripsByRule.entries()) if (trips.length > 0) reject(tallies[rule]!, block, trips);
    },
    addUndecodable(file, row, error) {
      const tally = tallies[RULES.indexOf("unreadable")]!;
      const trip = undecodableTrip(file, row, error.message);
      tally.count++;
      task.emit(topics.rejectedTrips, { rule: tally.rule, trips: [trip] }, addressOf(tally.rule));
      if (tally.examples.mayTake(file, row)) tally.examples.add(trip);
    },
    flush() {
      for (const tally of tallies.filter(({ count }) => count > 0)) {
        const { rule, count } = tally;
        const trips = tally.examples.takeUnsent();
        task.emit(topics.statDeltas, {
          counts: { [rule]: count },
          cubes: [],
          examples: trips.length > 0 ? [{ rule, trips }] : [],
        });
        tally.count = 0;
      }
    },
  };
}
