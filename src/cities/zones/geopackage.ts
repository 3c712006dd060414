// A GeoPackage is an SQLite database, with a table for each layer. The layouts are those of OGC 12-128.

import { rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import sqlite from "node-sqlite3-wasm";
import { columnKey, listOfColumns } from "../../files/header.ts";
import { temporaryFolder } from "../../files/temporary.ts";
import { InputError, messageOf } from "../../messages/errors.ts";
import { type HeaderNames, NoOutlinesError, type OutlineFile, shapesOfGeoJson } from "./shapes.ts";
import { assertWithinLimit } from "./size-limits.ts";
import { polygonsOfWkb } from "./wkb.ts";

/** By bits 1 to 3 of a geometry's flags: the size of the box between its header and its WKB. */
const BOX_BYTES = [0, 32, 48, 48, 64];
const HEADER_BYTES = 8;
/** Two bytes that say whether the file needs a journal beside it, which is not copied. */
const JOURNAL_MODE_AT = 18;

const quoted = (name: unknown) => `"${String(name).replaceAll('"', '""')}"`;

export async function readGeoPackage(bytes: Buffer, path: string, [idNames]: HeaderNames): Promise<OutlineFile> {
  // SQLite puts a lock beside the file, and the user's folder may be read-only.
  const folder = await temporaryFolder();
  let database: sqlite.Database | undefined;
  try {
    await writeFile(join(folder, "zones.gpkg"), Buffer.from(bytes).fill(1, JOURNAL_MODE_AT, JOURNAL_MODE_AT + 2));
    database = new sqlite.Database(join(folder, "zones.gpkg"), { readOnly: true });
    return readLayer(database, path, idNames!);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`${path} is no whole GeoPackage (${messageOf(error)}): download or export it again.`);
  } finally {
    database?.close();
    await rm(folder, { recursive: true, force: true });
  }
}

function readLayer(database: sqlite.Database, path: string, idNames: readonly string[]): OutlineFile {
  // A view or a virtual table could run for ever, so only stored tables are read.
  const tables = database
    .all("SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0")
    .map(({ name }) => name);
  if (!tables.includes("gpkg_geometry_columns") || !tables.includes("gpkg_spatial_ref_sys"))
    throw new NoOutlinesError(`${path} is a database with no layers`);
  const layers = database
    .all("SELECT * FROM gpkg_geometry_columns JOIN gpkg_spatial_ref_sys USING (srs_id) LIMIT 1000")
    .filter((layer) => tables.includes(layer.table_name) && !/POINT|LINE/i.test(String(layer.geometry_type_name)));
  const columnsOf = (table: unknown) =>
    database.all("SELECT name FROM pragma_table_info(?)", [String(table)]).map(({ name }) => columnKey(String(name)));
  const idKeys = idNames.map(columnKey);
  const withIds = layers.filter(({ table_name }) => columnsOf(table_name).some((key) => idKeys.includes(key)));
  const [layer, ...others] = withIds.length > 0 ? withIds : layers;
  if (!layer) return { shapes: [] };
  if (others.length > 0) {
    const names = listOfColumns([layer, ...others].map(({ table_name }) => String(table_name)));
    throw new InputError(`${path} holds several layers that may be outlines (${names}): export just one.`);
  }

  const table = quoted(layer.table_name);
  assertWithinLimit(Number(database.get(`SELECT count(*) AS shapes FROM ${table}`)!.shapes), "shapes", path);
  assertWithinLimit(columnsOf(layer.table_name).length, "columns", path);
  let rings = 0;
  const features = database.all(`SELECT * FROM ${table}`).map((row) => {
    const { [String(layer.column_name)]: blob, ...properties } = row;
    if (!(blob instanceof Uint8Array)) return { properties };
    const coordinates = polygonsOfWkb(blob.subarray(HEADER_BYTES + BOX_BYTES[(blob[3]! >> 1) & 7]!), path);
    rings += coordinates.flat().length;
    assertWithinLimit(rings, "rings", path);
    return { properties, geometry: { type: "MultiPolygon", coordinates } };
  });
  const named = /^epsg$/i.test(String(layer.organization)) ? layer.organization_coordsys_id : layer.definition;
  return { shapes: shapesOfGeoJson({ features }, path), crs: named === "undefined" ? undefined : String(named) };
}
