import { categoryColour } from "../parts/colours.ts";
import type { Point } from "./cells.ts";
import type { City } from "./city.ts";
import { type Project, pathOf } from "./zone-map.tsx";

const LINE_PX = 3.2;
/** A bundle of many routes gets no wider than this: its lines get thinner. */
const BUNDLE_PX = 26;
const LABEL_HEIGHT_PX = 14;

interface Props {
  city: City;
  project: Project;
  width: number;
  routes: { zones: number[] }[];
  lit: number | undefined;
  onLight(route: number | undefined): void;
}

const linkOf = (a: number, b: number) => `${Math.min(a, b)}-${Math.max(a, b)}`;

/** Routes that share a link run side by side, as on a subway map. */
export function RouteLines({ city, project, width, routes, lit, onLight }: Props) {
  const at = (zone: number) => project(city.zones.get(zone)!.middle);
  const sharers = new Map<string, number[]>();
  for (const [index, { zones }] of routes.entries()) {
    for (const link of zones.slice(1).map((zone, stop) => linkOf(zones[stop]!, zone)))
      sharers.set(link, [...(sharers.get(link) ?? []), index]);
  }
  const gapPx = Math.min(LINE_PX + 0.6, BUNDLE_PX / Math.max(1, ...[...sharers.values()].map(({ length }) => length)));

  function pointsOf(zones: number[], index: number): Point[] {
    return zones.slice(1).flatMap((zone, stop): Point[] => {
      const [[ax, ay], [bx, by]] = [at(zones[stop]!), at(zone)];
      const bundle = sharers.get(linkOf(zones[stop]!, zone))!;
      // Sides are counted facing north, so that a route keeps its side whichever way it runs.
      const aside =
        ((bundle.indexOf(index) - (bundle.length - 1) / 2) * gapPx * (by < ay ? 1 : -1)) / Math.hypot(bx - ax, by - ay);
      const along = (share: number): Point => [
        ax + share * (bx - ax) - aside * (by - ay),
        ay + share * (by - ay) + aside * (bx - ax),
      ];
      return [along(stop === 0 ? 0 : 0.15), along(stop === zones.length - 2 ? 1 : 0.85)];
    });
  }

  const litZones = lit === undefined ? undefined : routes[lit]?.zones;
  const stops = litZones ?? [...new Set(routes.flatMap(({ zones }) => zones))];
  const named = litZones ?? [...new Set(routes.flatMap(({ zones }) => [zones[0]!, zones.at(-1)!]))];
  return (
    <>
      {routes.map(({ zones }, index) => (
        <path
          key={index}
          class={`line route${litZones && lit !== index ? " faded" : ""}`}
          d={pathOf(pointsOf(zones, index))}
          stroke={categoryColour(index)}
          stroke-width={lit === index ? 5 : Math.max(1, gapPx - 0.6)}
          onPointerEnter={() => onLight(index)}
          onPointerLeave={() => onLight(undefined)}
        />
      ))}
      {stops.map((zone) => (
        <circle key={zone} class="stop" cx={at(zone)[0]} cy={at(zone)[1]} r={2.6} />
      ))}
      {placeLabels(
        named.map((zone) => ({ name: city.zones.get(zone)!.name, point: at(zone) })),
        width,
      ).map(({ name, x, y }) => (
        <text key={`${name}${y}`} class="place-name" x={x} y={y + 4}>
          {name}
        </text>
      ))}
    </>
  );
}

/** Each label goes on the side of its stop that faces away from the others. One that would overlap is left out. */
function placeLabels(stops: { name: string; point: Point }[], width: number) {
  const placed: { name: string; x: number; y: number; end: number }[] = [];
  for (const {
    name,
    point: [stopX, y],
  } of stops) {
    const near = stops.filter(({ point }) => Math.abs(point[1] - y) < 80);
    const isWest = stopX < near.reduce((sum, { point }) => sum + point[0], 0) / near.length;
    const lengthPx = name.length * 6.4;
    const sides = [stopX + 14, stopX - 14 - lengthPx];
    const isFree = (x: number) =>
      x >= 0 &&
      x + lengthPx <= width &&
      placed.every((other) => Math.abs(other.y - y) >= LABEL_HEIGHT_PX || other.end < x || other.x > x + lengthPx);
    const x = (isWest ? sides.reverse() : sides).find(isFree);
    if (x !== undefined) placed.push({ name, x, y, end: x + lengthPx });
  }
  return placed;
}
