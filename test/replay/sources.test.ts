import { execFileSync } from "node:child_process";
import { existsSync, symlinkSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { hailstream } from "../support/cli.ts";
import { command } from "../support/in-process.ts";
import { countInProcess, parquetOf, refusalOf, sendInProcess } from "../support/replays.ts";
import { folderOf, scratchFile, scratchFolder } from "../support/scratch.ts";

/** One trip, which its pickup zone tells from all others. */
const csvFrom = (zone) =>
  Buffer.from(
    `pickup_datetime,dropoff_datetime,PULocationID,DOLocationID\n2025-01-06 08:00:00,2025-01-06 09:00:00,${zone},1\n`,
  );
const parquetFrom = (zone, time = "TIMESTAMP '2025-01-06 08:00:00'") =>
  parquetOf(
    `SELECT ${time} AS pickup_datetime, ${time} AS dropoff_datetime, ${zone} AS PULocationID, 1 AS DOLocationID`,
  );

async function expectOneTripFromEach(zones, ...args) {
  const result = await countInProcess(...args);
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
    expect(warnings.sort()).toEqual([
      expect.stringMatching(/^Left out, as not trips: .*notes.txt \(no pickup time\)/),
      expect.stringMatching(/^Left out, as not trips: README.md in .*trips.zip/),
    ]);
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
      "one-bad.zip": zipSync({ "a.csv": csvFrom(4), "b.csv": Buffer.from("<html>Not found</html>") }),
      "nested.zip": gzipSync(zipSync({ "a.csv": csvFrom(5) })),
      "nothing/_SUCCESS": "",
    });
    const data = join(folder, "data");
    for (const [name, cause] of [
      ["cut.csv.gz", "cut.csv.gz is a cut-off or damaged archive"],
      ["one-bad.zip", "one-bad.zip seems to be a web page"],
      ["nested.zip", "is an archive within an archive"],
      ["nothing", "nothing holds no file"],
      ["*.tsv", "no file matches it"],
    ]) {
      expect(await refusalOf(join(folder, "good.csv"), join(folder, name), "--data", data)).toContain(cause);
    }
    expect(existsSync(data)).toBe(false);
  });
});

describe("a glob or a folder", () => {
  it.each([
    ["*.csv", [2]],
    ["**/*.txt", [5]],
    ["**", [2, 3, 4, 5]],
    ["ou?", [5]],
    ["*.dat", [3]],
    ["old [2019]/*.csv", [4]],
    ["out/_temporary/*", [6]],
    [".", [2, 3, 4, 5]],
    ["out\\*.txt", [5]],
    ["**\\*.csv", [2, 4]],
  ])("%s names the trips from zones %j", async (pattern, zones) => {
    const names = ["a.csv", "b.dat", "old [2019]/c.csv", "out/part-0.txt", "out/_temporary/part-1.txt"];
    const folder = folderOf(Object.fromEntries(names.map((name, index) => [name, csvFrom(index + 2)])));
    await expectOneTripFromEach(zones, join(folder, pattern));
  });

  it("is read to any depth, and a loop of links once", async () => {
    const folder = folderOf({ [`${"a/".repeat(12)}shard000`]: csvFrom(2), "feb.parquet.gzip": await parquetFrom(3) });
    symlinkSync(folder, join(folder, "a", "again"));
    const { warnings } = await expectOneTripFromEach([2, 3], folder);
    expect(warnings).toEqual([]);
  });

  it("names a file that has only a header", async () => {
    const { notices } = await sendInProcess([folderOf({ "a.csv": csvFrom(2), "b.csv": "pickup_ts,PULocationID\n" })]);
    expect(notices).toEqual([expect.stringMatching(/b.csv: it has no rows/)]);
  });

  it("leaves out all that is not trips, with one notice", async () => {
    const others = {
      "zones.csv": "LocationID,Borough,Zone\n1,EWR,Newark Airport\n",
      "zones.parquet": await parquetOf("SELECT 1 AS LocationID, DATE '2020-01-01' AS start_date"),
      "fares.csv": "medallion,pickup_datetime,total_amount\nA,2013-01-01 08:00:00,6\n",
      "weather.csv": "datetime,latitude,longitude,rain\n2025-01-06 08:00:00,40.7,-74,2\n",
      "query.sql": "SELECT VendorID, pickup_datetime, dropoff_datetime, PULocationID, DOLocationID\nFROM trips\n",
      "README.md": "| pickup_datetime | PULocationID |\n|---|---|\n| 2025-01-06 08:00:00 | 99 |\n",
      "export.log": "2025-01-06 08:00:00,123 INFO wrote a, b\n",
      "dictionary.csv": "column,meaning\npickup_datetime,When the meter began: before the drop-off time\n",
      "dictionary.pdf": "%PDF-1.7",
      "dictionary.xlsx": zipSync({ "[Content_Types].xml": Buffer.from("<Types/>") }),
      "shapes.zip": zipSync({ "zones.shp": Buffer.alloc(200) }),
      "next.csv.crdownload": csvFrom(99),
      "out/rejected-trips.csv": "rule,file,row,pickup_time,pickup_zone\nrefund,a.csv,1,2025-01-06 08:00:00,99\n",
    };
    const { warnings } = await expectOneTripFromEach([2], folderOf({ "trips.csv": csvFrom(2), ...others }));
    expect(warnings).toHaveLength(1);
    for (const name of Object.keys(others)) expect(warnings[0]).toContain(name);
  });

  it.each([
    ["cut", async () => (await parquetFrom(3)).subarray(0, -20), "is a cut-off Parquet file"],
    ["xab", () => "2025-01-06 08:00:00,2025-01-06 09:00:00,3,1\n", "--column pickupTime=NAME"],
    ["odd.csv", () => "pickup_datetime,dropoff_datetime,from,to\n2025-01-06,2025-01-06,3,1\n", "--column pickupZone"],
    ["ts.csv", () => "pickup_ts,dropoff_ts,from,to\n2025-01-06,2025-01-06,3,1\n", "--column pickupZone"],
    ["months.tar", () => `${"a.csv".padEnd(257, "\0")}${"ustar".padEnd(255, "\0")}${csvFrom(3)}`, "tar archive"],
  ])("is stopped by the trip file %s, which cannot be read", async (name, make, cause) => {
    expect(await refusalOf(folderOf({ "good.csv": csvFrom(2), [name]: await make() }))).toContain(cause);
  });
});

it("exits 2, and does not abort, where one file fails while DuckDB still reads the next", async () => {
  const large = await parquetOf(
    "SELECT TIMESTAMP '2025-01-06 08:00:00' + to_seconds(range) AS pickup_datetime, 1 + range % 200 AS PULocationID FROM range(2000000)",
  );
  const folder = folderOf({ "a.parquet": large.subarray(0, -20), "b.parquet": large, "c.csv": csvFrom(2) });
  const { code, stderr } = await command(["run", folder, "--data", join(scratchFolder(), "data")]);
  expect(stderr).toContain("a.parquet is a cut-off Parquet file");
  expect(code).toBe(2);
});

describe("values in folder names", () => {
  const rest = "pickup_datetime,DOLocationID\n2025-01-06 08:00:00,1\n";

  it("are columns, also where the files are equal, in an archive, or named one by one", async () => {
    const files = { "PULocationID=2/a.csv": Buffer.from(rest), "year=2025/PULocationID=3/a.csv": Buffer.from(rest) };
    const folder = folderOf(files);
    await expectOneTripFromEach([2, 3], folder);
    await expectOneTripFromEach([2, 3], scratchFile("all.zip", zipSync(files)));
    await expectOneTripFromEach([2, 3], ...Object.keys(files).map((name) => join(folder, name)));
  });

  it("give way to a file's own column, may be null, and stay text", async () => {
    const { files } = await expectOneTripFromEach(
      [2, 264],
      folderOf({
        "PULocationID=9/hack_license=it's%2F%27); --/a.csv": csvFrom(2),
        "PULocationID=__HIVE_DEFAULT_PARTITION__/a.csv": rest,
      }),
    );
    expect(files["driver-utilization.csv"]).toContain("\nit's/'); --,1,");
  });

  it("do not make a file new to a namespace that had it without them", async () => {
    const data = ["--data", scratchFolder()];
    expect((await sendInProcess([scratchFile("a.csv", csvFrom(2)), ...data])).sent).toBe(1);
    expect((await sendInProcess([folderOf({ "payment_type=1/a.csv": csvFrom(2) }), ...data])).sent).toBe(0);
  });
});

describe("the same trips in two forms", () => {
  const select = (count) =>
    `SELECT TIMESTAMP '2025-01-06' + to_minutes(range) AS pickup_datetime, pickup_datetime AS dropoff_datetime, 2 AS PULocationID, 1 AS DOLocationID FROM range(${count})`;
  const csv = (count) => {
    const timeOf = (minute) => new Date(Date.UTC(2025, 0, 6, 0, minute)).toISOString().slice(0, 19);
    const rows = Array.from({ length: count }, (_, minute) => `${timeOf(minute)},${timeOf(minute)},2,1\n`);
    return `pickup_datetime,dropoff_datetime,PULocationID,DOLocationID\n${rows.join("")}`;
  };

  it("count once, even where the namespace has had one form", async () => {
    const folder = folderOf({ "a.csv": csv(20_000), "b.parquet": await parquetOf(select(20_000)) });
    expect(await sendInProcess([folder])).toMatchObject({
      sent: 20_000,
      warnings: ["b.parquet holds the same trips as a.csv, so they count once."],
    });
    const data = ["--data", scratchFolder()];
    await sendInProcess([join(folder, "b.parquet"), ...data]);
    expect((await sendInProcess([folder, ...data])).sent).toBe(0);
  });

  it("count once where only one lies in a folder that gives a value", async () => {
    const folder = folderOf({ "a.csv": csv(100), "color=yellow/b.parquet": await parquetOf(select(100)) });
    expect(await sendInProcess([folder])).toMatchObject({ sent: 100, warnings: [expect.stringContaining("once")] });
  });

  it("count once where one is the first few trips of the other", async () => {
    expect(await sendInProcess([folderOf({ "all.csv": csv(100), "head.csv": csv(5) })])).toMatchObject({
      sent: 100,
      warnings: [expect.stringContaining("head.csv holds some of the trips of all.csv")],
    });
  });

  it("both count, with a warning, where one ends otherwise", async () => {
    const files = { "a.csv": csv(100).replace(/2,1\n$/, "2,7\n"), b: await parquetOf(select(100)) };
    expect(await sendInProcess([folderOf(files)])).toMatchObject({
      sent: 200,
      warnings: [expect.stringContaining("b and a.csv begin with the same pickups, but differ")],
    });
  });
});
