import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { NEW_YORK } from "../../../src/cities/new-york/new-york.ts";
import { areaNetwork, areaSlug } from "../../../src/planning/areas.ts";
import { countedRoutes, greedyPaths } from "../../../src/planning/coverage.ts";
import { emptyDemand, pairIndex } from "../../../src/planning/demand.ts";
import { funnelOf } from "../../../src/planning/funnel.ts";
import { planRoutes } from "../../../src/planning/plan.ts";
import { travelledPaths } from "../../../src/planning/ranked-paths.ts";
import { checkPlan } from "../../planning/plain-checker.ts";
import { dataPath, describeWithData, expectedPath } from "../../support/shared-data.ts";

const rowsOf = (path: string) => readFileSync(path, "utf8").trimEnd().split(/\r?\n/).slice(1);
const expectedRows = (...parts: string[]) => rowsOf(expectedPath("plans", "yellow-2017-06", ...parts));

describeWithData("the yellow trips of June 2017", () => {
  const demand = emptyDemand(NEW_YORK);
  beforeAll(() => {
    for (const row of rowsOf(dataPath("demand", "yellow_2017-06_pairs.csv"))) {
      const [pickup, dropoff, trips] = row.split(",").map(Number);
      demand[pairIndex(pickup!, dropoff!)] = trips!;
    }
  });

  describe.each(NEW_YORK.plannedBoroughs)("in %s", (area) => {
    const table = (name: string) => expectedRows("routes", areaSlug(NEW_YORK, area), name);

    it("pass through the funnel", () => {
      const { unknown, outside, isolated, sameZone, planned } = funnelOf(NEW_YORK, demand, area);
      const steps = Object.entries({ unknown, outside, isolated, "same-zone": sameZone, planned });
      expect(steps.map((step) => step.join())).toEqual(table("funnel.csv"));
    });

    it("rank their paths by coverage", () => {
      const rows = [...travelledPaths(NEW_YORK, demand, area)].map((path) => `${path.coverageCount}\t${path.zones}`);
      expect(rows).toEqual(table("trip_paths_coverage_count.tsv"));
    });

    it("rank their paths by frequency", () => {
      const paths = [...travelledPaths(NEW_YORK, demand, area, "frequency")];
      expect(paths.map((path) => `${path.frequency}\t${path.zones}`)).toEqual(table("trip_paths_frequency.tsv"));
    });

    it("give the top routes", async () => {
      const { routes } = await planRoutes(NEW_YORK, { demand }, { area, method: "top" });
      const rows = routes.map((route) => `${route.coverageCount}\t${route.names}`);
      expect(rows).toEqual(table("rec_routes_coverage_count.tsv"));
    });

    it.each([5, 10, 20, 50])("are covered as expected by %i top routes and as many optimal ones", async (k) => {
      const top = await planRoutes(NEW_YORK, { demand }, { area, method: "top", k });
      const optimal = await planRoutes(NEW_YORK, { demand }, { area, method: "optimal", k });
      const row = [area, top.options.minStops, k, top.plannedTrips, top.coveredTrips, optimal.coveredTrips];
      expect(expectedRows("coverage.csv")).toContain(row.join());
      expect(optimal).toMatchObject({ proved: true, gap: 0 });
      for (const plan of [top, optimal]) checkPlan(plan, demand);
    });
  });

  it("are covered to at least 30 % in Manhattan by ten clustered routes", async () => {
    const plan = await planRoutes(NEW_YORK, { demand }, { area: "Manhattan", method: "clustered" });
    checkPlan(plan, demand);
    expect(plan.coveredTrips / plan.plannedTrips).toBeGreaterThanOrEqual(0.3);
  });

  it.each(["clustered", "optimal"] as const)("give ten sound %s routes for the whole city", async (method) => {
    const plan = await planRoutes(NEW_YORK, { demand }, { area: "city", method });
    checkPlan(plan, demand);
    expect(plan.routes).toHaveLength(10);
  });

  it("give a plan that states its gap, and beats greedy, where the program is too large to prove", async () => {
    const plan = await planRoutes(NEW_YORK, { demand }, { area: "city", method: "optimal", k: 100 });
    checkPlan(plan, demand);
    expect(plan.proved).toBe(false);
    expect(plan.gap).toBeGreaterThan(0);
    expect(plan.gap).toBeLessThan(0.001);
    const paths = [...areaNetwork(NEW_YORK, "city").paths].filter(
      ({ zones }) => zones.length >= plan.options.minStops!,
    );
    const greedy = countedRoutes(greedyPaths(paths, demand, 100), demand, areaNetwork(NEW_YORK, "city"));
    const greedyTrips = greedy.reduce((trips, route) => trips + route.addedTrips, 0);
    expect(plan.coveredTrips).toBeGreaterThan(greedyTrips);
  });
});
