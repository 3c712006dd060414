import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { stringify } from "csv-stringify/sync";
import { latLngToCell } from "h3-js";
import { expect, it } from "vitest";
import { command } from "../support/in-process.ts";
import { countInProcess } from "../support/replays.ts";
import { folderOf, scratchFile } from "../support/scratch.ts";
import { dataPath, describeWithData } from "../support/shared-data.ts";
import { numbered, squares } from "./invented.ts";

async function draftOf(path, ...flags) {
  const { code, stdout, stderr } = await command(["city", path, ...flags]);
  expect(code, stderr).toBe(0);
  return { city: JSON.parse(stdout), cityPath: scratchFile("city.json", stdout), stderr };
}

const RIDES = [
  "Rides of May",
  "Departure,Return,Start Lat,Start Lng,End Lat,End Lng,Covered distance (m),Duration (sec.),Bike ID,member",
  ...numbered(9).map(
    ({ id }) => `2024-05-06 08:0${id},2024-05-06 08:1${id},45.00${id},10.00${id},45.005,10.015,900,600,${id},no`,
  ),
  "2024-05-06 09:00,2024-05-06 09:10,5,100,45.005,10.015,900,600,1,no",
].join("\n");

it("drafts a city that runs as it is, and whose cells leave a stray pickup out", async () => {
  const trips = scratchFile("rides.csv", RIDES);
  const { city, cityPath, stderr } = await draftOf(trips);
  expect(city).toMatchObject({ timeZone: "Europe/Rome", idleBy: "taxi", distanceUnit: "metres" });
  expect(city.services.bike).toMatchObject({ pickupTime: "Departure", seconds: "Duration (sec.)", taxi: "Bike ID" });
  expect(stderr).toContain("Unused columns: member");
  const { files, warnings } = await countInProcess(trips, "--city", cityPath);
  expect(files["borough-trips.csv"]).toContain("My city,My city,9");
  expect(warnings).toEqual([]);
});

it("keeps the measured duration of rounded times, and the stations that an older file needs", async () => {
  const folder = folderOf({
    "new.csv":
      "started_at,ended_at,trip_seconds,start_lat,start_lng,start_station_id\n2024-05-06 08:00,2024-05-06 08:15,700,45,10,7",
    "old.csv": "started_at,ended_at,trip_seconds,from_station_id\n2019-05-06 08:00,2019-05-06 08:00,200,7",
  });
  const { bike } = (await draftOf(folder)).city.services;
  expect(bike).toMatchObject({
    seconds: "trip_seconds",
    pickupLatitude: "start_lat",
    pickupStation: "from_station_id",
  });
});

it("takes the outlines of --zones, and finds their ids and names", async () => {
  const wards = squares(
    [1, 2].map((ward_no) => ({ area: ward_no / 3, kind: "ward", ward_name: `W${ward_no}`, ward_no })),
  );
  const file = scratchFile("wards.geojson", JSON.stringify(wards));
  const { city } = await draftOf(scratchFile("rides.csv", RIDES), "--zones", file);
  expect(city.zones).toEqual({ file, id: "ward_no", name: "ward_name" });
});

it.each([
  [
    "Start Date,End Date,StartStation Id,EndStation Id,x\n05.04.2017 08:00,05.04.2017 08:10,1,2,3",
    /--dates.*stations:.*timeZone/s,
  ],
  ["Inicio,Fin,Origen\n2024-05-06 08:00,2024-05-06 08:10,1", /pickupTime:.*Unused columns: Inicio, Fin, Origen/s],
])("lists what it can't settle, case %#", async (text, listed) => {
  expect((await draftOf(scratchFile("rides.csv", text))).stderr).toMatch(listed);
});

describeWithData("Oslo's bikes", () => {
  const [trips, districts] = ["bikes_2024-01.csv", "districts.geojson"].map((name) => dataPath("cities", "oslo", name));
  const rides = () => parse(readFileSync(trips), { columns: true });
  const placeOf = (ride, end) => ["id", "longitude", "latitude"].map((part) => ride[`${end}_station_${part}`]);

  it("give the same export by stations as by coordinates", async () => {
    const ownPath = join(dataPath("cities", "oslo"), "oslo.json");
    const own = JSON.parse(readFileSync(ownPath, "utf8"));
    const table = stringify([
      ["id", "x", "y"],
      ...rides().flatMap((ride) => [placeOf(ride, "start"), placeOf(ride, "end")]),
    ]);
    const byStations = {
      ...own,
      zones: { ...own.zones, file: districts },
      stations: { file: scratchFile("stations.csv", table), id: "id", longitude: "x", latitude: "y" },
      services: {
        bike: {
          pickupTime: "started_at",
          dropoffTime: "ended_at",
          pickupStation: "start_station_id",
          dropoffStation: "end_station_id",
        },
      },
    };
    const { files } = await countInProcess(trips, "--city", scratchFile("city.json", JSON.stringify(byStations)));
    expect(files).toEqual((await countInProcess(trips, "--city", ownPath)).files);
  });

  it("fall in the cells of a draft as H3 says", async () => {
    const { city, cityPath } = await draftOf(trips);
    const { files } = await countInProcess(trips, "--city", cityPath, "--clean", "none");
    const codes = Object.fromEntries(parse(files["zones.csv"], { from: 2 }).map(([zone, code]) => [zone, code]));
    const expected = {};
    for (const ride of rides()) {
      const cells = ["start", "end"].map((end) =>
        latLngToCell(...placeOf(ride, end).slice(1).map(Number).reverse(), city.zones.h3),
      );
      const pair = cells.map((cell) => (Object.values(codes).includes(cell) ? cell : undefined));
      expected[pair] = (expected[pair] ?? 0) + 1;
    }
    const pairs = parse(files["pair-frequency.csv"], { from: 2 }).map(([from, to, count]) => [
      [codes[from], codes[to]],
      Number(count),
    ]);
    expect(Object.fromEntries(pairs)).toEqual(expected);
  });

  it("show the system of districts that name none", async () => {
    const { city } = await draftOf(trips, "--zones", districts);
    expect(city.zones).toEqual({ file: districts, id: "bydelnr", name: "bydelnavn", crs: "EPSG:32633" });
  });
});

it("guesses no unit for columns that differ in it, and takes no row's index for a zone's id", async () => {
  const [header, row] = ["started_at,start_lat,start_lng", "2024-05-06 08:00,45.5,10.5,3"];
  const folder = folderOf({ "a.csv": `${header},distance_km\n${row}`, "b.csv": `${header},trip_miles\n${row}1` });
  const outlines = squares([{ zone_id: 1 }, { zone_id: 2 }]);
  for (const [id, feature] of outlines.features.entries()) feature.id = id;
  const { city, stderr } = await draftOf(folder, "--zones", scratchFile("zones.geojson", JSON.stringify(outlines)));
  expect([city.zones.id, city.services.trip.distance]).toEqual(["zone_id", undefined]);
  expect(stderr).toContain("distance_km or trip_miles is left out");
});
