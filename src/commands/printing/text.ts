import { once } from "node:events";
import picocolors from "picocolors";

export { count, counted } from "../../messages/counts.ts";

export const { bold, dim } = picocolors.createColors(Boolean(process.stdout.isTTY) && !process.env.NO_COLOR);

/** Shows control characters as escapes, so that text from a file cannot move the cursor or start a line. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

export function percent(part: number, whole: number): string {
  return `${((100 * part) / (whole || 1)).toFixed(1)} %`;
}

export function duration(seconds: number): string {
  if (seconds < 10) return `${seconds.toFixed(1)} s`;
  if (seconds < 120) return `${Math.round(seconds)} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** Lines of aligned columns. `alignment` has an l or an r for each. */
export function aligned(rows: string[][], alignment: string): string[] {
  const widths = [...alignment].map((_, column) =>
    rows.reduce((width, row) => Math.max(width, row[column]?.length ?? 0), 0),
  );
  const pad = (cell: string, column: number) =>
    alignment[column] === "r" ? cell.padStart(widths[column]!) : cell.padEnd(widths[column]!);
  return rows.map((row) => row.map(pad).join("  ").trimEnd());
}

/** As `aligned`, with the first row as a heading. */
export function table(rows: string[][], alignment: string, style = dim): string[] {
  const [heading, ...lines] = aligned(rows, alignment);
  return [style(heading!), ...lines];
}

export function indented(lines: string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

export function print(lines: string[]): void {
  process.stdout.write(`${lines.join("\n")}\n`);
}

/** Waits for the reader, so that a long output never piles up in memory. */
export async function printTexts(texts: AsyncIterable<string>): Promise<void> {
  for await (const text of texts) if (!process.stdout.write(text)) await once(process.stdout, "drain");
}
