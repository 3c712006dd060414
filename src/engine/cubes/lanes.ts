// A lane is a numbered scratch array that holds one column of the current input, for the loops to read. All combiners
// of a thread share the lanes. So adding an input must not await, its sums are sent only afterwards, and no coder or
// summand may use a combiner.

import { MAX_ROWS } from "./cube.ts";

export const codeLanes: Int32Array[] = [];
export const valueLanes: Float64Array[] = [];
/** The current input's rows, and for each of them the number of its key. */
export const rowLane = new Uint16Array(MAX_ROWS);
export const keyLane = new Int32Array(MAX_ROWS);

export function codeLane(lane: number): Int32Array {
  codeLanes[lane] ??= new Int32Array(MAX_ROWS);
  return codeLanes[lane];
}

export function valueLane(lane: number): Float64Array {
  valueLanes[lane] ??= new Float64Array(MAX_ROWS);
  return valueLanes[lane];
}
