import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { describe, expect, it } from "vitest";
import { inventCity } from "../../cities/invented.ts";
import { newData, tripsFile } from "../../history/histories.ts";
import { queryRows, typesIn } from "../../support/duckdb.ts";
import { readExport } from "../../support/exports.ts";
import { command } from "../../support/in-process.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";
import { serveForTest } from "../../support/serving.ts";

const MODULE = `export default [
  { name: "days", by: { date: "date", zone: "pickup_zone" }, sums: { cents: "totalCents" }, ratios: { mean: { of: "cents", per: "trips" } } },
  { name: "by-driver", by: { who: (trip) => trip.driver.toUpperCase() } },
  { name: "by-licence", by: { who: "licence" } },
  { name: "drivers", by: { known: (trip) => trip.driver !== null }, distinct: { drivers: "driver" } },
];`;

async function succeed(...args) {
  const { code, stderr } = await command(args);
  expect(code, stderr).toBe(0);
  return stderr;
}

/** A folder of 400 trips with drivers, across the end of January, and its plain export. */
async function exported() {
  const [data, out, file] = [
    newData(),
    scratchFolder(),
    tripsFile("trips.csv", { seed: 1, day: "2025-01-31", trips: 400 }),
  ];
  const own = ["--aggregate", scratchFile("own.mjs", MODULE), "--extra", "licence=hack_license:text"];
  await succeed("run", file, ...own, "--out", out, ...data);
  return { data, out, plain: readExport(out) };
}

describe("an export", () => {
  it("as Parquet has every CSV table, with its columns, rows and types, and replaces the CSV", async () => {
    const { data, out, plain } = await exported();
    await succeed("export", out, "--format", "parquet", ...data);
    expect(Object.keys(readExport(out))).toEqual(
      Object.keys(plain)
        .map((name) => name.replace(/csv$/, "parquet"))
        .sort(),
    );
    const plainCell = (cell) =>
      cell === "" || Number.isNaN(Number(cell)) ? cell.replace(/T(.*)Z$/, " $1+00") : Number(cell);
    for (const name of Object.keys(plain).filter((one) => one.endsWith(".csv"))) {
      const [path, [header, ...rows]] = [join(out, name.replace(/csv$/, "parquet")), parse(plain[name])];
      expect(Object.keys(await typesIn(path)), name).toEqual(header);
      const written = await queryRows(`SELECT coalesce(COLUMNS(*)::VARCHAR, '') FROM '${path}'`);
      expect(
        written.map((row) => row.map(plainCell)),
        name,
      ).toEqual(rows.map((row) => row.map(plainCell)));
    }
    expect(await typesIn(join(out, "aggregates/days.parquet"))).toEqual({
      date: "DATE",
      zone: "BIGINT",
      trips: "BIGINT",
      cents: "BIGINT",
      mean: "DOUBLE",
    });
    expect(await typesIn(join(out, "pair-windows.parquet"))).toMatchObject({
      window_start: "TIMESTAMP WITH TIME ZONE",
    });
    expect(await typesIn(join(out, "rejected-trips.parquet"))).toMatchObject({
      pickup_time: "TIMESTAMP",
      fare: "DOUBLE",
    });
  });

  it("with --trips has the accepted trips by month, which add up to the pairs", async () => {
    const { data, out, plain } = await exported();
    const trips = `read_parquet('${out}/trips/*/*.parquet')`;
    await succeed("export", out, "--trips", ...data);
    const pairs = await queryRows(`SELECT pickup_zone, dropoff_zone, count(*) FROM ${trips} GROUP BY ALL ORDER BY ALL`);
    expect(pairs).toEqual(parse(plain["pair-frequency.csv"], { from: 2 }));
    const byMonth = () =>
      queryRows(`SELECT month, service, count(*) FROM ${trips} WHERE licence = driver GROUP BY ALL ORDER BY ALL`);
    const months = parse(plain["months.csv"], { from: 2 });
    expect([months.length, await byMonth()]).toEqual([2, months]);

    await succeed("export", out, "--trips", "--months", "2025-02", ...data);
    expect(await byMonth()).toEqual(months.slice(1));
    await succeed("export", out, ...data);
    expect(readExport(out)).toEqual(plain);
  });

  it("leaves a user's outlines and Parquet files, whose names are like its own", async () => {
    const { data, out, plain } = await exported();
    const own = {
      "zones.geojson": '{"type":"FeatureCollection","features":[]}',
      "trips/month=2025-01/part-0.parquet": "from Arrow",
      "trips/month=2025-01/part-00000-5f2c-c000.snappy.parquet": "from Spark",
    };
    mkdirSync(join(out, "trips/month=2025-01"), { recursive: true });
    for (const [name, text] of Object.entries(own)) writeFileSync(join(out, name), text);
    await succeed("export", out, ...data);
    expect(readExport(out)).toEqual({ ...plain, ...own });
  });

  it("gives a trip its values as they were counted, and leaves users' text as it is", async () => {
    const [out, long] = [scratchFolder(), "a driver's id of more than twelve bytes é"];
    const file = scratchFile(
      "trips.csv",
      [
        "hack_license,medallion,pickup_datetime,dropoff_datetime,PULocationID,DOLocationID,passenger_count,trip_distance,payment_type,total_amount,tolls_amount,shared_match_flag",
        `${long},=2+5,2025-01-31 23:50:00,2025-02-01 00:10:00,132,999,77,1.25,1,12.34,6.94,Y`,
      ].join("\n"),
    );
    await succeed("run", file, "--out", out, "--trips", "--format", "parquet", "--idle-by", "taxi");
    const path = `${out}/trips/month=2025-01/part-00000.parquet`;
    const [[trip]] = await queryRows(`SELECT json_merge_patch('{}', to_json(t)) FROM '${path}' t`);
    expect(JSON.parse(trip)).toEqual({
      ...{
        service: "yellow",
        pickup_time: "2025-02-01 04:50:00+00",
        dropoff_time: "2025-02-01 05:10:00+00",
        month: "2025-01",
      },
      ...{
        pickup_zone: 132,
        dropoff_zone: 264,
        pickup_borough: "Queens",
        dropoff_borough: "Unknown",
        driver: long,
        taxi: "=2+5",
      },
      ...{ miles: 1.25, payment: "card", total_cents: 1234, tolls_cents: 694, shared: true },
    });
    expect(await queryRows(`SELECT driver FROM '${out}/driver-utilization.parquet'`)).toEqual([["=2+5"]]);
  });

  it("with --min-trips 10 has no row of 1 to 9 trips and no driver's id, even over an earlier export", async () => {
    const { data, out, plain } = await exported();
    await succeed("export", out, "--trips", ...data);
    await succeed("export", out, "--min-trips", "10", ...data);
    const files = readExport(out);
    const { minTrips, leftOut, withheld, ...summary } = JSON.parse(files["summary.json"]);
    expect([minTrips, summary]).toEqual([10, JSON.parse(plain["summary.json"])]);
    expect(withheld).toEqual(["driver-utilization", "rejected-trips", "aggregates/by-driver", "aggregates/by-licence"]);
    for (const [name, text] of Object.entries(files)) {
      expect(text, name).not.toMatch(/driver-\d/i);
      expect(name).toMatch(/\.(csv|json|geojson)$/);
      if (/^(routes\/|zones.csv|summary)/.test(name)) {
        if (name !== "summary.json") expect(text).toBe(plain[name]);
        continue;
      }
      const tripsOf = (row) => Number(row.trips ?? row.waits);
      const all = parse(plain[name], { columns: true });
      const few = all.filter((row) => tripsOf(row) < 10);
      expect(parse(text, { columns: true }), name).toEqual(all.filter((row) => tripsOf(row) >= 10));
      expect(leftOut[name.slice(0, -4)]).toEqual({
        rows: few.length,
        trips: few.reduce((sum, row) => sum + tripsOf(row), 0),
      });
    }
    expect(leftOut["pair-frequency"].rows).toBeGreaterThan(0);
    expect(leftOut["aggregates/by-driver"]).toEqual({ rows: 4, trips: summary.accepted });
    expect(files["aggregates/drivers.csv"]).toBe(`known,trips,drivers\ntrue,${summary.accepted},4\n`);
  });

  it("has zones.geojson where there are outlines, the same from a server", async () => {
    const rows = ["1,2", "1,2", "1,1"].map((zones) => `2025-01-06 08:00,2025-01-06 08:10,${zones}`);
    const args = [
      scratchFile("trips.csv", ["began,ended,from,to", ...rows].join("\n")),
      "--city",
      inventCity().cityPath,
    ];
    const [server, out] = [await serveForTest(args, { exporting: true }), scratchFolder()];
    await server.finished();
    const featuresAfter = async (...flags) => {
      await succeed("export", out, "--url", server.url, ...flags);
      return JSON.parse(readExport(out)["zones.geojson"]).features;
    };
    const countsOf = (features) =>
      features.map(({ properties }) => [properties.zone, properties.pickups, properties.dropoffs]);
    const features = await featuresAfter();
    expect(features).toEqual(JSON.parse(readExport(server.outFolder)["zones.geojson"]).features);
    expect(countsOf(features)).toEqual([
      [1, 3, 1],
      [2, 0, 2],
      [3, 0, 0],
    ]);
    const [[a, b, c]] = features[0].geometry.coordinates[0];
    expect((b[0] - a[0]) * (c[1] - b[1]) - (b[1] - a[1]) * (c[0] - b[0]), "anticlockwise").toBeGreaterThan(0);
    expect(countsOf(await featuresAfter("--min-trips", "3"))).toEqual([
      [1, 3, null],
      [2, 0, null],
      [3, 0, 0],
    ]);

    await succeed("run", tripsFile("new-york.csv", { seed: 1, day: "2025-01-31" }), "--out", out);
    expect(readExport(out)["zones.geojson"], "after an export with no outlines").toBeUndefined();
  });

  it("is refused where its flags cannot be met", async () => {
    const [file, out, data] = [tripsFile("trips.csv", { seed: 1, day: "2025-01-31" }), scratchFolder(), newData()];
    await succeed("run", file, "--keep-trips", "none", ...data);
    for (const [args, message] of [
      [["export", out, "--trips", ...data], /keeps no trips/],
      [["run", "--out", out, "--trips", ...data], /keeps no trips/],
      [["export", out, "--trips", "--min-trips", "5", ...data], /--trips.*--min-trips/],
      [["export", out, "--trips", "--url", "http://127.0.0.1:9"], /give --data or --brokers/],
      [["run", file, "--format", "parquet"], /add --out/],
    ])
      expect(await command(args)).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
    expect(readExport(out)).toEqual({});
  });
});
