import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { citySchemaText } from "../../src/cities/city-file/keys.ts";
import { cityNamed } from "../../src/cities/named.ts";
import { InputError } from "../../src/messages/errors.ts";
import { refusalOf, sendInProcess } from "../support/replays.ts";
import { BY_ZONE, inventCity, numbered, squares } from "./invented.ts";

const cityOf = async (parts) => (await cityNamed(inventCity(parts).cityPath)).city;

/** Two squares of a kilometre, in metres. */
function inMetres(x, y, further = {}) {
  const { features } = squares(numbered(2), { corner: [0, 0] });
  for (const { geometry } of features)
    geometry.coordinates = [geometry.coordinates[0].map(([east, north]) => [x + east * 1e5, y + north * 1e5])];
  return { type: "FeatureCollection", features, ...further };
}

describe("a mistake in a city file", () => {
  it.each([
    [{ name: undefined }, 'lacks "name": give the city\'s name.'],
    [{ timeZone: "Europe/Atlantis" }, 'wrong "timeZone": give an IANA zone'],
    [
      { timezone: "UTC", timeZone: undefined },
      'unknown key "timezone": give an object with keys among $schema, name, timeZone',
    ],
    [{ zones: { id: "code" } }, 'wrong "zones.id": no outline has a value for "code", so choose from id.'],
    [{ zones: { borough: "side" } }, 'wrong "zones.borough"'],
    [{ zones: { file: "none.geojson" } }, /"zones.file".*none.geojson does not exist/],
    [{ zones: { file: "trips.csv" } }, /"zones.file".*trips.csv holds no zone outlines: use GeoJSON/],
    [{ zones: { crs: "EPSG:1" } }, 'wrong "zones.crs": give a code that EPSG lists'],
    [{ services: {} }, 'wrong "services": give an object of 1 to 8'],
    [{ services: { "e-bike": BY_ZONE } }, 'wrong "services.e-bike": name a service with a letter'],
    [{ services: { cab: { ...BY_ZONE, price: "eur" } } }, 'unknown key "services.cab.price"'],
    [{ services: { cab: { ...BY_ZONE, fare: 3 } } }, 'wrong "services.cab.fare": give a column\'s name'],
    [{ services: { cab: { pickupZone: "from" } } }, 'lacks "services.cab.pickupTime"'],
    [{ services: { cab: { pickupTime: "began" } } }, 'lacks "services.cab.pickupZone"'],
    [{ services: { cab: { ...BY_ZONE, pickupLatitude: "y" } } }, 'lacks "services.cab.pickupLongitude"'],
    [{ services: { constructor: BY_ZONE } }, 'wrong "services.constructor"'],
    [{ links: [[1, 9]] }, 'wrong "links": ["1","9"] is not two different ids'],
    [{ distanceUnit: "meters" }, 'wrong "distanceUnit": choose from miles, km, metres.'],
    [{ currency: "kroner" }, 'wrong "currency"'],
    [{ utcIsLocal: "yes" }, 'wrong "utcIsLocal": give true or false.'],
    [{ name: "Unknown" }, 'wrong "name": results have their own use'],
  ])("%j gets one sentence", async (keys, sentence) => {
    const error = await cityOf({ keys }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(sentence);
    expect(error.message).not.toContain("\n");
  });

  it.each([
    [squares(numbered(1001), { width: 40 }), {}, "1,001 zones and the limit is 1,000"],
    [squares([{ id: 1 }, {}]), {}, 'feature 2 of the outlines has no "id"'],
    [inMetres(500_000, 5_000_000), {}, "in metres or feet, and no crs that is known: give zones.crs"],
    [squares(numbered(2), { corner: [-33.9, 151.2] }), {}, "has latitude before longitude"],
  ])("may lie in its outlines: %#", async (outlines, zones, sentence) => {
    await expect(cityOf({ outlines, keys: { zones } })).rejects.toThrow(sentence);
  });

  it.each([
    [
      { pickupTime: "start" },
      /among began, ended, from, to: it needs start \("services.cab.pickupTime" in the city file\)/,
    ],
    [
      { pickupZone: "origin" },
      /no pickup place among began, ended, from, to: it needs origin \("services.cab.pickupZone"/,
    ],
    [
      { dropoffZone: "goal" },
      /no column goal \("services.cab.dropoffZone" in the city file\): choose from began, ended, from, to/,
    ],
  ])("in the column %j is found before anything is created", async (columns, sentence) => {
    const { args, folder } = inventCity({ keys: { services: { cab: { ...BY_ZONE, ...columns } } } });
    expect(await refusalOf(...args, "--data", join(folder, "data"))).toMatch(sentence);
    expect(existsSync(join(folder, "data"))).toBe(false);
  });

  it("in a column that trips can do without gets a warning", async () => {
    const { warnings } = await sendInProcess(
      inventCity({ keys: { services: { cab: { ...BY_ZONE, fare: "price" } } } }).args,
    );
    expect(warnings).toEqual([
      expect.stringMatching(/no column price \("services.cab.fare".*It has began, ended, from, to/),
    ]);
  });

  it("is not taken for a file of New York's", async () => {
    const services = { cab: { pickupTime: "pickup_datetime", pickupLongitude: "lon", pickupLatitude: "lat" } };
    const trips = ["pickup_datetime,pickup_longitude,pickup_latitude", "2024-05-06 08:00:00,10.005,45.005"];
    expect(await refusalOf(...inventCity({ keys: { services }, trips }).args)).toContain(
      'lon ("services.cab.pickupLongitude"',
    );
  });

  it("may be its name", async () => {
    await expect(cityNamed("oslo")).rejects.toThrow("give --city chicago, new-york, or the path of a city file");
  });
});

describe("a city's outlines", () => {
  it.each([
    ["EPSG:25833", inMetres(500_000, 6_650_000), [15, 60]],
    [32_756, inMetres(334_000, 6_252_000), [151.2, -33.9]],
    ["epsg:3857", inMetres(1_113_195, 5_621_521), [10, 45]],
    ["+proj=utm +zone=43 +datum=WGS84", inMetres(500_000, 2_100_000), [75, 19]],
    [
      undefined,
      inMetres(500_000, 6_650_000, { crs: { properties: { name: "urn:ogc:def:crs:EPSG::25832" } } }),
      [9, 60],
    ],
  ])("may be in the crs %s", async (crs, outlines, [longitude, latitude]) => {
    const { zones } = await cityOf({ outlines, keys: { zones: { crs } } });
    expect(zones[0]).toMatchObject({
      longitude: expect.closeTo(longitude, 1),
      latitude: expect.closeTo(latitude, 1),
      neighbours: [2],
    });
  });

  it.each([
    [
      ["030102", "030101", 2_147_483_647],
      ["30101 030101", "30102 030102", "2147483647 undefined"],
    ],
    [
      ["b", "NA", "a", "b"],
      ["1 NA", "2 a", "3 b"],
    ],
    [
      [0, 2, 10],
      ["1 0", "2 10", "3 2"],
    ],
  ])("with the ids %j are numbered", async (ids, zones) => {
    const city = await cityOf({ outlines: squares(ids.map((id) => ({ id }))) });
    expect(city.zones.map(({ id, code }) => `${id} ${code}`)).toEqual(zones);
  });

  it("may be CSV with WKT", async () => {
    const outlines = 'shape;id\n"POLYGON ((10 45, 10.01 45, 10.01 45.01, 10 45))";7\n';
    expect((await cityOf({ outlines })).zones).toMatchObject([{ id: 7, name: "7", borough: "Testville" }]);
  });
});

it("ships the JSON Schema that the keys give", () => {
  const shipped = readFileSync(new URL("../../schemas/city.schema.json", import.meta.url), "utf8");
  expect(JSON.parse(shipped)).toEqual(JSON.parse(citySchemaText()));
  expect(JSON.parse(shipped).required).toEqual(["name", "timeZone", "zones", "services"]);
});
