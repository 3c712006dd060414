import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join, relative } from "node:path";
import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { localFilesOf } from "../../src/replay/local-files.ts";
import { hailstream } from "../support/cli.ts";
import { parquetOf, refusalOf, runInProcess, sendInProcess } from "../support/replays.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";

/** One trip, which its pickup zone tells from all others. */
const csvFrom = (zone) => Buffer.from(`pickup_datetime,PULocationID,DOLocationID\n2025-01-06 08:00:00,${zone},1\n`);
const parquetFrom = (zone, time = "TIMESTAMP '2025-01-06 08:00:00'") =>
  parquetOf(`SELECT ${time} AS pickup_datetime, ${zone} AS PULocationID, 1 AS DOLocationID`);

function folderOf(files) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) scratchFile(name, content, folder);
  return folder;
}

async function expectOneTripFromEach(zones, ...args) {
  const result = await runInProcess(...args);
  expect(result.files["pair-frequency.csv"].split("\n").slice(1, -1)).toEqual(zones.map((zone) => `${zone},1,1`));
  return result;
}

describe("sources", () => {
  it("may be Spark's folder, gzip, zip and a pipe in one call, with other types in each file", async () => {
    const folder = folderOf({
      "spark/_SUCCESS": "",
      "spark/.part-00000.snappy.parquet.crc": "crc",
      "spark/_temporary/part-00009.csv": csvFrom(99),
      "spark/part-00000.snappy.parquet": await parquetFrom("2::BIGINT"),
      "spark/part-00001.snappy.parquet": "",
      "spark/part-00002.snappy.parquet": await parquetOf("SELECT '' AS pickup_datetime, 1 AS PULocationID LIMIT 0"),
      "spark/day=7/part-00003.parquet": await parquetFrom("3::DOUBLE", "TIMESTAMP_NS '2025-01-07 08:00:00'"),
      "spark/notes.txt": "Exported on Monday.",
      "parquet.gz": gzipSync(await parquetFrom("'4'", "'2025-01-06 08:00:00'")),
      "named-as-plain.csv": gzipSync(csvFrom(5)),
      "trips.zip": zipSync({
        "a/6.csv": csvFrom(6),
        "a/7.csv.gz": gzipSync(csvFrom(7)),
        "8.parquet": await parquetFrom(8),
        "__MACOSX/a/._6.csv": csvFrom(99),
        "a/_SUCCESS": Buffer.alloc(0),
        "README.md": Buffer.from("Trips"),
      }),
    });
    const sources = ["spark", "parquet.gz", "named-as-plain.csv", "trips.zip", "pipe"].map((name) =>
      join(folder, name),
    );
    execFileSync("mkfifo", [sources.at(-1)]);
    const [{ warnings }] = await Promise.all([
      expectOneTripFromEach([2, 3, 4, 5, 6, 7, 8, 9], ...sources),
      writeFile(sources.at(-1), csvFrom(9)),
    ]);
    expect(warnings).toEqual([expect.stringMatching(/^Left out: .*notes.txt has no trip columns/)]);
  });

  it("may not be a zip archive in which a digit has changed", async () => {
    const archive = Buffer.from(zipSync({ "trips.csv": csvFrom(161) }, { level: 0 }));
    archive.write("162", archive.indexOf("161,1"));
    expect(await refusalOf(scratchFile("trips.zip", archive))).toMatch(
      /trips.zip is not a whole zip archive \(a member fails its checksum\)/,
    );
  });

  it("may be standard input, fed by another program", async () => {
    const { code, stdout, stderr } = await hailstream(["run", "/dev/stdin"], { input: csvFrom(7).toString() });
    expect(code, stderr).toBe(0);
    expect(stdout).toMatch(/^1 trips? read/);
  });

  it("may be Spark's files as a shell lists them", async () => {
    const files = { _SUCCESS: "", "part-00000.csv": "", "part-00001.csv": csvFrom(2) };
    const folder = folderOf(files);
    expect((await sendInProcess(Object.keys(files).map((name) => join(folder, name)))).sent).toBe(1);
  });

  it("are never read as a pattern or as SQL", async () => {
    const named = {
      "trips[1].csv": csvFrom(2),
      "*.parquet": await parquetFrom(3),
      "it's \"x\"'); DROP TABLE t; --.csv": csvFrom(4),
      "{a,b}/tri?s.parquet": await parquetFrom(5),
      "back\\slash $1 ü.parquet": await parquetFrom(6),
      "yellow:2025-01": csvFrom(7),
    };
    const other = await parquetFrom(99);
    const folder = folderOf({ ...named, "trips1.csv": csvFrom(99), "x.parquet": other, "a/trips.parquet": other });
    await expectOneTripFromEach([2, 3, 4, 5, 6, 7], ...Object.keys(named).map((name) => join(folder, name)));
  });

  it("are all checked before the first trip is sent", async () => {
    const folder = folderOf({
      "good.csv": csvFrom(2),
      "cut.csv.gz": gzipSync(csvFrom(3)).subarray(0, -12),
      "one-bad.zip": zipSync({ "a.csv": csvFrom(4), "b.csv": Buffer.from("day,rain\n1,2\n") }),
      "nested.zip": zipSync({ "inner.zip": zipSync({ "a.csv": csvFrom(5) }) }),
      "nothing/_SUCCESS": "",
    });
    const data = join(folder, "data");
    for (const [name, cause] of [
      ["cut.csv.gz", "cut.csv.gz is a cut-off or damaged archive"],
      ["one-bad.zip", "one-bad.zip has no trip columns"],
      ["nested.zip", "is an archive within an archive"],
      ["nothing", "nothing holds no Parquet"],
      ["*.tsv", "no trip file matches it"],
    ]) {
      expect(await refusalOf(join(folder, "good.csv"), join(folder, name), "--data", data)).toContain(cause);
    }
    expect(existsSync(data)).toBe(false);
  });
});

describe("a glob or a folder", () => {
  it.each([
    ["*.csv", ["a.csv"]],
    ["**/*.parquet", ["out/part-0.parquet"]],
    ["**", ["a.csv", "old [2019]/c.csv", "out/part-0.parquet"]],
    ["ou?", ["out/part-0.parquet"]],
    ["*.dat", ["b.dat"]],
    ["old [2019]/*.csv", ["old [2019]/c.csv"]],
    ["out/_delta_log/*", ["out/_delta_log/0.checkpoint.parquet"]],
    [".", ["a.csv", "old [2019]/c.csv", "out/part-0.parquet"]],
  ])("%s names %j", async (pattern, names) => {
    const all = ["a.csv", "b.dat", "old [2019]/c.csv", "out/part-0.parquet", "out/_delta_log/0.checkpoint.parquet"];
    const folder = folderOf(
      Object.fromEntries([...all, "yellow_tripdata_2020-01.csv.crdownload"].map((name) => [name, "text"])),
    );
    const files = await localFilesOf(join(folder, pattern));
    expect(files.map(({ path }) => relative(folder, path))).toEqual(names);
  });
});
