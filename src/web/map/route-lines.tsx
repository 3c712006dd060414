import { categoryColour } from "../parts/colours.ts";
import { useCanvas } from "./canvas.ts";
import type { Point } from "./cells.ts";
import { PlaceNames } from "./place-names.tsx";
import { pathOf } from "./zone-map.tsx";

const LINE_PX = 3.2;
const CORNER_PX = 6;
/** A bundle of many routes gets no wider than this: its lines get thinner. */
const BUNDLE_PX = 26;

interface Props {
  routes: { zones: number[] }[];
  highlighted?: number | undefined;
  /** Without it, a click goes through the lines to the zones. */
  onHighlight?(route: number | undefined): void;
  /** The stops to name after the ends, where there is room. Without it, none is named. */
  busiestStops?: number[];
}

const linkOf = (a: number, b: number) => `${Math.min(a, b)}-${Math.max(a, b)}`;

/** Routes that share a link run side by side, as on a subway map. */
export function RouteLines({ routes, highlighted, onHighlight, busiestStops }: Props) {
  const { at, isZoomed } = useCanvas();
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
        ((bundle.indexOf(index) - (bundle.length - 1) / 2) * gapPx * (by < ay ? 1 : -1)) /
        (Math.hypot(bx - ax, by - ay) || 1);
      const along = (share: number): Point => [
        ax + share * (bx - ax) - aside * (by - ay),
        ay + share * (by - ay) + aside * (bx - ax),
      ];
      const corner = Math.min(0.15, CORNER_PX / Math.hypot(bx - ax, by - ay));
      return [along(stop === 0 ? 0 : corner), along(stop === zones.length - 2 ? 1 : 1 - corner)];
    });
  }

  const lines = routes.map(({ zones }, index) => pointsOf(zones, index));
  const highlightedZones = highlighted === undefined ? undefined : routes[highlighted]?.zones;
  const stops = highlightedZones ?? [...new Set(routes.flatMap(({ zones }) => zones))];
  const ends = routes.flatMap(({ zones }) => [zones[0]!, zones.at(-1)!]);
  const named = highlightedZones ?? [...ends, ...(busiestStops ?? []), ...(isZoomed ? stops : [])];
  return (
    <>
      {lines.map((line, index) => (
        <path
          key={index}
          class={`line route${highlightedZones && highlighted !== index ? " faded" : ""}`}
          d={pathOf(line)}
          stroke={categoryColour(index)}
          stroke-width={highlighted === index ? 5 : Math.max(1, gapPx - 0.6)}
          pointer-events={onHighlight ? undefined : "none"}
          onPointerEnter={() => onHighlight?.(index)}
          onPointerLeave={() => onHighlight?.(undefined)}
        />
      ))}
      {busiestStops && <PlaceNames zones={named} lines={highlightedZones ? [lines[highlighted!]!] : lines} />}
      <Stops zones={stops} radiusPx={2.6} />
    </>
  );
}

/** A dot in the middle of each zone. A `colour` marks the stops of the line that is being drawn. */
export function Stops({ zones, radiusPx, colour }: { zones: number[]; radiusPx: number; colour?: string }) {
  const { at } = useCanvas();
  return zones
    .map(at)
    .map(([x, y], index) => (
      <circle key={index} class={colour ? "stop own" : "stop"} cx={x} cy={y} r={radiusPx} style={{ stroke: colour }} />
    ));
}
