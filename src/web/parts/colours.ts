import type { LegendEntry } from "./layout.tsx";

const STEPS = 6;
const CATEGORIES = 10;

export const categoryColour = (index: number) => `var(--c${index % CATEGORIES})`;

interface Shading {
  colourOf(value: number | null | undefined): string;
  /** A colour that can be read on `colourOf`'s. */
  inkOf(value: number): string;
  legend: LegendEntry[];
}

/**
 * Six steps with round limits. Counts of zones span several powers of ten, so `skewed` steps grow threefold.
 * Other steps are even, from the 3rd to the 97th percentile, so that outliers do not set the scale.
 */
export function shadingOf(values: number[], skewed: boolean, format: (value: number) => string): Shading {
  const sorted = values.toSorted((a, b) => a - b);
  const [low, high] = [sorted[Math.floor(sorted.length * 0.03)] ?? 0, sorted[Math.floor(sorted.length * 0.97)] ?? 0];
  const limitAt = (step: number) =>
    skewed ? (sorted.at(-1) ?? 0) / 3 ** (STEPS - step) : low + ((high - low) * step) / STEPS;
  const rounded = Array.from({ length: STEPS - 1 }, (_, index) =>
    Number(limitAt(index + 1).toPrecision(skewed ? 1 : 2)),
  );
  const limits = rounded.filter(
    (limit, index) => limit > sorted[0]! && format(limit) !== format(rounded[index - 1] ?? Number.NaN),
  );
  const stepOf = (value: number) => STEPS - 1 - limits.filter((limit) => value < limit).length;
  const colourOf = (value: number | null | undefined) =>
    value === null || value === undefined ? "var(--land)" : `var(--q${stepOf(value)})`;
  const lowest = sorted.slice(0, 1).map((least) => ({
    colour: colourOf(least),
    label: limits.length > 0 ? `under ${format(limits[0]!)}` : `${format(least)}+`,
  }));
  return {
    colourOf,
    inkOf: (value) => ["var(--ink)", "var(--ink)", "var(--ink)", "black"][stepOf(value)] ?? "var(--paper)",
    legend: [...lowest, ...limits.map((limit) => ({ colour: colourOf(limit), label: `${format(limit)}+` }))],
  };
}

/** Falls are orange and rises blue, in three steps each that grow threefold. A change too small to matter is grey. */
export function divergingOf(values: number[]) {
  const greatest = Math.max(0, ...values.map(Math.abs)) || 1;
  const limits = [27, 9, 3].map((part) => Number((greatest / part).toPrecision(1)));
  const colourOf = (value: number) =>
    `var(--d${3 + Math.sign(value) * limits.filter((limit) => Math.abs(value) >= limit).length})`;
  const steps = [...limits.map((limit) => -limit).reverse(), 0, ...limits];
  const labelOf = (step: number) => (step === 0 ? "little change" : `${step > 0 ? "up" : "down"} ${Math.abs(step)}+`);
  return { colourOf, legend: steps.map((step) => ({ colour: colourOf(step), label: labelOf(step) })) };
}
