// Trip files as other cities publish them.

import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { zipSync } from "fflate";
import iconv from "iconv-lite";
import { describe, expect, it } from "vitest";
import { cityNamed } from "../../../src/cities/named.ts";
import { BY_ZONE, inventCity, numbered, rowsIn, squares } from "../../cities/invented.ts";
import { parquetOf, readLines, readTrips } from "../../sources/reading/read-trips.ts";
import { countInProcess, refusalOf } from "../../support/replays.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";

const cityWith = async (keys, outlines) => (await cityNamed(inventCity({ keys, outlines }).cityPath)).city;
const withFields = (fields, keys) => cityWith({ services: { cab: { pickupTime: "began", ...fields } }, ...keys });
const arrowFile = (name) => fileURLToPath(new URL(`../../sources/reading/arrow/${name}.parquet`, import.meta.url));

describe("a label on a time", () => {
  const read = async (timeZone, cell, heading = "began") =>
    readLines([`${heading},from`, `${cell},1`], {
      city: await withFields({ pickupTime: heading, pickupZone: "from" }, { timeZone }),
    });

  it.each([
    ["Europe/Rome", "2024-05-06 08:00:00 (UTC)", "08:00"],
    ["Europe/Rome", "2024-05-06 08:00:00[GMT]", "08:00"],
    ["Europe/Rome", "2024-05-06 08:00 (UTC+02:00)", "06:00"],
    ["Europe/Rome", "2024-05-06 08:00:00 CEST", "06:00"],
    ["Europe/Rome", "2024-05-06 08:00:00 (CEST)", "06:00"],
    ["Europe/Rome", "2024-05-06 08:00:00 +0200 CEST", "06:00"],
    ["Europe/Rome", "Mon May 06 08:00:00 CEST 2024", "06:00"],
    ["Europe/Rome", "'2024-05-06 08:00:00'", "06:00"],
    ["Europe/London", "2024-05-06 08:00:00 BST", "07:00"],
    ["Asia/Dhaka", "2024-05-06 08:00:00 BST", "02:00"],
    ["America/Chicago", "2024-05-06 08:00:00 CDT", "13:00"],
    ["Asia/Shanghai", "2024-05-06 08:00:00 CST", "00:00"],
    ["Asia/Kolkata", "2024-05-06 08:00:00 IST", "02:30"],
    ["America/Sao_Paulo", "2024-05-06 08:00:00 BRT", "11:00"],
  ])("in %s, %s is %s UTC", async (timeZone, cell, utc) => {
    const { column, warnings } = await read(timeZone, cell);
    expect([column("pickup"), warnings]).toEqual([[`2024-05-06T${utc}:00Z`], []]);
  });

  it("tells the two readings of a repeated hour apart", async () => {
    for (const [label, utc] of Object.entries({ CEST: "00", CET: "01" }))
      expect((await read("Europe/Rome", `2024-10-27 02:30:00 ${label}`)).column("pickup")).toEqual([
        `2024-10-27T${utc}:30:00Z`,
      ]);
  });

  it("is never dropped in silence", async () => {
    expect((await read("Europe/Rome", "2024-05-06 08:00:00 (server)")).warnings).toEqual([
      expect.stringContaining('"2024-05-06 08:00:00 (server)", whose label is not understood'),
    ]);
    expect((await read("Europe/Rome", "2024-05-06 08:00:00", "began_utc")).warnings).toEqual([
      expect.stringContaining("no label under began_utc"),
    ]);
    await expect(read("Europe/Rome", "2024-05-06 08:00:00 CST")).rejects.toThrow('"2024-05-06 08:00:00 CST"');
  });
});

describe("a file's name", () => {
  const LINES = ["began,from", "05/04/2017 12:00,1", "11/04/2017 12:00,1", "11/04/2017 13:00,1"];
  const read = async (name) => readLines(LINES, { name, city: await withFields({ pickupZone: "from" }) });

  it.each(["52Extract05Apr2017-11Apr2017.csv", "1Extract30Mar17-11Apr17.csv", "april_2017.csv", "201704.csv"])(
    "%s settles the order of dates",
    async (name) => {
      const { column, warnings } = await read(name);
      expect([column("pickup")[0], warnings]).toEqual(["2017-04-05T10:00:00Z", []]);
    },
  );

  it.each(["05-04-2017-11-04-2017.csv", "saved-2017-11.csv"])("%s does not", async (name) => {
    expect((await read(name)).warnings).toEqual([expect.stringContaining("to be sure, give --dates")]);
  });
});

describe("a duration", () => {
  const FIELDS = { dropoffTime: "ended", pickupZone: "from", seconds: "length" };
  const read = async (length, keys) =>
    readLines(["began,ended,from,length", `2024-05-06 08:00:00,2024-05-06 08:12:00,1,${length}`], {
      city: await withFields(FIELDS, keys),
    });

  it.each([
    [12, "minutes"],
    [720_000, "milliseconds"],
  ])("of %i gets a warning, until it is said to be in %s", async (length, durationUnit) => {
    expect((await read(length)).warnings).toEqual([expect.stringMatching(/in length that disagree.*durationUnit/)]);
    expect(await read(length, { durationUnit })).toMatchObject({ warnings: [], trips: [{ measuredSeconds: 720 }] });
  });

  it.each(["s", "ms", "us", "ns", "nested.length"])("has its own unit in Arrow's column %s", async (seconds) => {
    const fields = { pickupTime: "pickup_datetime", pickupZone: "PULocationID", seconds };
    const city = await withFields(fields, { durationUnit: "minutes" });
    expect((await readTrips(arrowFile("durations"), { city })).column("durationSeconds")).toEqual([720, 720]);
  });

  it("may be an interval", async () => {
    const path = await parquetOf(`SELECT '2024-05-06 08:00:00' began, 1 "from", INTERVAL 12 MINUTE "length"`);
    const city = await withFields({ pickupZone: "from", seconds: "length" }, { durationUnit: "minutes" });
    expect((await readTrips(path, { city })).column("durationSeconds")).toEqual([720]);
  });
});

describe("Parquet", () => {
  it("holds instants in INT96", async () => {
    const city = await withFields({ pickupTime: "pickup_datetime", pickupZone: "PULocationID" });
    expect((await readTrips(arrowFile("int96"), { city })).column("pickup")[0]).toBe("2024-01-15T14:05:09Z");
  });

  it("may have wide decimals and split streams", async () => {
    expect((await readTrips(arrowFile("wide-decimal"))).column("totalCents")).toEqual([1250, 725]);
    expect((await readTrips(arrowFile("split-streams"))).column("pickupZone")).toEqual([4, 7]);
  });

  it("may have structs, and points in them", async () => {
    const path = await parquetOf(
      `SELECT {'at': TIMESTAMP '2024-05-06 08:00:00', 'place': {'lat': 45.5, 'lng': 10.25}} "start",
        {'type': 'Point', 'coordinates': [10.5, 45.25]} "end"`,
    );
    const city = await withFields({
      ...{ pickupTime: "start.at", dropoffPoint: "end" },
      ...{ pickupLongitude: "start.place.lng", pickupLatitude: "start.place.lat" },
    });
    expect((await readTrips(path, { city })).trips).toMatchObject([
      { pickup: "2024-05-06T06:00:00Z", pickupLongitude: 10.25, pickupLatitude: 45.5, dropoffLongitude: 10.5 },
    ]);
  });
});

it.each([
  "POINT (10.25 45.5)",
  "SRID=4326;point z(10.25 45.5 3)",
  '"{""type"": ""Point"", ""coordinates"": [10.25, 45.5]}"',
  `"{'coordinates': [10.25, 45.5], 'type': 'Point'}"`,
])("reads the point %s", async (cell) => {
  const city = await withFields({ pickupPoint: "at" });
  const { trips, warnings } = await readLines(["began,at", `2024-05-06 08:00,${cell}`, "2024-05-06 09:00,1 2"], {
    city,
  });
  expect(trips.map((trip) => [trip.pickupLongitude, trip.pickupLatitude])).toEqual([
    [10.25, 45.5],
    [undefined, undefined],
  ]);
  expect(warnings).toEqual([expect.stringContaining('"1 2" in row 2 of at')]);
});

it("reads a point that is an object of JSON", async () => {
  const line = JSON.stringify({ began: "2024-05-06 08:00", at: { type: "Point", coordinates: [10.25, 45.5] } });
  const { trips } = await readLines([line], { city: await withFields({ pickupPoint: "at" }) });
  expect(trips).toMatchObject([{ pickupLongitude: 10.25, pickupLatitude: 45.5 }]);
});

it("takes the time of day from a column of any name, with one date for both ends", async () => {
  const fields = { pickupTimeOfDay: "uit", dropoffTime: "began", dropoffTimeOfDay: "terug", pickupZone: "from" };
  const { trips } = await readLines(["began,uit,terug,from", "2024-05-06,8:00,8:12,1"], {
    city: await withFields(fields),
  });
  expect(trips).toMatchObject([{ pickup: "2024-05-06T06:00:00Z", durationSeconds: 720 }]);
});

it.each(["shift_jis", "utf-8"])("with the encoding Shift_JIS, reads a file in %s", async (encoding) => {
  const city = await withFields({ pickupTime: "開始", pickupZone: "from", vendor: "会社" }, { encoding: "Shift_JIS" });
  const path = scratchFile("trips.csv", iconv.encode("開始,from,会社\n2024-05-06 08:00,1,表ソ\n", encoding));
  expect(await readTrips(path, { city })).toMatchObject({ trips: [{ vendor: "表ソ" }], warnings: [] });
});

it.each([
  [
    [1201, 1, 12_001],
    ['"1,201"', "1.201", "12 001", "1’201", "1.0", "01", "1.201E+03"],
    [1201, 1201, 12_001, 1201, 1, 1, 1201],
  ],
  [
    ["Ash–Vale", "St John’s"],
    ["ash - vale", "ASHVALE", "st  john's", "Ash"],
    [1, 1, 2, -1],
  ],
  [
    ["1-23", "Ab", "aB"],
    ["1 – 23", "12-3", "Ab", "AB"],
    [1, -1, 2, -1],
  ],
])("among the zones %j, finds %j", async (ids, cells, zones) => {
  const city = await cityWith(
    { services: { cab: { pickupTime: "began", pickupZone: "from" } } },
    squares(ids.map((id) => ({ id }))),
  );
  const { column } = await readLines(["began,from", ...cells.map((cell) => `2024-05-06 08:00,${cell}`)], { city });
  expect(column("pickupZone")).toEqual(zones);
});

it("ends a day where the clocks skip midnight", async () => {
  const trips = [
    "began,ended,from,to",
    "2024-03-09 23:30,2024-03-09 23:40,1,2",
    "2024-03-10 01:30,2024-03-10 01:40,2,3",
  ];
  const { args } = inventCity({ keys: { timeZone: "America/Havana" }, trips });
  expect(rowsIn((await countInProcess(...args, "--to", "2024-03-09")).files, "pair-frequency.csv")).toEqual(["1,2,1"]);
  expect(rowsIn((await countInProcess(...args, "--from", "2024-03-10")).files, "pair-frequency.csv")).toEqual([
    "2,3,1",
  ]);
});

it("counts a city in which every zone is a borough", async () => {
  const outlines = squares(
    numbered(300).map(({ id }) => ({ id, area: `Area ${id}` })),
    { width: 20 },
  );
  const trips = ["began,ended,from,to", "2024-05-06 08:00,2024-05-06 08:10,7,299"];
  const { files } = await countInProcess(...inventCity({ keys: { zones: { borough: "area" } }, outlines, trips }).args);
  expect(rowsIn(files, "borough-trips.csv")).toEqual(["Area 7,Area 299,1"]);
});

describe("a month and its parts", () => {
  const rows = Array.from(
    { length: 12 },
    (_, at) => `2024-05-${10 + at} 08:00,2024-05-${10 + at} 08:10,${1 + (at % 3)},2`,
  );
  const csv = (some) => Buffer.from(`${["began,ended,from,to", ...some].join("\n")}\n`);
  const [whole, first, second] = [csv(rows), csv(rows.slice(0, 7)), csv(rows.slice(7).reverse())];
  const count = (files, ...flags) =>
    countInProcess(scratchFile("year.zip", zipSync(files)), "--city", inventCity().cityPath, ...flags);

  it.each([
    [{ "may.csv": whole, "5/may_1.csv": first, "5/may_2.csv": second }, 2],
    [{ "may.csv": whole, "may-part2.csv": second }, 1],
    [{ "may.csv": whole, "may.csv_1.csv": csv(rows.toReversed()) }, 1],
    [{ "all.csv": whole, "early.csv": first, "late.csv": second }, 2],
    [{ "may.zip": zipSync({ "may_1.csv": first, "may_2.csv": second }) }, 0],
  ])("count once, case %#", async (files, warned) => {
    const { summary, warnings } = await count(files);
    expect(summary.accepted).toBe(12);
    expect(warnings).toEqual(Array(warned).fill(expect.stringMatching(/holds some of the trips of (may|all).csv/)));
  });

  it("count once where the namespace already has a part", async () => {
    const data = ["--data", scratchFolder()];
    await count({ "may_2.csv": second }, ...data);
    expect((await count({ "may.csv": whole, "may_1.csv": first, "may_2.csv": second }, ...data)).summary.accepted).toBe(
      12,
    );
  });

  it("count once where the parts lie in one another", async () => {
    const nested = await count({ "may.csv": whole, "may_1.csv": first, "may_2.csv": csv(rows.slice(0, 5)) });
    expect(nested.summary.accepted).toBe(12);
  });

  it("count once where a part lacks a column", async () => {
    const trips = rows.map((_, at) => `2024-05-${10 + at} 08:00:00,4,7`);
    const header = "pickup_datetime,PULocationID,DOLocationID";
    const files = {
      "may.csv": Buffer.from([`${header},fare_amount`, ...trips.map((trip) => `${trip},9`)].join("\n")),
      "may_2.csv": Buffer.from([header, ...trips.slice(5)].join("\n")),
    };
    expect((await countInProcess(scratchFile("year.zip", zipSync(files)))).summary.accepted).toBe(12);
  });

  it("count once where a Parquet part has 32-bit coordinates, and not where they differ", async () => {
    const tripsIn = async (name, range, type, latitude = 45.00512345) => {
      const place = `(10.00512345 + range / 1e4)::${type} AS lon, ${latitude}::${type} AS lat`;
      return parquetOf(`SELECT TIMESTAMP '2024-05-06' + to_hours(range) AS began, ${place} FROM range(${range})`, name);
    };
    const services = { cab: { pickupTime: "began", pickupLongitude: "lon", pickupLatitude: "lat" } };
    const [month, { cityPath }] = [await tripsIn("may.parquet", 12, "DOUBLE"), inventCity({ keys: { services } })];
    const readWith = async (latitude) => {
      const part = await tripsIn("may_2.parquet", "7, 12", "FLOAT", latitude);
      return (await countInProcess(month, part, "--city", cityPath)).summary.read;
    };
    expect([await readWith(), await readWith(45.0052)]).toEqual([12, 17]);
  });

  it("are refused where the namespace has a part, and the others are not there", async () => {
    const data = ["--data", scratchFolder()];
    await count({ "may_2.csv": second }, ...data);
    await expect(count({ "may.csv": whole, "may_2.csv": second }, ...data)).rejects.toThrow("would count twice");
  });

  it("both count, with a warning, where a part has trips of its own", async () => {
    const other = csv([...rows.slice(7), "2024-05-30 08:00,2024-05-30 08:10,1,2"]);
    const { summary, warnings } = await count({ "may.csv": whole, "may_2.csv": other });
    expect([summary.accepted, warnings]).toEqual([18, [expect.stringContaining("counted twice")]]);
  });

  it("are refused too many archives deep, or where all together unpack to too much", async () => {
    const nest = (inner) => zipSync({ "inner.zip": inner });
    const { tripsPath, args } = inventCity({ keys: { services: { cab: BY_ZONE } } });
    writeFileSync(tripsPath, nest(nest(nest(zipSync({ "may.csv": whole })))));
    expect(await refusalOf(...args)).toContain("3 archives deep");
    const large = zipSync({ "may.csv": whole, _padding: Buffer.alloc(40 * 2 ** 20) }, { level: 1 });
    writeFileSync(tripsPath, zipSync({ "a.zip": large, "b.zip": large }));
    expect(await refusalOf(...args)).toContain("unpacks to over 200 times");
  });
});
