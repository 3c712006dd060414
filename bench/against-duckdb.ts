import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { HAILSTREAM, timeNode } from "./commands.ts";
import { assertEqual, type Figures } from "./figures.ts";
import type { Input } from "./inputs.ts";

const timeDuckDb = ({ files }: Input) => timeNode("bench/duckdb-same-work.js", ...files);

/** Checks hailstream's pair counts against DuckDB's. Cleaning is off, since DuckDB does none. */
export async function checkPairs(input: Input, folder: string): Promise<void> {
  await timeNode(HAILSTREAM, "run", ...input.files, "--clean", "none", "--out", folder);
  const ours = (await readFile(join(folder, "pair-frequency.csv"), "utf8")).replace(/^.*\n/, "");
  assertEqual(
    "pair counts of hailstream and DuckDB",
    ours,
    (await timeNode("bench/duckdb-pairs.js", ...input.files)).stdout,
  );
}

/** Times `hailstream run` between two runs of DuckDB on the same work. */
export async function timeBesideDuckDb(name: string, input: Input, flags: string[], figures: Figures): Promise<void> {
  const before = await timeDuckDb(input);
  const { seconds, megabytes, stdout } = await timeNode(HAILSTREAM, "run", ...input.files, ...flags);
  const theirSeconds = (before.seconds + (await timeDuckDb(input)).seconds) / 2;
  assertEqual(
    "trips read and the trips in the files",
    Number(/^[\d,]+/.exec(stdout)![0].replaceAll(",", "")),
    input.trips,
  );
  figures.add(`${name}: times DuckDB's time`, seconds / theirSeconds);
  figures.add(`${name}: trips a second`, input.trips / seconds);
  figures.add(`${name}: DuckDB's trips a second`, input.trips / theirSeconds);
  figures.add(`${name}: peak MB`, megabytes);
}

export async function timeFloor(input: Input, figures: Figures): Promise<void> {
  const theirs = await timeDuckDb(input);
  const { seconds, stdout } = await timeNode("bench/bare-loop.js", ...input.files);
  assertEqual("trips of the bare loop and of DuckDB", stdout, theirs.stdout);
  figures.add("long, a bare loop: times DuckDB's time", seconds / theirs.seconds);
}
