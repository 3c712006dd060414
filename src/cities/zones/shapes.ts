import type { Position } from "geojson";
import { columnKey, findHeader, listOfColumns } from "../../files/header.ts";
import { parseTable, type TextTable } from "../../files/table.ts";
import { InputError } from "../../messages/errors.ts";
import type { Polygon } from "./geometry.ts";
import { assertWithinLimit } from "./size-limits.ts";
import { holdsWkt, parseWkt } from "./wkt.ts";

/** One feature or row of an outline file, whatever its format, still in the file's own coordinates. */
export interface Shape {
  /** How a message names it: "line 7", "feature 12". */
  label: string;
  /** By `columnKey`, with empty ones left out. */
  properties: Map<string, string>;
  /** As a message lists them. */
  propertyNames: string[];
  polygons: Polygon[];
}

/** Which zone or borough a shape is. */
export interface Identity {
  /** Null, like the name, in a file of boroughs alone. */
  zone: number | null;
  name: string | null;
  borough: string;
}

/** Lists of column names by which a CSV file's header is found. An earlier list is tried first. */
export type HeaderNames = (readonly string[])[];

export interface OutlineFile {
  shapes: Shape[];
  /** The text of a shapefile's .prj, or the code that a GeoJSON file or a GeoPackage names. */
  crs?: string;
  isShapefile?: true;
}

/** The file holds no usable outlines. Whoever catches this adds the advice, which depends on the city. */
export class NoOutlinesError extends InputError {}

/** The values of those of these properties that a shape has. */
export function valuesOf({ properties }: Shape, names: readonly string[]): string[] {
  return names.flatMap((name) => properties.get(columnKey(name)) ?? []);
}

export function idOf(shape: Shape, idNames: readonly string[], path: string): string {
  const [id] = valuesOf(shape, idNames);
  if (id === undefined) throw new NoOutlinesError(`${path} has no ${idNames[0]} in ${shape.label}`);
  return id;
}

/** Reads GeoJSON, or CSV with WKT. */
export function shapesOfText(text: string, path: string, headerNames: HeaderNames): OutlineFile {
  const meantAsJson = /^\s*\{|"features"\s*:/.test(text);
  const separators = meantAsJson ? /[,[{]/g : /[,;|\t(]/g;
  assertWithinLimit(countOf(separators, text), "commas, brackets and other separators", path);
  if (!meantAsJson) return { shapes: shapesOfCsv(text, path, headerNames) };
  const json = parseJson(text, path);
  const crs = field(field(field(json, "crs"), "properties"), "name");
  return { shapes: shapesOfGeoJson(json, path), crs: typeof crs === "string" ? crs.slice(0, 200) : undefined };
}

/** Keeps no match, since there may be millions. `pattern` must be global. */
export function countOf(pattern: RegExp, text: string): number {
  let count = 0;
  while (pattern.test(text)) count++;
  return count;
}

export function parseJson(text: string, path: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new InputError(`${path} is not valid JSON, and may be cut off: download or export it again.`);
  }
}

export function shapesOfGeoJson(json: unknown, path: string): Shape[] {
  const features = field(json, "type") === "Feature" ? [json] : field(json, "features");
  if (!Array.isArray(features)) {
    throw new NoOutlinesError(`${path} is JSON but not a GeoJSON FeatureCollection`);
  }
  assertWithinLimit(features.length, "shapes", path);
  return features.map((feature, index) => {
    const label = `feature ${index + 1}`;
    const polygons = polygonsOf(field(feature, "geometry"));
    if (!isListOf(polygons, (rings) => isListOf(rings, (ring) => isListOf(ring, isPosition)))) {
      throw new InputError(`${path} has broken coordinates in ${label}: download or export it again.`);
    }
    const written = field(feature, "properties");
    const entries = Object.entries(typeof written === "object" ? (written ?? {}) : {});
    // A feature's own id stands in for a property of that name. The later of two entries wins.
    if (field(feature, "id") !== undefined) entries.unshift(["id", field(feature, "id")]);
    const properties = propertiesOf(entries.map(([name, value]) => [columnKey(name), value]));
    return { label, properties, propertyNames: entries.map(([name]) => name), polygons };
  });
}

/** Points and lines give no polygons. It does not recurse, since deep collections would overflow the stack. */
function polygonsOf(outermost: unknown): unknown[] {
  const found: unknown[] = [];
  const pending = [outermost];
  while (pending.length > 0) {
    const geometry = pending.pop();
    const parts = field(geometry, "geometries");
    if (Array.isArray(parts)) for (const part of parts.toReversed()) pending.push(part);
    else if (field(geometry, "type") === "Polygon") found.push([field(geometry, "coordinates")]);
    else if (field(geometry, "type") === "MultiPolygon") found.push(field(geometry, "coordinates"));
  }
  return found.flat();
}

/** The header is found by the column that says which zone a row is, and the column of outlines by its content. */
function shapesOfCsv(text: string, path: string, headerNames: HeaderNames): Shape[] {
  assertWithinLimit(countOf(/\r\n?|\n/g, text), "lines", path);
  const tableWith = (wanted: readonly string[]) =>
    parseTable(text, path, (keys) => keys.length > 1 && wanted.some((name) => keys.includes(columnKey(name))));
  const table = headerNames.reduce<TextTable | undefined>((found, names) => found ?? tableWith(names), undefined);
  if (!table && holdsWkt(text)) {
    const [idName, columns] = [headerNames[0]![0], findHeader(text, (cells) => cells.length > 1)?.cells ?? []];
    throw new InputError(
      `${path} has outlines, but no column ${idName} among ${listOfColumns(columns)}: give the zone ids that heading.`,
    );
  }
  if (!table) throw new NoOutlinesError(`${path} holds no zone outlines`);
  const { names, rows } = table;
  assertWithinLimit(names.length, "columns", path);

  const outlineColumn = names.findIndex((_, column) => rows.some(({ cells }) => holdsWkt(cells[column] ?? "")));
  if (outlineColumn < 0) {
    const lookup = names.includes("servicezone") ? "is the zone lookup table, which " : "";
    throw new NoOutlinesError(`${path} ${lookup}has no column of outlines`);
  }

  return rows.map(({ line, cells }) => {
    const wkt = cells[outlineColumn];
    const polygons = wkt ? parseWkt(wkt) : [];
    if (!polygons) {
      throw new InputError(
        `${path} has a broken WKT outline on line ${line}, as when a spreadsheet cuts a long cell: download it again.`,
      );
    }
    const properties = propertiesOf(names.map((name, column) => [name, cells[column]]));
    return { label: `line ${line}`, properties, propertyNames: names, polygons };
  });
}

function propertiesOf(entries: [key: string, value: unknown][]): Map<string, string> {
  const properties = new Map<string, string>();
  for (const [key, value] of entries) {
    if (typeof value !== "string" && typeof value !== "number") continue;
    // Some tools pad a .dbf's fields with zero bytes.
    const text = String(value).replaceAll("\0", "").trim();
    if (text) properties.set(key, text);
  }
  return properties;
}

function field(value: unknown, name: string): unknown {
  return typeof value === "object" && value !== null ? Reflect.get(value, name) : undefined;
}

function isListOf<Item>(value: unknown, isItem: (item: unknown) => item is Item): value is Item[] {
  return Array.isArray(value) && value.every(isItem);
}

function isPosition(value: unknown): value is Position {
  return Array.isArray(value) && Number.isFinite(value[0]) && Number.isFinite(value[1]);
}
