// Writes the tables and JSON of an export, and the dashboard's downloads.

import { stringify } from "csv-stringify/sync";

export type Cell = string | number | null;

/**
 * A `text` is a name, and an `id` may be any text from the input. A `decimal` is a figure that is not a count. Dates and
 * times are text in a cell, and an `instant` ends in Z.
 */
export type ColumnType = "text" | "id" | "integer" | "decimal" | "double" | "boolean" | "date" | "instant" | "wallTime";

/** A table that can be written as CSV or as Parquet. Its rows come in pieces. */
export interface DataTable {
  columns: Record<string, ColumnType>;
  rows: AsyncIterable<Cell[][]> | Iterable<Cell[][]>;
}

/** A figure that is not a count: always four decimals, and empty where there is none. */
export function decimal(value: number | null): string | null {
  return value === null ? null : value.toFixed(4).replace(/^-(?=[0.]+$)/, "");
}

/**
 * Puts a ' before text that a spreadsheet would run as a formula. Call it for ids from the input: the writers below
 * leave "-5" alone, as a number.
 */
export function inert(text: string | null): string | null {
  return text !== null && /^[=+\-@\t\r]/.test(text) ? `'${text}` : text;
}

/** Applies `inert` to any text but a signed number, since names come from users' files too. */
function inertCell(cell: Cell): Cell {
  return typeof cell === "string" && !/^[+-]\d+(\.\d+)?$/.test(cell) ? inert(cell) : cell;
}

export function csv(header: readonly string[], rows: Cell[][]): string {
  return csvLines([header, ...rows]);
}

export async function* csvOf({ columns, rows }: DataTable): AsyncGenerator<string> {
  const types = Object.values(columns);
  const written = (cell: Cell, at: number) => {
    if (typeof cell === "number") return types[at] === "decimal" ? decimal(cell) : cell;
    return types[at] === "id" ? inert(cell) : cell;
  };
  yield csvLines([Object.keys(columns)]);
  for await (const piece of rows) yield csvLines(piece.map((row) => row.map(written)));
}

function csvLines(rows: (readonly Cell[])[]): string {
  const inertRows = rows.map((row) => row.map(inertCell));
  return stringify(inertRows, { quoted_match: /\r/ });
}

/** Only for text with no tabs or line ends: nothing is quoted. */
export function tsv(header: string[], rows: Cell[][]): string {
  return [header, ...rows].map(tsvLine).join("");
}

const tsvLine = (row: Cell[]) => `${row.map(inertCell).join("\t")}\n`;

/** A TSV table in pieces, for one that may not fit in memory. No row is made before the first piece is asked for. */
export async function* longTsv<Item>(
  header: string[],
  items: Iterable<Item>,
  rowOf: (item: Item) => Cell[],
): AsyncGenerator<string> {
  let piece = tsvLine(header);
  for (const item of items) {
    piece += tsvLine(rowOf(item));
    if (piece.length < 2 ** 16) continue;
    yield piece;
    piece = "";
  }
  yield piece;
}

export function json(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

/** Sorts by cells from the left: numbers by size, and text by code unit, which no locale changes. */
export function byCells(a: readonly Cell[], b: readonly Cell[]): number {
  for (let index = 0; index < a.length; index++) {
    if (a[index] !== b[index]) return (a[index] ?? "") < (b[index] ?? "") ? -1 : 1;
  }
  return 0;
}
