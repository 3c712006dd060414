import { createHash } from "node:crypto";
import { writeFile } from "node:fs/promises";
import { InputError } from "../../errors.ts";
import type { Content } from "../../files/content.ts";
import { cellsOf, findHeader, type Header } from "../../files/header.ts";
import { describeForeignFile } from "../../files/kinds.ts";
import { parseNumber, usesDecimalComma } from "../../files/numbers.ts";
import { decodeText, wideEncodingOf } from "../../files/text.ts";
import { LineTidier, lineTooLongError, MAX_LINE_BYTES, type TextShape } from "../../files/tidy-lines.ts";
import type { Reporter } from "../../reporter.ts";
import { sqlText, type Workspace } from "../workspace.ts";
import { DEBS_COLUMNS, layoutOf } from "./layout.ts";
import type { Relation } from "./relation.ts";
import { parseTime } from "./time-spellings.ts";

/** Read past the header's last column, to tell empty extra fields, which official files have, from filled ones. */
const EXTRA_COLUMNS = 4;
const LINES_TO_JUDGE_DECIMALS = 500;

function isDebsRow(cells: string[]): boolean {
  const filled = cells.findLastIndex((cell) => cell !== "") + 1;
  const isTime = (cell: string) => parseTime(cell, "mdy") ?? parseTime(cell, "dmy");
  const isDegrees = (cell: string) => Math.abs(parseNumber(cell, true)) <= 180;
  return filled === DEBS_COLUMNS.length && cells.slice(2, 4).every(isTime) && cells.slice(6, 10).every(isDegrees);
}

/** The line that names the pickup time or, in the one known file with no header, the first trip. */
function findTop(content: Content, text: string): Header & { isTrip: boolean } {
  const isHeader = (cells: string[]) => cells.length > 1 && layoutOf(cells).fields.pickupTime !== undefined;
  const header = findHeader(text, isHeader);
  if (header) return { ...header, isTrip: false };
  const firstTrip = findHeader(text, isDebsRow);
  if (firstTrip) return { ...firstTrip, cells: DEBS_COLUMNS, isTrip: true };

  const { shownName, head } = content;
  const foreign = describeForeignFile(head);
  if (foreign) throw new InputError(`${shownName} seems to be ${foreign}.`);
  if (text.trim() === "") throw new InputError(`${shownName} holds only blank lines: export or download it again.`);
  if (head.length >= 2 ** 18 && !/[\r\n]/.test(text)) throw lineTooLongError(shownName);
  throw noPickupTimeError(shownName, findHeader(text, (cells) => cells.length > 1)?.cells ?? []);
}

export function noPickupTimeError(shownName: string, names: string[]): InputError {
  const found =
    names.length > 0
      ? ` among ${names
          .slice(0, 4)
          .map((name) => name.slice(0, 30))
          .join(", ")}${names.length > 4 ? "…" : ""}`
      : "";
  return new InputError(
    `${shownName} has no trip columns, since there is no pickup time${found}: it needs one such as pickup_datetime, and a pickup zone or coordinates.`,
  );
}

/** `checkColumns` may refuse the file by its header, before all of it is read. */
export async function openCsv(
  workspace: Workspace,
  content: Content,
  checkColumns: (names: string[]) => void,
  reporter: Reporter,
): Promise<Relation> {
  const headText = decodeText(content.head);
  const { cells: names, delimiter, linesAbove, isTrip } = findTop(content, headText);
  checkColumns(names);
  const shape = { wide: wideEncodingOf(content.head), delimiter, fields: names.length, linesToDrop: linesAbove };
  const { path, gzipped, seen, tidier } = await tidied(workspace, content, shape);
  if (tidier.sawCodePage)
    reporter.warn(`${content.shownName} is not all UTF-8, so its other letters are read as Windows-1252.`);

  const ids = Array.from({ length: names.length + EXTRA_COLUMNS }, (_, index) => `c${index}`);
  const table = `read_csv(${await workspace.literalFor(path)}, ${[
    `columns = {${ids.map((id) => `${id}: 'VARCHAR'`).join(", ")}}`,
    `delim = ${sqlText(delimiter)}, quote = '"', escape = '"', skip = ${isTrip ? 0 : 1}`,
    `compression = '${gzipped ? "gzip" : "none"}', max_line_size = ${2 * MAX_LINE_BYTES}`,
    "auto_detect = false, header = false, hive_partitioning = false, strict_mode = false",
    // An empty field stays empty text, so NULL means that the row ended early.
    "null_padding = true, nullstr = chr(1)",
    `parallel = ${!tidier.sawLineBreakInField}`,
  ].join(", ")})`;
  const pickup = `c${layoutOf(names).fields.pickupTime![0]}`;
  const isFilled = (columns: string[]) => `trim(concat(${columns.join(", ")}), ${sqlText(" \t\u00a0\u001a`")}) <> ''`;
  const extras = ids.slice(names.length);
  const lines = headText.split(/\r\n|\n|\r/);
  const firstRows = lines
    .slice(linesAbove, linesAbove + LINES_TO_JUDGE_DECIMALS)
    .map((line) => cellsOf(line, delimiter));

  return {
    sql: `${table} WHERE CASE WHEN strlen(${pickup}) > 12 AND ascii(${pickup}) > 32 THEN true ELSE ${isFilled(ids)} END`,
    columns: names.map((name) => ({ name, type: "VARCHAR" })),
    malformedSql: `CASE WHEN ${extras[0]} IS NULL THEN c${names.findLastIndex((name) => name !== "")} IS NULL ELSE ${isFilled(extras)} END`,
    decimalComma: usesDecimalComma(firstRows.flat()),
    rows: Math.round((lines.length * seen.bytes) / content.head.length),
    hash: seen.hash.digest("hex"),
  };
}

/** Hashes the content, and gives a file that DuckDB can read: the original if it is tidy, or else a tidied copy. */
async function tidied(workspace: Workspace, content: Content, shape: TextShape) {
  const original = readThrough(content, shape, false);
  for await (const _ of original.pieces) if (original.tidier.changed) break;
  if (!original.tidier.changed) return { ...original, path: content.path, gzipped: content.gzipped };

  const copy = readThrough(content, shape, true);
  const path = workspace.newFilePath();
  await writeFile(path, copy.pieces);
  return { ...copy, path, gzipped: false };
}

function readThrough(content: Content, shape: TextShape, rewrite: boolean) {
  const seen = { hash: createHash("sha256"), bytes: 0 };
  async function* hashed() {
    for await (const chunk of content.chunks()) {
      seen.hash.update(chunk);
      seen.bytes += chunk.length;
      yield chunk;
    }
  }
  const tidier = new LineTidier(shape, content.shownName);
  return { seen, tidier, pieces: tidier.tidy(hashed(), rewrite) };
}
