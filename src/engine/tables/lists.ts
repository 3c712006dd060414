// The rows of a packed value: one list of ascending ids, and one list for each sum, with an item for each id.

import type { Sums } from "../cubes/sums.ts";

/** Adds the rows from `start` up to `end`. Without `idColumn`, their id is 0. An id whose sums all reach 0 is taken out. */
export function addToLists(
  ids: number[],
  lists: number[][],
  idColumn: Sums["by"][string] | undefined,
  added: Float64Array[],
  start: number,
  end: number,
): void {
  for (let row = start; row < end; row++) {
    const id = idColumn ? (idColumn.values[idColumn.codes[row]!] as number) : 0;
    const at = placeInList(id, ids);
    if (ids[at] !== id) {
      insert(ids, at, id);
      for (const list of lists) insert(list, at, 0);
    }
    for (let column = 0; column < added.length; column++) lists[column]![at]! += added[column]![row]!;
    if (lists[0]![at] === 0 && lists.every((list) => list[at] === 0))
      for (const list of [ids, ...lists]) list.splice(at, 1);
  }
}

/** The index of the first id that is not less. */
export function placeInList(id: number, ids: number[]): number {
  let [low, high] = [0, ids.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ids[middle]! < id) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Moving up to this many items one by one is quicker than `splice`. */
const FEW_ITEMS = 200;

function insert(list: number[], at: number, value: number): void {
  if (list.length - at > FEW_ITEMS) list.splice(at, 0, value);
  else for (let index = list.push(value) - 1; index > at; index--) list[index] = list[index - 1]!;
  list[at] = value;
}
