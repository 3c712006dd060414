import { describe, expect, it } from "vitest";
import { run, updates } from "../../src/index.ts";
import { formatMonths, monthsIn, parseMonths } from "../../src/trips/month-ranges.ts";
import { readExport } from "../support/exports.ts";
import { command } from "../support/in-process.ts";
import { countInProcess } from "../support/replays.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";
import { serveForTest } from "../support/serving.ts";

const HEADER = "hack_license,pickup_datetime,dropoff_datetime,PULocationID,DOLocationID,fare_amount";
const fileOf = (...rows) => scratchFile("trips.csv", `${[HEADER, ...rows.flat()].join("\n")}\n`);
/** New York is five hours behind UTC in winter. */
const tripsAt = (time, count, pair = "237,236", fare = 10) =>
  Array(count).fill(`,${time}:00,${time}:30,${pair},${fare}`);

const TWO_MONTHS = [
  tripsAt("2025-01-30 08:00", 4),
  tripsAt("2025-01-31 08:00", 6),
  tripsAt("2025-01-31 08:00", 2, "132,161"),
  "a,2025-01-31 23:40:00,2025-01-31 23:50:00,236,237,10",
  "a,2025-02-01 00:10:00,2025-02-01 00:20:00,236,237,10",
  tripsAt("2025-02-01 07:10", 3, "132,161", 20),
  tripsAt("2025-02-01 08:20", 12, "132,161", 20),
];

async function folderOf(...rows) {
  const data = scratchFolder();
  await countInProcess(fileOf(...rows), "--data", data);
  return ["--data", data];
}

async function jsonOf(...args) {
  const { code, stdout, stderr } = await command([...args, "--json"]);
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

describe("months", () => {
  it.each([
    ["2025-01", "2025-01"],
    ["2024", "2024-01..2024-12"],
    ["2023-11..2024, 2024-03 ,2025-02", "2023-11..2024-12, 2025-02"],
  ])("reads %s", (text, months) => expect(formatMonths(monthsIn(parseMonths(text)))).toBe(months));

  it.each(["", "2025-13", "2025-1", "January", "2025-01..", "2025-01,", "2023..2024..2025", "2025-01-31"])(
    "answers %j with an example",
    (text) => expect(() => parseMonths(text)).toThrow("write 2025-01, 2024 or 2023-01..2023-06"),
  );

  it("exports some months, with a wait in the month of the pickup that ends it", async () => {
    const [where, out] = [await folderOf(...TWO_MONTHS), scratchFolder()];
    const { stderr } = await command(["export", out, "--months", "2025-02..2025-04", ...where]);
    expect(stderr).toBe("Warning: There are no trips in 2025-03..2025-04.\n");
    const files = readExport(out);
    expect(JSON.parse(files["summary.json"])).toEqual({
      months: ["2025-02"],
      accepted: 16,
      sameBorough: 1,
      crossBorough: 15,
      unknownBorough: 0,
    });
    expect(files).toMatchObject({
      "months.csv": "month,service,trips\n2025-02,yellow,16\n",
      "pair-frequency.csv": "pickup_zone,dropoff_zone,trips\n132,161,15\n236,237,1\n",
      "borough-wait.csv": "borough,waits,idle_seconds,mean_wait_seconds\nManhattan,1,1200,1200.0000\n",
    });
    expect(await command(["stats", "hour", "--months", "2024", ...where])).toMatchObject({
      code: 2,
      stderr: "hailstream: There are no trips in 2024-01..2024-12: the months with trips are 2025-01..2025-02.\n",
    });
  });

  it("compares trips a day", async () => {
    const [where, out] = [await folderOf(...TWO_MONTHS), scratchFolder()];
    const { before, after, zones } = await jsonOf(
      "compare",
      "2025-01",
      "2025-02",
      "--limit",
      "1",
      "--out",
      out,
      ...where,
    );
    expect([before, after]).toMatchObject([
      { trips: 13, days: { yellow: 2 }, tripsPerDay: 6.5, mean_fare: 10, mean_tip: null },
      { trips: 16, days: { yellow: 1 }, tripsPerDay: 16, mean_fare: 19.375 },
    ]);
    expect(zones.map(({ pickupZone }) => pickupZone)).toEqual([132, 237]);
    expect(readExport(out)["compare/zones.csv"]).toBe(
      "pickup_zone,before_per_day,after_per_day\n132,1.0000,15.0000\n236,0.5000,1.0000\n237,5.0000,0.0000\n",
    );
    const { stdout } = await command(["compare", "2025-01", "2025-02", ...where]);
    expect(stdout).toMatch(/Trips a day +6\.5 +16\.0 +\+146\.2 %/);
    expect(stdout).toMatch(/rose most, in trips a day\n.*\n +JFK Airport +1\.0 +15\.0 +\+14\.0 /);
    expect((await command(["compare", "2025-01", "2025-02", "--service", "green", ...where])).stderr).toContain(
      "no green trips in 2025-01",
    );
  });

  it("are in the library", async () => {
    const data = scratchFolder();
    expect(await run([fileOf(...TWO_MONTHS)], { data, months: "2025-01" })).toMatchObject({
      months: ["2025-01"],
      accepted: 13,
    });
    const pairs = [];
    for await (const { key, value } of updates("pair-frequency", { data, months: "2025-02" }))
      pairs.push(`${key} ${value.trips}`);
    expect(pairs.sort()).toEqual(["132>161 15", "236>237 1"]);
    await expect(updates("routes", { data, months: "2025-02" }).next()).rejects.toThrow("routes has no months");
  });
});

describe("windows", () => {
  it("show the last hour beside the one before, and one stray date does not move the clock", async () => {
    const where = await folderOf(...TWO_MONTHS, tripsAt("2025-06-01 08:00", 1));
    expect(await jsonOf("now", ...where)).toMatchObject({
      clock: "2025-02-01T13:30:00Z",
      trips: 12,
      tripsBefore: 3,
      pairs: [{ pickupName: "JFK Airport", dropoffZone: 161, trips: 12, tripsBefore: 3 }],
    });
    expect(await jsonOf("now", "--last", "24h", ...where)).toMatchObject({ trips: 17, tripsBefore: null });
    expect((await command(["now", ...where])).stdout).toContain(
      "The stream's clock is at 2025-02-01 08:30 in New York",
    );
    expect((await jsonOf("lag", ...where)).clock).toBe("2025-02-01T13:30:00Z");
  });

  it("take a late trip until they expire, and are then deleted, and a replay that lies before them says so", async () => {
    const [, data] = await folderOf(tripsAt("2025-01-06 08:00", 10));
    const warnings = [];
    for (const rows of [
      tripsAt("2025-01-06 08:05", 1),
      tripsAt("2025-01-07 08:00", 10, "1,2"),
      tripsAt("2025-01-06 08:10", 2),
    ])
      await run([fileOf(rows)], { data, onWarning: (text) => warnings.push(text) });
    expect(warnings).toEqual([
      expect.stringContaining("These trips all began over 24 hours before the stream's clock, 2025-01-07T13:15:00Z"),
    ]);
    const { stdout } = await command(["tail", "pair-windows", "--data", data]);
    const seen = stdout
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line))
      .map(({ key, value }) => `${key} ${value?.trips ?? value}`);
    expect(seen.sort()).toEqual([
      "2025-01-06T13:00:00Z/237 10",
      "2025-01-06T13:00:00Z/237 11",
      "2025-01-06T13:00:00Z/237 null",
      "2025-01-07T13:00:00Z/1 10",
    ]);
    expect((await jsonOf("stats", "overall", "--months", "2025-01", "--data", data))[0].trips).toBe(23);
  });

  it.each([
    [["--last", "20m"], "give whole windows of 15 minutes, from 15m to 24h, such as 45m or 3h"],
    [["--last", "25h"], "from 15m to 24h"],
    [["--last", "3h", "--daypart", "night"], "cannot be chosen by daypart"],
    [["--last", "3h", "--months", "2025"], "cannot be chosen by months"],
    [["--months", "2025", "--pairs", "pairs.csv"], "--months cannot filter --pairs"],
    [["--months", "2025-06..2025-01"], "write 2025-01..2025-06"],
  ])("routes refuses %j", async (flags, message) => {
    expect(await command(["routes", ...flags])).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  });
});

it("serves months and windows, also to the commands that ask a server", async () => {
  const { url, finished } = await serveForTest([fileOf(...TWO_MONTHS)]);
  await finished();
  const get = async (path) => (await fetch(`${url}/api/${path}`)).json();
  const pairsOf = async (query) =>
    (await get(`pairs?${query}`)).items.map((pair) => `${pair.pickupZone} ${pair.trips}`);
  expect(await pairsOf("months=2025-01&daypart=morning")).toEqual(["237 10", "132 2"]);
  expect(await pairsOf("last=90m")).toEqual(["132 15"]);
  expect(await get("boroughs?months=2025-01")).toMatchObject({
    months: ["2025-01"],
    trips: [{ trips: 11 }, { trips: 2 }],
    waits: [],
  });
  expect((await get("stats/date?months=2025-02")).items).toMatchObject([{ date: "2025-02-01", trips: 16 }]);
  const plannedBy = async (query) => (await get(`routes?method=top&minStops=2&${query}`)).plannedTrips;
  expect(await Promise.all(["months=2025-01", "months=2025-02", "last=24h", "last=1h"].map(plannedBy))).toEqual([
    11, 1, 2, 0,
  ]);
  expect((await get("compare?before=2025-01&after=2025-02")).pairs[0]).toMatchObject({
    pickupZone: 132,
    afterPerDay: 15,
  });
  const windows = await get("windows");
  expect(windows).toMatchObject({ clock: "2025-02-01T13:30:00Z", total: 4 });
  expect(windows.items.at(-1)).toEqual({
    start: "2025-02-01T13:15:00Z",
    end: "2025-02-01T13:30:00Z",
    trips: 12,
    zones: [{ pickupZone: 132, trips: 12 }],
  });
  expect(await get("pairs?months=soon")).toMatchObject({
    statusCode: 400,
    message: expect.stringContaining("write 2025-01"),
  });
  await expect
    .poll(async () => (await fetch(`${url}/metrics`)).text())
    .toMatch(/^hailstream_stream_clock_timestamp_seconds\S* 1738416600$/m);

  expect((await jsonOf("stats", "overall", "--months", "2025-01", "--url", url))[0].trips).toBe(13);
  expect((await jsonOf("now", "--url", url)).trips).toBe(12);
});
