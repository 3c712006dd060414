import { type Extra, type ExtraType, extraNameFault } from "../../src/cities/extras.ts";
import { WINDOW_START } from "../../src/engine/cubes/windows.ts";
import { InputError } from "../../src/messages/errors.ts";
import { DIMENSIONS } from "../cubes/dimensions.ts";
import { type AnyAggregate, WHOLE_NUMBER_FIELDS } from "./definition.ts";
import { percentileHeading } from "./measures.ts";
import { TRIP_FIELDS } from "./trip-view.ts";

const MAX_COLUMNS = { by: 12, sums: 32, percentiles: 8, distinct: 8, ratios: 32 };
const MAX_PERCENTS = 20;
const MAX_KEEP_HOURS = 24 * 366;
const WINDOW_MINUTES = [1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60];
const WHOLE_TYPES: ExtraType[] = ["integer", "money", "time", "boolean"];

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);
const isPlainFunction = (value: unknown) => typeof value === "function" && value.constructor === Function;
const isPercent = (value: unknown) =>
  typeof value === "number" && value <= 100 && /^\d+(\.\d{1,3})?$/.test(String(value));

/** `source` names the file. `takenNames` are those of our topics and views. */
export function checkedAggregate(
  value: unknown,
  source: string,
  takenNames: string[],
  extras?: readonly Extra[],
): AnyAggregate {
  const headings = ["trips", WINDOW_START];

  function check(isRight: boolean, key: string, cure: string): asserts isRight {
    if (!isRight) throw new InputError(`${source} has a wrong "${key}": ${cure}.`);
  }
  function checkKeys(object: object, path: string, known: string[]): void {
    for (const key of Object.keys(object)) check(known.includes(key), path + key, `the keys are ${known.join(", ")}`);
  }
  function partsOf(object: unknown, path: string, known: string[], example: string): Record<string, unknown> {
    check(isObject(object), path, `give an object such as ${example}`);
    checkKeys(object, `${path}.`, known);
    return object;
  }
  function claimHeading(heading: string, path: string): void {
    check(!headings.includes(heading) && !(heading in {}), path, "that name is taken, so choose another");
    headings.push(heading);
  }
  /** Gives each column with its path and its heading. */
  function columnsOf(key: keyof typeof MAX_COLUMNS, columns: unknown, example: string) {
    check(isObject(columns), key, `give an object of columns, such as { ${example} }`);
    check(Object.keys(columns).length <= MAX_COLUMNS[key], key, `give at most ${MAX_COLUMNS[key]} columns`);
    return Object.entries(columns).map(([heading, column]) => {
      const path = `${key}.${heading}`;
      const cure = "begin a column's name with a letter, and go on with letters, digits and underscores";
      check(/^[a-z]\w{0,59}$/i.test(heading), path, cure);
      if (key !== "percentiles") claimHeading(heading, path);
      return { column, path, heading };
    });
  }
  function checkSource(column: unknown, path: string, fields: string[], types?: ExtraType[]): void {
    const fitting = (extras ?? []).filter(({ type }) => types?.includes(type) ?? true);
    const names = [...fields, ...fitting.map(({ name }) => name)];
    const isNamed = typeof column === "string" && (names.includes(column) || (!extras && !extraNameFault(column)));
    const cure = `give a function of a trip that is not async, or one of ${names.join(", ")}, or add an extra of that name with --extra`;
    check(isNamed || isPlainFunction(column), path, cure);
  }

  if (!isObject(value))
    throw new InputError(
      `${source} is no aggregate: export by default an object with a name and by, or a list of them.`,
    );
  checkKeys(value, "", ["name", "where", ...Object.keys(MAX_COLUMNS), "window"]);
  const { name, where, by, sums = {}, percentiles = {}, distinct = {}, ratios = {}, window } = value;
  const isWellFormed = typeof name === "string" && /^[a-z0-9][a-z0-9-]{0,59}$/.test(name);
  check(isWellFormed, "name", "give up to 60 lower-case letters, digits and hyphens");
  check(!takenNames.includes(name), "name", `hailstream has a topic or a view called ${name}, so choose another`);
  // Topics are looked up by name in plain objects, and every object has a "constructor".
  check(!(name in {}), "name", "that name is taken, so choose another");
  check(where === undefined || isPlainFunction(where), "where", "give a function of a trip that is not async");

  for (const { column, path } of columnsOf("by", by, 'service: "service"'))
    checkSource(column, path, Object.keys(DIMENSIONS));
  for (const { column, path } of columnsOf("sums", sums, 'seconds: "durationSeconds"'))
    checkSource(column, path, WHOLE_NUMBER_FIELDS, WHOLE_TYPES);

  const percentile = '{ of: "durationSeconds", at: [50, 90] }';
  for (const { column, path, heading } of columnsOf("percentiles", percentiles, `seconds: ${percentile}`)) {
    const { of, at } = partsOf(column, path, ["of", "at"], percentile);
    checkSource(of, `${path}.of`, WHOLE_NUMBER_FIELDS, WHOLE_TYPES);
    const percents = Array.isArray(at) && at.length <= MAX_PERCENTS ? [...new Set(at)].filter(isPercent) : [];
    check(
      percents.length > 0 && percents.length === Object(at).length,
      `${path}.at`,
      `give up to ${MAX_PERCENTS} different numbers from 0 to 100, such as [50, 99.9]`,
    );
    for (const percent of percents) claimHeading(percentileHeading(heading, percent), path);
  }
  for (const { column, path } of columnsOf("distinct", distinct, 'bases: "base"'))
    checkSource(column, path, TRIP_FIELDS);

  const [ratio, summed] = ['{ of: "tip_cents", per: "trips" }', ["trips", ...Object.keys(sums as object)]];
  for (const { column, path } of columnsOf("ratios", ratios, `tip: ${ratio}`)) {
    const { of, per, times = 1 } = partsOf(column, path, ["of", "per", "times"], ratio);
    for (const [key, sum] of Object.entries({ of, per }))
      check(summed.includes(sum as string), `${path}.${key}`, `choose from the sums ${summed.join(", ")}`);
    check(typeof times === "number" && Math.abs(times) <= 1e15, `${path}.times`, "give a number, such as 0.01");
  }

  if (window !== undefined) {
    const parts = partsOf(window, "window", ["minutes", "on", "keepHours"], "{ minutes: 15 }");
    const { minutes, on = "pickup", keepHours = 1 } = parts;
    check(WINDOW_MINUTES.includes(minutes as number), "window.minutes", `choose from ${WINDOW_MINUTES.join(", ")}`);
    check(on === "pickup" || on === "dropoff", "window.on", "choose pickup or dropoff");
    const isInRange =
      Number.isInteger(keepHours) && (keepHours as number) >= 1 && (keepHours as number) <= MAX_KEEP_HOURS;
    check(isInRange, "window.keepHours", `give a whole number from 1 to ${MAX_KEEP_HOURS}`);
  }
  return value as unknown as AnyAggregate;
}
