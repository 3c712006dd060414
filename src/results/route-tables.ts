import { topics } from "../../topologies/topics.ts";
import { areaSlug } from "../routes/areas.ts";
import type { Plan } from "../routes/plan.ts";
import { byCoverage, byFrequency, type RankedPath } from "../routes/ranked-paths.ts";
import { type Results, valuesOf } from "./source.ts";
import { csv, json, tsv } from "./text-tables.ts";

/** The files of one plan, by their path in an export. `paths` are the area's travelled paths. */
export function planTables(plan: Plan, paths: RankedPath[]): Record<string, string> {
  const { unknown, outside, isolated, sameZone, planned } = plan.funnel;
  const files: Record<string, string> = {
    [`${plan.method}.json`]: json(plan),
    "funnel.csv": csv(
      ["step", "trips"],
      Object.entries({ unknown, outside, isolated, "same-zone": sameZone, planned }),
    ),
  };
  if (plan.method === "top") {
    files["trip_paths_frequency.tsv"] = tsv(
      ["frequency", "trip_path"],
      paths.toSorted(byFrequency).map((path) => [path.frequency, path.zones.join()]),
    );
    files["trip_paths_coverage_count.tsv"] = tsv(
      ["coverage_count", "trip_path"],
      paths.toSorted(byCoverage).map((path) => [path.coverageCount, path.zones.join()]),
    );
    files["rec_routes_coverage_count.tsv"] = tsv(
      ["coverage_count", "route"],
      plan.routes.map((route) => [route.coverageCount, route.names.join()]),
    );
  }
  return Object.fromEntries(
    Object.entries(files).map(([name, text]) => [`routes/${areaSlug(plan.area)}/${name}`, text]),
  );
}

/** The files of all the compactor's plans. */
export async function routeTables(results: Results): Promise<Record<string, string>> {
  const paths = await valuesOf(results, topics.tripPaths);
  const plans = await valuesOf(results, topics.routes);
  return Object.assign(
    {},
    ...plans.map((plan) =>
      planTables(
        plan,
        paths.filter(({ area }) => area === plan.area),
      ),
    ),
  );
}
