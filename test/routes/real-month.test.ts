import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { AREAS, areaSlug } from "../../src/routes/areas.ts";
import { emptyDemand, pairIndex } from "../../src/routes/demand.ts";
import { funnelOf } from "../../src/routes/funnel.ts";
import { planRoutes } from "../../src/routes/plan.ts";
import { byFrequency, travelledPaths } from "../../src/routes/ranked-paths.ts";
import { dataPath, describeWithData, expectedPath } from "../support/shared-data.ts";

const rowsOf = (path: string) => readFileSync(path, "utf8").trimEnd().split(/\r?\n/).slice(1);
const expectedRows = (...parts: string[]) => rowsOf(expectedPath("plans", "yellow-2017-06", ...parts));

describeWithData("the yellow trips of June 2017", () => {
  const demand = emptyDemand();
  beforeAll(() => {
    for (const row of rowsOf(dataPath("demand", "yellow_2017-06_pairs.csv"))) {
      const [pickup, dropoff, trips] = row.split(",").map(Number);
      demand[pairIndex(pickup!, dropoff!)] = trips!;
    }
  });

  describe.each(AREAS)("in %s", (area) => {
    const table = (name: string) => expectedRows("routes", areaSlug(area), name);

    it("pass through the funnel", () => {
      const { unknown, outside, isolated, sameZone, planned } = funnelOf(demand, area);
      const steps = Object.entries({ unknown, outside, isolated, "same-zone": sameZone, planned });
      expect(steps.map((step) => step.join())).toEqual(table("funnel.csv"));
    });

    it("rank their paths by coverage", () => {
      const rows = travelledPaths(demand, area).map((path) => `${path.coverageCount}\t${path.zones}`);
      expect(rows).toEqual(table("trip_paths_coverage_count.tsv"));
    });

    it("rank their paths by frequency", () => {
      const paths = travelledPaths(demand, area).sort(byFrequency);
      expect(paths.map((path) => `${path.frequency}\t${path.zones}`)).toEqual(table("trip_paths_frequency.tsv"));
    });

    it("give the top routes", async () => {
      const { routes } = await planRoutes(demand, { area, method: "top" });
      const rows = routes.map((route) => `${route.coverageCount}\t${route.names}`);
      expect(rows).toEqual(table("rec_routes_coverage_count.tsv"));
    });

    it.each([5, 10, 20, 50])("are covered as expected by %i top routes", async (k) => {
      const { options, plannedTrips, coveredTrips } = await planRoutes(demand, { area, method: "top", k });
      const withoutOptimal = expectedRows("coverage.csv").map((row) => row.slice(0, row.lastIndexOf(",")));
      expect(withoutOptimal).toContain([area, options.minStops, k, plannedTrips, coveredTrips].join());
    });
  });
});
