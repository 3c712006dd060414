import type { Position } from "geojson";
import { InputError } from "../../messages/errors.ts";
import { silentReporter } from "../../messages/reporter.ts";
import { quirksOf } from "../built-in.ts";
import type { City } from "../city.ts";
import { zoneById, zoneCoderOf } from "../places.ts";
import type { Polygon } from "./geometry.ts";
import { readOutlineFile } from "./outline-file.ts";
import { inDegrees, type OutlineReading } from "./projection.ts";
import { type Identity, idOf, NoOutlinesError, type Shape } from "./shapes.ts";
import { assertWithinLimit } from "./size-limits.ts";

/** Plain JSON in WGS84 degrees, so that a namespace can store it. */
export interface Outline extends Identity {
  polygons: Polygon[];
}

/** About 10 cm: more than a change of format or six decimals move a point, and less than any redrawing. */
const SAME_POINT_DEGREES = 1e-6;
/** A triangle, with its closing point. */
const MIN_RING_POINTS = 4;

/** Gives one outline for each zone, or else for each borough, in order. */
export async function readOutlines(city: City, path: string, warn = silentReporter.warn): Promise<Outline[]> {
  const quirks = quirksOf(city);
  try {
    const shapes = await readShapes(path, { ...city.outlines, warn }, quirks?.boroughKeys);
    const identities = quirks?.identify(shapes, path) ?? shapes.map((shape) => identityIn(city, shape, path));
    return joinParts(shapes, identities, ({ zone, borough }) => zone ?? city.boroughs.indexOf(borough));
  } catch (error) {
    if (!(error instanceof NoOutlinesError)) throw error;
    throw new InputError(`${error.message}: use ${city.wording.outlines}.`);
  }
}

/** The shapes that enclose something, in degrees. */
export async function readShapes(path: string, source: OutlineReading, boroughKeys: string[] = []): Promise<Shape[]> {
  const file = await readOutlineFile(path, [source.idNames, boroughKeys]);
  assertWithinLimit(file.shapes.flatMap(({ polygons }) => polygons.flat()).length, "rings", path);
  const enclosing = file.shapes
    .map((shape) => ({ ...shape, polygons: shape.polygons.flatMap(tidyPolygon) }))
    .filter(({ polygons }) => polygons.length > 0);
  if (enclosing.length === 0) throw new NoOutlinesError(`${path} holds no polygons`);
  return inDegrees({ ...file, shapes: enclosing }, source, path);
}

/** Closes open rings, which turf refuses, and drops those too short to enclose anything. */
function tidyPolygon(polygon: Polygon): Polygon[] {
  const rings = polygon.map((ring) => {
    const [first, last] = [ring[0], ring.at(-1)];
    return first && last && (first[0] !== last[0] || first[1] !== last[1]) ? [...ring, first] : ring;
  });
  const encloses = (ring: Position[] = []) => ring.length >= MIN_RING_POINTS;
  return encloses(rings[0]) ? [rings.filter(encloses)] : [];
}

function identityIn(city: City, shape: Shape, path: string): Identity {
  const code = idOf(shape, city.outlines.idNames, path);
  const zone = zoneById(city, zoneCoderOf(city)(code) ?? 0);
  if (!zone) throw new NoOutlinesError(`${path} has the zone "${code.slice(0, 40)}", which ${city.name} lacks`);
  return { zone: zone.id, name: zone.name, borough: zone.borough };
}

/** Joins the shapes that have the same rank into one outline, with the identity of the first. Sorts by rank. */
export function joinParts<Known extends Identity>(
  shapes: Shape[],
  identities: Known[],
  rankOf: (identity: Known) => number,
) {
  const byRank = new Map<number, Known & { polygons: Polygon[] }>();
  for (const [index, identity] of identities.entries()) {
    const whole = byRank.get(rankOf(identity)) ?? { ...identity, polygons: [] as Polygon[] };
    whole.polygons.push(...shapes[index]!.polygons);
    byRank.set(rankOf(identity), whole);
  }
  return [...byRank].sort(([a], [b]) => a - b).map(([, outline]) => outline);
}

/**
 * Whether two results of `readOutlines` draw the same zones in the same places. Names, the order of a zone's polygons
 * and the direction of a ring locate no point differently, so they do not count.
 */
export function sameOutlines(a: readonly Outline[], b: readonly Outline[]): boolean {
  return a.length === b.length && a.every((outline, index) => sameOutline(outline, b[index]!));
}

function sameOutline(a: Outline, b: Outline): boolean {
  if ((a.zone ?? a.borough) !== (b.zone ?? b.borough)) return false;
  const [ringsOfA, ringsOfB] = [a.polygons.flat(), b.polygons.flat()];
  const allIn = (rings: Position[][], others: Position[][]) =>
    rings.every((ring) => others.some((other) => sameRing(ring, other)));
  return allIn(ringsOfA, ringsOfB) && allIn(ringsOfB, ringsOfA);
}

function sameRing(a: Position[], b: Position[]): boolean {
  if (a.length !== b.length) return false;
  return a.every((point, i) => samePoint(point, b[i]!)) || a.every((point, i) => samePoint(point, b.at(-1 - i)!));
}

function samePoint(a: Position, b: Position): boolean {
  return Math.abs(a[0]! - b[0]!) <= SAME_POINT_DEGREES && Math.abs(a[1]! - b[1]!) <= SAME_POINT_DEGREES;
}
