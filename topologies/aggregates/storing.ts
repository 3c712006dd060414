// A user's aggregate as tables: one of its rows, those of value-tables.ts, and three that add up its status.

import { sameSums } from "../../src/engine/cubes/roll-up.ts";
import { COUNT, type Row } from "../../src/engine/cubes/sums.ts";
import { WINDOW_START } from "../../src/engine/cubes/windows.ts";
import type { Task } from "../../src/engine/runtime/task-api.ts";
import { table } from "../../src/engine/tables/table.ts";
import { MAX_LONG } from "../../src/trips/extra-values.ts";
import { queues } from "../queues.ts";
import type { AggregateRow, AggregateShape } from "../records.ts";
import type { TripTable } from "../tables/built-in.ts";
import { cubesOf } from "./counting.ts";
import type { AnyAggregate } from "./definition.ts";
import { setRatios } from "./measures.ts";
import {
  aggregateStatus,
  deltaHighPartName,
  deltaKeyName,
  deltaNamesOf,
  deltaSumName,
  HIGH_PART_UNIT,
  keyColumnsOf,
  newStatus,
  overflowedSums,
  sumColumnsOf,
  topicOf,
  windowPrefixOf,
} from "./shape.ts";
import { valueTablesOf } from "./value-tables.ts";

const DEFAULT_MAX_ROWS = 1_000_000;
/** Every key of a row begins with "[". */
const AFTER_ALL_KEYS = "]";

/** Without `definition`, the tables can be stored and read, but ingest cannot count trips for them. */
export function tablesOf(shape: AggregateShape, definition?: AnyAggregate): TripTable[] {
  const maxRows = Number(process.env.HAILSTREAM_MAX_AGGREGATE_ROWS) || DEFAULT_MAX_ROWS;
  const cubes = cubesOf(shape, definition);
  const by = [...(shape.window ? [WINDOW_START] : []), ...shape.by.map((_, index) => deltaKeyName(index))];
  const parts = shape.sums.map((name, index) => ({ name, low: deltaSumName(index), high: deltaHighPartName(index) }));
  const [keyColumns, sumColumns] = [keyColumnsOf(shape), sumColumnsOf(shape)];
  const textsOf = (row: Row) => by.map((name) => (row[name] === null ? null : String(row[name])));
  const key = (row: Row) => JSON.stringify(textsOf(row));
  const statusIn = (task: Task) => task.store(aggregateStatus).edit(shape.name, () => newStatus(shape));
  const topic = topicOf(shape);

  function hasRoom(task: Task): boolean {
    if (task.store(topic).size + statusIn(task).valueKeys < maxRows) return true;
    task.warn(`The aggregate ${shape.name} has reached ${maxRows} rows, so trips with a new key are left out.`);
    return false;
  }

  const values = valueTablesOf(shape, cubes.values, { by, key, statusIn, hasRoom });

  /** Stores or deletes a sum that is too large for its row, and counts those in the status. */
  function setOverflow(task: Task, overflowKey: string, exact: bigint | undefined): void {
    const [store, { overflowedRows }] = [task.store(overflowedSums), statusIn(task)];
    const name = overflowKey.split("/").at(-1)!;
    const change = Number(exact !== undefined) - Number(store.get(overflowKey) !== undefined);
    overflowedRows[name] = (overflowedRows[name] ?? 0) + change;
    if (overflowedRows[name] === 0) delete overflowedRows[name];
    if (exact === undefined) store.delete(overflowKey);
    else store.put(overflowKey, { digits: String(exact) });
  }

  /** Null where the exact sum is beyond `MAX_LONG`. */
  function sumOf(
    task: Task,
    before: number | null,
    row: Row,
    { name, ...part }: (typeof parts)[number],
  ): number | null {
    const [low, high] = [row[part.low] as number, row[part.high] as number];
    if (before !== null && high === 0 && Math.abs(before + low) <= MAX_LONG) return before + low;
    const overflowKey = `${shape.id}/${key(row)}/${name}`;
    const stored = before ?? task.store(overflowedSums).get(overflowKey)!.digits;
    const exact = BigInt(stored) + BigInt(low) + BigInt(high) * BigInt(HIGH_PART_UNIT);
    const fits = Math.abs(Number(exact)) <= MAX_LONG;
    if (!fits || before === null) setOverflow(task, overflowKey, fits ? undefined : exact);
    return fits ? Number(exact) : null;
  }

  const rows = table<AggregateRow>({
    topic,
    queue: queues.aggregateDeltas,
    from: cubes.rows,
    by,
    sums: sameSums(parts.flatMap(({ low, high }) => [low, high])),
    key,
    fields(row) {
      const value: AggregateRow = {};
      for (const [at, text] of textsOf(row).entries()) value[keyColumns[at]!] = text;
      for (const name of sumColumns) value[name] = 0;
      values.noteNewRow(key(row));
      return value;
    },
    add(value, row, _city, task) {
      value.trips = (value.trips as number) + (row[COUNT] as number);
      for (const part of parts) value[part.name] = sumOf(task!, value[part.name] as number | null, row, part);
    },
    finish: (value) => setRatios(shape, value),
    // A trip is taken back only after it was added, so no row has sums without trips. Past the limit on rows, more may
    // be taken back than the row was given.
    isEmpty: (value) => (value.trips as number) <= 0,
    admits(row, task) {
      const trips = row[COUNT] as number;
      if (trips >= 0 && hasRoom(task)) return true;
      const status = statusIn(task);
      status.leftOutTrips = Math.max(0, status.leftOutTrips + trips);
      return false;
    },
    keptFromMs: (task) => task.store(aggregateStatus).get(shape.name)?.keptFrom ?? null,
    async onClock({ timeMs, keptFromMs }, task) {
      const stored = task.store(aggregateStatus).get(shape.name);
      const keptFrom = Number.isFinite(keptFromMs) ? keptFromMs : null;
      if (stored?.clock === timeMs && stored.keptFrom === keptFrom) return;
      Object.assign(statusIn(task), { clock: timeMs, keptFrom });
      // With no clock, the windows have been restarted. None is left, and the kept trips are about to be counted again.
      if (timeMs === null) Object.assign(statusIn(task), { leftOutTrips: 0, leftOutValues: 0 });
      const lt = timeMs === null ? AFTER_ALL_KEYS : keptFrom === null ? "" : windowPrefixOf(keptFrom);
      await values.deleteRange({ lt }, task);
      const expired = { gte: `${shape.id}/`, lt: `${shape.id}/${lt}` };
      for await (const entries of task.store(overflowedSums).entries(expired))
        for (const [overflowKey] of entries) setOverflow(task, overflowKey, undefined);
    },
    alsoWrites: [overflowedSums],
  });

  const ofStatus = {
    topic: aggregateStatus,
    queue: queues.aggregateDeltas,
    key: () => shape.name,
    fields: () => newStatus(shape),
    isEmpty: () => false,
  };
  const failures = table({
    ...ofStatus,
    from: cubes.failures,
    by: ["error"],
    sums: {},
    add(status, row) {
      status.failedTrips += row[COUNT] as number;
      status.firstError = status.failedTrips > 0 ? (status.firstError ?? (row.error as string)) : null;
    },
  });
  const profile = table({
    ...ofStatus,
    from: cubes.profile,
    by: [],
    sums: sameSums(["withIds", ...parts.map(({ low }) => low)]),
    add({ profile }, row) {
      if (!profile) return;
      profile.trips += row[COUNT] as number;
      profile.withIds += row.withIds as number;
      for (const [at, { low }] of parts.entries()) profile.withValues[at]! += row[low] as number;
    },
  });
  const caughtUp = table({
    ...ofStatus,
    from: deltaNamesOf(shape).caughtUp,
    by: [],
    sums: { partitions: "partitions" },
    add(status, row) {
      status.tripsBefore -= row[COUNT] as number;
      status.catchingUp -= row.partitions as number;
      if (status.tripsBefore === 0 && status.catchingUp === 0) status.since = null;
    },
  });
  return [rows, ...values.tables, failures, profile, caughtUp];
}
