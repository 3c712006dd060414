import {
  barX,
  cell,
  dot,
  gridX,
  gridY,
  line,
  type PlotOptions,
  plot,
  rectY,
  ruleY,
  text,
  tickX,
} from "@observablehq/plot";
import { useLayoutEffect, useState } from "preact/hooks";
import { compact, rounded } from "../format.ts";
import { categoryColour, shadingOf } from "./colours.ts";
import { Legend, type LegendEntry } from "./layout.tsx";
import { useReadout } from "./readout.tsx";
import { Table } from "./table.tsx";
import { useWidth } from "./width.ts";

const CHARACTER_PX = 6.6;
const WIDE_CHARACTER_PX = 7.2;
const BAR = "var(--q3)";
const BAND = "var(--q1)";
const MARK = "var(--q5)";

interface ChartProps {
  label: string;
  /** All that the chart shows, as text, under a row of headings. It is drawn again only when this or its width changes. */
  numbers: string[][];
  legend?: LegendEntry[];
  options(width: number): PlotOptions;
}

function Chart({ label, numbers, legend, options }: ChartProps) {
  const { ref, width } = useWidth();
  const { onTap, readout } = useReadout();
  const [isOpen, setOpen] = useState(false);
  useLayoutEffect(() => {
    if (width === 0) return;
    const svg = plot({ width, marginTop: 28, marginBottom: 42, ...options(width) });
    // The content security policy forbids Plot's inline style, and its labels on groups are not valid ARIA.
    svg.querySelector("style")?.remove();
    for (const group of svg.querySelectorAll("[aria-label]")) group.removeAttribute("aria-label");
    svg.setAttribute("role", "img");
    svg.setAttribute("aria-label", label);
    svg.addEventListener("click", onTap);
    ref.current!.replaceChildren(svg);
  }, [width, JSON.stringify([label, numbers])]);
  const [headings, ...rows] = numbers;
  const columns = headings!.map((heading, at) => ({
    heading,
    cell: (row: string[]) => row[at],
    ...(at === headings!.length - 1 && { kind: "number" as const }),
  }));
  return (
    <>
      <div class="chart" ref={ref} />
      {readout}
      {legend && <Legend entries={legend} />}
      <details class="soft" onToggle={(event) => setOpen(event.currentTarget.open)}>
        <summary>The numbers</summary>
        {isOpen && <Table label={`The numbers of ${label}`} rows={rows} columns={columns} />}
      </details>
    </>
  );
}

const widest = (labels: string[]) => Math.max(0, ...labels.map((label) => label.length)) * CHARACTER_PX;

/** As many labels as fit side by side. */
function fitting(labels: string[], widthPx: number): string[] {
  const every = Math.ceil((labels.length * (widest(labels) + 16)) / widthPx);
  return labels.filter((_, index) => index % every === 0);
}

interface Valued {
  /** The name and unit of the values. */
  measure: string;
  format(value: number): string;
}

export interface Bar {
  label: string;
  value: number;
  /** Its place on a scale of time, in steps of one bar, so that a gap stays a gap. By default, its index. */
  at?: number | undefined;
  /** From the lowest percentile to the highest. The value is then a mark in this band. */
  band?: [number, number] | undefined;
}

interface BarsProps extends Valued {
  dimension: string;
  bars: Bar[];
}

function describedBars({ dimension, measure, bars, format }: BarsProps) {
  const textOf = ({ value, band }: Bar) => `${format(value)}${band ? ` (${band.map(format).join(" to ")})` : ""}`;
  return {
    chart: {
      label: `${measure} by ${dimension}`,
      numbers: [[dimension, measure], ...bars.map((bar) => [bar.label, textOf(bar)])],
    },
    title: (bar: Bar) => `${bar.label}: ${textOf(bar)}`,
    isBanded: bars.some(({ band }) => band),
  };
}

export function Columns(props: BarsProps) {
  const { chart, title, isBanded } = describedBars(props);
  const bars = props.bars.map((bar, index) => ({ ...bar, at: bar.at ?? index }));
  const [first, last] = [bars[0]?.at ?? 0, bars.at(-1)?.at ?? 0];
  const labels = new Map(bars.map(({ at, label }) => [at, label]));
  function options(width: number): PlotOptions {
    const stepPx = (width - 70) / (last - first + 1);
    const labelSteps = (widest([...labels.values()]) + 16) / stepPx;
    const ticks: number[] = [];
    for (const { at } of bars) if (at - (ticks.at(-1) ?? -Infinity) >= labelSteps) ticks.push(at);
    const half = Math.max(0.43, 0.5 / stepPx);
    const column = { x1: (bar: Bar) => bar.at! - half, x2: (bar: Bar) => bar.at! + half, title };
    return {
      height: 280,
      marginLeft: 48,
      marginRight: Math.max(20, ((labelSteps - 1) * stepPx) / 2),
      x: {
        domain: [first - 0.5, last + 0.5],
        label: props.dimension,
        labelAnchor: "center",
        labelArrow: "none",
        ticks,
        tickFormat: (at: number) => labels.get(at),
      },
      y: { label: props.measure, tickFormat: compact, ticks: 5, labelArrow: "none" },
      marks: [
        gridY({ ticks: 5 }),
        rectY(bars, {
          ...column,
          y1: (bar) => bar.band?.[0] ?? 0,
          y2: (bar) => bar.band?.[1] ?? bar.value,
          fill: isBanded ? BAND : BAR,
        }),
        isBanded ? ruleY(bars, { ...column, y: "value", stroke: MARK, strokeWidth: 2.5 }) : null,
        ruleY([0]),
      ],
    };
  }
  return <Chart {...chart} options={options} />;
}

/** A label that is cut is whole in its bar's title, and among the numbers. */
function cutToFit(label: string, widthPx: number): string {
  const characters = Math.floor(widthPx / WIDE_CHARACTER_PX);
  return widest([label]) > widthPx ? `${label.slice(0, characters - 1)}…` : label;
}

export function Bars(props: BarsProps) {
  const { chart, title, isBanded } = describedBars(props);
  const { bars, format } = props;
  const labels = bars.map(({ label }) => label);
  // Rows are indexes, since two labels may be the same.
  const y = (_: Bar, index: number) => index;
  const end = (bar: Bar) => bar.band?.[1] ?? bar.value;
  const options = (width: number): PlotOptions => ({
    height: 54 + 26 * bars.length,
    marginTop: 8,
    marginLeft: Math.min(widest(labels) + 14, width / 2),
    marginRight: widest(bars.map(({ value }) => format(value))) + 12,
    x: { label: props.measure, tickFormat: compact, ticks: 4, labelArrow: "none", zero: true },
    y: { type: "band", label: null, tickSize: 0, tickFormat: (at: number) => cutToFit(labels[at]!, width / 2 - 12) },
    marks: [
      gridX({ ticks: 4 }),
      barX(bars, { y, x1: (bar) => bar.band?.[0] ?? 0, x2: end, fill: isBanded ? BAND : BAR, title }),
      isBanded ? tickX(bars, { y, x: "value", stroke: MARK, strokeWidth: 2.5 }) : null,
      text(bars, {
        y,
        x: (bar) => Math.max(0, end(bar)),
        text: (bar) => format(bar.value),
        textAnchor: "start",
        dx: 5,
      }),
    ],
  });
  return <Chart {...chart} options={options} />;
}

interface HeatProps extends Valued {
  across: { name: string; labels: string[] };
  down: { name: string; labels: string[] };
  cells: { x: string; y: string; value: number }[];
  skewed: boolean;
}

export function HeatMap({ across, down, cells, measure, format, skewed }: HeatProps) {
  const values = cells.map(({ value }) => value);
  const shading = shadingOf(values, skewed, format);
  const options = (width: number): PlotOptions => {
    const marginLeft = Math.min(widest(down.labels) + 14, width / 3);
    const cellPx = (width - marginLeft) / across.labels.length;
    const labelOf = [format, compact].find((one) => widest(values.map(one)) + 10 < cellPx);
    const tiltedPx = 40 + 0.6 * widest(across.labels);
    // An hour without a label can be guessed from its neighbours. A name cannot, so every name is shown.
    const areNames = across.labels.some((label) => /\p{L}/u.test(label));
    const isTilted = areNames && widest(across.labels) > cellPx;
    return {
      height: 28 + (isTilted ? tiltedPx : 42) + 30 * down.labels.length,
      marginLeft,
      marginRight: 0,
      marginBottom: isTilted ? tiltedPx : 42,
      color: { type: "identity" },
      x: {
        type: "band",
        domain: across.labels,
        label: across.name,
        tickSize: 0,
        ...(isTilted
          ? { tickRotate: -35 }
          : { ticks: areNames ? across.labels : fitting(across.labels, width - marginLeft) }),
      },
      y: {
        type: "band",
        domain: down.labels,
        label: down.name,
        labelAnchor: "top",
        tickSize: 0,
        tickFormat: (label: string) => cutToFit(label, marginLeft - 12),
      },
      marks: [
        cell(cells, {
          x: "x",
          y: "y",
          fill: (one) => shading.colourOf(one.value),
          title: (one) => `${one.y}, ${one.x}: ${format(one.value)}`,
        }),
        labelOf &&
          text(cells, { x: "x", y: "y", text: (one) => labelOf(one.value), fill: (one) => shading.inkOf(one.value) }),
      ],
    };
  };
  const numbers = [[down.name, across.name, measure], ...cells.map(({ x, y, value }) => [y, x, format(value)])];
  const label = `${measure} by ${down.name} and ${across.name}`;
  return <Chart label={label} numbers={numbers} legend={shading.legend} options={options} />;
}

interface LinesProps {
  across: string;
  measure: string;
  series: { name: string; points: [number, number][] }[];
  hasDots?: boolean;
  /** The ends of the horizontal axis. By default, those of the points. */
  domain?: [number, number];
}

/** A negative x is a time before now, and is shown without its sign. */
export function Lines({ across, measure, series, hasDots, domain }: LinesProps) {
  const highest = Math.max(1, ...series.flatMap(({ points }) => points.map(([, y]) => y || 0)));
  const options = (): PlotOptions => ({
    height: 240,
    marginLeft: 48,
    x: {
      label: across,
      domain,
      ticks: 6,
      labelArrow: "none",
      tickFormat: (x: number) => (Number.isInteger(x) ? String(Math.abs(x)) : ""),
    },
    y: { label: measure, domain: [0, highest], nice: true, ticks: 4, labelArrow: "none" },
    marks: [
      gridY({ ticks: 4 }),
      ...series.flatMap(({ name, points }, index) => [
        line(points, { stroke: categoryColour(index), strokeWidth: 2 }),
        hasDots
          ? dot(points, {
              fill: categoryColour(index),
              r: 3,
              title: ([x, y]) => `${name}, ${rounded(x)}: ${rounded(y)}`,
            })
          : null,
      ]),
    ],
  });
  const numbers = series.flatMap(({ name, points }) =>
    points.filter(([, y]) => !Number.isNaN(y)).map(([x, y]) => [name, rounded(Math.abs(x)), rounded(y)]),
  );
  return (
    <Chart
      label={`${measure} against ${across}`}
      numbers={[["Line", across, measure], ...numbers]}
      legend={series.map(({ name }, index) => ({ colour: categoryColour(index), label: name }))}
      options={options}
    />
  );
}
