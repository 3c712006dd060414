// Coordinates from a point in one column, or from a station's id.

import type { Stations } from "../../cities/city.ts";
import { idFinder } from "../../cities/id-finder.ts";
import { isMissingMark, parseDecimal } from "../../files/numbers.ts";
import { InputError } from "../../messages/errors.ts";
import { codeReader, type Pass } from "./column-readers.ts";
import { CHUNK_ROWS } from "./scans/scan.ts";

/** Fills in the rows of a chunk that have no place yet. */
export type PointFiller = (longitudes: Float64Array, latitudes: Float64Array) => void;

const MAX_POINT_CHARACTERS = 300;
const WKT = /^(?:SRID=\d+;\s*)?POINT\s*(?:ZM?|M)?\s*\(\s*([^\s)]+)\s+([^\s)]+)[^)]*\)$/i;
/** The whole object, with either kind of quotes, or its coordinates alone. Madrid quotes the numbers too. */
const GEOJSON = /(?:^|coordinates["']?\s*:\s*)\[\s*["']?([^\s,"']+)["']?\s*,\s*["']?([^\s,"'\]]+)[^[\]]*\]/;
const NO_POINT = /^(POINT\s+EMPTY|\{\s*\}|\[\s*\])$/i;
/** More are not told apart. A column of trip ids would otherwise fill the memory. */
const MAX_UNKNOWN_STATIONS = 10_000;

export function pointFiller({ scan, noteGarbage }: Pass, column: number): PointFiller {
  const texts = scan.texts(column);
  return (longitudes, latitudes) => {
    const textAt = texts();
    for (let row = 0; row < longitudes.length; row++) {
      if (longitudes[row] && latitudes[row]) continue;
      const cell = textAt(row).trim().slice(0, MAX_POINT_CHARACTERS);
      const [, x = "", y = ""] = WKT.exec(cell) ?? GEOJSON.exec(cell) ?? [];
      const [longitude, latitude] = [parseDecimal(x), parseDecimal(y)];
      if (Math.abs(longitude) <= 180 && Math.abs(latitude) <= 180)
        [longitudes[row], latitudes[row]] = [longitude, latitude];
      else if (!isMissingMark(cell) && !NO_POINT.test(cell)) noteGarbage(column, row, cell);
    }
  };
}

const lookUps = new WeakMap<Stations, { indexOf: ReturnType<typeof idFinder>; points: Stations[string][] }>();

/** `unknown` gains the number of times that each unknown station is named. */
export function stationFiller(
  pass: Pass,
  column: number,
  stations: Stations | undefined,
  unknown: Map<string, number>,
): PointFiller {
  if (!stations) throw new InputError('Stations can be looked up only with a city file that has the key "stations".');
  if (!lookUps.has(stations))
    lookUps.set(stations, { indexOf: idFinder(Object.keys(stations)), points: Object.values(stations) });
  const { indexOf, points } = lookUps.get(stations)!;
  // An unknown station's code is negative: minus its place in this list, counted from 1.
  const unknownIds: string[] = [];
  const codeOfUnknown = (id: string) => -(unknownIds.length < MAX_UNKNOWN_STATIONS ? unknownIds.push(id) : Number.NaN);
  const isMissing = (id: string) => isMissingMark(id) && indexOf(id) === undefined;
  const read = codeReader(pass, column, (id) => indexOf(id) ?? codeOfUnknown(id), isMissing);
  const codes = new Float64Array(CHUNK_ROWS);
  return (longitudes, latitudes) => {
    read(codes.subarray(0, longitudes.length));
    for (let row = 0; row < longitudes.length; row++) {
      const code = codes[row]!;
      if (longitudes[row] && latitudes[row]) continue;
      if (code >= 0) [longitudes[row], latitudes[row]] = points[code]!;
      else if (code < 0) unknown.set(unknownIds[-code - 1]!, (unknown.get(unknownIds[-code - 1]!) ?? 0) + 1);
    }
  };
}
