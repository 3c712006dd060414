// What can be asked of a plan. The command line loads this file for its help, so it imports nothing heavy.

import { InputError } from "../messages/errors.ts";

export const METHOD_NAMES = ["top", "clustered", "optimal", "lines", "network"] as const;
export type MethodName = (typeof METHOD_NAMES)[number];
/** `given` chooses nothing: it scores a planner's own lines. */
export type PlanMethod = MethodName | "given";

export interface PlanOptions {
  /** The most routes to choose. */
  k: number;
  /** Paths with fewer stops are not considered. */
  minStops: number;
  /** The share of the shorter path's links that two paths of one cluster have in common. */
  overlap: number;
  /** The most stops of a line. */
  maxStops: number;
  /** How much longer than the shortest path a ride on a line may be. */
  detour: number;
  /** Multiplies the steps of the search for lines or a network. */
  effort: number;
  /** A budget. With it, `network` and `given` also choose the headways. */
  vehicles?: number | undefined;
}

/** What every plan's minutes and service rest on. */
export interface Assumptions {
  /** How long a vehicle halts at each stop. */
  stopSeconds: number;
  /** The pace where no trip has a duration. */
  kmh: number;
  /** The share of the trips that would ride. */
  share: number;
  /** Riders in one vehicle. */
  capacity: number;
  /** The most minutes between two vehicles. */
  maxHeadway: number;
}

export type OptionName = keyof PlanOptions | keyof Assumptions | "hours";

/** The default of `minStops` depends on the area. */
export const DEFAULT_OPTIONS = { k: 10, overlap: 0.5, maxStops: 13, detour: 1.4, effort: 1 };
export const DEFAULT_ASSUMPTIONS: Assumptions = { stopSeconds: 60, kmh: 15, share: 1, capacity: 60, maxHeadway: 15 };
export const MIN_HEADWAY_MINUTES = 2;

export const OPTION_RANGES: Record<OptionName, { min: number; max: number; isWhole: boolean }> = {
  k: { min: 1, max: 100, isWhole: true },
  minStops: { min: 1, max: 100, isWhole: true },
  overlap: { min: 0, max: 1, isWhole: false },
  maxStops: { min: 2, max: 50, isWhole: true },
  detour: { min: 1, max: 10, isWhole: false },
  effort: { min: 0.001, max: 100, isWhole: false },
  // The planner refuses 0, and says how many a line takes.
  vehicles: { min: 0, max: 100_000, isWhole: true },
  stopSeconds: { min: 0, max: 3600, isWhole: true },
  kmh: { min: 1, max: 300, isWhole: false },
  share: { min: 0.0001, max: 1000, isWhole: false },
  capacity: { min: 1, max: 10_000, isWhole: true },
  maxHeadway: { min: MIN_HEADWAY_MINUTES, max: 240, isWhole: true },
  hours: { min: 0.01, max: 1_000_000, isWhole: false },
};

/** A plan states only the options that its method reads. */
export const OPTIONS_OF_METHOD: Record<PlanMethod, (keyof PlanOptions)[]> = {
  top: ["k", "minStops"],
  clustered: ["k", "minStops", "overlap"],
  optimal: ["k", "minStops"],
  lines: ["k", "maxStops", "detour", "effort"],
  network: ["k", "minStops", "maxStops", "detour", "effort", "vehicles"],
  given: ["detour", "vehicles"],
};

/** The most budgets in one call. */
const MAX_BUDGETS = 20;

/** The effort of the compactor's plan of lines, which must be ready within seconds. */
export const LOW_EFFORT = 0.1;

/** How often the compactor plans again, unless `--compact-every` says otherwise. */
export const DEFAULT_COMPACT_EVERY_SECONDS = 5;

export function checkedOption(name: OptionName, value: number): number {
  const { min, max, isWhole } = OPTION_RANGES[name];
  if (value >= min && value <= max && (!isWhole || Number.isInteger(value))) return value;
  throw new InputError(
    `The route option ${name} is ${value}: give a ${isWhole ? "whole " : ""}number from ${min} to ${max}.`,
  );
}

/** The method of a call that names none. */
export function defaultMethodFor({ lines, vehicles }: { lines?: unknown; vehicles?: unknown }): PlanMethod {
  return lines ? "given" : vehicles === undefined ? "optimal" : "network";
}

export function assertTakesBudget(method: PlanMethod): void {
  if (!OPTIONS_OF_METHOD[method].includes("vehicles"))
    throw new InputError(`The method ${method} cannot keep to a number of vehicles: use network, or your own lines.`);
}

/** Reads one budget, or several with commas. */
export function parseBudgets(text: string): number[] {
  const { max } = OPTION_RANGES.vehicles;
  const budgets = text.split(",").map((part) => (/^\s*\d+\s*$/.test(part) ? Number(part) : Number.NaN));
  if (budgets.length <= MAX_BUDGETS && budgets.every((vehicles) => vehicles <= max)) return budgets;
  throw new InputError(
    `The vehicles cannot be "${text.slice(0, 40)}": give a whole number from 1 to ${max}, or up to ${MAX_BUDGETS} such with commas.`,
  );
}

export function checkedAssumptions(given: Partial<Assumptions>): Assumptions {
  const assumptions = { ...DEFAULT_ASSUMPTIONS };
  for (const name of Object.keys(assumptions) as (keyof Assumptions)[])
    assumptions[name] = checkedOption(name, given[name] ?? assumptions[name]);
  return assumptions;
}
