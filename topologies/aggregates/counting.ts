// The ingest half of a user's aggregate: its functions fill the columns of some cubes, which the engine adds up.

import { type Cube, type Dictionary, type KeyValue, MAX_ROWS, type Summand } from "../../src/engine/cubes/cube.ts";
import type { LocatedBlock } from "../../src/trips/located-block.ts";
import { DIMENSIONS, isDimension, type TripDimension } from "../cubes/dimensions.ts";
import type { AggregateShape } from "../records.ts";
import { stepRunner } from "./calling.ts";
import { type AnyAggregate, SMALL_FIELDS } from "./definition.ts";
import { countedFlagOf, distinctValueOf, keyValueOf, rankedValueOf, summandOf } from "./given-values.ts";
import { countedMeasuresOf, toThreeDigits } from "./measures.ts";
import { deltaHighPartName, deltaKeyName, deltaNamesOf, deltaSumName, HIGH_PART_UNIT } from "./shape.ts";
import type { TripWithExtras } from "./trip-view.ts";

/** Above the default limit on rows. A combiner that held fewer would send most of its keys again and again. */
const MAX_HELD_VALUES = 2_000_000;

type Source = string | ((trip: TripWithExtras) => unknown);

/** For a field that is named, a boolean is 1 or 0 where a number is needed, and a fraction is text where a key is. */
function functionOf(source: Source, use: "number" | "key" | "any"): (trip: TripWithExtras) => unknown {
  if (typeof source !== "string") return source;
  return (trip) => {
    const value: unknown = trip[source];
    if (use === "number") return typeof value === "boolean" ? Number(value) : value;
    return use === "key" && typeof value === "number" ? String(value) : value;
  };
}

/** Without `definition`, the cubes have only their names and windows. */
export function cubesOf(shape: AggregateShape, definition?: AnyAggregate) {
  const { where, by = {}, sums = {}, percentiles = {}, distinct = {} } = definition ?? {};
  const [steps, names] = [stepRunner(shape.name), deltaNamesOf(shape)];
  const { isCounted, cursor } = steps;
  /** By row: 1 where a key was made from a driver's or a taxi's id. An export to publish must not have such keys. */
  const hasIdInKey = new Float64Array(MAX_ROWS);

  /** A column of keys, by the index of each accepted trip. Without `valueFor`, the caller fills it. */
  function keyColumn(key: string, valueFor?: (trip: TripWithExtras, row: number) => KeyValue) {
    const values = Array<KeyValue>(MAX_ROWS).fill(null);
    if (valueFor)
      steps.add(key, (trip, index, row) => {
        values[index] = valueFor(trip, row);
      });
    return { values, coder: coderOf(values, isCounted) };
  }

  const firstOwnKey = Object.keys(by).find((name) => !isDimension(by[name]));
  function ownKeyColumn(name: string, source: Source): TripDimension {
    const valueFor = functionOf(source, "key");
    return keyColumn(`by.${name}`, (trip, row) => {
      cursor.hasGivenId = false;
      const value = valueFor(trip);
      const isId =
        value !== null &&
        typeof value !== "boolean" &&
        (cursor.hasGivenId || value === trip.driver || value === trip.taxi);
      if (isId || name === firstOwnKey) hasIdInKey[row] = Number(isId);
      return keyValueOf(value);
    }).coder;
  }

  /** The value, or else its low and its high part. */
  function sumColumns(name: string, source: Source): Summand<LocatedBlock>[] {
    const field = SMALL_FIELDS.find((one) => one === source);
    if (field) return [({ block }) => block.columns[field]];
    const [low, high] = [new Float64Array(MAX_ROWS), new Float64Array(MAX_ROWS)];
    const valueFor = functionOf(source, "number");
    steps.add(`sums.${name}`, (trip, _index, row) => {
      const value = summandOf(valueFor(trip));
      high[row] = Math.trunc(value / HIGH_PART_UNIT);
      low[row] = value - high[row] * HIGH_PART_UNIT;
    });
    return [() => low, () => high];
  }

  /** Splits the rows by one more column, and leaves out the trips that have null in it. */
  function valuesCube({ name, at }: { name: string; at?: number[] }, measure: number): Cube<LocatedBlock> {
    const source = (at ? percentiles[name]?.of : distinct[name]) ?? "";
    const field = at && SMALL_FIELDS.find((one) => one === source);
    const valueFor = functionOf(source, at ? "number" : "any");
    const { values, coder } = at
      ? keyColumn(`percentiles.${name}`, field ? undefined : (trip) => rankedValueOf(valueFor(trip)))
      : keyColumn(`distinct.${name}`, (trip) => distinctValueOf(valueFor(trip)));
    const hasValue = new Uint8Array(MAX_ROWS);
    return {
      name: names.values(measure),
      where(trips) {
        if (!steps.counted(trips)) return false;
        if (field) roundInto(values, trips.block.columns[field], trips.rows);
        for (let index = 0; index < trips.rows.length; index++)
          hasValue[index] = values[index] === null ? 0 : isCounted[index]!;
        return hasValue;
      },
      by: { ...rows.by, value: coder },
      window: rows.window,
      maxHeldKeys: MAX_HELD_VALUES,
    };
  }

  if (where)
    steps.add("where", (trip, index) => {
      isCounted[index] = countedFlagOf(where(trip));
    });
  const dropoffSeconds = new Float64Array(MAX_ROWS);
  if (shape.window?.on === "dropoff")
    steps.add("window", ({ dropoffTime }, _index, row) => {
      if (dropoffTime === null) throw new Error("the trip has no drop-off time");
      dropoffSeconds[row] = dropoffTime / 1000;
    });
  const keys = Object.entries(by).map(([name, one]) => (isDimension(one) ? DIMENSIONS[one] : ownKeyColumn(name, one)));
  const summed = Object.entries(sums).map(([name, source]) => sumColumns(name, source));

  const rows: Cube<LocatedBlock> = {
    name: names.rows,
    where: steps.counted,
    by: Object.fromEntries(keys.map((coder, index) => [deltaKeyName(index), coder])),
    sums: Object.fromEntries(
      summed.flatMap((parts, index) => parts.map((part, at) => [(at ? deltaHighPartName : deltaSumName)(index), part])),
    ),
    window: shape.window
      ? {
          ...shape.window,
          secondsOf: ({ block }) => (shape.window!.on === "pickup" ? block.columns.pickupSeconds : dropoffSeconds),
        }
      : undefined,
  };
  const profile: Cube<LocatedBlock> = {
    name: names.profile,
    where: steps.counted,
    by: {},
    sums: {
      withIds: () => hasIdInKey,
      ...Object.fromEntries(summed.map(([values], index) => [deltaSumName(index), presenceOf(values!)])),
    },
  };
  const failures: Cube<LocatedBlock> = {
    name: names.failures,
    where: steps.failed,
    by: {
      error: (_trips, codes, dictionary) => codes.fill(dictionary.codeOf(steps.firstFailure())) && dictionary.values,
    },
  };
  return { rows, values: countedMeasuresOf(shape).map(valuesCube), profile, failures };
}

/** The code of a trip that is left out is never used. */
function coderOf(values: KeyValue[], isCounted: Uint8Array): TripDimension {
  // Most numbers are small, and an array finds their codes far sooner than the dictionary does.
  const codesOfSmall = new Int32Array(2 ** 14);
  let known: Dictionary<KeyValue> | undefined;
  return ({ rows }, codes, dictionary) => {
    if (dictionary !== known) codesOfSmall.fill(-1);
    known = dictionary;
    let [last, code] = [undefined as KeyValue | undefined, 0];
    for (let index = 0; index < rows.length; index++) {
      if (isCounted[index] !== 0 && values[index] !== last) {
        last = values[index]!;
        if (typeof last !== "number" || last < 0 || last >= codesOfSmall.length) code = dictionary.codeOf(last);
        else {
          if (codesOfSmall[last]! < 0) codesOfSmall[last] = dictionary.codeOf(last);
          code = codesOfSmall[last]!;
        }
      }
      codes[index] = code;
    }
    return dictionary.values;
  };
}

function roundInto(values: KeyValue[], column: Float64Array, rows: Uint16Array): void {
  for (let index = 0; index < rows.length; index++) {
    const value = column[rows[index]!]!;
    values[index] = Number.isNaN(value) ? null : toThreeDigits(value);
  }
}

/** 1 for each trip that has a value. */
function presenceOf(summand: Summand<LocatedBlock>): Summand<LocatedBlock> {
  const present = new Float64Array(MAX_ROWS);
  return (trips) => {
    const values = summand(trips)!;
    for (let row = 0; row < trips.block.length; row++) present[row] = Number.isNaN(values[row]) ? 0 : 1;
    return present;
  };
}
