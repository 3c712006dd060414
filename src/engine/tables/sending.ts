// Sends a cube's sums to the queues of the tables that are made from it. They go on to storing.ts.

import { Combiner } from "../cubes/combiner.ts";
import type { Cube, WeightedRows } from "../cubes/cube.ts";
import { recentRows } from "../cubes/recent-rows.ts";
import { type Derivations, rollUp, sameSums } from "../cubes/roll-up.ts";
import { rowReader, type Sums } from "../cubes/sums.ts";
import type { Processor } from "../runtime/task-api.ts";
import type { Topic } from "../runtime/topic.ts";
import { deltasOf } from "./delta.ts";
import { cubeOf, deltaNameOf, type Table } from "./table.ts";

/** Adds input to these tables' cubes. The sums are sent at each commit, except to tables whose topics are `unread`. */
export function cubeFiller<Input extends WeightedRows>(
  task: Processor,
  tables: Table[],
  derivations: Derivations,
  unread: Topic<unknown>[] = [],
) {
  /** By cube, and then by the sums' name and queue, since tables that share both get the sums only once. */
  const receivers = new Map<Cube<Input>, Map<string, (sums: Sums) => void>>();
  const rollUps: { flush(): void }[] = [];
  for (const table of tables) {
    const [cube, { from }] = [cubeOf(table) as Cube<Input> | undefined, table];
    const isUnread = unread.includes(table.topic);
    // A cube with windows adds nothing up before it sends, so an unread one is left out altogether.
    if (!cube || (isUnread && cube.window)) continue;
    if (!receivers.has(cube)) receivers.set(cube, new Map());
    if (isUnread) continue;
    let receive = (sums: Sums) => sendSums(task, table, sums);
    if (typeof from === "object" && "finer" in from) {
      const coarser = rollUp([{ ...from, sums: sameSums(Object.keys(cube.sums ?? {})) }], derivations, receive);
      rollUps.push(coarser);
      receive = coarser.add;
    }
    receivers.get(cube)!.set(`${deltaNameOf(table)} ${table.queue.name}`, receive);
  }
  const send = (cube: Cube<Input>, sums: Sums) => {
    for (const receive of receivers.get(cube)!.values()) receive(sums);
  };
  const cubes = [...receivers.keys()];
  const timeless = cubes.filter(({ window }) => !window);
  const recent = cubes.filter(({ window }) => window).map((cube) => recentRows(cube, (sums) => send(cube, sums)));
  const combinerOf = (some: Cube<Input>[], maxHeldKeys?: number) =>
    new Combiner(some, (sums, index) => send(some[index]!, sums), { maxHeldKeys });
  const combiners = [
    // One combiner for most, so that a column which several cubes have is worked out once.
    combinerOf(timeless.filter(({ maxHeldKeys }) => !maxHeldKeys)),
    ...timeless.filter(({ maxHeldKeys }) => maxHeldKeys).map((cube) => combinerOf([cube], cube.maxHeldKeys)),
    ...recent,
  ];
  for (const one of [...combiners, ...rollUps]) task.beforeCommit(() => one.flush());
  return {
    add(input: Input): void {
      for (const combiner of combiners) combiner.add(input);
    },
    /** Rows from before this time can change no table any more. */
    openFromMs: () =>
      timeless.length > 0 ? Number.NEGATIVE_INFINITY : Math.min(...recent.map(({ clock }) => clock.keptFromMs)),
  };
}

export function sendSums(task: Processor, { queue, partitionOf }: Table, sums: Sums): void {
  const partitions = queue.partitioned ? task.partitions : 1;
  const rows: number[][] = Array.from({ length: partitions }, () => []);
  const rowAt = rowReader({ by: sums.by, sums: {} });
  for (let index = 0; index < sums.size; index++)
    rows[partitions > 1 ? partitionOf!(rowAt(index)) % partitions : 0]!.push(index);
  for (const [partition, itsRows] of rows.entries())
    for (const delta of deltasOf(sums, itsRows)) task.emit(queue, { deltas: [delta], examples: [] }, { partition });
}
