import type { Position } from "geojson";

/** The outer ring, then any holes. Each ring ends on its first point. */
export type Polygon = Position[][];

export interface Box {
  west: number;
  south: number;
  east: number;
  north: number;
}

export function boxOf(polygons: readonly Polygon[]): Box {
  const box = { west: Infinity, south: Infinity, east: -Infinity, north: -Infinity };
  for (const ring of polygons.flat()) {
    for (const point of ring) {
      box.west = Math.min(box.west, point[0]!);
      box.south = Math.min(box.south, point[1]!);
      box.east = Math.max(box.east, point[0]!);
      box.north = Math.max(box.north, point[1]!);
    }
  }
  return box;
}

/** The box around several shapes or outlines. */
export const boxOfAll = (shapes: readonly { polygons: Polygon[] }[]) =>
  boxOf(shapes.flatMap(({ polygons }) => polygons));

export function mapPoints(polygons: readonly Polygon[], move: (point: Position) => Position): Polygon[] {
  return polygons.map((rings) => rings.map((ring) => ring.map((point) => move(point))));
}

/**
 * The mean of the listed points of the outer ring with the most points, the closing point included.
 * It is not the centroid, but it is what the published method uses, and its paths depend on it.
 */
export function centreOf(polygons: readonly Polygon[]): { longitude: number; latitude: number } {
  const ring = polygons.map((rings) => rings[0]!).reduce((most, next) => (next.length > most.length ? next : most));
  const mean = (axis: number) => ring.reduce((sum, point) => sum + point[axis]!, 0) / ring.length;
  return { longitude: mean(0), latitude: mean(1) };
}

export const WGS84_RADIUS_METRES = 6_378_137;
const WGS84_ECCENTRICITY_SQUARED = 0.00669437999014;

/** Maps degrees to metres east and north of an origin. Across 50 km, lengths are off by under 0.5 %. */
export function flatMetres(origin: { longitude: number; latitude: number }): (point: Position) => Position {
  const radians = (origin.latitude * Math.PI) / 180;
  const squash = 1 - WGS84_ECCENTRICITY_SQUARED * Math.sin(radians) ** 2;
  const metresPerDegree = (WGS84_RADIUS_METRES * Math.PI) / 180 / Math.sqrt(squash);
  const eastward = metresPerDegree * Math.cos(radians);
  const northward = (metresPerDegree * (1 - WGS84_ECCENTRICITY_SQUARED)) / squash;
  return (point) => [(point[0]! - origin.longitude) * eastward, (point[1]! - origin.latitude) * northward];
}

export function squareMetresOf(polygons: readonly Polygon[]): number {
  let total = 0;
  for (const polygon of polygons) {
    const [outer, ...holes] = mapPoints([polygon], flatMetres(centreOf([polygon])))[0]!.map(ringArea);
    total += holes.reduce((left, hole) => left - hole, outer!);
  }
  return total;
}

function ringArea(ring: Position[]): number {
  let twice = 0;
  for (let i = 1; i < ring.length; i++) twice += ring[i - 1]![0]! * ring[i]![1]! - ring[i]![0]! * ring[i - 1]![1]!;
  return Math.abs(twice) / 2;
}
