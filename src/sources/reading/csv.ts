import { writeFile } from "node:fs/promises";
import { type Content, hashedPass } from "../../files/content.ts";
import { codePageWarning, encodingOf } from "../../files/text.ts";
import { LineTidier, type TextShape } from "../../files/tidy-lines.ts";
import type { Reporter } from "../../messages/reporter.ts";
import type { Workspace } from "../workspace.ts";
import { readHead } from "./csv-head.ts";
import { laterHeadersOf } from "./later-headers.ts";
import type { Naming } from "./layout.ts";
import type { Relation } from "./relation.ts";

/** `checkColumns` may refuse the file by its header, before all of it is read. */
export async function openCsv(
  workspace: Workspace,
  content: Content,
  checkColumns: (names: string[]) => void,
  reporter: Reporter,
  naming: Naming,
): Promise<Relation> {
  const head = readHead(content, naming);
  const { names, delimiter, linesBeforeTrips, decimalComma, bytesPerLine } = head;
  checkColumns(names);
  // A scan skips a lone header, which saves copying the file. Anything longer is dropped before a scan sees it.
  const hasHeader = linesBeforeTrips === 1;
  const { path, gzipped, seen, tidier } = await tidied(workspace, content, {
    encoding: encodingOf(content.head, naming.city.encoding),
    delimiter,
    fields: names.length,
    linesToDrop: hasHeader ? 0 : linesBeforeTrips,
    keepsHeader: hasHeader,
    laterHeaders: laterHeadersOf(head, content.shownName, naming),
  });
  if (tidier.sawCodePage) reporter.warn(codePageWarning(content.shownName));

  const leastFields = names.findLastIndex((name) => name !== "") + 1;
  return {
    source: { format: "text", path, gzipped, delimiter, hasHeader, fields: names.length, leastFields },
    columns: names.map((name) => ({ name, type: "VARCHAR" })),
    hasMendedRows: tidier.mendedRows,
    decimalComma,
    rows: Math.round(seen.bytes / bytesPerLine),
    hash: seen.hash.digest("hex"),
  };
}

/** Hashes the content, and gives a file that can be scanned: the original if it is tidy, or else a tidied copy. */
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
  const { seen, chunks } = hashedPass(content);
  const tidier = new LineTidier(shape, content.shownName, rewrite);
  return { seen, tidier, pieces: tidier.tidy(chunks) };
}
