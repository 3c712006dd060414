import { type CodeColumn, type KeyList, type Keys, withRoom } from "./keys.ts";
import { type Digit, numberingLoop } from "./loops.ts";

interface Range {
  min: number;
  length: number;
}

/**
 * Finds keys by direct indexing: a key's codes are the digits of its slot in an array. This works while the product of
 * the columns' ranges is at most `maxSlots`. Keys are listed in order of slot.
 */
export class DenseKeys implements Keys {
  size = 0;
  private ranges: Range[];
  private keyOfSlot: Int32Array | undefined;
  private slotOfKey = new Int32Array(0);

  constructor(
    private readonly columns: CodeColumn[],
    private readonly maxSlots: number,
  ) {
    this.ranges = columns.map(() => ({ min: 0, length: 0 }));
  }

  numberRows(count: number, mask: Uint8Array | undefined): boolean {
    this.slotOfKey = withRoom(this.slotOfKey, this.size + count + 1);
    // Ranges seldom grow, so try the present ones first, and scan for the lowest and highest codes only if that fails.
    if (this.numberWithinRanges(count, mask)) return true;
    const ranges = this.ranges.map((range, at) => widened(range, this.columns[at]!, count));
    if (slotCountOf(ranges) > this.maxSlots) return false;
    this.moveTo(ranges);
    return this.numberWithinRanges(count, mask);
  }

  list(): KeyList {
    const slots = this.slotOfKey.slice(1, this.size + 1).sort();
    return { numbers: keysAt(slots, this.keyOfSlot!), codes: this.codesOf(slots) };
  }

  private numberWithinRanges(count: number, mask: Uint8Array | undefined): boolean {
    if (!this.keyOfSlot) return false;
    const digits: Digit[] = [];
    let [start, stride] = [0, 1];
    for (let at = this.columns.length - 1; at >= 0; at--) {
      const [{ codes, lane, isConstant }, { min, length }] = [this.columns[at]!, this.ranges[at]!];
      if (!isConstant) digits.push({ lane, min, length, stride });
      else if (codes[0]! >= min && codes[0]! < min + length) start += (codes[0]! - min) * stride;
      else return false;
      stride *= length;
    }
    const loop = numberingLoop(digits, mask !== undefined);
    this.size = loop(count, mask, digits, start, this.keyOfSlot, this.slotOfKey, this.size);
    return this.slotOfKey[0] === count;
  }

  /** Splits slots into each column's codes. It overwrites `slots`. */
  private codesOf(slots: Int32Array): Int32Array[] {
    return this.ranges
      .toReversed()
      .map(({ min, length }) => takeDigits(slots, min, length))
      .reverse();
  }

  private moveTo(ranges: Range[]): void {
    const slots = this.slotOfKey.subarray(1, this.size + 1);
    // Where only the first column gains codes at its end, as the months of a stream do, every key keeps its slot.
    if (ranges.some((range, at) => (at === 0 ? range.min !== this.ranges[0]!.min : range !== this.ranges[at]))) {
      for (const [at, codes] of this.codesOf(slots).entries()) addDigits(slots, codes, ranges[at]!);
    }
    const keyOfSlot = new Int32Array(slotCountOf(ranges));
    putKeys(slots, keyOfSlot);
    [this.ranges, this.keyOfSlot] = [ranges, keyOfSlot];
  }
}

function keysAt(slots: Int32Array, keyOfSlot: Int32Array): Int32Array {
  const keys = new Int32Array(slots.length);
  for (let at = 0; at < slots.length; at++) keys[at] = keyOfSlot[slots[at]!]!;
  return keys;
}

/** Fills `keyOfSlot`, where `slots[0]` is the slot of key 1. */
function putKeys(slots: Int32Array, keyOfSlot: Int32Array): void {
  for (let at = 0; at < slots.length; at++) keyOfSlot[slots[at]!] = at + 1;
}

const slotCountOf = (ranges: Range[]) => ranges.reduce((product, { length }) => product * length, 1);

/** A range that has to grow gets some room to spare, so that a stream that moves on in time seldom outgrows it. */
function widened(range: Range, { codes, fixedCount = 0 }: CodeColumn, count: number): Range {
  let [min, max] = [codes[0]!, codes[0]!];
  for (let row = 1; row < count; row++) {
    if (codes[row]! < min) min = codes[row]!;
    if (codes[row]! > max) max = codes[row]!;
  }
  if (range.length === 0 && min === max) return { min, length: 1 };
  const [end, spare] = [range.min + range.length, range.length >> 3];
  if (min >= range.min && max < end) return range;
  if (Math.min(min, range.min) >= 0 && Math.max(max + 1, end) <= fixedCount) return { min: 0, length: fixedCount };
  if (range.length === 0) return { min, length: max + 1 - min };
  const start = min < range.min ? min - spare : range.min;
  return { min: start, length: (max >= end ? max + 1 + spare : end) - start };
}

/** A slot is a number with one digit for each column. This takes off each one's last digit, and gives those as codes. */
function takeDigits(slots: Int32Array, min: number, base: number): Int32Array {
  const codes = new Int32Array(slots.length);
  if (base === 1) return codes.fill(min);
  for (let at = 0; at < slots.length; at++) {
    const rest = (slots[at]! / base) | 0;
    codes[at] = min + slots[at]! - rest * base;
    slots[at] = rest;
  }
  return codes;
}

function addDigits(slots: Int32Array, codes: Int32Array, { min, length }: Range): void {
  for (let at = 0; at < slots.length; at++) slots[at] = slots[at]! * length + codes[at]! - min;
}
