// Tables that come a few rows at a time, from memory or from temporary files.

import { createReadStream } from "node:fs";
import { rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { temporaryFolder } from "../files/temporary.ts";

const ROWS_PER_PIECE = 250;
const READ_BYTES = 32_768;

export type Pieces<Row> = AsyncIterable<Row[]> | Iterable<Row[]>;

export async function* inPieces<Row>(rows: Row[]): AsyncGenerator<Row[]> {
  for (let at = 0; at < rows.length; at += ROWS_PER_PIECE) yield rows.slice(at, at + ROWS_PER_PIECE);
}

export async function* mapPieces<Row, Result>(pieces: Pieces<Row>, map: (rows: Row[]) => Result) {
  for await (const rows of pieces) yield map(rows);
}

/** Lists of rows that wait on the disk, with one piece on each line, as JSON. The first `write` makes the folder. */
export class RowFiles<Row> {
  private folder: string | undefined;
  private readonly paths: string[] = [];

  async write(rows: Row[]): Promise<void> {
    this.folder ??= await temporaryFolder();
    const path = join(this.folder, `${this.paths.length}.jsonl`);
    this.paths.push(path);
    const lines = mapPieces(inPieces(rows), (piece) => `${JSON.stringify(piece)}\n`);
    await writeFile(path, lines);
  }

  readers(): AsyncGenerator<Row[]>[] {
    return this.paths.map((path) => piecesOfFile<Row>(path));
  }

  async remove(): Promise<void> {
    if (this.folder) await rm(this.folder, { recursive: true, force: true });
  }
}

/** `readline` would read a thousand lines ahead. */
async function* piecesOfFile<Row>(path: string): AsyncGenerator<Row[]> {
  let rest = "";
  for await (const text of createReadStream(path, { encoding: "utf8", highWaterMark: READ_BYTES })) {
    const lines = (rest + text).split("\n");
    rest = lines.pop()!;
    for (const line of lines) yield JSON.parse(line);
  }
}
