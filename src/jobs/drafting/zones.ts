// The key `zones` of a draft, and a point in the city.

import { getHexagonEdgeLengthAvg, greatCircleDistance } from "h3-js";
import { OUTLINE_FORMATS } from "../../cities/city.ts";
import { cellsAround } from "../../cities/city-file/cells.ts";
import type { H3Zones, OutlineZones } from "../../cities/city-file/keys.ts";
import { definitionOf } from "../../cities/zones/crs.ts";
import { boxOfAll } from "../../cities/zones/geometry.ts";
import { readShapes } from "../../cities/zones/outlines.ts";
import { NoOutlinesError, type Shape, valuesOf } from "../../cities/zones/shapes.ts";
import { listOfColumns } from "../../files/header.ts";
import { InputError } from "../../messages/errors.ts";

type Point = [longitude: number, latitude: number];
/** Tells the user of something that the draft could not settle. */
export type Note = (unsettled: string) => void;

/** The share of the pickups that the cells must hold. The rest are mostly wrong, and would make every cell coarse. */
const HELD_SHARE = 0.995;
/** About 200 m from centre to corner. Finer cells would hold too few trips. */
const FINEST_RESOLUTION = 9;
/** Well below the limit, so that routes are planned quickly. */
const MAX_CELLS = 400;
const MAX_KM = 1000;
const ID_NAME = /(id|code|nr|no|num\w*)$/i;
/** A GIS numbers its rows under these names, which trips never refer to. */
const ROW_NUMBER = /^(fid|ogc_fid|gid|objectid|cartodb_id)/i;
const TITLE_NAME = /nam|navn|nom|nimi|label|title|community|district/i;

const quantile = (values: number[], share: number) =>
  Float64Array.from(values).sort()[Math.min(Math.floor(share * values.length), values.length - 1)]!;

/** The middle of the box that holds most of the points. */
export function middleOf(points: Point[]): Point {
  return [0, 1].map((axis) => {
    const values = points.map((point) => point[axis]!);
    return Number(((quantile(values, 0.15) + quantile(values, 0.85)) / 2).toFixed(3));
  }) as Point;
}

export function draftCells(pickups: Point[], note: Note): H3Zones {
  const around = middleOf(pickups);
  const distances = pickups.map((point) => greatCircleDistance(point.toReversed(), around.toReversed(), "km"));
  // In a small file, the share alone would not leave out a single stray.
  const reachKm = Math.min(quantile(distances, HELD_SHARE), Math.max(10 * quantile(distances, 0.75), 30));
  for (let h3 = FINEST_RESOLUTION; ; h3--) {
    // A cell counts by its centre, which may lie farther out than the pickup in it.
    const km = Math.min(Math.ceil(10 * (reachKm + 1.3 * getHexagonEdgeLengthAvg(h3, "km"))) / 10, MAX_KM);
    if (!cellsAround({ h3, around, km }, MAX_CELLS)) continue;
    const beyond = distances.filter((distance) => distance > km).length / distances.length;
    if (beyond > 0.01) note(`zones.km: ${Math.round(100 * beyond)} % of the pickups lie farther out, and get no zone.`);
    return { h3, around, km };
  }
}

export async function draftOutlines(file: string, pickup: Point | undefined, note: Note) {
  const { shapes, crs } = await shapesAround(file, pickup, note);
  const properties = [...new Set(shapes.flatMap(({ propertyNames }) => propertyNames))];
  const valuesUnder = (name: string) => shapes.map((shape) => valuesOf(shape, [name])[0]);
  const distinctOf = (name: string) => new Set(valuesUnder(name)).size;
  // Areas and lengths differ for every zone too, but are no ids.
  const usable = properties
    .filter((name) => valuesUnder(name).every((value) => value && !/^\d+\.\d*[1-9]|^.{101}/.test(value)))
    .sort((a, b) => distinctOf(b) - distinctOf(a));
  const telling = usable.filter((name) => distinctOf(name) >= 0.8 * distinctOf(usable[0]!));
  // GeoPandas gives each feature its row's index as an id.
  const isRowIndex = (name: string) => name === "id" && valuesUnder(name).every((value, at) => value === String(at));
  const own = telling.filter((name) => !ROW_NUMBER.test(name) && !isRowIndex(name));
  const id = own.find((name) => ID_NAME.test(name)) ?? own[0] ?? telling[0];
  if (!id) throw new InputError(`${file} has no property that every shape has: give each zone an id.`);
  const name = telling.find((one) => one !== id && TITLE_NAME.test(one));
  if (properties.length > (name ? 2 : 1))
    note(`zones.id is guessed to be ${id}. The outlines have ${listOfColumns(properties)}.`);
  if (pickup && !liesAmong(pickup, shapes)) note("zones: the pickups lie outside these outlines, so check zones.crs.");
  const zones: OutlineZones = { file, id, name, crs };
  return { zones, middle: middleOfShapes(shapes) };
}

function liesAmong([longitude, latitude]: Point, shapes: Shape[]): boolean {
  const { west, south, east, north } = boxOfAll(shapes);
  return longitude > west && longitude < east && latitude > south && latitude < north;
}

function middleOfShapes(shapes: Shape[]): Point {
  const { west, south, east, north } = boxOfAll(shapes);
  return [(west + east) / 2, (south + north) / 2];
}

/** Outlines in metres that name no system are tried in Web Mercator, and in the UTM zones near the pickups. */
async function shapesAround(file: string, pickup: Point | undefined, warn: Note) {
  const idNames = ["id", "zone_id", "zone", "code", ...(/\.gpkg$/i.test(file) ? [] : ["name"])];
  const source = { idNames, projection: undefined, region: undefined, warn };
  const read = async (code?: string) => readShapes(file, { ...source, crs: code && (await definitionOf(code)) });
  try {
    return { shapes: await read(), crs: undefined };
  } catch (error) {
    if (error instanceof NoOutlinesError) throw new InputError(`${error.message}: use ${OUTLINE_FORMATS}.`);
    if (!pickup) throw error;
    const [longitude, latitude] = pickup;
    const ownZone = (latitude < 0 ? 32_700 : 32_600) + Math.floor(longitude / 6) + 31;
    for (const crs of [ownZone, ownZone + 1, ownZone - 1, 3857].map((code) => `EPSG:${code}`)) {
      const shapes = await read(crs).catch(() => []);
      if (!liesAmong(pickup, shapes)) continue;
      warn(`zones.crs is guessed, since ${file} names none: ${crs} puts its outlines around the pickups.`);
      return { shapes, crs };
    }
    throw error;
  }
}
