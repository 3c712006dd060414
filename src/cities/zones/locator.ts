// A polygon test costs about a microsecond, and every trip needs two places. So a coarse grid remembers the answer for
// each stretch that no boundary crosses. Taxis stop on the very streets that boundaries follow, so a crossed cell gets
// a fine grid of its own when a point first falls in it. Only a point in a crossed fine cell is tested every time.

import { booleanPointInPolygon } from "@turf/boolean-point-in-polygon";
import type { Polygon as GeoJsonPolygon } from "geojson";
import type { City } from "../city.ts";
import { placeOfBorough, placeOfZone, placesOf } from "../places.ts";
import { boxOfEdge, edgesOf, indexByBox } from "./edges.ts";
import { type Box, boxOf, boxOfAll } from "./geometry.ts";
import { boxOfCell, CROSSED, cellAt, createGrid, flood, type Grid, MARGIN_DEGREES, UNASKED } from "./grid.ts";
import type { Outline } from "./outlines.ts";

/** Over the city, a coarse cell is about 90 m wide and a fine one 3 m. */
const COARSE_SIDE = 512;
const FINE_SIDE = 32;
/** Bounds memory at about 80 MB. TLC's zones cross fewer coarse cells than this. */
const MAX_FINE_GRIDS = 32_768;

/** One polygon of an outline. */
interface Part {
  /** The index of its outline. Where outlines overlap, the lower one wins. */
  rank: number;
  place: number;
  box: Box;
  geometry: GeoJsonPolygon;
}

/** A crossed coarse cell, with the only parts that a point in it can lie in. */
interface Detail {
  grid: Grid;
  parts: Part[];
}

/** Finds the place of a point. Boundaries count as inside, and of two outlines that hold a point the earlier wins. */
export function createLocator(
  city: City,
  outlines: readonly Outline[],
): (longitude: number, latitude: number) => number {
  const { count: placeCount, missing, outside } = placesOf(city);
  const parts = partsOf(city, outlines);
  if (parts.length === 0) return (x, y) => (x && y ? outside : missing);

  const edges = parts.flatMap((part) => edgesOf(part, [part.geometry.coordinates]));
  const edgesNear = indexByBox(edges, boxOfEdge);
  const partsNear = indexByBox(parts, ({ box }) => box);
  const partsIn = (box: Box) => partsNear(box, MARGIN_DEGREES).sort((a, b) => a.rank - b.rank);
  // A coarse cell holds a place, or `placeCount` plus an index into `details`.
  const coarse = createGrid(boxOfAll(outlines), COARSE_SIDE, edges);
  const details: Detail[] = [];

  function detailOf(box: Box, x: number, y: number): Detail {
    const crossing = edgesNear(box, MARGIN_DEGREES);
    const bordering = new Set(crossing.map(({ owner }) => owner));
    // A part whose boundary misses the cell covers all of the cell or none of it, so testing one point is enough.
    const possible = partsIn(box).filter((part) => bordering.has(part) || holds(part, x, y));
    return { grid: createGrid(box, FINE_SIDE, crossing), parts: possible };
  }

  function learnCell(cell: number, x: number, y: number): number {
    const box = boxOfCell(coarse, cell);
    if (coarse.cells[cell] === UNASKED) flood(coarse, cell, placeAmong(partsIn(box), x, y) ?? outside);
    else if (details.length === MAX_FINE_GRIDS) return placeAmong(partsIn(box), x, y) ?? outside;
    else coarse.cells[cell] = placeCount + details.push(detailOf(box, x, y)) - 1;
    return coarse.cells[cell]!;
  }

  return (x, y) => {
    if (!x || !y) return missing;
    if (x < coarse.west || x > coarse.east || y < coarse.south || y > coarse.north) return outside;
    const cell = cellAt(coarse, x, y);
    let known = coarse.cells[cell]!;
    if (known === UNASKED || known === CROSSED) known = learnCell(cell, x, y);
    return known < placeCount ? known : placeInDetail(details[known - placeCount]!, x, y, outside);
  };
}

function partsOf(city: City, outlines: readonly Outline[]): Part[] {
  return outlines.flatMap(({ zone, borough, polygons }, rank) =>
    polygons.map((coordinates) => ({
      rank,
      place: zone === null ? placeOfBorough(city, borough) : placeOfZone(city, zone)!,
      box: boxOf([coordinates]),
      geometry: { type: "Polygon" as const, coordinates },
    })),
  );
}

function placeInDetail({ grid, parts }: Detail, x: number, y: number, outside: number): number {
  const cell = cellAt(grid, x, y);
  const known = grid.cells[cell]!;
  if (known !== UNASKED && known !== CROSSED) return known;
  const place = placeAmong(parts, x, y) ?? outside;
  if (known === UNASKED) flood(grid, cell, place);
  return place;
}

function placeAmong(parts: Part[], x: number, y: number): number | undefined {
  return parts.find((part) => holds(part, x, y))?.place;
}

function holds({ geometry }: Part, x: number, y: number): boolean {
  return booleanPointInPolygon([x, y], geometry);
}
