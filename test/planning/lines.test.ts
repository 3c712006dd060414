import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { NEW_YORK } from "../../src/cities/new-york/new-york.ts";
import { areaNetwork } from "../../src/planning/areas.ts";
import { emptyDemand, pairIndex } from "../../src/planning/demand.ts";
import { lines } from "../../src/planning/lines.ts";
import { DEFAULT_OPTIONS } from "../../src/planning/options.ts";
import { planRoutes } from "../../src/planning/plan.ts";
import { demandOf, networkWith } from "./made-up.ts";
import { checkPlan } from "./plain-checker.ts";

/** The routes for a made-up graph, once the checker has confirmed them. */
async function checkedLines(links, trips, asked = {}) {
  const network = networkWith(links);
  const demand = demandOf(trips);
  const options = { ...DEFAULT_OPTIONS, minStops: 1, ...asked };
  const { routes } = await lines(demand, network, options);
  const coveredTrips = routes.reduce((sum, route) => sum + route.addedTrips, 0);
  checkPlan({ method: "lines", options, routes, coveredTrips }, demand, network.graph);
  return routes;
}

const STREET = { "1-2": 100, "2-3": 100, "3-4": 100, "4-5": 100 };

describe("lines", () => {
  it("serve both directions, start at the lower zone id, and stop where the riders do", async () => {
    expect(await checkedLines(STREET, { "4>2": 5, "2>3": 1, "3>3": 9 })).toEqual([
      { zones: [2, 3, 4], metres: 200, coverageCount: 6, addedTrips: 6 },
    ]);
  });

  it("are listed by what they add", async () => {
    const routes = await checkedLines(STREET, { "1>2": 1, "3>2": 3, "4>5": 2 }, { k: 2, maxStops: 2 });
    expect(routes.map((route) => route.zones.join())).toEqual(["2,3", "4,5"]);
  });

  it.each([
    [1.4, 21],
    [1.39, 20],
  ])("with a detour of %f serve %i trips, as a ride of exactly the limit counts", async (detour, served) => {
    const triangle = { "1-2": 31, "2-3": 32, "1-3": 45 };
    const [route] = await checkedLines(triangle, { "1>2": 10, "2>3": 10, "1>3": 1 }, { k: 1, detour });
    expect(route).toMatchObject({ zones: [1, 2, 3], addedTrips: served });
  });

  it("take a longer way where the shortest has too many stops", async () => {
    const routes = await checkedLines({ ...STREET, "1-6": 250, "6-5": 250 }, { "1>5": 1 }, { maxStops: 3 });
    expect(routes.map((route) => route.zones)).toEqual([[1, 6, 5]]);
  });

  it("are none where no trip can be served", async () => {
    expect(await checkedLines(STREET, { "1>5": 7 }, { maxStops: 4 })).toEqual([]);
  });

  it("improve on a greedy start, which takes the busy middle and strands an end", async () => {
    const routes = await checkedLines(STREET, { "1>2": 2, "2>3": 3, "3>4": 3, "4>5": 2 }, { k: 2, maxStops: 3 });
    expect(routes.map((route) => route.zones.join()).sort()).toEqual(["1,2,3", "3,4,5"]);
  });

  it("keep their limits, add less and less, and have no idle ends, on any graph", async () => {
    const zone = fc.integer({ min: 1, max: 10 });
    const tableOf = (sign: string, max: number) =>
      fc
        .array(fc.tuple(zone, zone, fc.integer({ min: 1, max })), { minLength: 8, maxLength: 30 })
        .map((rows) => rows.filter(([a, b]) => (sign === "-" ? a < b : true)))
        .map((rows) => Object.fromEntries(rows.map(([a, b, value]) => [`${a}${sign}${b}`, value])));
    const options = fc.record({
      k: fc.integer({ min: 1, max: 4 }),
      maxStops: fc.constantFrom(2, 3, 4, 6, 50),
      detour: fc.constantFrom(1, 1.4, 10),
      effort: fc.constantFrom(0.001, 0.2),
    });
    const property = fc.asyncProperty(tableOf("-", 20), tableOf(">", 50), options, async (links, trips, asked) => {
      const routes = await checkedLines({ "1-2": 10, ...links }, trips, asked);
      const added = routes.map((route) => route.addedTrips);
      expect(added).toEqual(added.filter((count) => count > 0).sort((a, b) => b - a));
      for (const { zones } of routes) {
        expect(zones[0]).toBeLessThan(zones.at(-1)!);
        for (const end of [zones[0], zones.at(-1)]) {
          expect(zones.some((stop) => stop !== end && (trips[`${end}>${stop}`] || trips[`${stop}>${end}`]))).toBe(true);
        }
      }
    });
    await fc.assert(property, { seed: 7, numRuns: 150 });
  });

  it("are the same in two runs, byte for byte, even for the whole city", { timeout: 60_000 }, async () => {
    const area = "city";
    const demand = emptyDemand(NEW_YORK);
    const { connected } = areaNetwork(NEW_YORK, area);
    for (const from of connected) {
      for (const to of connected) demand[pairIndex(from, to)] = from < 40 ? (from * 31 + to * 17) % 23 : 0;
    }
    const request = { area, method: "lines", effort: 0.005 } as const;
    const plan = await planRoutes(NEW_YORK, { demand }, request);
    checkPlan(plan, demand);
    expect(plan.routes).toHaveLength(10);
    expect(JSON.stringify(await planRoutes(NEW_YORK, { demand }, request))).toBe(JSON.stringify(plan));
  });
});
