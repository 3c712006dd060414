import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { Point } from "./cells.ts";
import type { City, Project } from "./city.ts";

export interface Size {
  width: number;
  height: number;
}

/** What a map tells the layers that are drawn over its zones. */
export const Canvas = createContext<{ city: City; project: Project; size: Size; isZoomed: boolean } | undefined>(
  undefined,
);

/** For a child of a map. `at` gives the middle of a zone, in pixels. */
export function useCanvas() {
  const canvas = useContext(Canvas)!;
  const { city, project } = canvas;
  const at = (zone: number): Point => project(city.zones.get(zone)!.middle);
  return { ...canvas, at, pxPerMetre: project([1, 0])[0] - project([0, 0])[0] };
}
