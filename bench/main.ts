// npm run bench -- FILE...   Times `hailstream run` beside DuckDB counting the same pairs in the same Parquet files.

import { execFile } from "node:child_process";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { DuckDBInstance } from "@duckdb/node-api";
import { sqlText } from "../src/replay/workspace.ts";
import { aligned, count, print } from "../src/terminal/text.ts";

const ROUNDS = 5;
const files = process.argv.slice(2);
if (files.length === 0) throw new Error("Name some Parquet files: npm run bench -- yellow_tripdata_2025-01.parquet");

async function timeHailstream(outFolder: string) {
  const peak = 'data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))';
  const args = ["--import", peak, "dist/src/cli/main.js", "run", ...files, "--clean", "none", "--out", outFolder];
  const { stdout, stderr } = await promisify(execFile)(process.execPath, args);
  const rate = Number(/([\d,]+) a second/.exec(stdout)![1]!.replaceAll(",", ""));
  const pairs = (await readFile(join(outFolder, "pair-frequency.csv"), "utf8")).split("\n").slice(1, -1);
  return { rate, pairs, peakMegabytes: Number(/peak (\d+)/.exec(stderr)![1]) / 1000 };
}

async function timeDuckDb() {
  const connection = await (await DuckDBInstance.create()).connect();
  const startedMs = performance.now();
  const result = await connection.runAndReadAll(
    `SELECT PULocationID, DOLocationID, count(*) FROM read_parquet([${files.map(sqlText)}]) GROUP BY ALL ORDER BY ALL`,
  );
  const seconds = (performance.now() - startedMs) / 1000;
  const rows = result.getRows().map((row) => row.map(Number));
  return { rate: rows.reduce((sum, row) => sum + row[2]!, 0) / seconds, pairs: rows.map((row) => row.join()) };
}

const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1]!;
const spread = (values: number[]) => [median(values), Math.min(...values), Math.max(...values)].map(count);

const outFolder = await mkdtemp(join(tmpdir(), "hailstream-bench-"));
const rounds = [];
for (let round = 0; round < ROUNDS; round++) {
  const [ours, theirs] = [await timeHailstream(outFolder), await timeDuckDb()];
  if (ours.pairs.join(";") !== theirs.pairs.join(";")) throw new Error("The two disagree on the pair counts.");
  rounds.push({ ours, theirs });
}
await rm(outFolder, { recursive: true });

const [ourRates, theirRates] = [rounds.map(({ ours }) => ours.rate), rounds.map(({ theirs }) => theirs.rate)];
print([
  ...aligned(
    [
      ["trips a second", "median", "least", "most"],
      ["hailstream, start-up aside", ...spread(ourRates)],
      ["DuckDB, pairs only", ...spread(theirRates)],
    ],
    "lrrr",
  ),
  `hailstream takes ${(median(theirRates) / median(ourRates)).toFixed(1)} times as long, ` +
    `in at most ${count(Math.max(...rounds.map(({ ours }) => ours.peakMegabytes)))} MB. The pair counts are equal.`,
]);
