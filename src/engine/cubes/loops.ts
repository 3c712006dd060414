// Generates the two loops that every row of every cube goes through, for one set of lanes. V8 reads an array about three
// times as fast from a closure's constant as from an argument. Only numbers go into the generated source.

import { codeLanes, keyLane, rowLane, valueLanes } from "./lanes.ts";

const MAX_LOOPS = 1000;
const WARM_UP_CALLS = 40;
const SCRATCH = new Int32Array(1);

const loops = new Map<string, unknown>();

function loopNamed<Loop>(name: string, source: () => string, warmUp?: (loop: Loop) => void): Loop {
  if (loops.has(name)) return loops.get(name) as Loop;
  if (loops.size > MAX_LOOPS) loops.clear();
  const make = new Function(
    "codeLanes, valueLanes, rowLane, keyLane",
    `const rows = rowLane, keys = keyLane; ${source()}`,
  );
  const loop: Loop = make(codeLanes, valueLanes, rowLane, keyLane);
  // Warm up with empty calls. Otherwise V8 optimises the loop during its first call, and deoptimises on reaching the
  // lines after it, which have never run.
  for (let turn = 0; turn < WARM_UP_CALLS; turn++) warmUp?.(loop);
  loops.set(name, loop);
  return loop;
}

const each = <Item>(items: Item[], text: (item: Item, index: number) => string) => items.map(text).join(" ");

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
type NumberingLoop = (
  count: number,
  mask: Uint8Array | undefined,
  digits: Digit[],
  start: number,
  keyOfSlot: Int32Array,
  slotOfKey: Int32Array,
  lastKey: number,
) => number;

export function numberingLoop(digits: Digit[], hasMask: boolean): NumberingLoop {
  return loopNamed<NumberingLoop>(
    `numbering ${hasMask} ${digits.map(({ lane }) => lane)}`,
    () => `
    ${each(digits, ({ lane }, at) => `const codes${at} = codeLanes[${lane}];`)}
    return function numberRows(count, mask, digits, start, keyOfSlot, slotOfKey, lastKey) {
      ${each(digits, (_, at) => `const min${at} = digits[${at}].min | 0, length${at} = digits[${at}].length | 0, stride${at} = digits[${at}].stride | 0;`)}
      let row = 0;
      for (; row < count; row++) {
        ${hasMask ? "if (mask[row] === 0) { keys[row] = 0; continue; }" : ""}
        ${each(digits, (_, at) => `const digit${at} = (codes${at}[row] - min${at}) | 0; if (digit${at} < 0 || digit${at} >= length${at}) break;`)}
        const slot = (start ${each(digits, (_, at) => `+ Math.imul(digit${at}, stride${at})`)}) | 0;
        let key = keyOfSlot[slot];
        if (key === 0) { key = keyOfSlot[slot] = ++lastKey; slotOfKey[key] = slot; }
        keys[row] = key;
      }
      slotOfKey[0] = row;
      return lastKey;
    };`,
    (loop) => loop(0, undefined, digits, 0, SCRATCH, SCRATCH, 0),
  );
}

/**
 * Each key has a sum for each of `lanes`, to which each row adds its value in that lane, unless that is NaN.
 * Where there is no lane, a row adds 1 to the first sum, and nothing to any other.
 */
export function addingLoop(lanes: (number | undefined)[]): (count: number, sums: Float64Array) => void {
  const added = (lane: number | undefined, at: number) => {
    if (lane === undefined) return at === 0 ? "sums[start] += 1;" : "";
    return `const value${at} = values${at}[row]; if (value${at} === value${at}) sums[(start + ${at}) | 0] += value${at};`;
  };
  return loopNamed(
    `adding ${lanes}`,
    () => `
    ${each(lanes, (lane, at) => (lane === undefined ? "" : `const values${at} = valueLanes[${lane}];`))}
    return function addRows(count, sums) {
      for (let index = 0; index < count; index++) {
        const start = Math.imul(keys[index], ${lanes.length}), row = rows[index];
        ${each(lanes, added)}
      }
    };`,
  );
}
