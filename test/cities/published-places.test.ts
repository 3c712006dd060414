// Outlines, cells and stations as other cities publish them.

import { writeFileSync } from "node:fs";
import { zipSync } from "fflate";
import { latLngToCell } from "h3-js";
import iconv from "iconv-lite";
import { describe, expect, it } from "vitest";
import { seededRandom } from "../../src/basics/random.ts";
import { cityNamed } from "../../src/cities/named.ts";
import { canonicalZoneName } from "../../src/cities/time-zone-names.ts";
import { createLocator } from "../../src/cities/zones/locator.ts";
import { countInProcess, refusalOf } from "../support/replays.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";
import { inventCity, numbered, rowsIn, squares } from "./invented.ts";
import { geoPackageOf, KML, SQUARE } from "./invented-layers.ts";
import { dbfOf, rectangle, shpOf } from "./invented-outlines.ts";

async function readZones(zones, files = {}) {
  const { folder, description, cityPath } = inventCity();
  writeFileSync(cityPath, JSON.stringify({ ...description, zones }));
  for (const [name, content] of Object.entries(files)) scratchFile(name, content, folder);
  const warnings = [];
  return { ...(await cityNamed(cityPath, (text) => warnings.push(text))), warnings };
}

describe("a shapefile", () => {
  const read = (keys, { ring = SQUARE, id = "1", ...parts }) =>
    readZones(
      { file: "z.shp", id: "id", ...keys },
      {
        ...{ "z.shp": shpOf([ring]), "z.dbf": dbfOf(["id"], [[id]]) },
        ...Object.fromEntries(Object.entries(parts).map(([ending, content]) => [`z.${ending}`, content])),
      },
    );
  const geographic = (datum, ellipsoid) =>
    `GEOGCS["GCS",DATUM["${datum}",SPHEROID[${ellipsoid}]],PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925199433]]`;
  const TOKYO = geographic("D_Tokyo", '"Bessel_1841",6377397.155,299.1528128');

  // The right places are PROJ's.
  it.each([
    [2100, 476138.6, 4203342.4, 23.73, 37.98],
    [27700, 530591.2, 179571.1, -0.12, 51.5],
    [31370, 148679.4, 171066.8, 4.35, 50.85],
    [28992, 121819.4, 487013.8, 4.9, 52.37],
    [2056, 2683186.3, 1247156.7, 8.54, 47.37],
    [27200, 2667348, 6482020.3, 174.76, -36.85],
    [27291, 281703.0, 535126.0, 175.31, -37.885],
    [2046, 53858.5, 2535220.5, 14.475, -22.915],
    [9377, 4880250.1, 2067490.9, -74.08, 4.61],
    [4301, 139.693228, 35.686764, 139.69, 35.69],
  ])("in EPSG:%i lands within 5 m, whatever its .prj says", async (code, x, y, longitude, latitude) => {
    const side = x > 360 ? 100 : 0.001;
    const { outlines, warnings } = await read(
      { crs: `EPSG:${code}` },
      { ring: rectangle(x, y, x + side, y + side), prj: TOKYO },
    );
    const [east, north] = outlines[0].polygons[0][0][0];
    expect(Math.hypot(east - longitude, north - latitude)).toBeLessThan(5e-5);
    expect(warnings).toEqual([]);
  });

  it("in New Zealand Map Grid lands within 5 m by its .prj", async () => {
    const prj =
      `PROJCS["GD_1949_New_Zealand_Map_Grid",${geographic("D_New_Zealand_1949", '"International_1924",6378388,297')},` +
      'PROJECTION["New_Zealand_Map_Grid"],PARAMETER["False_Easting",2510000],PARAMETER["False_Northing",6023150],' +
      'PARAMETER["Longitude_Of_Origin",173],PARAMETER["Latitude_Of_Origin",-41],UNIT["Meter",1]]';
    const { outlines, warnings } = await read({}, { ring: rectangle(2667348, 6482020.3, 2667448, 6482120), prj });
    const [east, north] = outlines[0].polygons[0][0][0];
    expect(Math.hypot(east - 174.76, north + 36.85)).toBeLessThan(5e-5);
    expect(warnings).toEqual([]);
  });

  it.each([
    ["Krovak's older form", "EPSG:5513", 1_043_000, 743_000],
    ["Laborde's projection", "EPSG:8441", 515_000, 800_000],
  ])("in %s is refused, and not put in the wrong place", async (_, crs, x, y) => {
    await expect(read({ crs }, { ring: rectangle(x, y, x + 100, y + 100) })).rejects.toThrow(
      "zones.crs that can't be read",
    );
  });

  const projected = (name, parameters) =>
    `PROJCS["Grid",${geographic("D_WGS_1984", '"WGS_1984",6378137,298.257223563')},PROJECTION["${name}"],${parameters},UNIT["Meter",1]]`;

  it("counts westwards and southwards where its .prj says so", async () => {
    const prj = projected("Transverse_Mercator_South_Orientated", 'PARAMETER["central_meridian",15]');
    const { outlines } = await read({}, { ring: rectangle(53858.5, 2535220.5, 53958, 2535320), prj });
    expect(outlines[0].polygons[0][0][0]).toEqual([expect.closeTo(14.475, 4), expect.closeTo(-22.915, 4)]);
  });

  it("is refused for a Mercator whose standard parallel would be passed over", async () => {
    const prj = projected("Mercator", 'PARAMETER["Central_Meridian",51],PARAMETER["Standard_Parallel_1",42]');
    await expect(read({}, { ring: rectangle(0, 3e6, 100, 3.1e6), prj })).rejects.toThrow(".prj that can't be read");
  });

  it("is refused at once for a .prj of megabytes", async () => {
    const ring = rectangle(500_000, 5_000_000, 500_100, 5_000_100);
    await expect(read({}, { ring, prj: `${" ".repeat(2 ** 21)}x` })).rejects.toThrow("no crs that is known");
  });

  it.each([TOKYO, geographic("D_GGRS_1987", '"GRS_1980",6378137,298.257222101')])(
    "gets a warning for a datum that can't be shifted, case %#",
    async (prj) => {
      expect((await read({}, { prj })).warnings).toEqual([expect.stringMatching(/\.prj whose datum.*zones\.crs/)]);
    },
  );

  it.each([
    ["1251", "win1251", "Заря"],
    ["ANSI 1250", "win1250", "Łódź"],
    ["88592", "iso88592", "Łódź"],
    ["OEM 852", "cp852", "Łódź"],
    ["SJIS\r\n", "shiftjis", "表参道"],
    ["65001", "utf8", "Łódź"],
  ])("is in the code page %j", async (cpg, encoding, name) => {
    const { city } = await read({}, { id: iconv.encode(name, encoding).toString("latin1"), cpg });
    expect(city.zones[0].name).toBe(name);
  });

  it("may name its code page in the .dbf, and mark records as deleted", async () => {
    const dbf = dbfOf(["id"], [["old"], [iconv.encode("Łódź", "win1250").toString("latin1")]]);
    const { city } = await read({}, { shp: shpOf([SQUARE, SQUARE]), dbf: dbf.fill(200, 29, 30).fill("*", 65, 66) });
    expect(city.zones.map(({ name }) => name)).toEqual(["Łódź"]);
  });

  it("is refused for an unknown code page or EPSG code", async () => {
    await expect(read({}, { cpg: "runes" })).rejects.toThrow('unknown code page "runes"');
    await expect(read({ crs: 99_999 }, {})).rejects.toThrow('wrong "zones.crs"');
  });
});

describe("outlines", () => {
  const read = (content, id = "number") => readZones({ file: "z", id, name: "name" }, { z: content });
  const feature = { type: "Feature", id: 7, properties: { name: "Dock & Co" } };

  it.each([
    ["KML", () => read(KML)],
    ["KMZ", () => read(zipSync({ "doc.kml": Buffer.from(KML) }))],
    ["a GeoPackage", () => read(geoPackageOf({ lakes: "depth", wards: "number" }))],
    [
      "a feature's own id",
      () => read(JSON.stringify({ ...feature, geometry: { type: "Polygon", coordinates: [SQUARE] } }), "id"),
    ],
  ])("are read from %s", async (_, reading) => {
    expect((await reading()).outlines).toEqual([
      { zone: 7, name: "Dock & Co", borough: "Testville", polygons: [[SQUARE]] },
    ]);
  });

  it("are not said to have a .prj where their coordinate system is from elsewhere", async () => {
    const inSystem = (name) =>
      JSON.stringify({ ...squares([{ number: 7, name: "Dock" }]), crs: { properties: { name } } });
    expect((await read(inSystem("+proj=longlat +ellps=bessel"))).warnings).toEqual([
      expect.stringMatching(/has a coordinate system whose datum.*\+towgs84 as zones\.crs/),
    ]);
    const sql = "UPDATE gpkg_spatial_ref_sys SET organization = 'none', definition = 'GEOGCS['";
    await expect(read(geoPackageOf({ wards: "number" }, { sql }))).rejects.toThrow(
      "a coordinate system that can't be read",
    );
  });

  it("are refused where they are cut off, or where two layers would fit", async () => {
    await expect(read(KML.slice(0, -30))).rejects.toThrow("not valid KML");
    await expect(read(geoPackageOf({ wards: "number" }).subarray(0, 700))).rejects.toThrow("no whole GeoPackage");
    await expect(read(geoPackageOf({ a: "number", b: "number" }))).rejects.toThrow(
      "several layers that may be outlines (a, b)",
    );
  });
});

describe("H3 cells", () => {
  it("hold the points that H3 puts in them, and have six neighbours", async () => {
    const { city, outlines } = await readZones({ h3: 8, around: [10.75, 59.92], km: 5 });
    const [locate, random] = [createLocator(city, outlines), seededRandom(1)];
    const points = Array.from({ length: 20_000 }, () => [10.7 + 0.1 * random(), 59.9 + 0.04 * random()]);
    expect(points.filter(([x, y]) => city.zones[locate(x, y) - 1].code !== latLngToCell(y, x, 8))).toEqual([]);
    expect(city.zones[locate(10.75, 59.92) - 1].neighbours).toHaveLength(6);
  });

  it.each([
    [{ h3: 11, around: [10.75, 59.92], km: 4 }, "so use the resolution 9"],
    [{ h3: 15, around: [10.75, 59.92], km: 1000 }, "so use the resolution 3"],
    [{ h3: 3, around: [10.75, 59.92], km: 0.1 }, 'wrong "zones.km"'],
    [{ h3: 8, around: [59.92, 110.75], km: 5 }, 'wrong "zones.around.1"'],
    [{ h3: 8, km: 5 }, 'lacks "zones.around"'],
  ])("%j is refused", async (zones, message) => {
    await expect(readZones(zones)).rejects.toThrow(message);
  });
});

describe("stations", () => {
  const services = { bike: { pickupTime: "began", dropoffTime: "ended", pickupStation: "from", dropoffStation: "to" } };
  const tripsOf = (day, ...pairs) => [
    "began,ended,from,to",
    ...pairs.map((pair) => `2024-05-${day} 08:00,2024-05-${day} 08:10,${pair}`),
  ];
  function cityWith(table, trips, keys = { longitude: "lon", latitude: "lat" }) {
    const city = inventCity({ keys: { services, stations: { file: "stations", id: "code", ...keys } }, trips });
    scratchFile("stations", table, city.folder);
    return city;
  }
  const point = (code, longitude) => ({
    properties: { code },
    geometry: { type: "Point", coordinates: [longitude, 45.005] },
  });

  it.each([
    ["a table", "Stations\ncode;lat;lon\n007;45,005;10,005\n53.10;45,005;10,015\n", undefined],
    ["a table with the usual names", "code,lat,lng\n7,45.005,10.005\n53.10,45.005,10.015\n", {}],
    [
      "a list with the usual names",
      '[{"code":7,"longitude":10.005,"latitude":45.005},{"code":"53.10","longitude":10.015,"latitude":45.005}]',
      {},
    ],
    ["GeoJSON", JSON.stringify({ features: [point(7, 10.005), point("53.10", 10.015)] }), {}],
    [
      "GBFS",
      JSON.stringify({
        data: {
          stations: [
            { code: "7", lon: 10.005, lat: 45.005 },
            { code: "53.10", lon: 10.015, lat: 45.005 },
          ],
        },
      }),
      {},
    ],
  ])("are looked up in %s, and unknown ones are listed", async (_, table, keys) => {
    const trips = tripsOf(10, "7,53.1", "7.0,53.10", "9,8", "7,8", "53.10,7");
    const { files, warnings } = await countInProcess(...cityWith(table, trips, keys).args);
    expect(rowsIn(files, "pair-frequency.csv").sort()).toEqual(["0,0,1", "1,0,1", "1,2,2", "2,1,1"]);
    expect(warnings).toEqual([expect.stringContaining('It names 2, and most often "8" (2), "9" (1).')]);
  });

  it("are stored with the city, and a later command adds to them", async () => {
    const data = ["--data", scratchFolder()];
    await countInProcess(...cityWith("code,lon,lat\nA,10.005,45.005", tripsOf(10, "A,A")).args, ...data);
    await countInProcess(...cityWith("code,lon,lat\nB,10.015,45.005", tripsOf(11, "A,B")).args, ...data);
    const { files, warnings } = await countInProcess(scratchFile("more.csv", tripsOf(12, "B,A").join("\n")), ...data);
    expect([rowsIn(files, "pair-frequency.csv").sort(), warnings]).toEqual([["1,1,1", "1,2,1", "2,1,1"], []]);
  });

  it.each([
    ["code,x,y\nA,10,45", 'wrong "stations.longitude"'],
    ["code,lon,lat\nA,500000,4980000", 'places the station "A" at 500000, 4980000'],
    [
      `code,lon,lat\n${numbered(10_001)
        .map(({ id }) => `${id},10,45\n`)
        .join("")}`,
      "limit of 10,000 stations",
    ],
  ])("are refused, case %#", async (table, message) => {
    expect(await refusalOf(...cityWith(table).args)).toContain(message);
  });

  it("get a warning where they lie far from the city", async () => {
    const { warnings } = await countInProcess(
      ...cityWith("code,lon,lat\nA,10.005,45.005\nB,-10,45", tripsOf(10, "A,A")).args,
    );
    expect(warnings).toContain("The stations B lie far from every zone: check their longitude and latitude.");
  });

  it("must be named by a city that looks them up", async () => {
    expect(await refusalOf(...inventCity({ keys: { services }, outlines: squares(numbered(1)) }).args)).toContain(
      'lacks "stations"',
    );
  });
});

describe("a time zone", () => {
  it.each(["BST", "IST", "PST"])("may not be %s, which only Node knows", async (timeZone) => {
    expect(await refusalOf(...inventCity({ keys: { timeZone } }).args)).toContain('wrong "timeZone"');
  });

  it.each([
    ["europe/oslo", "Europe/Oslo"],
    ["US/Eastern", "America/New_York"],
    ["Asia/Kolkata", "Asia/Kolkata"],
    ["Europe/Kiev", "Europe/Kyiv"],
  ])("%s goes into GTFS as %s", (written, canonical) => {
    expect(canonicalZoneName(written)).toBe(canonical);
  });
});
