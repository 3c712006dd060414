// Finds the files that an earlier export wrote, among whatever else its folder holds.

import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { PUBLISHED_METHODS } from "../../planning/published.ts";
import { VIEWS } from "../../trips/statistics/views.ts";
import { isZoneMap } from "./zone-map.ts";

/** Every export has one of these. Unlike the summary, it is still there until the stale files have been removed. */
const SIGNS_OF_EXPORT = ["pair-frequency.csv", "pair-frequency.parquet"];

/** The files that one export may have and another lack. */
const OPTIONAL_FILES = [
  "{pair-frequency,borough-trips,borough-wait,driver-utilization,pair-windows,rejected-trips,months,zones,fleet}.{csv,parquet}",
  `stats/{${VIEWS.map(({ name }) => name).join()}}.{csv,parquet}`,
  "aggregates/*.{csv,parquet}",
  "zones.geojson",
  "trips/month=*/part-[0-9][0-9][0-9][0-9][0-9].parquet",
  `routes/*/{${PUBLISHED_METHODS.join()}}.{json,geojson}`,
  "routes/*/{funnel.csv,funnel.parquet,trip_paths_frequency.tsv,trip_paths_coverage_count.tsv,rec_routes_coverage_count.tsv}",
];

/** The paths of an earlier export's optional files. A new export removes those that it does not write. */
export async function optionalFilesOfExport(folder: string): Promise<string[]> {
  if (!SIGNS_OF_EXPORT.some((name) => existsSync(join(folder, name)))) return [];
  const names: string[] = [];
  const { glob } = await import("tinyglobby");
  for (const name of await glob(OPTIONAL_FILES, { cwd: folder }))
    if (await isFromExport(name, join(folder, name))) names.push(name);
  return names;
}

async function isFromExport(name: string, path: string): Promise<boolean> {
  // A user's own outlines or list of vehicles may have these names.
  if (name === "zones.geojson") return isZoneMap(await readFile(path, "utf8"));
  if (name === "fleet.csv") return (await readFile(path, "utf8")).startsWith("hour_start,service,trips,");
  return !(name.startsWith("routes/") && (await isFromRoutesCommand(path)));
}

/** `routes --out` writes the same names, but only its plans have `unserved`. For a table, `top.json` decides. */
async function isFromRoutesCommand(path: string): Promise<boolean> {
  const planPath = path.endsWith("json") ? path.replace(/geojson$/, "json") : join(dirname(path), "top.json");
  return existsSync(planPath) && (await readFile(planPath, "utf8")).includes('"unserved":');
}
