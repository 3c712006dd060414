import type { Position } from "geojson";
import type { Converter } from "proj4";
import { InputError } from "../../messages/errors.ts";
import type { Reporter } from "../../messages/reporter.ts";
import type { OutlineSource } from "../city.ts";
import { definitionOf, meansDegrees } from "./crs.ts";
import { type Box, boxOfAll, mapPoints, WGS84_RADIUS_METRES } from "./geometry.ts";
import { NoOutlinesError, type OutlineFile, type Shape } from "./shapes.ts";

const WORLD: Box = { west: -180, south: -90, east: 180, north: 90 };
/** Among EPSG's datums on GRS80 or WGS84, only these lie over 15 m from WGS84. */
const OFFSET_DATUMS = /ggrs|greek|isr93|israel|ig05|kuwait_utility|vietnam|vn.?2000/i;
/** For a .prj on Belge 1972, proj4 shifts the wrong way. */
const MISSHIFTED_DATUM = "rnb72";
/** Spares loading proj4 for the usual outlines in degrees. */
const NEAR_WGS84 = /datum\W+(d_)?(wgs|etrs|north_american_1983)/i;

export interface OutlineReading extends OutlineSource {
  /** The definition of `zones.crs`, for the file that it is about. It wins over what that file says. */
  crs?: string | undefined;
  warn: Reporter["warn"];
}

/**
 * The shapes in WGS84 degrees. The size of the numbers decides whether they need projecting, since GeoJSON and CSV
 * exports keep metres or feet without saying so, and a .prj is often lost or left over from before a conversion.
 */
export async function inDegrees(file: OutlineFile, reading: OutlineReading, path: string): Promise<Shape[]> {
  const isDegrees = Object.values(boxOfAll(file.shapes)).every((bound) => Math.abs(bound) <= 360);
  const own = file.crs === undefined ? undefined : await definitionOf(file.crs);
  const definition = [reading.crs, own, reading.projection].find((one) => one && meansDegrees(one) === isDegrees);
  if (!definition && !isDegrees) {
    const cure = reading.region
      ? "export them"
      : 'give zones.crs in the city file, such as "EPSG:25833", or export them';
    throw new InputError(
      `${path} has outlines in metres or feet, and no crs that is known: ${cure} again in WGS84 degrees.`,
    );
  }
  const move =
    !definition || (isDegrees && NEAR_WGS84.test(definition))
      ? (point: Position) => point.slice(0, 2)
      : await converterOf(definition, definition === own ? ".prj" : "zones.crs", path, reading.warn);
  const moved = file.shapes.map((shape) => ({ ...shape, polygons: mapPoints(shape.polygons, move) }));

  const [box, region = WORLD] = [boxOfAll(moved), reading.region];
  if (isWithin(box, region)) return moved;
  if (isWithin({ west: box.south, south: box.west, east: box.north, north: box.east }, region)) {
    throw new InputError(`${path} has latitude before longitude: export it again with longitude first.`);
  }
  if (reading.region) throw new NoOutlinesError(`${path} has outlines that are not in ${reading.region.name}`);
  throw new InputError(
    `${path} has outlines that lie off the globe: check zones.crs, or export them again in WGS84 degrees.`,
  );
}

async function converterOf(definition: string, origin: string, path: string, warn: Reporter["warn"]) {
  const { default: proj4 } = await import("proj4");
  let converter: Converter;
  try {
    converter = proj4(definition, "WGS84");
  } catch {
    throw new InputError(`${path} has a ${origin} that can't be read: export the outlines again in WGS84 degrees.`);
  }
  const { a: radiusMetres, datum, datumCode = "" } = Object(proj4.Proj(definition));
  const isShifted = datum.datum_params !== undefined && datumCode !== MISSHIFTED_DATUM;
  const needsShift = Math.abs(radiusMetres - WGS84_RADIUS_METRES) > 1 || OFFSET_DATUMS.test(datumCode);
  if (needsShift && !isShifted) {
    const cure = origin === ".prj" ? "give its EPSG code as zones.crs" : "give a proj4 text with +towgs84 there";
    warn(
      `${path} has a ${origin} whose datum can't be shifted to WGS84, so its zones may lie some hundred metres off: ${cure}, or export it again in WGS84 degrees.`,
    );
  }
  // The grids of southern Africa count westwards and southwards.
  const keepsAxes = definition.includes("+axis=ws");
  const staysPut = meansDegrees(definition) && !(needsShift || datum.datum_params?.some(Boolean));
  return (point: Position) => (staysPut ? point.slice(0, 2) : converter.forward(point.slice(0, 2), keepsAxes));
}

function isWithin({ west, south, east, north }: Box, region: Box): boolean {
  return west >= region.west && east <= region.east && south >= region.south && north <= region.north;
}
