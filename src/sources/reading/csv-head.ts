// What the first lines of a text file tell: where its trips begin, what its columns are, and how it writes numbers.

import { quirksOf } from "../../cities/built-in.ts";
import type { City } from "../../cities/city.ts";
import { type Content, HEAD_BYTES } from "../../files/content.ts";
import { cellsOf, findHeader, type Header } from "../../files/header.ts";
import { parseDegrees, usesDecimalComma } from "../../files/numbers.ts";
import { Quoting, withDoubledQuotes } from "../../files/quotes.ts";
import { decodeText, encodingOf, LINE_END } from "../../files/text.ts";
import { lineTooLongError } from "../../files/tidy-lines.ts";
import { InputError } from "../../messages/errors.ts";
import { hasSmallUnit } from "../../trips/ranges.ts";
import { hasPlace, type Layout, layoutOf, type Naming } from "./layout.ts";
import { foreignFileError, hasDropoffTime, NotTripsError } from "./not-trips.ts";
import { parseTime } from "./time-spellings.ts";
import { noPickupTimeError } from "./trip-columns.ts";

const ROWS_TO_JUDGE = 500;

export interface CsvHead {
  names: string[];
  /** The header as written. It lacks the first of `names` where the rows begin with an unnamed index. */
  headerCells: string[];
  delimiter: string;
  /** Lines before the first trip, the header among them. */
  linesBeforeTrips: number;
  decimalComma: boolean;
  bytesPerLine: number;
}

export function readHead(content: Content, naming: Naming): CsvHead {
  const text = decodeText(content.head, encodingOf(content.head, naming.city.encoding));
  const header = findNamedHeader(text, naming) ?? findHeaderlessStart(text, quirksOf(naming.city)?.headerlessColumns);
  if (!header) throw notTripsError(content, text, naming);

  const { delimiter } = header;
  const lines = text.split(LINE_END);
  const linesBeforeTrips = header.linesAbove + header.lines;
  const rows = rowsOf(lines.slice(linesBeforeTrips, linesBeforeTrips + ROWS_TO_JUDGE), delimiter);
  const names = hasUnnamedIndex(header.cells, layoutOf(header.cells, naming), rows)
    ? ["", ...header.cells]
    : header.cells;
  const decimalComma = hasDecimalCommas(naming.city, layoutOf(names, naming), rows);
  const bytesPerLine = content.head.length / lines.length;
  return { names, headerCells: header.cells, delimiter, linesBeforeTrips, decimalComma, bytesPerLine };
}

function rowsOf(lines: string[], delimiter: string): string[][] {
  const backslash = new Quoting(delimiter, "backslash");
  return lines.map((line) => {
    const isEscaped = line.includes('\\"') && backslash.recordAt(line, 0) !== undefined;
    return cellsOf(isEscaped ? withDoubledQuotes(backslash.fieldsOf(line)) : line, delimiter);
  });
}

/** Whether text that begins like JSON is a table after all, with JSON for a title. */
export function hasHeaderBelowJson({ head }: Content, naming: Naming): boolean {
  const plainLines = decodeText(head)
    .split(LINE_END, ROWS_TO_JUDGE)
    .filter((line) => !/[{}]|" *:|^\s*\[/.test(line));
  const header = findNamedHeader(plainLines.join("\n"), naming);
  return header !== undefined && hasPlace(layoutOf(header.cells, naming), "pickup");
}

const isWrittenTime = (cell = "") => (parseTime(cell, "mdy") ?? parseTime(cell, "dmy")) !== undefined;

/** A title may mention the pickup time too, so a line that also names the place comes first. */
function findNamedHeader(text: string, naming: Naming): Header | undefined {
  const hasTime = (cells: string[]) => cells.length > 1 && layoutOf(cells, naming).fields.pickupTime !== undefined;
  return (
    findHeader(text, (cells) => hasTime(cells) && hasPlace(layoutOf(cells, naming), "pickup")) ??
    findHeader(text, hasTime)
  );
}

/** A known file with no header, perhaps saved again with an index column. */
function findHeaderlessStart(text: string, known: string[] | undefined): Header | undefined {
  for (const names of known ? [known, ["", ...known]] : []) {
    const timesOf = (cells: string[]) => cells.slice(names.indexOf("pickup_datetime")).slice(0, 2);
    const degreesOf = (cells: string[]) => cells.slice(names.indexOf("pickup_longitude")).slice(0, 4);
    const isSoundTrip = (cells: string[]) =>
      cells.findLastIndex((cell) => cell !== "") === names.length - 1 &&
      timesOf(cells).every(isWrittenTime) &&
      degreesOf(cells).every((cell) => !Number.isNaN(parseDegrees(cell)));
    if (!findHeader(text, isSoundTrip)) continue;
    // The trips begin at the first line with a time. Faulty trips above the first sound one must be counted too.
    return { ...findHeader(text, (cells) => timesOf(cells).some(isWrittenTime))!, cells: names, lines: 0 };
  }
  return undefined;
}

const holdsForMost = <Item>(items: Item[], test: (item: Item) => boolean) =>
  items.filter(test).length > items.length / 2;

/** R writes row names with no cell above them, so that each row is one longer than the header. */
function hasUnnamedIndex(names: string[], { fields }: Layout, rows: string[][]): boolean {
  const pickup = fields.pickupTime![0]!;
  return holdsForMost(
    rows.filter((cells) => cells.length > 1),
    (cells) => cells.length === names.length + 1 && !isWrittenTime(cells[pickup]) && isWrittenTime(cells[pickup + 1]),
  );
}

/**
 * Whether the file's decimal mark is a comma, which matters only for "1,234" and "1.234". Distances and money are asked
 * first, since other columns may be written otherwise.
 */
function hasDecimalCommas(city: City, { fields }: Layout, rows: string[][]): boolean {
  const { distance = [], fare = [], tip = [], total = [] } = fields;
  const cellsIn = (column: number) => rows.flatMap((cells) => cells[column] || []);
  const amounts = [...distance, ...fare, ...tip, ...total].map(cellsIn);
  const shown = usesDecimalComma(amounts.flat());
  if (shown !== undefined) return shown;

  // Metres and pesos often run to thousands, and never have three decimals.
  const large = [
    ...(city.distanceUnit === "metres" ? distance : []),
    ...(hasSmallUnit(city) ? [...fare, ...tip, ...total] : []),
  ];
  const thousandsMark = large
    .flatMap(cellsIn)
    .join(" ")
    .match(/\d([.,])\d{3}\b/)?.[1];
  if (thousandsMark) return thousandsMark === ".";
  // Other amounts are rarely in the thousands, so a mark in most cells of a column is the decimal mark.
  const hasThreeDecimals = (mark: string) =>
    amounts.some((cells) => holdsForMost(cells, (cell) => cell.includes(mark)));
  return hasThreeDecimals(",") || (!hasThreeDecimals(".") && usesDecimalComma(rows.flat()) === true);
}

function notTripsError({ shownName, head }: Content, text: string, naming: Naming): InputError {
  const foreign = foreignFileError(shownName, head);
  if (foreign) return foreign;
  if (text.trim() === "")
    return new NotTripsError(`${shownName} holds only blank lines: export or download it again.`, "blank");
  if (head.length >= HEAD_BYTES && !/[\r\n]/.test(text))
    return new NotTripsError(lineTooLongError(shownName).message, "one long line");
  if (/^[ [\t]*\{\s*"/m.test(text)) {
    const message = `${shownName} has other text above its JSON, from line 1: remove that text.`;
    // A README may quote trips too, so only the name tells a damaged file of them.
    const isTripFile = /\.(nd)?jsonl?\b/i.test(shownName) && /pickup/i.test(text);
    return isTripFile ? new InputError(message) : new NotTripsError(message, "text above JSON");
  }
  const cells = findHeader(text, (line) => line.length > 1)?.cells ?? [];
  // A first line with a time in it is a trip: `split` and Spark leave parts of a table with no header.
  const isHeaderless = cells.length > 2 && cells.some((cell) => /\d:\d\d/.test(cell) && isWrittenTime(cell));
  return noPickupTimeError(shownName, cells, isHeaderless || hasDropoffTime(naming.city, cells), naming);
}
