// The two loops that every row of every cube goes through, a column at a time. `loops.ts` has quicker ones.

import { codeLane, keyLane, rowLane, valueLane } from "./lanes.ts";

/** A column whose codes vary in this input, with the range that they are expected in. */
export interface Digit {
  lane: number;
  min: number;
  length: number;
  stride: number;
}

/**
 * A row's slot is `start` plus its digits times their strides, and a slot that is new gets the next key. It gives the
 * last key. It stops at a code outside its range, and leaves the number of rows that it got through in `slotOfKey[0]`.
 */
export type NumberingLoop = (
  count: number,
  mask: Uint8Array | undefined,
  digits: Digit[],
  start: number,
  keyOfSlot: Int32Array,
  slotOfKey: Int32Array,
  lastKey: number,
) => number;

export const numberRows: NumberingLoop = (count, mask, digits, start, keyOfSlot, slotOfKey, lastKey) => {
  keyLane.fill(start, 0, count);
  let fitting = count;
  for (const digit of digits) fitting = addDigit(fitting, mask, digit);
  slotOfKey[0] = fitting;
  return slotsToKeys(fitting, mask, keyOfSlot, slotOfKey, lastKey);
};

/** Gives the number of rows before the first whose code is outside the range. */
function addDigit(count: number, mask: Uint8Array | undefined, { lane, min, length, stride }: Digit): number {
  const codes = codeLane(lane);
  let row = 0;
  for (; row < count; row++) {
    const digit = codes[row]! - min;
    if (digit >= 0 && digit < length) keyLane[row]! += digit * stride;
    else if (mask?.[row] !== 0) break;
  }
  return row;
}

function slotsToKeys(
  count: number,
  mask: Uint8Array | undefined,
  keyOfSlot: Int32Array,
  slotOfKey: Int32Array,
  lastKey: number,
): number {
  let key = lastKey;
  for (let row = 0; row < count; row++) {
    const slot = keyLane[row]!;
    const isCounted = mask?.[row] !== 0;
    if (isCounted && keyOfSlot[slot] === 0) {
      keyOfSlot[slot] = ++key;
      slotOfKey[key] = slot;
    }
    keyLane[row] = isCounted ? keyOfSlot[slot]! : 0;
  }
  return key;
}

/**
 * Each key has a sum for each of `lanes`, to which each row adds its value in that lane, unless that is NaN.
 * Where there is no lane, a row adds 1 to the first sum, and nothing to any other.
 */
export function addRows(lanes: (number | undefined)[], count: number, sums: Float64Array): void {
  for (const [at, lane] of lanes.entries()) {
    if (lane !== undefined) addValues(count, valueLane(lane), sums, at, lanes.length);
    else if (at === 0) addOnes(count, sums, lanes.length);
  }
}

function addValues(count: number, values: Float64Array, sums: Float64Array, at: number, width: number): void {
  for (let index = 0; index < count; index++) {
    const value = values[rowLane[index]!]!;
    if (!Number.isNaN(value)) sums[keyLane[index]! * width + at]! += value;
  }
}

function addOnes(count: number, sums: Float64Array, width: number): void {
  for (let index = 0; index < count; index++) sums[keyLane[index]! * width]!++;
}
