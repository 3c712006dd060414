// The topologies that add deltas to tables. Each task reads one queue, and stores all the tables that use it.

import type { TopicPartition } from "../src/engine/runtime/log.ts";
import type { Stage } from "../src/engine/runtime/runtime.ts";
import { topology } from "../src/engine/runtime/topology.ts";
import { storeTables } from "../src/engine/tables/storing.ts";
import type { Context } from "./context.ts";
import { derivationsIn } from "./cubes/derivations.ts";
import { addExamples, rejectedExamples, removeExamples } from "./ingest/rejections.ts";
import { queues } from "./queues.ts";
import { BUILT_IN_TABLES, topicsOf } from "./tables/built-in.ts";

export function tableStage(name: string, reads: (typeof queues.statDeltas)[]): Stage<Context> {
  const tablesOf = (input: TopicPartition, { tables }: Context) =>
    tables.filter(({ queue }) => queue.name === input.topic);
  return topology<Context>(name, {
    reads,
    writes: topicsOf(BUILT_IN_TABLES.filter(({ queue }) => reads.some((one) => one === queue))),
    stores: (input, context) => [
      ...topicsOf(tablesOf(input, context)),
      ...(input.topic === queues.statDeltas.name ? [rejectedExamples] : []),
    ],
    async start(task, context) {
      await context.checkSettings?.();
      const { city } = context;
      const addDeltas = await storeTables(task, tablesOf(task.input, context), derivationsIn(city), city);
      for (const queue of reads) {
        task.on(queue, ({ deltas, examples, removedExamples = [] }) => {
          for (const rejected of examples) addExamples(task, rejected);
          for (const rejected of removedExamples) removeExamples(task, rejected);
          return addDeltas(deltas);
        });
      }
    },
  });
}
