import type { Extra, ExtraType } from "../cities/extras.ts";
import { Dictionary, MAX_ROWS } from "../engine/cubes/cube.ts";

export const BLOCK_CAPACITY = MAX_ROWS;

/** These hold indexes into a list of texts. */
export const TEXT_COLUMNS = ["file", "driver", "taxi", "vendor", "base"] as const;
/** These hold degrees. */
export const COORDINATE_COLUMNS = ["pickupLongitude", "pickupLatitude", "dropoffLongitude", "dropoffLatitude"] as const;
export const COLUMNS = [
  "service",
  "row",
  "findings",
  "source",
  "pickupSeconds",
  "durationSeconds",
  "measuredSeconds",
  "pickupZone",
  "dropoffZone",
  "passengers",
  "centimiles",
  "rateCode",
  "payment",
  "fareCents",
  "tipCents",
  "totalCents",
  ...COORDINATE_COLUMNS,
  ...TEXT_COLUMNS,
] as const;

/** The column of an extra, by its type and its name. A time is in seconds, and a boolean is 0 or 1. */
export type ExtraColumn = `${ExtraType}:${string}`;
export type TextColumn = (typeof TEXT_COLUMNS)[number] | `text:${string}`;
export type Column = (typeof COLUMNS)[number] | ExtraColumn;

export const columnOfExtra = ({ type, name }: Extra): ExtraColumn => `${type}:${name}`;
export const isExtraColumn = (name: string): name is ExtraColumn => name.includes(":");
export const isTextColumn = (name: string): name is TextColumn =>
  (TEXT_COLUMNS as readonly string[]).includes(name) || name.startsWith("text:");
export const isCoordinateColumn = (name: string) => (COORDINATE_COLUMNS as readonly string[]).includes(name);
/** Every other column holds whole numbers. */
export const holdsFractions = (name: Column) => isCoordinateColumn(name) || name.startsWith("number:");

/** Stands for a value that is there but is no number, or no whole one. It is outside every column's range. */
export const IMPOSSIBLE = 1e9;

export function wholeOrImpossible(value: number): number {
  return (Number.isInteger(value) && Math.abs(value) < IMPOSSIBLE) || Number.isNaN(value) ? value : IMPOSSIBLE;
}

export const orNull = (value: number) => (Number.isNaN(value) ? null : value);

/** Every absent column is this one array, so loops need no case for absent columns. Never write to it. */
const ALL_MISSING = new Float64Array(BLOCK_CAPACITY).fill(Number.NaN);

function byColumn<Key extends string, Value>(keys: readonly Key[], value: () => Value): Record<Key, Value> {
  return Object.fromEntries(keys.map((key) => [key, value()])) as Record<Key, Value>;
}

/**
 * Trips as columns of doubles, with NaN for a missing value. One array type keeps every hot loop monomorphic.
 * A block is filled again and again, because allocating its arrays would cost more than reading them.
 */
export class TripBlock {
  length = 0;
  readonly columns: Record<Column, Float64Array> = byColumn(COLUMNS, () => ALL_MISSING);
  readonly texts: Record<TextColumn, readonly string[]> = byColumn(TEXT_COLUMNS, () => []);
  private readonly buffers = new Map<Column, Float64Array>();

  has(column: Column): boolean {
    return this.valuesOf(column) !== ALL_MISSING;
  }

  /** Unlike `columns`, it also answers for an extra that the block has never had. */
  valuesOf(column: Column): Float64Array {
    return this.columns[column] ?? ALL_MISSING;
  }

  get presentColumns(): Column[] {
    return (Object.keys(this.columns) as Column[]).filter((column) => this.has(column));
  }

  /** Makes the text columns that are present stand for these dictionaries' texts. */
  useTexts(dictionaries: Dictionaries): void {
    for (const column of this.presentColumns.filter(isTextColumn))
      this.texts[column] = dictionaryOf(dictionaries, column).values;
  }

  /** Makes a column present and gives its array, which still holds whatever it held before. */
  writable(column: Column): Float64Array {
    const buffer = this.buffers.get(column) ?? new Float64Array(BLOCK_CAPACITY);
    this.buffers.set(column, buffer);
    this.columns[column] = buffer;
    return buffer;
  }

  drop(column: Column): void {
    this.columns[column] = ALL_MISSING;
  }

  textAt(column: TextColumn, index: number): string | null {
    const code = this.valuesOf(column)[index]!;
    return Number.isNaN(code) ? null : this.texts[column]![code]!;
  }

  /** Keeps only the trips at these ascending indexes. */
  keep(indexes: ArrayLike<number>): void {
    for (const column of this.presentColumns) {
      const values = this.valuesOf(column);
      for (let kept = 0; kept < indexes.length; kept++) values[kept] = values[indexes[kept]!]!;
    }
    this.length = indexes.length;
  }
}

export type Dictionaries = Record<TextColumn, Dictionary>;

export function emptyDictionaries(): Dictionaries {
  return byColumn(TEXT_COLUMNS, () => new Dictionary());
}

/** That of an extra is made at first use. */
export function dictionaryOf(dictionaries: Dictionaries, column: TextColumn): Dictionary {
  dictionaries[column] ??= new Dictionary();
  return dictionaries[column];
}
