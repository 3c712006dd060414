/** The current input's codes in one column of a key. */
export interface CodeColumn {
  codes: Int32Array;
  lane: number;
  isConstant: boolean;
  /** The number of the column's values, where it has a fixed list of them. */
  fixedCount?: number | undefined;
}

/** Every key's number, and for each column, every key's code. */
export interface KeyList {
  numbers: Int32Array;
  codes: Int32Array[];
}

/** Numbers distinct keys from 1, in order of first appearance. */
export interface Keys {
  readonly size: number;
  /** Writes to `keyLane` the number of each row's key, or 0 for a row that `mask` leaves out. False if the keys do not fit. */
  numberRows(count: number, mask: Uint8Array | undefined): boolean;
  list(): KeyList;
}

/** The same array if it has the length, and else a copy with room to spare. */
export function withRoom<Values extends Int32Array | Float64Array>(values: Values, length: number): Values {
  if (values.length >= length) return values;
  const longer = new (values.constructor as new (length: number) => Values)(2 * length);
  longer.set(values);
  return longer;
}
