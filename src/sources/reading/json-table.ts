import type { City } from "../../cities/city.ts";
import { JsonFault, type JsonObject } from "../../files/json-objects.ts";
import type { DelimitedText, Relation } from "./relation.ts";

const MAX_COLUMNS = 1000;
const MAX_NAME_CHARACTERS = 200;
export const MAX_DEPTH = 8;
/** Avro's JSON wraps the value of a union in the name of its type, and MongoDB's wraps numbers and dates. */
const TYPE_NAME = /^(boolean|int|long|float|double|string|bytes|\w+(\.[\w-]+)+|\$(date|number\w+))$/;

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** Only a plain value is safe to turn into text or a number. An object throws if it has the key `toString`. */
export const isPlain = (value: unknown) => typeof value !== "object" || value === null;

/** The value without the name of its type, or without the envelope of Kafka Connect or CloudEvents. */
export function unwrapped(value: unknown): unknown {
  let inner = value;
  while (isObject(inner)) {
    const keys = Object.keys(inner);
    if (keys.length === 1 && TYPE_NAME.test(keys[0]!)) inner = inner[keys[0]!];
    else if (keys.length === 2 && "schema" in inner && "payload" in inner) inner = inner.payload;
    else if ("specversion" in inner && "data" in inner) inner = inner.data;
    else break;
  }
  return inner;
}

/** A trip of MDS with plain values for its two lists. Version 1.2 has a route in place of the two places. */
function withoutMdsLists(trip: JsonObject): JsonObject {
  const types = Array.isArray(trip.trip_type) && { trip_type: trip.trip_type.filter(isPlain).join() };
  const { features } = Object(trip.route);
  const timeOf = (point: unknown) => {
    const { timestamp } = Object(Object(point).properties);
    return isPlain(timestamp) ? Number(timestamp) : Number.NaN;
  };
  const points = Array.isArray(features) ? features.toSorted((a, b) => timeOf(a) - timeOf(b)) : [];
  const [start_location, end_location] = [points[0], points.at(-1)].map((point) => {
    const coordinates = Object(Object(Object(point).geometry).coordinates);
    return { lng: coordinates[0], lat: coordinates[1] };
  });
  return { ...(points.length > 0 && { start_location, end_location }), ...trip, ...types };
}

/** A GeoJSON point is one value, and becomes WKT. */
function withoutGeoJson(value: unknown): unknown {
  if (!isObject(value) || value.type !== "Point" || !Array.isArray(value.coordinates)) return value;
  return `POINT (${value.coordinates.filter((part) => typeof part !== "object").join(" ")})`;
}

function quoted(cell: string): string {
  return /[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
}

export const lineOf = (cells: string[]) => `${cells.map(quoted).join()}\n`;

/** Turns objects into rows of cells. A key gets the next column when it first appears, so earlier rows are shorter. */
export class JsonTable {
  rows = 0;
  private readonly columns = new Map<string, number>();

  constructor(
    private readonly city: City,
    firstNames: readonly string[] = [],
    private readonly maxCellCharacters = Number.POSITIVE_INFINITY,
  ) {
    for (const name of firstNames) this.columnOf(name);
  }

  /** The key `lat` of the object under `pickup` is named `pickup.lat`. */
  get names(): string[] {
    return [...this.columns.keys()];
  }

  /** Describes the lines of its rows. */
  relationAt(path: string, hash: string): Relation & { source: DelimitedText } {
    const fields = this.columns.size;
    return {
      source: { format: "text", path, gzipped: false, delimiter: ",", hasHeader: false, fields, leastFields: 0 },
      columns: this.names.map((name) => ({ name, type: "VARCHAR" })),
      decimalComma: false,
      rows: this.rows,
      hash,
    };
  }

  cellsOf(object: JsonObject): string[] {
    const cells: string[] = [];
    const row = unwrapped(object);
    if (isObject(row)) this.fill(cells, this.city.mdsServices ? withoutMdsLists(row) : row, "", 0);
    this.rows++;
    return cells;
  }

  private fill(cells: string[], object: JsonObject, prefix: string, depth: number): void {
    for (const key in object) {
      const name = (prefix + key).slice(0, MAX_NAME_CHARACTERS);
      const value = withoutGeoJson(unwrapped(object[key]));
      if (isObject(value) && depth < MAX_DEPTH) this.fill(cells, value, `${name}.`, depth + 1);
      else if (isPlain(value)) cells[this.columnOf(name)] = String(value ?? "").slice(0, this.maxCellCharacters);
      // A list cannot be a value. In a column that other rows fill, this mark gets it a warning.
      else if (this.columns.has(name)) cells[this.columnOf(name)] = "[…]";
    }
  }

  private columnOf(name: string): number {
    const known = this.columns.get(name);
    if (known !== undefined) return known;
    if (this.columns.size === MAX_COLUMNS)
      throw new JsonFault(`has over 1,000 different keys by its object number ${this.rows + 1}`);
    return this.columns.set(name, this.columns.size).size - 1;
  }
}
