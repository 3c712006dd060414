// Our CSV scanner beside DuckDB's reader. Each turns every column of a tidy file into numbers, in one thread.

import { chunksOf } from "../src/files/content.ts";
import { DuckDb, sqlText } from "../src/files/duckdb.ts";
import type { DelimitedText } from "../src/sources/reading/relation.ts";
import { CHUNK_ROWS, type ColumnReader } from "../src/sources/reading/scans/scan.ts";
import { TextScan } from "../src/sources/reading/scans/text-scan.ts";
import { assertEqual, type Figures } from "./figures.ts";

export async function timeCsvScanner(name: string, path: string, figures: Figures): Promise<void> {
  const database = await DuckDb.open(1);
  const columns = await database.columnsOf(`FROM read_csv(${sqlText(path)})`);
  const types = columns.map(({ type }) => (/^(TIMESTAMP|DOUBLE|BIGINT)$/.test(type) ? type : "VARCHAR"));

  // DuckDB is told the types, so it spends nothing on finding them, and it would stop at a cell that does not fit.
  async function readWithDuckDb(): Promise<number> {
    const values = types.map((type, column) => (type === "VARCHAR" ? `hash(c${column})` : `c${column}`));
    const options = `auto_detect = false, header = true, columns = {${types.map((type, at) => `c${at}: '${type}'`)}}`;
    let rows = 0;
    for await (const chunk of database.chunksOf(`SELECT ${values} FROM read_csv(${sqlText(path)}, ${options})`)) {
      for (const column of types.keys()) chunk.words(column, 2);
      rows += chunk.rows;
    }
    return rows;
  }

  const before = await cpuTimeOf(readWithDuckDb);
  const ours = await cpuTimeOf(() => readWithScanner(path, types));
  const after = await cpuTimeOf(readWithDuckDb);
  await database.close();
  assertEqual("rows of our scanner and of DuckDB's reader", ours.rows, after.rows);
  figures.add(`${name}: our scanner, times the rate of DuckDB's reader`, (before.ms + after.ms) / 2 / ours.ms);
}

async function readWithScanner(path: string, types: string[]): Promise<number> {
  const [fields, out] = [types.length, new Float64Array(CHUNK_ROWS)];
  const source: DelimitedText = {
    format: "text",
    path,
    gzipped: false,
    delimiter: ",",
    hasHeader: true,
    fields,
    leastFields: fields,
  };
  const relation = { source, columns: [], decimalComma: false, rows: 0, hash: "" };
  const scan = new TextScan(relation, source, () => chunksOf(path, false, path), undefined);
  const readers = types.map((type, column): ColumnReader => {
    if (type === "VARCHAR") return scan.keys(column).words;
    return type === "TIMESTAMP" ? scan.times(column) : scan.numbers(column, "degrees");
  });
  let rows = 0;
  for await (const chunkRows of scan.chunks()) {
    for (const read of readers) read(out.subarray(0, chunkRows));
    rows += chunkRows;
  }
  return rows;
}

async function cpuTimeOf(read: () => Promise<number>): Promise<{ rows: number; ms: number }> {
  const start = process.cpuUsage();
  const rows = await read();
  const { user, system } = process.cpuUsage(start);
  return { rows, ms: (user + system) / 1000 };
}
