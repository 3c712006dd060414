import type { Position } from "geojson";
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
/** Some definitions name files of local shifts. proj4 has none, and would give NaN and not use their `+towgs84`. */
const GRID_FILES = /\+nadgrids=(?!@null)\S+/;
/** proj4 accepts these and puts them kilometres off: Laborde's projection, and a .prj's Mercator with a standard parallel. */
const MISPROJECTED = /\+proj=labrd|"Mercator"\].*"Standard_Parallel_1",\s*-?[1-9]/is;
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
  const isOwn = definition === own && definition !== reading.crs;
  const ownOrigin = file.isShapefile ? ".prj" : "coordinate system";
  const move =
    !definition || (isDegrees && NEAR_WGS84.test(definition))
      ? withoutHeight
      : await converterOf(definition, isOwn ? ownOrigin : "zones.crs", path, reading.warn);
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

/** `origin` is what messages call the place that the definition came from. */
async function converterOf(definition: string, origin: string, path: string, warn: Reporter["warn"]) {
  const { default: proj4 } = await import("proj4");
  function orRefuse<Result>(attempt: () => Result | undefined): Result {
    try {
      const result = attempt();
      if (result) return result;
    } catch {
      // proj4 throws bare texts and TypeErrors, which would tell a user nothing.
    }
    throw new InputError(`${path} has a ${origin} that can't be read: export the outlines again in WGS84 degrees.`);
  }
  // In a .prj, New Zealand Map Grid gives its meridian under a name that proj4 passes over.
  const mended = definition.replace(GRID_FILES, "").replace(/"Longitude_Of_Origin"/i, '"Central_Meridian"');
  const converter = orRefuse(() => (MISPROJECTED.test(mended) ? undefined : proj4(mended, "WGS84")));
  const { a: radiusMetres, datum, datumCode = "" } = Object(proj4.Proj(mended));
  const isShifted = datum.datum_params !== undefined && datumCode !== MISSHIFTED_DATUM;
  const needsShift = Math.abs(radiusMetres - WGS84_RADIUS_METRES) > 1 || OFFSET_DATUMS.test(datumCode);
  if (needsShift && !isShifted) {
    const cure = shiftCure(definition, origin);
    warn(
      `${path} has a ${origin} whose datum can't be shifted to WGS84, so its zones may lie some hundred metres off: ${cure}, or export it again in WGS84 degrees.`,
    );
  }
  // The grids of southern Africa count westwards and southwards.
  const sign = /\+axis=ws|south.orientated/i.test(definition) ? -1 : 1;
  // Krovak's older form counts southwards and westwards, which makes its numbers positive. proj4 knows only the newer.
  const isKrovak = /krovak/i.test(definition);
  const staysPut = meansDegrees(definition) && !(needsShift || datum.datum_params?.some(Boolean));
  if (staysPut) return withoutHeight;
  return (point: Position) =>
    orRefuse(() => (isKrovak && point[0]! > 0 ? undefined : converter.forward([sign * point[0]!, sign * point[1]!])));
}

function shiftCure(definition: string, origin: string): string {
  if (origin === "zones.crs") return "give a proj4 text with +towgs84 there";
  // A proj4 text came from an EPSG code already.
  return `give ${definition.includes("+proj") ? "a proj4 text with +towgs84" : "its EPSG code"} as zones.crs`;
}

const withoutHeight = (point: Position) => point.slice(0, 2);

function isWithin({ west, south, east, north }: Box, region: Box): boolean {
  return west >= region.west && east <= region.east && south >= region.south && north <= region.north;
}
