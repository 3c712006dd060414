// One zone as KML, as WKB and as a GeoPackage.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import sqlite from "node-sqlite3-wasm";
import { scratchFolder } from "../support/scratch.ts";
import { rectangle } from "./invented-outlines.ts";

export const SQUARE = rectangle(10, 45, 10.01, 45.01);

export const KML = `<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Folder><Placemark><name>Dock &amp; Co</name>
  <ExtendedData><Data name="number"><value>7</value></Data></ExtendedData>
  <MultiGeometry><Point><coordinates>10,45</coordinates></Point><Polygon><outerBoundaryIs><LinearRing>
  <coordinates>${SQUARE.map((point) => `${point},0`).join(" ")}</coordinates>
  </LinearRing></outerBoundaryIs></Polygon></MultiGeometry></Placemark></Folder></kml>`;

const word = (value) => Buffer.from(value.toString(16).padStart(8, "0"), "hex");

/** A multipolygon with heights, big-endian. */
export function wkbOf(polygons) {
  const list = (items, bytesOf) => Buffer.concat([word(items.length), ...items.map(bytesOf)]);
  const typed = (code, body) => Buffer.concat([Buffer.of(0), word(code), body]);
  const point = ([x, y]) => Buffer.from(Float64Array.of(x, y, 0).buffer).swap64();
  const polygon = (rings) =>
    typed(
      1003,
      list(rings, (ring) => list(ring, point)),
    );
  return typed(1006, list(polygons, polygon));
}

/** Each layer has one row, with `wkb` as its shape. `sql` then changes the database. */
export function geoPackageOf(idColumnByLayer, { wkb = wkbOf([[SQUARE]]), sql = "" } = {}) {
  const blob = Buffer.concat([Buffer.from("GP\0\x02"), word(4326), Buffer.alloc(32), wkb]);
  const path = join(scratchFolder(), "z.gpkg");
  const database = new sqlite.Database(path);
  database.exec(`PRAGMA page_size = 512; PRAGMA synchronous = OFF;
    CREATE TABLE gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id, definition);
    INSERT INTO gpkg_spatial_ref_sys VALUES (4326, 'EPSG', 4326, '');
    CREATE TABLE gpkg_geometry_columns (table_name, column_name, geometry_type_name, srs_id)`);
  for (const [layer, column] of Object.entries(idColumnByLayer)) {
    database.exec(`CREATE TABLE ${layer} (${column}, name, geom)`);
    database.run(`INSERT INTO ${layer} VALUES (7, 'Dock & Co', ?)`, [blob]);
    database.run("INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', 'MULTIPOLYGON', 4326)", [layer]);
  }
  database.exec(sql);
  database.close();
  return readFileSync(path);
}
