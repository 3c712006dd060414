import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join, sep } from "node:path";
import { parse } from "csv-parse/sync";
import { expect } from "vitest";
import { hailstream } from "./cli.ts";
import { scratchFolder } from "./scratch.ts";
import { dataPath, expectedPath } from "./shared-data.ts";

/** A little over 0.0001, since two decimals that differ by exactly that may be further apart as doubles. */
const DECIMAL_TOLERANCE = 0.000_100_1;

const NEW_IN_FORMAT_2 = "journeys assumptions minutes linkSeconds peakRidersPerHour headwayMinutes vehicles".split(" ");
const NEW_IN_FORMAT_3 = ["notices", "choices", "meanMinutesWithWaits"];

/** The text of every file under a folder, by its path from there. */
export function readExport(folder) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => statSync(join(folder, name)).isFile());
  return Object.fromEntries(
    names.sort().map((name) => [name.replaceAll(sep, "/"), readFileSync(join(folder, name), "utf8")]),
  );
}

/** The arguments to `hailstream run` of a case with known answers. */
export function argsOfCase(name) {
  const args = JSON.parse(readFileSync(expectedPath("runs.json"), "utf8"))[name];
  return args.map((arg) => (existsSync(dataPath(arg)) ? dataPath(arg) : arg));
}

/** Compares an export with a case's known answers. `filter` chooses among the expected files by path. */
export function expectToMatchExpected(outFolder, caseName, filter = (_name) => true, subject = "runs") {
  const actual = readExport(outFolder);
  // Where drivers' trips tie, these files take the place of the case's own.
  const anyOrder = expectedPath("any-order", caseName);
  const files = { ...readExport(expectedPath(subject, caseName)), ...(existsSync(anyOrder) && readExport(anyOrder)) };
  const expected = Object.entries(files).filter(([name]) => filter(name));
  expect(expected.length, `files to compare for ${caseName}`).toBeGreaterThan(0);
  for (const [name, text] of expected) {
    expect(Object.keys(actual)).toContain(name);
    if (name.endsWith(".json")) expectSameKeys(JSON.parse(actual[name]), JSON.parse(text), name);
    else expectSameRows(rowsOf(name, actual[name]), rowsOf(name, text), name);
  }
}

/** Runs the commands of a case in `expected/<subject>/cases.json`, and compares what they write with its answers. */
export async function expectCase(subject, name, where) {
  const out = scratchFolder();
  for (const args of JSON.parse(readFileSync(expectedPath(subject, "cases.json"), "utf8"))[name]) {
    const resolved = args.map((arg) => (arg === "OUT" ? out : existsSync(dataPath(arg)) ? dataPath(arg) : arg));
    const { code, stderr } = await hailstream([...resolved, ...where]);
    expect(code, stderr).toBe(0);
  }
  expectToMatchExpected(out, name, undefined, subject);
}

/** Its plans are objects, to be compared key by key. */
function withoutPlanKeys(files, keys) {
  const plans = Object.entries(files).filter(([name]) => /^routes\/.*json$/.test(name));
  const parsed = (text) => JSON.parse(text, (key, value) => (keys.includes(key) ? undefined : value));
  return { ...files, ...Object.fromEntries(plans.map(([name, text]) => [name, parsed(text)])) };
}

/** An export without what format 1 did not keep. Its summary is an object too. */
export function asInFormat1({ "months.csv": _months, "pair-windows.csv": _windows, "zones.csv": _zones, ...files }) {
  const { clock: _clock, ...summary } = JSON.parse(files["summary.json"]);
  return { ...withoutPlanKeys(files, [...NEW_IN_FORMAT_2, ...NEW_IN_FORMAT_3]), "summary.json": summary };
}

export const asInFormat2 = (files) => withoutPlanKeys(files, NEW_IN_FORMAT_3);

/** Only the outer object may hold more keys: one more rule under `rejected` is a wrong answer. */
function expectSameKeys(actual, expected, name) {
  expect(Object.fromEntries(Object.keys(expected).map((key) => [key, actual[key]])), name).toEqual(expected);
}

const isDecimal = (cell) => /^-?\d+\.\d+$/.test(cell);

/** TSV rows are ranked. CSV rows may come in any order, so they are sorted by the cells that must be exact. */
function rowsOf(name, text) {
  if (name.endsWith(".tsv")) return parse(text, { delimiter: "\t", quote: false });
  const [header, ...rows] = parse(text);
  const keyed = rows.map((row) => ({ row, key: row.filter((cell) => !isDecimal(cell)).join("\0") }));
  return [header, ...keyed.sort((a, b) => (a.key < b.key ? -1 : 1)).map(({ row }) => row)];
}

function expectSameRows(actual, expected, name) {
  const isClose = (cell, wanted) =>
    isDecimal(cell) && isDecimal(wanted) && Math.abs(Number(cell) - Number(wanted)) <= DECIMAL_TOLERANCE;
  const snapped = actual.map((row, at) =>
    row.map((cell, column) => (isClose(cell, expected[at]?.[column]) ? expected[at][column] : cell)),
  );
  expect(snapped.map(String), name).toEqual(expected.map(String));
}
