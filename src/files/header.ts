import { parse } from "csv-parse/sync";

const DELIMITERS = [",", ";", "\t", "|"];
const MAX_LINES_ABOVE_HEADER = 50;
const MAX_HEADER_CHARACTERS = 65_536;

export interface Header {
  delimiter: string;
  /** As written. */
  cells: string[];
  /** Lines above the header, such as a title. */
  linesAbove: number;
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
    return parse(line, { delimiter, relax_quotes: true, trim: true })[0]?.map((cell) => cell.trim()) ?? [];
  } catch {
    return [];
  }
}

/** Finds the first line that, split by some delimiter, is the header that the caller expects. */
export function findHeader(text: string, isHeader: (cells: string[]) => boolean): Header | undefined {
  const lines = text.split(/\r\n|\n|\r/, MAX_LINES_ABOVE_HEADER + 1);
  for (const [linesAbove, line] of lines.entries()) {
    if (line.length > MAX_HEADER_CHARACTERS) continue;
    for (const delimiter of DELIMITERS) {
      const cells = cellsOf(line, delimiter);
      if (isHeader(cells)) return { delimiter, cells, linesAbove };
    }
  }
  return undefined;
}
