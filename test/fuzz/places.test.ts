// A damaged file of outlines or stations is read, or refused with its name.

import { writeFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { stationsOf } from "../../src/cities/city-file/stations.ts";
import { definitionOf } from "../../src/cities/zones/crs.ts";
import { readShapes } from "../../src/cities/zones/outlines.ts";
import { inDegrees } from "../../src/cities/zones/projection.ts";
import { polygonsOfWkb } from "../../src/cities/zones/wkb.ts";
import { InputError } from "../../src/messages/errors.ts";
import { geoPackageOf, KML, SQUARE, wkbOf } from "../cities/invented-layers.ts";
import { rectangle } from "../cities/invented-outlines.ts";
import { scratchFile } from "../support/scratch.ts";
import { damagedJson } from "./damaged-json.ts";
import { byteEdits, editedBytes, editedText, editsOf, runs } from "./fuzzing.ts";

const warn = () => {};
const textEdits = (...pieces) => editsOf(fc.constantFrom("", ...pieces), 4);

/** Gives a check of one content. It is written to `path`, and `read` gives the points in it. */
function checker(read) {
  const path = scratchFile("damaged", "");
  return async (content) => {
    writeFileSync(path, content);
    await expectOnGlobeOrRefused(path, () => read(path));
  };
}

async function expectOnGlobeOrRefused(path, read) {
  const points = await read().catch((error) => {
    if (error instanceof InputError && error.message.includes(path)) return undefined;
    throw error;
  });
  if (!points) return;
  expect(points).not.toEqual([]);
  expect(points.filter(([x, y]) => !(Math.abs(x) <= 180 && Math.abs(y) <= 90))).toEqual([]);
}

const pointsOf = (shapes) => shapes.flatMap(({ polygons }) => polygons.flat(2));
const outlinePoints = async (path) => pointsOf(await readShapes(path, { idNames: ["number"], warn }));

describe("well-known binary", () => {
  const some = (item) => fc.array(item, { maxLength: 3 });
  const polygons = some(some(some(fc.tuple(fc.double(), fc.double()))));

  it("gives back any polygons", () => {
    const property = fc.property(polygons, (written) => {
      const withHeights = written.map((rings) => rings.map((ring) => ring.map((point) => [...point, 0])));
      expect(polygonsOfWkb(wkbOf(written), "z")).toEqual(withHeights);
    });
    fc.assert(property, runs(100));
  });

  it("never gives more numbers than it holds, after damage", () => {
    const property = fc.property(polygons, byteEdits, (written, edits) => {
      const bytes = editedBytes(wkbOf(written), edits);
      try {
        return 8 * polygonsOfWkb(bytes, "z").flat(3).length <= bytes.length;
      } catch (error) {
        // The GeoPackage's reader turns the RangeError of bytes that break off into a sentence.
        return error instanceof InputError || (error instanceof RangeError && /bounds/.test(error.message));
      }
    });
    fc.assert(property, runs(1000));
  });
});

describe("after damage, these are read or refused by name:", () => {
  it("KML", async () => {
    const check = checker(outlinePoints);
    const edits = textEdits(...'<>/&", -.e9', "1e999", "<Polygon>", "</Polygon>", "<![CDATA[", "&#0;", "<Placemark/>");
    await fc.assert(
      fc.asyncProperty(edits, (some) => check(editedText(KML, some))),
      runs(150),
    );
  });

  it("a GeoPackage", async () => {
    const check = checker(outlinePoints);
    const whole = geoPackageOf({ wards: "number" });
    const shapeBytes = wkbOf([[SQUARE]]).length;
    // The shape is at the file's end.
    const keptBytes = fc.constantFrom(0, whole.length - shapeBytes);
    await fc.assert(
      fc.asyncProperty(byteEdits, keptBytes, (edits, kept) => check(editedBytes(whole, edits, kept))),
      runs(50),
    );
  });

  it("stations", async () => {
    const check = checker(async (file) =>
      Object.values(await stationsOf({ encoding: "utf-8", stations: { file, id: "id" } }, "city.json", warn)),
    );
    const table = 'Stations\nid,name,lat,lon\nA,"Dock, north",45.005,10.005\n007,Mill,45.015,10.015\n';
    const tables = textEdits(...'",;\t\r\n-.e9°\0', "1e999", "NA", "__proto__").map((edits) =>
      editedText(table, edits),
    );
    const lists = fc.constantFrom(
      { data: { stations: [{ id: "A", lon: 10.005, lat: 45.005 }] } },
      { features: [{ properties: { id: 7 }, geometry: { type: "MultiPoint", coordinates: [[10.005, 45.005]] } }] },
    );
    await fc.assert(fc.asyncProperty(fc.oneof(tables, damagedJson(lists)), check), runs(200));
  });

  it("outlines with the name of a coordinate system", async () => {
    const wkt =
      'PROJCS["UTM",GEOGCS["GCS",DATUM["D_Tokyo",SPHEROID["Bessel",6377397.155,299.15],TOWGS84[-146,507,680]],' +
      'PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],' +
      'PARAMETER["False_Easting",500000],PARAMETER["Central_Meridian",141],UNIT["Meter",1]]';
    const codes = fc.integer({ min: 2000, max: 32_766 }).map((code) => `EPSG:${code}`);
    const sound = fc.constantFrom(
      ...[wkt, "urn:ogc:def:crs:EPSG::25832", "+proj=longlat +ellps=bessel +towgs84=1,2,3"],
      ...(await Promise.all(["27700", "2263", "28992", "2056", "27200"].map(definitionOf))),
    );
    const damaged = fc
      .tuple(sound, textEdits(...'[]",+=:@ -.e09', "1e999"))
      .map(([text, edits]) => editedText(text, edits));
    const rings = fc.constantFrom(SQUARE, rectangle(500_000, 200_000, 501_000, 201_000), rectangle(0, 0, 1e300, 1e9));
    const property = fc.asyncProperty(fc.oneof(codes, damaged), rings, (crs, ring) =>
      expectOnGlobeOrRefused("z.shp", async () =>
        pointsOf(await inDegrees({ shapes: [{ polygons: [[ring]] }], crs }, { warn }, "z.shp")),
      ),
    );
    await fc.assert(property, runs(300));
  });
});
