import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { NEW_YORK } from "../../../src/cities/new-york/new-york.ts";
import { planRoutes } from "../../../src/planning/plan.ts";
import { demandOf } from "../../planning/made-up.ts";
import { checkPlan } from "../../planning/plain-checker.ts";
import { dataPath, describeWithData } from "../../support/shared-data.ts";

describeWithData("lines for the yellow trips of June 2017", () => {
  it("serve at least 72.3 % of Manhattan's with ten", async () => {
    const rows = readFileSync(dataPath("demand", "yellow_2017-06_pairs.csv"), "utf8").matchAll(/(\d+),(\d+),(\d+)/g);
    const demand = demandOf(
      Object.fromEntries([...rows].map(([, from, to, trips]) => [`${from}>${to}`, Number(trips)])),
    );
    const plan = await planRoutes(NEW_YORK, { demand }, { area: "Manhattan", method: "lines" });
    checkPlan(plan, demand);
    expect(plan.coveredTrips / plan.plannedTrips).toBeGreaterThanOrEqual(0.723);
  });
});
