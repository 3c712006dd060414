import type { ComponentChildren } from "preact";
import { useMemo } from "preact/hooks";
import { boxOf } from "../../cities/zones/geometry.ts";
import { compact, orMissing } from "../format.ts";
import { shadingOf } from "../parts/colours.ts";
import { save } from "../parts/download.tsx";
import { Action, Legend, type LegendEntry } from "../parts/layout.tsx";
import { useReadout } from "../parts/readout.tsx";
import { useWidth } from "../parts/width.ts";
import { Canvas } from "./canvas.ts";
import type { Point } from "./cells.ts";
import type { City, MapZone, Project } from "./city.ts";
import { mapFileOf } from "./map-file.ts";
import { PlaceNames } from "./place-names.tsx";
import { ScaleBar } from "./scale-bar.tsx";
import { useZoom } from "./zoom.ts";

const MARGIN_PX = 10;

export const pathOf = (points: Point[]) =>
  points.map(([x, y], at) => `${at === 0 ? "M" : "L"}${x.toFixed(2)},${y.toFixed(2)}`).join("");

interface MapProps {
  city: City;
  label: string;
  /** What was chosen, for the title of its file. */
  choices?: string | undefined;
  legend?: LegendEntry[];
  /** Whether the page explains the colours itself, so that only the file needs the legend. */
  isExplained?: boolean;
  /** The zones to fit into the frame. By default, all. */
  framed?: number[];
  maxHeight?: number;
  fillOf(zone: MapZone): string;
  titleOf?(zone: MapZone): string;
  picked?: number;
  onPick?(zone: number): void;
  /** Layers to draw over the zones. */
  children?: ComponentChildren;
  /** Whether the layers write names. Otherwise a zoomed map names its zones. */
  hasOwnNames?: boolean;
}

export function ZoneMap(props: MapProps) {
  const { city, label, framed, maxHeight = 680, fillOf, titleOf, picked, onPick, children, hasOwnNames } = props;
  const { choices = "", legend = [], isExplained } = props;
  const { onTap, readout } = useReadout();
  const { ref, width } = useWidth();
  const frame = useMemo(() => frameOf(city, framed, width, maxHeight), [city, framed?.join(), width, maxHeight]);
  const size = { width, height: frame.height };
  const { svgRef, view, keys } = useZoom(size);
  const project: Project = (point) => view.apply(frame.project(point));
  const isZoomed = view.k > 1;

  function pick(event: MouseEvent): void {
    const { zone } = (event.target as SVGElement).dataset;
    if (!onPick) onTap(event);
    // The second click of a double click would undo the first.
    else if (zone && event.detail < 2) onPick(Number(zone));
  }
  const credit = `${city.wording.credit ?? ""}${city.hasOutlines ? "" : " The zones' shapes are approximate."}`;
  const caption = { title: [`${city.name}: ${label}`, choices], legend, credit };
  function press(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(keys, event.key)) return;
    event.preventDefault();
    keys[event.key]!();
  }
  return (
    <div ref={ref} class={`map${isZoomed ? " zoomed" : ""}${onPick ? " pickable" : ""}`}>
      <svg ref={svgRef} {...size} role="img" aria-label={label} tabindex={0} onClick={pick} onKeyDown={press}>
        <g transform={String(view)}>
          {[...city.zones.values()].map((zone) => (
            <path
              key={zone.id}
              class="zone"
              data-zone={zone.id}
              d={frame.paths.get(zone.id)}
              fill={fillOf(zone)}
              fill-rule="evenodd"
            >
              <title>{titleOf?.(zone) ?? zone.name}</title>
            </path>
          ))}
          {picked !== undefined && <path class="chosen" d={frame.paths.get(picked)} />}
        </g>
        <Canvas.Provider value={{ city, project, size, isZoomed }}>
          {width > 0 && children}
          {isZoomed && !hasOwnNames && <PlaceNames zones={[]} lines={[]} />}
          {width > 2 * MARGIN_PX && <ScaleBar />}
        </Canvas.Provider>
      </svg>
      <div class="zoom">
        <Action label="Zoom in" onClick={keys["+"]}>
          +
        </Action>
        <Action label="Zoom out" onClick={isZoomed ? keys["-"] : undefined}>
          −
        </Action>
        <Action label="Show the whole map" onClick={isZoomed ? keys["0"] : undefined}>
          ↺
        </Action>
      </div>
      {readout}
      <div class="map-foot">
        {!isExplained && <Legend entries={legend} />}
        <Action
          label={`Save as SVG: ${label}`}
          onClick={() => save([label], "svg", mapFileOf(svgRef.current!, caption))}
        >
          Save as SVG
        </Action>
      </div>
    </div>
  );
}

function frameOf(city: City, framed: number[] | undefined, width: number, maxHeight: number) {
  const zones = [...city.zones.values()];
  const inFrame = zones.filter(({ id }) => framed?.includes(id) ?? true);
  const { west, south, east, north } = boxOf(inFrame.map(({ rings }) => rings));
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
  /** By zone. Null is a value that is not known. */
  values: ReadonlyMap<number, number | null>;
  format?(value: number): string;
  skewed?: boolean;
  /** The values that set the colours, where those must hold still while `values` change. */
  scale?: number[];
}

/** Zones shaded by a value. One without a value stays the colour of land. */
export function ShadedMap({ values, format = compact, skewed = true, scale, ...map }: ShadedProps) {
  const drawn = [...values].filter(([id]) => map.city.zones.has(id)).flatMap(([, value]) => value ?? []);
  const shading = shadingOf(scale ?? drawn, skewed, format);
  const titleOf = ({ id, name }: MapZone) => `${name}: ${values.has(id) ? orMissing(values.get(id), format) : "none"}`;
  const legend = [{ colour: "var(--land)", label: "none" }, ...shading.legend];
  return <ZoneMap {...map} fillOf={({ id }) => shading.colourOf(values.get(id))} titleOf={titleOf} legend={legend} />;
}
