/** A pass sorts by one digit in this base. Its counts still fit the processor's cache. */
const BASE = 2 ** 12;

/** A column of whole numbers, and the infinity that a missing one sorts as. */
export interface SortKey {
  values: Float64Array;
  missing: number;
}

export const keyAt = ({ values, missing }: SortKey, row: number) =>
  Number.isNaN(values[row]) ? missing : values[row]!;

/** The first `count` rows in the order of their keys. Equal rows keep their order. */
export function sortedOrder(keys: SortKey[], count: number): Int32Array {
  let [order, spare] = [new Int32Array(count).map((_, row) => row), new Int32Array(count)];
  const [distances, digits] = [new Float64Array(count), new Uint16Array(count)];
  for (const key of keys.toReversed()) {
    const highest = fillDistances(key, distances);
    for (let unit = 1; unit <= highest; unit *= BASE) {
      sortByDigit(order, digits, startsOfDigits(distances, unit, digits), spare);
      [order, spare] = [spare, order];
    }
  }
  return order;
}

/** Copies the values in these rows to the start of `into`. */
export function pick(values: Float64Array, rows: Int32Array, into: Float64Array): void {
  for (let at = 0; at < rows.length; at++) into[at] = values[rows[at]!]!;
}

/**
 * Writes each row's key as its distance above the least key, plus 1. -Infinity becomes 0, and Infinity 1 more than the
 * rest. Gives the greatest possible distance.
 */
function fillDistances(key: SortKey, distances: Float64Array): number {
  let [least, most] = [Infinity, -Infinity];
  for (let row = 0; row < distances.length; row++) {
    const value = keyAt(key, row);
    distances[row] = value;
    if (value < least && value > -Infinity) least = value;
    if (value > most && value < Infinity) most = value;
  }
  if (least > most) [least, most] = [0, 0];
  for (let row = 0; row < distances.length; row++)
    distances[row] = Math.max(0, Math.min(distances[row]!, most + 1) - least + 1);
  return most - least + 2;
}

/** Fills in each row's digit at `unit`. Gives, for each digit, where its rows begin in the sorted order. */
function startsOfDigits(distances: Float64Array, unit: number, digits: Uint16Array): Int32Array {
  const starts = new Int32Array(BASE + 1);
  for (let row = 0; row < distances.length; row++) {
    const digit = (distances[row]! / unit) & (BASE - 1);
    digits[row] = digit;
    starts[digit + 1]!++;
  }
  for (let digit = 1; digit < BASE; digit++) starts[digit]! += starts[digit - 1]!;
  return starts;
}

function sortByDigit(order: Int32Array, digits: Uint16Array, starts: Int32Array, into: Int32Array): void {
  for (let at = 0; at < order.length; at++) into[starts[digits[order[at]!]!]!++] = order[at]!;
}
