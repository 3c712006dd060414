import type { ComponentChildren } from "preact";
import { useMemo } from "preact/hooks";
import { shadingOf } from "../parts/colours.ts";
import { Legend } from "../parts/layout.tsx";
import { useWidth } from "../parts/width.ts";
import type { Point } from "./cells.ts";
import type { City, MapZone } from "./city.ts";
import type { Size } from "./place-names.tsx";

const MARGIN_PX = 10;

/** From the city's metres to the map's pixels. */
export type Project = (point: Point) => Point;

export const pathOf = (points: Point[]) => `M${points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join("L")}`;

interface MapProps {
  city: City;
  label: string;
  /** The zones to fit into the frame. By default, all. */
  framed?: number[];
  maxHeight?: number;
  fillOf(zone: MapZone): string;
  titleOf?(zone: MapZone): string;
  picked?: number;
  onPick?(zone: number): void;
  over?(project: Project, size: Size): ComponentChildren;
}

export function ZoneMap({ city, label, framed, maxHeight = 680, fillOf, titleOf, picked, onPick, over }: MapProps) {
  const { ref, width } = useWidth();
  const { height, project, paths } = useMemo(
    () => frameOf(city, framed, width, maxHeight),
    [city, framed?.join(), width, maxHeight],
  );
  const pick = ({ target }: Event) => {
    const zone = (target as SVGElement).dataset.zone;
    if (zone) onPick?.(Number(zone));
  };
  return (
    <div ref={ref}>
      {/* biome-ignore lint/a11y/useKeyWithClickEvents: wherever a zone can be clicked, a list offers it too */}
      <svg width={width} height={height} role="img" aria-label={label} class={onPick && "pickable"} onClick={pick}>
        {[...city.zones.values()].map((zone) => (
          <path
            key={zone.id}
            class="zone"
            data-zone={zone.id}
            d={paths.get(zone.id)}
            fill={fillOf(zone)}
            fill-rule="evenodd"
          >
            <title>{titleOf?.(zone) ?? zone.name}</title>
          </path>
        ))}
        {picked && <path class="chosen" d={paths.get(picked)} />}
        {width > 0 && over?.(project, { width, height })}
      </svg>
    </div>
  );
}

function frameOf(city: City, framed: number[] | undefined, width: number, maxHeight: number) {
  const zones = [...city.zones.values()];
  const points = zones.filter(({ id }) => framed?.includes(id) ?? true).flatMap(({ rings }) => rings.flat());
  const extent = (axis: 0 | 1) =>
    points.reduce<Point>(
      ([low, high], point) => [Math.min(low, point[axis]), Math.max(high, point[axis])],
      [1e9, -1e9],
    );
  const [[west, east], [south, north]] = [extent(0), extent(1)];
  const scale = Math.max(
    0,
    Math.min((width - 2 * MARGIN_PX) / (east - west), (maxHeight - 2 * MARGIN_PX) / (north - south)),
  );
  const height = Math.round((north - south) * scale + 2 * MARGIN_PX);
  const project: Project = ([x, y]) => [width / 2 + (x - (west + east) / 2) * scale, MARGIN_PX + (north - y) * scale];
  const paths = new Map(
    zones.map(({ id, rings }) => [id, rings.map((ring) => `${pathOf(ring.map(project))}Z`).join("")]),
  );
  return { height, project, paths };
}

interface ShadedProps extends Omit<MapProps, "fillOf" | "titleOf"> {
  values: ReadonlyMap<number, number>;
  format(value: number): string;
  skewed: boolean;
}

/** Zones shaded by a value. One without a value stays the colour of land. */
export function ShadedMap({ values, format, skewed, ...map }: ShadedProps) {
  const shading = shadingOf(
    [...values].filter(([id]) => map.city.zones.has(id)).map(([, value]) => value),
    skewed,
    format,
  );
  const titleOf = ({ id, name }: MapZone) => `${name}: ${values.has(id) ? format(values.get(id)!) : "none"}`;
  return (
    <>
      <ZoneMap {...map} fillOf={({ id }) => shading.colourOf(values.get(id))} titleOf={titleOf} />
      <Legend entries={[{ colour: "var(--land)", label: "none" }, ...shading.legend]} />
    </>
  );
}
