// What the first lines of a text file tell: where its trips begin, what its columns are, and how it writes numbers.

import { InputError } from "../../errors.ts";
import type { Content } from "../../files/content.ts";
import { cellsOf, findHeader, type Header } from "../../files/header.ts";
import { describeForeignFile } from "../../files/kinds.ts";
import { parseDegrees, usesDecimalComma } from "../../files/numbers.ts";
import { decodeText } from "../../files/text.ts";
import { lineTooLongError } from "../../files/tidy-lines.ts";
import { DEBS_COLUMNS, hasPickupPlace, layoutOf } from "./layout.ts";
import { parseTime } from "./time-spellings.ts";

const ROWS_TO_JUDGE = 500;

export interface CsvHead {
  names: string[];
  delimiter: string;
  /** Lines before the first trip, the header among them. */
  linesBeforeTrips: number;
  decimalComma: boolean;
  bytesPerLine: number;
}

export function readHead(content: Content): CsvHead {
  const text = decodeText(content.head);
  const header = findNamedHeader(text) ?? findDebsStart(text);
  if (!header) throw notTripsError(content, text);

  const { delimiter } = header;
  const lines = text.split(/\r\n|\n|\r/);
  const linesBeforeTrips = header.linesAbove + header.lines;
  const rows = lines.slice(linesBeforeTrips, linesBeforeTrips + ROWS_TO_JUDGE).map((line) => cellsOf(line, delimiter));
  const names = hasUnnamedIndex(header.cells, rows) ? ["", ...header.cells] : header.cells;
  const decimalComma = hasDecimalCommas(names, rows);
  return { names, delimiter, linesBeforeTrips, decimalComma, bytesPerLine: content.head.length / lines.length };
}

const isTime = (cell = "") => (parseTime(cell, "mdy") ?? parseTime(cell, "dmy")) !== undefined;

/** A title may mention the pickup time too, so a line that also names the place comes first. */
function findNamedHeader(text: string): Header | undefined {
  const hasTime = (cells: string[]) => cells.length > 1 && layoutOf(cells).fields.pickupTime !== undefined;
  return findHeader(text, (cells) => hasTime(cells) && hasPickupPlace(layoutOf(cells))) ?? findHeader(text, hasTime);
}

/** The one known file with no header, perhaps saved again with an index column. */
function findDebsStart(text: string): Header | undefined {
  for (const names of [DEBS_COLUMNS, ["", ...DEBS_COLUMNS]]) {
    const timesOf = (cells: string[]) => cells.slice(names.indexOf("pickup_datetime")).slice(0, 2);
    const degreesOf = (cells: string[]) => cells.slice(names.indexOf("pickup_longitude")).slice(0, 4);
    const isSoundTrip = (cells: string[]) =>
      cells.findLastIndex((cell) => cell !== "") === names.length - 1 &&
      timesOf(cells).every(isTime) &&
      degreesOf(cells).every((cell) => !Number.isNaN(parseDegrees(cell)));
    if (!findHeader(text, isSoundTrip)) continue;
    // Faulty trips above the first sound one are no title, and must be counted.
    return { ...findHeader(text, (cells) => timesOf(cells).some(isTime))!, cells: names, lines: 0 };
  }
  return undefined;
}

const holdsForMost = <Item>(items: Item[], test: (item: Item) => boolean) =>
  items.filter(test).length > items.length / 2;

/** R writes row names with no cell above them, so that each row is one longer than the header. */
function hasUnnamedIndex(names: string[], rows: string[][]): boolean {
  const pickup = layoutOf(names).fields.pickupTime![0]!;
  return holdsForMost(
    rows.filter((cells) => cells.length > 1),
    (cells) => cells.length === names.length + 1 && !isTime(cells[pickup]) && isTime(cells[pickup + 1]),
  );
}

/** Only "1,234" and "1.234" depend on the answer. The amounts know best, since other columns may be written otherwise. */
function hasDecimalCommas(names: string[], rows: string[][]): boolean {
  const { miles = [], fare = [], tip = [], total = [] } = layoutOf(names).fields;
  const amounts = [...miles, ...fare, ...tip, ...total].map((column) => rows.flatMap((cells) => cells[column] || []));
  // No column of trips is mostly in the thousands.
  const hasThreeDecimals = (mark: string) =>
    amounts.some((cells) => holdsForMost(cells, (cell) => cell.includes(mark)));
  const shown = usesDecimalComma(amounts.flat());
  if (shown !== undefined) return shown;
  return hasThreeDecimals(",") || (!hasThreeDecimals(".") && usesDecimalComma(rows.flat()) === true);
}

function notTripsError({ shownName, head }: Content, text: string): InputError {
  const foreign = describeForeignFile(head);
  if (foreign) return new InputError(`${shownName} seems to be ${foreign}.`);
  if (text.trim() === "") return new InputError(`${shownName} holds only blank lines: export or download it again.`);
  if (head.length >= 2 ** 18 && !/[\r\n]/.test(text)) return lineTooLongError(shownName);
  return noPickupTimeError(shownName, findHeader(text, (cells) => cells.length > 1)?.cells ?? []);
}

export function noPickupTimeError(shownName: string, names: string[]): InputError {
  const firstNames = names.slice(0, 4).map((name) => name.slice(0, 30));
  const found = names.length > 0 ? ` among ${firstNames.join(", ")}${names.length > 4 ? "…" : ""}` : "";
  return new InputError(
    `${shownName} has no trip columns, since there is no pickup time${found}: it needs one such as pickup_datetime, and a pickup zone or coordinates.`,
  );
}
