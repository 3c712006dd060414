import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { describe, expect, it, vi } from "vitest";
import { NEW_YORK } from "../../../src/cities/new-york/new-york.ts";
import { loadAggregates } from "../../../src/namespace/given-aggregates.ts";
import { example } from "../../aggregates/examples.ts";
import { rowsIn } from "../../cities/invented.ts";
import { runs } from "../../fuzz/fuzzing.ts";
import { newData, remove } from "../../history/histories.ts";
import { readExport } from "../../support/exports.ts";
import { command } from "../../support/in-process.ts";
import { countRequest, requestOf } from "../../support/replays.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";
import { serveForTest } from "../../support/serving.ts";

const START_MS = Date.parse("2025-01-31T23:00-05:00");
const PERCENTS = [0, 10, 50, 99.9, 100];
const MEASURES = {
  sums: { total: "n" },
  percentiles: { n: { of: "n", at: PERCENTS } },
  distinct: { kinds: (trip) => (trip.n === null ? null : trip.n % 7) },
  ratios: { mean: { of: "total", per: "trips", times: 2 } },
};
const AGGREGATES = [
  { name: "months", by: { month: "month", zone: "pickup_zone" }, ...MEASURES },
  { name: "recent", by: { zone: "pickup_zone" }, ...MEASURES, window: { minutes: 30, keepHours: 2 } },
];
const EXTRA = ["--extra", "n=n:integer"];

const msOf = ({ minute }) => START_MS + 60_000 * minute;
const fileOf = (name, trips) =>
  scratchFile(
    name,
    [
      "pickup_datetime,PULocationID,n",
      ...trips.map((trip) => [new Date(msOf(trip)).toISOString(), trip.zone, trip.n].join()),
    ].join("\n"),
  );
const count = (args, aggregates = AGGREGATES) =>
  countRequest({ ...requestOf([...args, ...EXTRA, "--times", "utc"]), aggregates });
const json = async (...args) => JSON.parse((await command([...args, "--json"])).stdout);

/** By a plain sort, rounded as text. */
function plainMeasures(trips) {
  const values = trips
    .map(({ n }) => n)
    .filter((n) => n !== null)
    .sort((a, b) => a - b);
  const percentile = (percent) => values.find((_, at) => 1000 * (at + 1) >= Math.round(10 * percent) * values.length);
  const total = values.reduce((sum, n) => sum + n, 0);
  return {
    trips: trips.length,
    total,
    ...Object.fromEntries(
      PERCENTS.map((at) => [
        `n_p${at}`.replace(".", "_"),
        values.length > 0 ? Number(percentile(at).toPrecision(3)) : null,
      ]),
    ),
    kinds: new Set(values.map((n) => n % 7)).size,
    mean: (2 * total) / trips.length,
  };
}

function plainRows(trips, keysOf) {
  const keys = [...new Set(trips.map((trip) => JSON.stringify(keysOf(trip))))].sort();
  return keys.map((key) => ({
    ...JSON.parse(key),
    ...plainMeasures(trips.filter((trip) => JSON.stringify(keysOf(trip)) === key)),
  }));
}

const zoneOf = ({ zone }) => ({ zone: String(zone) });
const monthOf = ({ minute }) => (minute < 60 ? "2025-01" : "2025-02");
const windowOf = (trip) => new Date(msOf(trip) - (msOf(trip) % 1_800_000)).toISOString().replace(".000", "");

const value = fc.option(
  fc.oneof(
    fc.integer({ min: -3, max: 12 }),
    fc.integer({ min: -2e9, max: 2e9 }),
    fc.constantFrom(1005, -1005, 9995, 1004),
  ),
);
const tripsIn = (min, max, minLength) =>
  fc.array(fc.record({ minute: fc.integer({ min, max }), zone: fc.constantFrom(4, 7), n: value }), {
    minLength,
    maxLength: 40,
  });

describe("percentiles, distinct counts and ratios", () => {
  it("equal a plain sort's, for any order and commit points, with windows, and after a removal", async () => {
    const way = fc.constantFrom([], ["--records"], ["--speed", "1e5"]);
    // The second file ends the stream at minute 240. The third, which is removed, takes the clock a day further.
    const files = fc.tuple(
      tripsIn(0, 200, 20),
      tripsIn(210, 239, 12),
      fc.tuple(tripsIn(0, 239, 10), tripsIn(1500, 1529, 12)).map((two) => two.flat()),
    );
    const order = fc.shuffledSubarray([0, 1, 2], { minLength: 3 });
    const property = fc.asyncProperty(
      files,
      order,
      way,
      fc.integer({ min: 1, max: 3 }),
      async (files, order, way, partitions) => {
        const data = newData();
        for (const at of order)
          await count([fileOf(`${at}.csv`, files[at]), ...way, ...data, "--partitions", `${partitions}`]);
        const byMonth = (trips) => plainRows(trips, (trip) => ({ month: monthOf(trip), ...zoneOf(trip) }));
        const byWindow = (trips) => plainRows(trips, (trip) => ({ window_start: windowOf(trip), ...zoneOf(trip) }));
        expect(await json("stats", "months", ...data)).toEqual(byMonth(files.flat()));
        expect(await json("stats", "recent", ...data)).toEqual(
          byWindow(files[2].filter(({ minute }) => minute >= 1500)),
        );

        await remove(["2.csv", ...data], AGGREGATES);
        const left = [...files[0], ...files[1]];
        const since = (first) => left.filter(({ minute }) => minute >= first);
        expect(await json("stats", "months", ...data)).toEqual(byMonth(left));
        expect(await json("stats", "recent", ...data)).toEqual(byWindow(since(120)));
        expect(await json("stats", "recent", "--last", "90m", "--sort", "zone", ...data)).toEqual(
          plainRows(since(150), zoneOf),
        );
      },
    );
    await fc.assert(property, { ...runs(3), endOnFailure: true });
  });

  const TRIPS = Array.from({ length: 48 }, (_, at) => ({ minute: 5 * at, zone: at % 3 ? 4 : 7, n: 1000 + 37 * at }));

  it("are the same from a server, in its API, and for the last windows", async () => {
    const { url, finished } = await serveForTest([fileOf("trips.csv", TRIPS), ...EXTRA, "--times", "utc"], {
      aggregates: AGGREGATES,
    });
    await finished();
    const expected = plainRows(TRIPS.slice(-12), zoneOf);
    expect(await json("stats", "recent", "--last", "1h", "--url", url)).toEqual(expected);
    expect(await (await fetch(`${url}/api/stats/recent?last=1h`)).json()).toMatchObject({
      sums: ["trips", "total"],
      measures: ["n_p0", "n_p10", "n_p50", "n_p99_9", "n_p100", "kinds", "mean"],
      items: expected,
    });
    const { aggregates } = await (await fetch(`${url}/api/compare?before=2025-01&after=2025&limit=1`)).json();
    const ofZone = TRIPS.filter(({ zone }) => zone === 4);
    const rows = [{ key: { zone: "4" }, before: plainMeasures(ofZone.slice(0, 8)), after: plainMeasures(ofZone) }];
    expect(aggregates).toMatchObject([{ name: "months", total: 2, rows }]);
  });

  it("are compared and exported by months, and leave with their aggregate", async () => {
    const [data, out] = [newData(), scratchFolder()];
    await count([fileOf("trips.csv", TRIPS), ...data]);
    const { stdout } = await command(["compare", "2025-01", "2025-02", "--out", out, ...data]);
    expect(stdout).toMatch(/4\) +trips +8 +24 +\+200.0 %/);
    const [row] = parse(readExport(out)["compare/aggregates/months.csv"], { columns: true });
    expect(row).toMatchObject({
      zone: "4",
      before_trips: "8",
      after_trips: "24",
      before_n_p100: "1410",
      after_n_p100: "2740",
    });

    await command(["export", out, "--months", "2025-01", ...data]);
    expect(rowsIn(readExport(out), "aggregates/months.csv")).toEqual([
      "2025-01,4,8,9776,1040,1040,1190,1410,1410,6,2444.0000",
      "2025-01,7,4,4666,1000,1000,1110,1330,1330,4,2333.0000",
    ]);
    expect(readExport(out)["aggregates/recent.csv"]).toBeUndefined();

    expect((await command(["reset", "--aggregate", "months", "--yes", ...data])).code).toBe(0);
    await count(data);
    expect((await json("stats", "months", "--months", "2025-01", ...data))[0]).toMatchObject({ trips: 8, kinds: 6 });
  });

  it("are null with no values, or nothing to divide by", async () => {
    const empty = { name: "empty", by: {}, ...MEASURES, ratios: { each: { of: "trips", per: "total" } } };
    const { files } = await count([fileOf("trips.csv", [{ minute: 0, zone: 4, n: null }])], [empty]);
    expect(rowsIn(files, "aggregates/empty.csv")).toEqual(["1,0,,,,,,0,"]);
  });

  it("count towards the limit on rows, and say what they lack", async () => {
    vi.stubEnv("HAILSTREAM_MAX_AGGREGATE_ROWS", "11");
    const { files, leftOut } = await count(
      [fileOf("trips.csv", TRIPS)],
      [{ name: "many", by: {}, distinct: { values: "n" } }],
    );
    expect(rowsIn(files, "aggregates/many.csv")).toEqual(["48,10"]);
    expect(leftOut).toEqual([expect.stringMatching(/^many has reached its limit on rows.*those lack 38 values/)]);
  });

  it("past that limit, count what they lack anew when a removal restarts the windows", async () => {
    vi.stubEnv("HAILSTREAM_MAX_AGGREGATE_ROWS", "11");
    const window = { minutes: 60 };
    const aggregates = [
      { name: "rows", by: { n: "n" }, window },
      { name: "values", by: {}, distinct: { values: "n" }, window },
    ];
    const [data, trips] = [newData(), TRIPS.map((trip) => ({ ...trip, minute: 0 }))];
    const { leftOut } = await count([fileOf("trips.csv", trips), ...data], aggregates);
    expect(leftOut).toEqual([expect.stringContaining("left out 37 trips"), expect.stringContaining("lack 38 values")]);

    await count([fileOf("later.csv", [{ minute: 1, zone: 4, n: 1 }]), ...data], aggregates);
    await remove(["later.csv", ...data], aggregates);
    expect((await count(data, aggregates)).leftOut).toEqual(leftOut);
  });

  it.each([
    [{ percentiles: { a: "durationSeconds" } }, "percentiles.a"],
    [{ percentiles: { a: { of: "miles", at: [50] } } }, "percentiles.a.of"],
    [{ percentiles: { a: { of: "tipCents", at: [101] } } }, "percentiles.a.at"],
    [{ percentiles: { a: { of: "tipCents", at: [50, 50] } } }, "percentiles.a.at"],
    [{ percentiles: { a: { of: "tipCents" } } }, "percentiles.a.at"],
    [{ sums: { a_p50: "tipCents" }, percentiles: { a: { of: "tipCents", at: [50] } } }, "percentiles.a"],
    [{ distinct: { a: "member" } }, "distinct.a"],
    [{ sums: { a: "driverPay" } }, "sums.a"],
    [{ ratios: { a: { of: "tips", per: "trips" } } }, "ratios.a.of"],
    [{ ratios: { a: { of: "trips", per: "trips", time: 2 } } }, "ratios.a.time"],
    [{ ratios: { a: { of: "trips", per: "trips", times: Number.NaN } } }, "ratios.a.times"],
  ])("are refused by their key: %j", async (keys, path) => {
    await expect(loadAggregates([{ name: "a", by: {}, ...keys }], NEW_YORK.extras)).rejects.toThrow(
      `wrong "${path}": `,
    );
  });
});

describe("the worked example", () => {
  const rowsOf = async (name, csv, table = name) => {
    const request = { ...requestOf([scratchFile("trips.csv", csv.join("\n"))]), aggregates: [example(name)] };
    return rowsIn((await countRequest(request)).files, `aggregates/${table}.csv`);
  };
  const ENDS = "pickup_datetime,dropoff_datetime,PULocationID,DOLocationID";
  const at = (from, to, day = "2025-01-06") => `${day} ${from}:00,${day} ${to}:00`;

  it("of ride-hail gives waits and pay by company", async () => {
    const csv = [
      `hvfhs_license_num,request_datetime,${ENDS},driver_pay`,
      `HV0003,2025-01-06 07:58:00,${at("08:00", "08:10")},4,7,10`,
      `HV0003,2025-01-06 08:55:00,${at("09:00", "09:20")},4,7,15`,
      `HV0005,,${at("09:00", "09:30")},4,7,20`,
    ];
    expect(await rowsOf("ride-hail", csv)).toEqual([
      "2025-01,HV0003,2,2500,1800,120,300,50.0000",
      "2025-01,HV0005,1,2000,1800,,,40.0000",
    ]);
  });

  it("of Midtown gives its speed by month", async () => {
    const csv = [
      `${ENDS},trip_distance`,
      `${at("08:00", "08:10")},161,230,1`,
      `${at("09:00", "09:20")},161,161,1.5`,
      `${at("09:00", "09:20")},161,7,9`,
    ];
    expect(await rowsOf("midtown-speed", csv)).toEqual(["2025-01,2,250,1800,5.0000"]);
  });

  it("of TLC's indicators gives vehicles a day, and each one's hours", async () => {
    const trips = [
      ["A", "08:00"],
      ["A", "08:30"],
      ["A", "09:10"],
      ["B", "08:00"],
      ["A", "08:00", "2025-01-07"],
    ];
    const csv = [`medallion,${ENDS}`, ...trips.map(([taxi, time, day]) => `${taxi},${at(time, "09:20", day)},4,7`)];
    expect(await rowsOf("indicators", csv, "vehicles-a-day")).toEqual(["2025-01-06,4,2", "2025-01-07,1,1"]);
    expect(await rowsOf("indicators", csv, "vehicle-hours")).toEqual(["2025-01,A,4,3", "2025-01,B,1,1"]);
  });
});
