import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { describe, expect, it } from "vitest";
import { sendTrips } from "../../../src/index.ts";
import { BY_ZONE, inventCity, numbered, rowsIn, squares } from "../../cities/invented.ts";
import { readExport } from "../../support/exports.ts";
import { command } from "../../support/in-process.ts";
import { countInProcess, parquetOf, refusalOf, runInProcess, sendInProcess } from "../../support/replays.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";
import { serveForTest } from "../../support/serving.ts";

const HEADER = "began,ended,from,to";
const between = (from, to) => `2024-05-06 08:00:00,2024-05-06 08:10:00,${from},${to}`;
const viewOf = (files, name) => parse(files[`stats/${name}.csv`], { columns: true });
const plansOf = (parts, ...flags) => runInProcess(...inventCity(parts).args, ...flags);
const replayOf = (parts, ...flags) => countInProcess(...inventCity(parts).args, ...flags);

describe("a city's clocks", () => {
  it("may lie south of the equator, where summer time ends in April", async () => {
    const { files, summary } = await replayOf({
      keys: {
        timeZone: "Australia/Sydney",
        services: { cab: { pickupTime: "began", dropoffTime: "ended", pickupLongitude: "x", pickupLatitude: "y" } },
      },
      outlines: squares(numbered(2), { corner: [151.2, -33.9] }),
      // At 03:00 the clocks went back to 02:00.
      trips: ["began,ended,x,y", "2024-04-07 01:50:00,2024-04-07 03:10:00,151.215,-33.895"],
    });
    expect(viewOf(files, "pickup-zone")).toMatchObject([{ pickup_zone: "2", mean_minutes: "140.0000" }]);
    expect(summary.clock).toBe("2024-04-06T15:00:00Z");
  });

  it("may be half an hour off, and take a time labelled UTC at its word", async () => {
    const trips = [
      HEADER,
      "2024-01-31T18:29:00Z,2024-01-31T18:40:00Z,1,2",
      "2024-01-31T18:31:00Z,2024-01-31T18:40:00Z,1,2",
      "2024-02-01 00:05:00,2024-02-01 00:10:00,1,2",
    ];
    const { files, warnings } = await replayOf({ keys: { timeZone: "Asia/Kolkata" }, trips });
    expect(rowsIn(files, "months.csv")).toEqual(["2024-01,cab,1", "2024-02,cab,2"]);
    expect(viewOf(files, "hour").map(({ hour, trips }) => `${hour} ${trips}`)).toEqual(["0 2", "23 1"]);
    expect(rowsIn(files, "pair-windows.csv")).toEqual(["2024-01-31T18:15:00Z,1,2,1", "2024-01-31T18:30:00Z,1,2,2"]);
    expect(warnings).toEqual([]);
  });

  it.each([
    [{}, [], "14"],
    [{ utcIsLocal: true }, [], "12"],
    [{}, ["--times", "local"], "12"],
  ])("with %j %j put a Parquet file's 12:00 UTC in the hour %s", async (keys, flags, hour) => {
    const time = "TIMESTAMPTZ '2024-07-01 12:00:00+00'";
    const path = scratchFile(
      "trips.parquet",
      await parquetOf(`SELECT ${time} AS began, ${time} AS ended, 1 AS "from", 2 AS "to"`),
    );
    const { files } = await countInProcess(path, "--city", inventCity({ keys }).cityPath, ...flags);
    expect(viewOf(files, "hour")).toMatchObject([{ hour }]);
  });

  it("convert a time that names another zone", async () => {
    const trips = [
      HEADER,
      ...["Europe/Rome", "America/New_York", "ET", "Europe/Atlantis"].map((zone) => `2024-05-06 08:40:00 ${zone},,1,2`),
    ];
    const { files, rejected } = await replayOf({ trips });
    expect(viewOf(files, "hour").map(({ hour, trips }) => `${hour} ${trips}`)).toEqual(["8 1", "14 2"]);
    expect(rejected).toEqual(["unreadable trips.csv 4"]);
  });

  it("believe trips from 1990 on", async () => {
    const trips = [
      HEADER,
      "1991-01-01 08:00:00,1991-01-01 08:10:00,1,2",
      "1989-01-01 08:00:00,1989-01-01 08:10:00,1,2",
    ];
    expect((await replayOf({ trips })).rejected).toEqual(["outside-period trips.csv 2"]);
  });
});

describe("a city's zones", () => {
  it.each([[[]], [["--records"]]])("may have text ids, which files use and results number %j", async (flags) => {
    const { files, summary } = await plansOf(
      {
        outlines: squares(["west", "NA", "east"].map((id) => ({ id }))),
        trips: [HEADER, between("west", "east"), between("NA", ""), between("1", "north")],
      },
      ...flags,
    );
    expect(rowsIn(files, "zones.csv")).toEqual(["1,NA,NA,Testville", "2,east,east,Testville", "3,west,west,Testville"]);
    expect(rowsIn(files, "pair-frequency.csv")).toEqual(["0,0,1", "1,0,1", "3,2,1"]);
    expect(rowsIn(files, "routes/city/trip_paths_frequency.tsv")).toEqual(["1\t3,1,2"]);
    expect(summary).toMatchObject({
      unknownBorough: 2,
      impossible: { pickupZone: 1, dropoffZone: 1 },
      missing: { dropoffZone: 1 },
    });
  });

  it("may have ids up to 2,147,483,647, with gaps", async () => {
    const city = inventCity({
      outlines: squares([{ id: "007" }, { id: 2_147_483_647 }]),
      trips: [HEADER, between("7.0", 2_147_483_647), between("007", 8)],
    });
    const [data, out] = [scratchFolder(), scratchFolder()];
    await countInProcess(...city.args, "--data", data, "--partitions", "3");
    await sendTrips(
      [2_147_483_647, 9].map((pickupZone) => ({
        service: "cab",
        pickupTime: Date.parse("2024-05-07"),
        pickupZone,
        dropoffZone: 7,
      })),
      { data },
    );
    await command(["export", out, "--months", "2024-05", "--data", data]);
    expect(rowsIn(readExport(out), "pair-frequency.csv")).toEqual([
      "0,7,1",
      "7,0,1",
      "7,2147483647,1",
      "2147483647,7,1",
    ]);
  });

  it("are named in a warning where a file has other ids", async () => {
    const { warnings } = await sendInProcess(inventCity({ trips: [HEADER, between("Z1", 2)] }).args);
    expect(warnings).toEqual([
      expect.stringContaining('"Z1" in from, which is no zone of Testville, whose ids are like "1"'),
    ]);
  });

  it("get a warning where a table of pairs fits both their ids and their numbers", async () => {
    const { cityPath } = inventCity({ outlines: squares([0, 1, 2].map((id) => ({ id }))) });
    const pairs = scratchFile("pairs.csv", "pickup_zone,dropoff_zone,trips\n1,2,5\n");
    expect((await command(["routes", "--pairs", pairs, "--city", cityPath])).stderr).toContain(
      "is read by the outlines' ids",
    );
  });

  it("may be one", async () => {
    const { files } = await plansOf({ outlines: squares(numbered(1)), trips: [HEADER, between(1, 1)] });
    expect(rowsIn(files, "borough-trips.csv")).toEqual(["Testville,Testville,1"]);
    for (const method of ["top", "clustered", "optimal", "lines"])
      expect(JSON.parse(files[`routes/city/${method}.json`])).toMatchObject({ routes: [], funnel: { sameZone: 1 } });
  });

  it("are joined by links, and `routes --pairs` takes their ids or their numbers", async () => {
    const outlines = squares(["a", "b", "water", "c"].map((id) => ({ id })));
    outlines.features.splice(2, 1);
    const { cityPath } = inventCity({ outlines, keys: { links: [["b", "c"]] } });
    for (const row of ["a,c,5", "1,3,5"]) {
      const pairs = scratchFile("pairs.csv", `pickup_zone,dropoff_zone,trips\n${row}\n`);
      const { stdout, stderr } = await command(["routes", "--pairs", pairs, "--city", cityPath, "--json"]);
      expect(JSON.parse(stdout), stderr).toMatchObject({
        area: "city",
        routes: [{ names: ["a", "b", "c"], addedTrips: 5 }],
      });
    }
  });

  it("are asked about where most trips fall in none", async () => {
    const services = { cab: { pickupTime: "began", pickupLongitude: "y", pickupLatitude: "x" } };
    const { warnings } = await sendInProcess(
      inventCity({ keys: { services }, trips: ["began,x,y", "2024-05-06 08:00:00,10.005,45.005"] }).args,
    );
    expect(warnings).toEqual([
      expect.stringContaining("100 % of its pickups in no zone of Testville: are its longitude and latitude swapped"),
    ]);
  });

  it.each([
    [true, "2,1,1"],
    [false, "0,1,1"],
  ])("with coordinatesFillZones %s give the pair %s", async (coordinatesFillZones, pair) => {
    const services = { cab: { ...BY_ZONE, pickupLongitude: "x", pickupLatitude: "y" } };
    const trips = [`${HEADER},x,y`, `${between("", 1)},10.015,45.005`];
    expect(
      rowsIn((await replayOf({ keys: { services, coordinatesFillZones }, trips })).files, "pair-frequency.csv"),
    ).toEqual([pair]);
  });
});

describe("a city's services", () => {
  const services = {
    bike: { ...BY_ZONE, taxi: "bike" },
    cab: { ...BY_ZONE, taxi: "car", fare: ["price", "cost"], payment: "paid", distance: "length", seconds: "took" },
  };
  const keys = { services, payments: { CC: "card" }, idleBy: "taxi", distanceUnit: "metres", currency: "CLP" };
  const trips = [
    `${HEADER},car,cost,paid,length,took`,
    `${between(1, 2)},x,8500,cc,16093,300`,
    "2024-05-06 08:30:00,2024-05-06 08:40:00,2,1,x,9500,coins,16093,-1",
  ];

  it.each([[[]], [["--records"]]])("have their own columns, payments, units and measured seconds %j", async (flags) => {
    const { files } = await replayOf({ keys, trips }, ...flags);
    expect(viewOf(files, "overall")).toMatchObject([
      { service: "cab", mean_miles: "10.0000", mean_minutes: "7.5000", mean_fare: "9000.0000" },
    ]);
    expect(viewOf(files, "payment-borough").map(({ payment }) => payment)).toEqual(["card", "unknown"]);
    expect(rowsIn(files, "driver-utilization.csv")).toEqual(["x,2,1,1200,1200,0.5000,0,0"]);
  });

  it("are shown in km and the city's currency, with no flag, and from a server", async () => {
    const { url, finished } = await serveForTest(inventCity({ keys, trips }).args);
    await finished();
    const { stdout } = await command(["stats", "overall", "--service", "CAB", "--url", url]);
    expect(stdout).toMatch(/km +minutes +km\/h.*\ncab .* 16\.09 .*CLP 9000\.00/);
    expect((await command(["stats", "--service", "yellow", "--url", url])).stderr).toContain("Choose from bike, cab.");
    const { schema } = await (await fetch(`${url}/registry/subjects/hailstream.trips-value/versions/latest`)).json();
    expect(JSON.parse(schema).fields[0].type.symbols).toEqual(["bike", "cab"]);
    const subjects = await (await fetch(`${url}/registry/subjects`)).json();
    for (const subject of subjects)
      expect(await (await fetch(`${url}/registry/subjects/${subject}/versions/latest`)).text()).not.toMatch(
        /TLC|yellow|Manhattan|New York|\b264\b/,
      );
  });

  it("read 3.500 as thousands in metres and pesos, and doubt a unit that makes most distances impossible", async () => {
    const lines = [
      "began;ended;from;to;car;cost;paid;length;took",
      `${between(1, 2).replaceAll(",", ";")};x;1.250;cc;16.093;60`,
    ];
    expect(viewOf((await replayOf({ keys, trips: lines })).files, "overall")).toMatchObject([
      { mean_miles: "10.0000", mean_fare: "1250.0000" },
    ]);
    const { warnings } = await sendInProcess(inventCity({ keys: { ...keys, distanceUnit: "km" }, trips }).args);
    expect(warnings).toEqual([
      expect.stringContaining("impossible distance in 100 % of its trips: is it really in km?"),
    ]);
  });

  it("keep a file that has all the columns of the smaller", async () => {
    const { files, warnings } = await replayOf({
      keys: { services: { e_bike: { ...BY_ZONE, distance: "km" }, bike: BY_ZONE } },
    });
    expect([rowsIn(files, "months.csv"), warnings]).toEqual([["2024-05,bike,1"], []]);
  });

  it("keep a payment shown as Card under --clean strict", async () => {
    const parts = {
      keys: { services: { cab: { ...BY_ZONE, payment: "paid" } }, payments: { K: "Card", V: "Voucher" } },
      trips: [`${HEADER},paid`, `${between(1, 2)},K`, `${between(1, 2)},V`],
    };
    expect((await replayOf(parts, "--clean", "strict")).rejected).toEqual(["payment trips.csv 2"]);
  });

  it("are told apart by --service where the columns tie", async () => {
    const { args } = inventCity({ keys: { services: { bike: BY_ZONE, scooter: BY_ZONE } } });
    expect((await sendInProcess(args)).warnings).toEqual([
      expect.stringContaining("as many columns of bike as of scooter, and counts as bike"),
    ]);
    expect(rowsIn((await countInProcess(...args, "--service", "scooter")).files, "months.csv")).toEqual([
      "2024-05,scooter,1",
    ]);
    expect(await refusalOf(...args, "--service", "green")).toContain("choose from bike, scooter");
  });

  it("are asked by --clean strict only for the fields that they have", async () => {
    const parts = {
      keys: { services: { cab: { ...BY_ZONE, fare: "price" } } },
      trips: [`${HEADER},price`, `${between(1, 2)},5`, `${between(1, 2)},`],
    };
    expect((await replayOf(parts, "--clean", "strict")).rejected).toEqual(["missing-field trips.csv 2"]);
  });
});

describe("a namespace", () => {
  it("says that a file stays as it was first read", async () => {
    const args = [
      ...inventCity({ trips: [HEADER, "01/03/2024 08:00,01/03/2024 08:10,1,2"] }).args,
      "--data",
      scratchFolder(),
    ];
    await sendInProcess(args);
    const { warnings } = await sendInProcess([...args, "--dates", "dmy"]);
    expect(warnings).toEqual([
      expect.stringContaining("already replayed without --dates dmy, and stays as it was read then"),
    ]);
  });

  it("keeps its city and outlines, and takes the same file again but no other", async () => {
    const services = { cab: { pickupTime: "began", pickupLongitude: "x", pickupLatitude: "y" } };
    const on = (day) => ["began,x,y", `2024-05-0${day} 08:00:00,10.015,45.005`];
    const [first, second, third] = [1, 2, 3].map((day) => inventCity({ keys: { services }, trips: on(day) }));
    const data = ["--data", scratchFolder()];
    await countInProcess(...first.args, ...data);
    await countInProcess(second.tripsPath, ...data);
    expect(rowsIn((await countInProcess(...third.args, ...data)).files, "pair-frequency.csv")).toEqual(["2,0,3"]);
    expect(await refusalOf(...inventCity().args, ...data)).toContain(
      "cannot take a city file that describes it differently",
    );
    expect(await refusalOf("sample", ...data)).toContain(
      "holds trips of New York, and these results are for Testville: give --city new-york",
    );
  });
});

it("keeps a city file's text as text in tables, folders, headers and terminals", async () => {
  const zones = [
    { id: 1, name: "=1+1\u001b[2J", side: "../../up" },
    { id: 2, name: "two\tparts", side: "../../up" },
    { id: 3, name: "<b>", side: '@"Øst"' },
    { id: 4, name: "x", side: "City" },
  ];
  const { args, folder } = inventCity({ keys: { zones: { name: "name", borough: "side" } }, outlines: squares(zones) });
  const { code, stdout } = await command(["run", ...args, "--out", join(folder, "out")]);
  expect([code, stdout.includes("\u001b")]).toEqual([0, false]);
  const files = readExport(join(folder, "out"));
  expect(rowsIn(files, "zones.csv").slice(0, 3)).toEqual([
    "1,1,'=1+1 [2J,../../up",
    "2,2,two parts,../../up",
    `3,3,<b>,"'@""Øst"""`,
  ]);
  expect(rowsIn(files, "routes/up/rec_routes_coverage_count.tsv")).toEqual(["1\t'=1+1 [2J,two parts"]);
  expect(Object.keys(files)).toEqual(expect.arrayContaining(["routes/øst/top.json", "routes/city-2/top.json"]));

  const { url } = await serveForTest(args);
  const { headers } = await fetch(`${url}/api/routes?${new URLSearchParams({ area: '@"Øst"', format: "geojson" })}`);
  expect(headers.get("content-disposition")).toBe('attachment; filename="_st-optimal.geojson"');
});
