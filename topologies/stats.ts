import type { Task } from "../src/stream/task-api.ts";
import { topology } from "../src/stream/topology.ts";
import type { Combiner } from "./context.ts";
import { firstExamples } from "./rejections.ts";
import { topics } from "./topics.ts";

/** Counts of accepted and rejected trips, and examples of the rejected. */
export const stats = topology("stats", {
  reads: [topics.statDeltas],
  keeps: [topics.tripCounts, topics.rejectedExamples],
  start(task) {
    const counts = task.store(topics.tripCounts);
    const examples = task.store(topics.rejectedExamples);
    task.on(topics.statDeltas, (delta) => {
      for (const [key, trips] of Object.entries(delta.counts)) {
        counts.put(key, { trips: trips + (counts.get(key)?.trips ?? 0) });
      }
      for (const { rule, trips } of delta.examples) {
        examples.put(rule, { rule, trips: firstExamples([...(examples.get(rule)?.trips ?? []), ...trips]) });
      }
    });
  },
});

export function combineStats(task: Task): Combiner {
  let accepted = 0;
  return {
    add(trips) {
      accepted += trips.accepted.length;
    },
    flush() {
      if (accepted > 0) task.emit(topics.statDeltas, { counts: { accepted }, examples: [] });
      accepted = 0;
    },
  };
}
