import { readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { beforeAll, expect, it } from "vitest";
import { gazetteerText } from "../../../scripts/gazetteer-text.ts";
import { BOROUGHS } from "../../../src/cities/new-york/names.ts";
import { NEW_YORK } from "../../../src/cities/new-york/new-york.ts";
import { boroughOfZone, placesOf, zoneById } from "../../../src/cities/places.ts";
import { linkMetres } from "../../../src/cities/zones/gazetteer.ts";
import { createLocator } from "../../../src/cities/zones/locator.ts";
import { type Outline, readOutlines } from "../../../src/cities/zones/outlines.ts";
import { locatePlainly } from "../../cities/plain-locator.ts";
import { dataPath, describeWithData, expectedPath } from "../../support/shared-data.ts";

const rowsOf = (path: string) => parse<Record<string, string>>(readFileSync(path), { columns: true });
const linesOf = (path: string) => rowsOf(path).map((row) => Object.values(row).join(","));

describeWithData("the shipped gazetteer", () => {
  const links = NEW_YORK.zones.flatMap((a) =>
    a.neighbours.filter((id) => id > a.id).map((id) => ({ a, b: zoneById(NEW_YORK, id)! })),
  );

  it("has the expected links and lengths", () => {
    const lines = links.map(({ a, b }) => `${a.id},${b.id},${linkMetres(a, b)}`);
    expect(lines.sort()).toEqual(linesOf(expectedPath("zones", "neighbours.csv")).sort());
  });

  it("has the expected centres and boroughs", () => {
    const profile = rowsOf(expectedPath("zones", "profile.csv"));
    expect(NEW_YORK.zones).toMatchObject(
      profile.map(({ borough, lon, lat }) => ({
        borough,
        longitude: expect.closeTo(Number(lon), 7),
        latitude: expect.closeTo(Number(lat), 7),
      })),
    );
  });

  it("has exactly the 140 published links within Manhattan", () => {
    const within = links.filter(({ a, b }) => a.borough === "Manhattan" && b.borough === "Manhattan");
    const published = linesOf(dataPath("zones", "manhattan_neighbours_published.csv"));
    expect(published).toHaveLength(140);
    expect(within.map(({ a, b }) => `${a.id},${b.id}`).sort()).toEqual(published.sort());
  });

  it("is what TLC's outlines rebuild", async () => {
    const shipped = readFileSync(new URL("../../../src/cities/new-york/gazetteer.json", import.meta.url), "utf8");
    expect(await gazetteerText(NEW_YORK, dataPath("zones", "taxi_zones.csv"))).toBe(shipped);
  });
});

describeWithData("real outlines", () => {
  let outlines: Outline[];
  let points: [number, number][];
  let places: number[];

  function locateAll(within: Outline[]): number[] {
    const locate = createLocator(NEW_YORK, within);
    return points.map((point) => locate(...point));
  }

  beforeAll(async () => {
    outlines = await readOutlines(NEW_YORK, dataPath("zones", "taxi_zones.csv"));
    points = rowsOf(dataPath("trips", "2013", "trip_data_1_head25k.csv")).flatMap((row): [number, number][] => [
      [Number(row.pickup_longitude), Number(row.pickup_latitude)],
      [Number(row.dropoff_longitude), Number(row.dropoff_latitude)],
    ]);
    places = locateAll(outlines);
  });

  it("locate real trips as a plain loop does", () => {
    const wrong = points.filter((point, i) => i % 11 === 0 && places[i] !== locatePlainly(outlines, ...point));
    expect(wrong).toEqual([]);
  });

  it.each(["taxi_zones.geojson", "taxi_zones.zip", "shapefile_2026", "shapefile_2026/taxi_zones.shp"])(
    "in %s have every zone, and agree with the CSV on nearly all points",
    async (name) => {
      const others = await readOutlines(NEW_YORK, dataPath("zones", name));
      expect(others.map(({ zone, borough }) => [zone, borough])).toEqual(
        NEW_YORK.zones.map(({ id, borough }) => [id, borough]),
      );
      const differing = locateAll(others).filter((place, i) => place !== places[i]);
      expect(differing.length / points.length).toBeLessThan(0.001);
    },
  );

  it("of boroughs alone agree with the zones' boroughs on nearly all points", async () => {
    const inBoroughs = locateAll(await readOutlines(NEW_YORK, dataPath("zones", "nyc-boroughs.geojson")));
    const differing = inBoroughs.filter(
      (place, i) => BOROUGHS[placesOf(NEW_YORK).boroughs[place]!] !== boroughOfZone(NEW_YORK, places[i]!),
    );
    expect(differing.length / points.length).toBeLessThan(0.002);
  });

  it.each(["taxi_zone_lookup.csv", "taxi+_zone_lookup.csv"])("are not in %s", async (name) => {
    await expect(readOutlines(NEW_YORK, dataPath("zones", name))).rejects.toThrow("is the zone lookup table");
  });
});
