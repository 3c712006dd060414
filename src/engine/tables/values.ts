// Adds rows to a table's values, as its definition says. For pairs, that is topologies/tables/pair-frequency.ts.

import { type Row, rowReader, type Sums } from "../cubes/sums.ts";
import { WINDOW_START } from "../cubes/windows.ts";
import type { Task } from "../runtime/task-api.ts";
import { addToLists } from "./lists.ts";
import type { Table } from "./table.ts";

const KEYS_BETWEEN_YIELDS = 64;
/** A number, and the room that its list keeps for growing. */
const LIST_ITEM_BYTES = 16;

type Fields = Record<string, number> & Record<string, number[]>;

export function newValue<Value>({ fields, sums, listedIn, add }: Table<Value>, row: Row): Value {
  const value = fields(row) as Record<string, unknown>;
  if (listedIn) value[listedIn] = [];
  if (!add) for (const name in sums) value[name] = listedIn ? [] : 0;
  return value as Value;
}

/** For a table whose sums are not lists. `row` has them under the names of their fields. */
export function addRow<Value, Context>(
  table: Table<Value, Context>,
  value: Value,
  row: Row,
  context: Context,
  task?: Task,
) {
  if (table.add) table.add(value, row, context, task);
  else for (const name in table.sums) (value as Record<string, number>)[name]! += row[name] as number;
}

/** A count of 0 is not enough. A trip and its correction may cancel out there, and leave their difference in a sum. */
function isEmpty({ sums, listedIn }: Table, value: Fields): boolean {
  if (listedIn) return value[listedIn]!.length === 0;
  for (const name in sums) if (value[name] !== 0) return false;
  return true;
}

/** Rows of windows that start before `openFrom` are left out. */
export async function addSums<Context>(
  task: Task,
  table: Table<unknown, Context>,
  { size, by, sums }: Sums,
  context: Context,
  openFrom: string | undefined,
  yieldIfDue: () => Promise<void> | undefined,
): Promise<void> {
  const { listedIn, packed } = table;
  const [store, sumNames] = [task.store(table.topic), Object.keys(table.sums)];
  const rowAt = rowReader({ by, sums: listedIn ? {} : sums });
  const keyCodes = table.by.filter((name) => !packed.includes(name)).map((name) => by[name]!.codes);
  const [ids, added] = [by[packed[0]!], sumNames.map((name) => sums[name]!)];
  for (let start = 0, end = 0, keys = 0; start < size; start = end) {
    if (keys++ % KEYS_BETWEEN_YIELDS === 0) await yieldIfDue();
    end = endOfRun(keyCodes, start, size);
    const first = rowAt(start);
    const key = openFrom !== undefined && first[WINDOW_START]! < openFrom ? undefined : table.key(first);
    if (key === undefined) continue;
    const stored = store.get(key);
    if (!stored && table.admits?.(first, task) === false) continue;
    const value = (stored ?? newValue(table, first)) as Fields;
    if (listedIn)
      addToLists(
        value[listedIn]!,
        sumNames.map((name) => value[name]!),
        ids,
        added,
        start,
        end,
      );
    else for (let at = start; at < end; at++) addRow(table, value, at === start ? first : rowAt(at), context, task);
    table.finish?.(value);
    if (table.isEmpty?.(value) ?? isEmpty(table, value)) store.delete(key);
    else store.put(key, value, listedIn ? LIST_ITEM_BYTES * (1 + sumNames.length) * value[listedIn]!.length : 0);
  }
}

/** The first row after `start` that differs from it in one of these columns. */
function endOfRun(columns: Int32Array[], start: number, size: number): number {
  for (let end = start + 1; end < size; end++)
    for (let at = columns.length - 1; at >= 0; at--) if (columns[at]![end] !== columns[at]![start]) return end;
  return size;
}
