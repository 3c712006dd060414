import { lazyPackage } from "../basics/lazy-package.ts";
import { LINE_END } from "./text.ts";

export const csvReader = lazyPackage<typeof import("csv-parse/sync")>("csv-parse/sync");

const DELIMITERS = [",", ";", "\t", "|"];
const MAX_LINES_ABOVE_HEADER = 50;
const MAX_HEADER_LINES = 40;
const MAX_HEADER_CHARACTERS = 65_536;

export interface Header {
  delimiter: string;
  /** As written. */
  cells: string[];
  /** Lines above the header, such as a title. */
  linesAbove: number;
  /** More than one where a name is wrapped, as spreadsheets allow. */
  lines: number;
}

/** A column's name without case, spaces, punctuation or a trailing unit: "Trip Distance (miles)" is "tripdistance". */
export function columnKey(name: string): string {
  return name
    .normalize("NFKC")
    .toLowerCase()
    .replace(/(?<=\w)\s*[([](\$|usd|mi|miles)[)\]]\s*$/, "")
    .replace(/[^\p{L}\p{N}]/gu, "");
}

/** The trimmed cells of one line, or none where its quotes are broken. */
export function cellsOf(line: string, delimiter: string): string[] {
  if (!line.includes('"')) return line.split(delimiter).map((cell) => cell.trim());
  try {
    const [cells = []] = csvReader().parse(line, { delimiter, relax_quotes: true, trim: true });
    return cells.map((cell) => cell.trim());
  } catch {
    return [];
  }
}

/** Finds the first line that, split by some delimiter, is the header that the caller expects. */
export function findHeader(text: string, isHeader: (cells: string[]) => boolean): Header | undefined {
  const all = text.split(LINE_END, MAX_LINES_ABOVE_HEADER + MAX_HEADER_LINES);
  for (let linesAbove = 0; linesAbove < Math.min(all.length, MAX_LINES_ABOVE_HEADER + 1); linesAbove++) {
    for (const lines of new Set([1, linesUntilQuotesClose(all.slice(linesAbove, linesAbove + MAX_HEADER_LINES))])) {
      const record = all.slice(linesAbove, linesAbove + lines).join(" ");
      if (record.length > MAX_HEADER_CHARACTERS) continue;
      for (const delimiter of DELIMITERS) {
        const cells = cellsOf(record, delimiter);
        if (isHeader(cells)) return { delimiter, cells, linesAbove, lines };
      }
    }
  }
  return undefined;
}

/** How many of these lines it takes to close every quote, or 1 if they never all close. */
function linesUntilQuotesClose(lines: string[]): number {
  let quotes = 0;
  for (const [index, line] of lines.entries()) {
    quotes += line.split('"').length - 1;
    if (quotes % 2 === 0) return index + 1;
  }
  return 1;
}

const MAX_LISTED_COLUMNS = 30;
const MAX_NAME_CHARACTERS = 40;

export function listOfColumns(names: readonly string[]): string {
  const listed = names.slice(0, MAX_LISTED_COLUMNS).map((name) => name.slice(0, MAX_NAME_CHARACTERS));
  return `${listed.join(", ")}${names.length > listed.length ? "…" : ""}`;
}
