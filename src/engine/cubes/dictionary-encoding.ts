import type { Dictionary, KeyValue } from "./cube.ts";

/** A direct-mapped cache from a number to its code, indexed by the number's low bits. It is far quicker than a Map. */
const RECENT_SLOTS = 1024;
const recentNumbers = new Int32Array(RECENT_SLOTS);
const recentCodes = new Int32Array(RECENT_SLOTS);

/**
 * Replaces each number, in place, by the code of `valueOfNumber(number)`. Gives the values that the codes stand for.
 */
export function dictionaryEncode<Value extends KeyValue>(
  numbers: Int32Array,
  count: number,
  dictionary: Dictionary<KeyValue>,
  valueOfNumber: (number: number) => Value,
): Value[] {
  recentCodes.fill(-1);
  for (let at = 0; at < count; at++) {
    const number = numbers[at]!;
    const slot = number & (RECENT_SLOTS - 1);
    if (recentCodes[slot]! < 0 || recentNumbers[slot] !== number) {
      recentNumbers[slot] = number;
      recentCodes[slot] = dictionary.codeOf(valueOfNumber(number));
    }
    numbers[at] = recentCodes[slot]!;
  }
  return dictionary.values as Value[];
}
