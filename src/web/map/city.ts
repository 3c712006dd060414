import { useMemo } from "preact/hooks";
import type { City as About } from "../../cities/city.ts";
import { zoneName as nameOfZone } from "../../cities/places.ts";
import { flatMetres } from "../../cities/zones/geometry.ts";
import { type Page, useApi } from "../api.ts";
import { cellsOf, type Point } from "./cells.ts";

/** A server that has restarted may hold another city. */
const CITY_POLL_MS = 30_000;
/** The server may be downloading outlines in the background. */
const OUTLINES_POLL_MS = 10_000;

export interface MapZone extends Pick<About["zones"][number], "id" | "name" | "borough" | "squareMetres"> {
  /** Its centre, where the files of a plan also put its stop. */
  middle: Point;
  rings: Point[][];
}

export interface City extends Omit<About, "zones"> {
  zones: ReadonlyMap<number, MapZone>;
  /** As the planner's own code takes it. */
  about: About;
  hasOutlines: boolean;
  /** From degrees to metres east and north of the city's middle. */
  metresOf(degrees: number[]): Point;
}

/** From the city's metres to the map's pixels. */
export type Project = (point: Point) => Point;

export function useCity(): City | undefined {
  const about = useApi<About>("city", CITY_POLL_MS).data;
  const outlines = useApi<Page<{ zone: number; rings: number[][][] }>>("zones/outlines", OUTLINES_POLL_MS).data?.items;
  return useMemo(() => {
    if (!about || !outlines) return undefined;
    const metresOf = flatMetres(about.middle) as City["metresOf"];
    const ringsByZone = new Map(outlines.map(({ zone, rings }) => [zone, rings.map((ring) => ring.map(metresOf))]));
    const standIns = about.zones.every(({ id }) => ringsByZone.has(id)) ? [] : standInsOf(about, metresOf);
    const drawn = about.zones.map(({ id, name, borough, squareMetres, longitude, latitude }, index) => {
      const rings = ringsByZone.get(id) ?? [standIns[index]!];
      return [id, { id, name, borough, squareMetres, middle: metresOf([longitude, latitude]), rings }] as const;
    });
    return { ...about, about, zones: new Map(drawn), hasOutlines: outlines.length > 0, metresOf };
  }, [about, outlines]);
}

function standInsOf({ zones, islands }: About, metresOf: City["metresOf"]): Point[][] {
  const islandOf = (borough: string) => islands.find((island) => island.includes(borough));
  return cellsOf(
    zones.map(({ borough, neighbours, shape: [longitude, latitude, halfLength, halfWidth, degrees] }) => ({
      centre: metresOf([longitude, latitude]),
      halfLength,
      halfWidth,
      degrees,
      neighbours: zones
        .filter((other) => neighbours.includes(other.id) && islandOf(other.borough) === islandOf(borough))
        .map(({ shape }) => metresOf(shape)),
    })),
  );
}

export const zoneName = (city: City, id: number) => nameOfZone(city.about, id);
