// A city file's stations, from a table or from GeoJSON points.

import { columnKey, findHeader, listOfColumns } from "../../files/header.ts";
import { isJson } from "../../files/kinds.ts";
import { isMissingMark, parseDegrees } from "../../files/numbers.ts";
import { readWhole } from "../../files/read.ts";
import { parseTable } from "../../files/table.ts";
import { decodeText, encodingLabelled, encodingOf } from "../../files/text.ts";
import { count } from "../../messages/counts.ts";
import { InputError } from "../../messages/errors.ts";
import type { Reporter } from "../../messages/reporter.ts";
import type { Stations } from "../city.ts";
import { LATITUDES, LONGITUDES } from "../fields.ts";
import { MDS } from "../mds.ts";
import { assertFewStations, MAX_STATIONS } from "../stations.ts";
import { parseJson } from "../zones/shapes.ts";
import { type CityFile, mistakeIn, pathBeside } from "./keys.ts";

const MAX_FILE_BYTES = 16 * 2 ** 20;
/** A table that gives each station's history has several rows for one. */
const MAX_ROWS = 10 * MAX_STATIONS;
/** About ten metres. */
const SAME_PLACE_DEGREES = 1e-4;

type Keys = NonNullable<CityFile["stations"]>;
type Row = [id: string, longitude: string, latitude: string];

const ROW_KEYS = ["id", "longitude", "latitude"];

/** For each cell of a row, the column keys that may hold it. The first that a file has counts. */
function wantedColumns({ id, longitude, latitude }: Keys): string[][] {
  return [[id], longitude ? [longitude] : LONGITUDES, latitude ? [latitude] : LATITUDES].map((names) =>
    names.map(columnKey),
  );
}

export async function stationsOf(file: CityFile, path: string, warn: Reporter["warn"]): Promise<Stations | undefined> {
  const keys = file.stations;
  if (!keys) {
    if (Object.values(file.services).every((has) => has === MDS || !(has.pickupStation ?? has.dropoffStation)))
      return undefined;
    throw new InputError(`${path} lacks "stations": give the "file", "id", "longitude" and "latitude" of their table.`);
  }
  const name = pathBeside(path, keys.file);
  const bytes = await readWhole(name, MAX_FILE_BYTES);
  const text = decodeText(bytes, encodingOf(bytes, encodingLabelled(file.encoding)));
  const rows = isJson(bytes) ? rowsOfJson(parseJson(text, name), keys, name) : rowsOfTable(text, keys, name, path);

  const stations = new Map<string, [number, number]>();
  const [placeless, moved] = [new Set<string>(), new Set<string>()];
  for (const [written, ...cells] of rows.filter(([id]) => id !== "")) {
    const [id, point] = [written.normalize(), cells.map(parseDegrees) as [number, number]];
    if (cells.some((cell, axis) => Number.isNaN(point[axis]) && !isMissingMark(cell)) || Math.abs(point[1]) > 90)
      throw new InputError(
        `${name} places the station "${id.slice(0, 40)}" at ${listOfColumns(cells)}: give its longitude and latitude in degrees.`,
      );
    if (!point[0] || !point[1]) placeless.add(id);
    else {
      if (stations.get(id)?.some((degrees, axis) => Math.abs(degrees - point[axis]!) > SAME_PLACE_DEGREES))
        moved.add(id);
      stations.set(id, point);
    }
  }
  if (stations.size === 0)
    throw mistakeIn(path, "stations", `${name} has no station with a place and a value for "${keys.id}"`);
  const lacking = [...placeless].filter((id) => !stations.has(id));
  if (lacking.length > 0) warn(`${name} gives no place for the stations ${listOfColumns(lacking)}.`);
  if (moved.size > 0)
    warn(`${name} has several places for the stations ${listOfColumns([...moved])}: the last counts.`);
  assertFewStations([...stations.keys()], name);
  return Object.fromEntries(stations);
}

function rowsOfTable(text: string, keys: Keys, name: string, path: string): Row[] {
  const wanted = wantedColumns(keys);
  const foundAmong = (names: string[]) => wanted.map((choices) => choices.find((key) => names.includes(key)));
  const table = parseTable(text, name, (names) => !foundAmong(names).includes(undefined), MAX_ROWS);
  if (!table) {
    const header = findHeader(text, (cells) => cells.filter(Boolean).length > 2)?.cells ?? [];
    const key = ROW_KEYS[foundAmong(header.map(columnKey)).indexOf(undefined)];
    throw mistakeIn(path, `stations.${key}`, `name a column of ${name}, from ${listOfColumns(header) || "its header"}`);
  }
  const found = foundAmong(table.names);
  // Tables that were joined end to end repeat their header.
  return table.rows
    .map(({ cells }) => found.map((key) => cells[table.names.indexOf(key!)] ?? "") as Row)
    .filter((row) => row.map(columnKey).join() !== found.join());
}

/** GeoJSON's features, a list of objects, or the `station_information` of GBFS. */
function rowsOfJson(json: unknown, keys: Keys, name: string): Row[] {
  const list: unknown = Object(json).features ?? Object(Object(json).data).stations ?? json;
  if (!Array.isArray(list)) throw new InputError(`${name} is JSON with no list of stations: use GeoJSON or CSV.`);
  if (list.length > MAX_ROWS) throw new InputError(`${name} has over ${count(MAX_ROWS)} rows: give at most that many.`);
  const wanted = wantedColumns(keys);
  return list.map(Object).map((item) => {
    const entries = [...Object.entries(Object(item.properties)), ...Object.entries(item)];
    const byKey = new Map(entries.toReversed().map(([key, value]) => [columnKey(key), value]));
    const [id, longitude, latitude] = wanted.map((choices) =>
      choices.map((key) => byKey.get(key)).find((value) => value !== undefined),
    );
    const { type, coordinates } = Object(item.geometry);
    const point = Object(type === "MultiPoint" ? Object(coordinates)[0] : coordinates);
    const values = [id, point[0] ?? longitude, point[1] ?? latitude];
    return values.map((value) => (typeof value === "object" ? "" : String(value ?? "").trim())) as Row;
  });
}
