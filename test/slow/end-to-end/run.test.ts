import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { describe, expect, it } from "vitest";
import { hailstream } from "../../support/cli.ts";
import { readExport } from "../../support/exports.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";
import { inventTrips, TRIPS_HEADER, tripsCsv } from "../../support/trips.ts";

async function run(...args) {
  const out = scratchFolder();
  const { code, stdout, stderr } = await hailstream(["run", ...args, "--out", out]);
  expect(code, stderr).toBe(0);
  const files = readExport(out);
  return { stdout, stderr, files, summary: JSON.parse(files["summary.json"]) };
}

/** 2 million trips in 20 row groups, which is more than DuckDB reads ahead. The zones of the last group but one cannot be decoded. */
async function damagedParquet() {
  const path = join(scratchFolder(), "damaged.parquet");
  const duckdb = await DuckDBInstance.create(":memory:", { threads: "1" });
  const connection = await duckdb.connect();
  await connection.run(`COPY (
    SELECT TIMESTAMP '2025-01-01' + to_seconds(range) AS pickup_datetime, range % 263 + 1 AS PULocationID FROM range(2000000)
  ) TO '${path}' (ROW_GROUP_SIZE 102400)`);
  const offsets = await connection.runAndReadAll(
    `SELECT data_page_offset FROM parquet_metadata('${path}') WHERE row_group_id = 18 AND column_id = 1`,
  );
  connection.closeSync();
  duckdb.closeSync();
  const start = Number(offsets.getRows()[0][0]);
  writeFileSync(path, readFileSync(path).fill(0xff, start, start + 64));
  return path;
}

describe("hailstream run", () => {
  it("replays the sample when given no source, says that it is invented, and fits one screen", async () => {
    const { stdout, stderr, files, summary } = await run();
    expect(stderr).not.toMatch(/Warning/);
    expect(summary.invented).toBe(true);
    expect(summary.accepted).toBeGreaterThan(140_000);
    expect(Object.keys(summary.rejected)).toEqual(["outside-period", "negative-duration", "too-long", "refund"]);

    expect(stdout).toContain(`${summary.read.toLocaleString("en-US")} trips read`);
    expect(stdout).toMatch(/% within a borough, [\d.]+ % across boroughs/);
    expect(stdout).toMatch(/Busiest pairs\n +[\d,]+ +Upper East Side \w+ → Upper East Side/);
    expect(stdout).toMatch(/drivers, utilization [\d.]+ %\. Mean wait.*\n +Manhattan .*\n +[\d.]+ min/);
    expect(stdout).toMatch(/Routes.*\n.*\n +Manhattan +[\d,]+ +[\d.]+ % +.+ → .+/);
    expect(stdout).toContain("These trips are invented.");
    expect(stdout.trimEnd().split("\n").length).toBeLessThanOrEqual(24);
    expect(files["routes/manhattan/rec_routes_coverage_count.tsv"].trimEnd().split("\n")).toHaveLength(11);
  });

  it("counts the time before the first trip is read in the time that it prints", async () => {
    // The command's clock is at least as far on as this wait, however fast the machine.
    const wait = scratchFile("wait.cjs", "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1500);");
    const env = { NODE_OPTIONS: `--require ${JSON.stringify(wait)}` };
    const { stdout } = await hailstream(["run", scratchFile("trips.csv", tripsCsv(10))], { env });
    expect(Number(/read in ([\d.]+) s/.exec(stdout)[1])).toBeGreaterThanOrEqual(1.5);
  });

  it("exports sorted tables, keeps formulas inert, and says which rows it rejected", async () => {
    const rows = [
      "=evil(),t1,2025-01-06 08:40:00,2025-01-06 09:00:00,132,7,1,9,1,30,0,30",
      "=evil(),t1,2025-01-06 08:00:00,2025-01-06 08:30:00,161,132,1,17,1,70,0,70",
      "d2,t2,2025-01-06 08:00:00,2025-01-06 08:10:00,7,7,1,1.015,2,-5.5,0,-5.5",
    ];
    const { files } = await run(scratchFile("three.csv", [TRIPS_HEADER, ...rows].join("\n")));
    const body = (name) => files[name].split("\n").slice(1, -1);
    expect(body("pair-frequency.csv")).toEqual(["132,7,1", "161,132,1"]);
    expect(body("borough-trips.csv")).toEqual(["Manhattan,Queens,1", "Queens,Queens,1"]);
    expect(body("borough-wait.csv")).toEqual(["Queens,1,600,600.0000"]);
    expect(body("driver-utilization.csv")).toEqual(["'=evil(),2,1,3000,600,0.8333,0,0"]);
    expect(body("rejected-trips.csv")).toEqual([
      "refund,three.csv,3,yellow,2025-01-06 08:00:00,2025-01-06 08:10:00,7,7,,,,,d2,t2,,,1,1.02,,cash,-5.50,0.00,-5.50,",
    ]);
  });

  it("adds up over two runs with --data, to the very bytes of one run over both files", async () => {
    const months = [{ seed: 1 }, { seed: 2, firstDay: "2024-07-01" }];
    const [april, july] = months.map((options, at) => scratchFile(`part-${at}.csv`, tripsCsv(3000, options)));
    const data = scratchFolder();
    const first = await run(april, "--data", data);
    const second = await run(july, april, "--data", data);
    const together = await run(april, july, "--partitions", "3");

    const good = months.map((options) => [...inventTrips(3000, options)].filter(({ fault }) => !fault).length);
    expect(first.summary).toMatchObject({ read: 3000, accepted: good[0] });
    expect(second.summary).toMatchObject({ read: 6000, accepted: good[0] + good[1] });
    expect(second.stdout).toContain("6,000 trips read, 3,000 of them now");
    expect(second.stderr).toContain("Skipping part-0.csv");
    expect(second.files).toEqual(together.files);
  });

  it("exits 2 with one sentence for a file that it cannot use, and leaves --data as it was", async () => {
    const folder = scratchFolder();
    const [used, unused] = [join(folder, "used"), join(folder, "unused")];
    const [earlier, good] = [1, 2].map((seed) => scratchFile(`good-${seed}.csv`, tripsCsv(10, { seed })));
    await run(earlier, "--data", used);
    const before = readExport(used);

    const noise = Buffer.from(Array.from({ length: 4000 }, (_, at) => (at * at) % 251));
    for (const [path, data, cause] of [
      [join(folder, "missing.csv"), unused, /does not exist/],
      [scratchFile("empty.csv", ""), used, /is empty/],
      [scratchFile("noise.bin", noise), used, /binary|not text/],
      [scratchFile("cut.parquet", "PAR1 and then nothing more"), used, /cut-off Parquet file/],
      [scratchFile("weather.csv", "day,rain\n2025-01-06,3\n"), used, /pickup time/],
      [await damagedParquet(), used, /is damaged/],
    ]) {
      const { code, stdout, stderr } = await hailstream(["run", good, path, "--data", data]);
      expect({ code, stdout }, stderr).toEqual({ code: 2, stdout: "" });
      expect(stderr).toMatch(/^hailstream: [^\n]+: [^\n]+\.\n$/);
      expect(stderr).toContain(path);
      expect(stderr).toMatch(cause);
    }
    expect(existsSync(unused)).toBe(false);
    expect(readExport(used)).toEqual(before);
  });

  it("never reports a short count for a Parquet file whose damage shows only in the middle of the replay", async () => {
    const [path, out] = [await damagedParquet(), join(scratchFolder(), "out")];
    const { code, stdout, stderr } = await hailstream(["run", path, "--out", out]);
    expect({ code, stdout }, stderr).toEqual({ code: 2, stdout: "" });
    expect(stderr).toContain(`${path} is damaged (`);
    expect(existsSync(out)).toBe(false);
  });
});
