// Zones for a city with no map: the H3 cells around a point.

import type { Position } from "geojson";
import * as h3 from "h3-js";
import type { Zone } from "../zones/gazetteer.ts";
import { boxOfAll, squareMetresOf } from "../zones/geometry.ts";
import { shapeFiguresOf } from "../zones/shape-figures.ts";
import type { NamedOutline } from "../zones/survey.ts";
import { type H3Zones, MAX_ZONES, mistakeIn } from "./keys.ts";

/** A cell's edge is an arc, and an outline's is straight in degrees. Each halving cuts the gap between them to a quarter. */
const EDGE_HALVINGS = 3;
/** A hundredth of a millimetre. Rounding keeps a city's id the same where the last bits of a sine differ. */
const DECIMALS = 10;

/** The indexes of the cells, sorted. Undefined where they would be more than `most`. */
export function cellsAround({ h3: resolution, around: [longitude, latitude], km }: H3Zones, most: number) {
  if ((Math.PI * km ** 2) / h3.getHexagonAreaAvg(resolution, "km2") > 3 * most) return undefined;
  const rings = Math.ceil(km / h3.getHexagonEdgeLengthAvg(resolution, "km")) + 2;
  const cells = h3
    .gridDisk(h3.latLngToCell(latitude, longitude, resolution), rings)
    .filter((cell) => h3.greatCircleDistance(h3.cellToLatLng(cell), [latitude, longitude], "km") <= km);
  return cells.length > most ? undefined : cells.sort();
}

export function zonesOfCells(keys: H3Zones, borough: string, path: string): { zones: Zone[]; drawn: NamedOutline[] } {
  const cells = cellsAround(keys, MAX_ZONES);
  if (!cells) {
    let fitting = keys.h3 - 1;
    while (!cellsAround({ ...keys, h3: fitting }, MAX_ZONES)) fitting--;
    throw mistakeIn(
      path,
      "zones.h3",
      `it gives over 1,000 zones, which is the limit, so use the resolution ${fitting}`,
    );
  }
  if (cells.length === 0) throw mistakeIn(path, "zones.km", "no cell has its centre so near, so raise it or zones.h3");

  const drawn = cells.map((name, at) => ({ zone: at + 1, name, borough, polygons: [[ringOf(name)]] }));
  const { west, east } = boxOfAll(drawn);
  if (east - west > 180) throw mistakeIn(path, "zones.km", "the cells may not cross longitude 180, so lower it");
  const zones = drawn.map(({ zone, name, polygons }) => {
    const [longitude, latitude] = rounded(h3.cellToLatLng(name).reverse()) as [number, number];
    const neighbours = h3.gridDisk(name, 1).map((cell) => cells.indexOf(cell) + 1);
    return {
      ...{ id: zone, code: name, name, borough, longitude, latitude },
      squareMetres: Math.round(squareMetresOf(polygons)),
      shape: shapeFiguresOf(polygons),
      neighbours: neighbours.filter((id) => id > 0 && id !== zone).sort((a, b) => a - b),
    };
  });
  return { zones, drawn };
}

const rounded = (point: Position) => point.map((degrees) => Number(degrees.toFixed(DECIMALS)));

function ringOf(cell: string): Position[] {
  let ring: Position[] = h3.cellToBoundary(cell, true);
  for (let halving = 0; halving < EDGE_HALVINGS; halving++)
    ring = ring.flatMap((point, at, all) => (at === 0 ? [point] : [middleOfArc(all[at - 1]!, point), point]));
  return ring.map(rounded);
}

function middleOfArc(from: Position, to: Position): Position {
  const [a, b] = [from, to].map((point) => {
    const [longitude, latitude] = point.map(h3.degsToRads) as [number, number];
    return [Math.cos(latitude) * Math.cos(longitude), Math.cos(latitude) * Math.sin(longitude), Math.sin(latitude)];
  });
  const [x, y, z] = a!.map((part, axis) => part + b![axis]!) as [number, number, number];
  return [Math.atan2(y, x), Math.atan2(z, Math.hypot(x, y))].map(h3.radsToDegs);
}
