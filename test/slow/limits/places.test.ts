// The limits on stations, KML, GeoPackages and H3 cells. Each lets its own number through.

import { describe, expect, it } from "vitest";
import { zonesOfCells } from "../../../src/cities/city-file/cells.ts";
import { checkedKeys } from "../../../src/cities/city-file/keys.ts";
import { stationsOf } from "../../../src/cities/city-file/stations.ts";
import { withStations } from "../../../src/cities/stations.ts";
import { readOutlineFile } from "../../../src/cities/zones/outline-file.ts";
import { InputError } from "../../../src/messages/errors.ts";
import { BY_ZONE, inventCity } from "../../cities/invented.ts";
import { geoPackageOf, KML, wkbOf } from "../../cities/invented-layers.ts";
import { scratchFile } from "../../support/scratch.ts";

const listOf = (count, itemAt) => Array.from({ length: count }, (_, at) => itemAt(at));
const stationsIn = (text) =>
  stationsOf({ encoding: "utf-8", stations: { file: scratchFile("stations", text), id: "id" } }, "city.json", () => {});
const tableOf = (ids) => stationsIn(`id,lon,lat\n${ids.map((id) => `${id},10,45\n`).join("")}`);
const outlinesIn = (content) => readOutlineFile(scratchFile("zones", content), [["id"]]);
const layerWith = (changes) => outlinesIn(geoPackageOf({ wards: "id" }, changes));
const keysWith = (keys) => checkedKeys({ ...inventCity().description, ...keys }, "city.json");

/** Adds copies of `mark` in a comment, until the file has `count` of them. */
const kmlWith = (mark, count) =>
  outlinesIn(
    KML.replace("<Folder>", `<!--${mark.repeat(count - KML.split(mark).length + (mark === "<" ? 0 : 1))}--><Folder>`),
  );

const moreRows = (count, shape) => `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${count})
  INSERT INTO wards SELECT i, NULL, ${shape} FROM n`;
const emptyRings = (count) => wkbOf([Array(count).fill([])]);

describe("the limit", () => {
  it.each([
    ["stations", 10_000, (count) => tableOf(listOf(count, String)), "limit of 10,000 stations"],
    [
      "a namespace's stations",
      10_000,
      (count) =>
        withStations(
          { stations: { old: [10, 45] } },
          { stations: Object.fromEntries(listOf(count - 1, (at) => [at, [10, 45]])) },
        ),
      "the namespace is past the limit",
    ],
    [
      "the characters of stations' ids",
      400_000,
      (count) => tableOf(["a", "b".repeat(count - 1)]),
      "400,000 characters",
    ],
    [
      "the bytes of stations",
      16 * 2 ** 20,
      (bytes) => stationsIn('[{"id":1,"lon":10,"lat":45}]'.padEnd(bytes)),
      "over 16 MB",
    ],
    ["rows of stations", 100_000, (count) => tableOf(Array(count).fill(1)), "over 100,000 rows"],
    [
      "rows of stations in JSON",
      100_000,
      (count) => stationsIn(`[{"id":1,"lon":10,"lat":45}${",{}".repeat(count - 1)}]`),
      "over 100,000 rows",
    ],
    ["tags of KML", 200_000, (count) => kmlWith("<", count), "over 200,000 tags"],
    ["commas of KML", 2_000_000, (count) => kmlWith(",", count), "over 2,000,000 commas"],
    ["a GeoPackage's shapes", 10_000, (count) => layerWith({ sql: moreRows(count - 1, "NULL") }), "over 10,000 shapes"],
    [
      "the rings of a GeoPackage's shape",
      10_000,
      (count) => layerWith({ wkb: emptyRings(count) }),
      "over 10,000 rings",
    ],
    [
      "a GeoPackage's columns",
      255,
      (count) => {
        const sql = listOf(count - 3, (at) => `ALTER TABLE wards ADD c${at};`).join("");
        return layerWith({ sql });
      },
      "over 255 columns",
    ],
    ["a service's name", 40, (count) => keysWith({ services: { ["x".repeat(count)]: BY_ZONE } }), "name a service"],
    ["the km of H3 cells", 1000, (km) => keysWith({ zones: { h3: 2, around: [10, 45], km } }), "up to 1,000"],
    [
      "a crs's characters",
      10_000,
      (count) => keysWith({ zones: { file: "z", id: "id", crs: "x".repeat(count) } }),
      "zones.crs",
    ],
  ])("on %s is %d", async (_, limit, read, words) => {
    await read(limit);
    const error = await (async () => read(limit + 1))().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toContain(words);
  });

  it("on rings counts all of a GeoPackage's shapes together", async () => {
    const sql = moreRows(1, "(SELECT geom FROM wards)");
    await expect(layerWith({ wkb: emptyRings(5001), sql })).rejects.toThrow("over 10,000 rings");
  });

  it("on zones is 1,000 for H3 cells too", () => {
    const within = (km) => zonesOfCells({ h3: 8, around: [10, 45], km }, "Testville", "city.json").zones;
    expect(within(15).length).toBeGreaterThan(900);
    expect(() => within(16)).toThrow("over 1,000 zones");
  });
});

it("a GeoPackage's virtual tables are not read", async () => {
  const sql = `DROP TABLE wards; PRAGMA writable_schema = ON;
    INSERT INTO sqlite_master VALUES ('table', 'wards', 'wards', 0, 'CREATE VIRTUAL TABLE wards USING fts5(id, geom)')`;
  expect(await layerWith({ sql })).toEqual({ shapes: [] });
});
