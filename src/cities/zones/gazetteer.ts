import { WGS84_RADIUS_METRES } from "./geometry.ts";
import type { ShapeFigures } from "./shape-figures.ts";

export interface Zone {
  id: number;
  /** The id as the outlines write it, where that is not just the number. */
  code?: string;
  name: string;
  borough: string;
  /** Of the centre, in degrees. */
  longitude: number;
  latitude: number;
  squareMetres: number;
  shape: ShapeFigures;
  /** Ascending ids, of any borough. */
  neighbours: number[];
}

const RADIANS_PER_DEGREE = Math.PI / 180;

/** The haversine distance between two centres, cut to whole metres so that path lengths add up exactly. */
export function linkMetres(a: Zone, b: Zone): number {
  const haversine = (degrees: number) => Math.sin((degrees * RADIANS_PER_DEGREE) / 2) ** 2;
  const cosines = Math.cos(a.latitude * RADIANS_PER_DEGREE) * Math.cos(b.latitude * RADIANS_PER_DEGREE);
  const ofAngle = haversine(b.latitude - a.latitude) + cosines * haversine(b.longitude - a.longitude);
  return Math.floor(2 * WGS84_RADIUS_METRES * Math.asin(Math.sqrt(ofAngle)));
}
