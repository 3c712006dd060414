import { describe, expect, it } from "vitest";
import { NEW_YORK } from "../../src/cities/new-york/new-york.ts";
import { InputError } from "../../src/messages/errors.ts";
import { emptyDemand } from "../../src/planning/demand.ts";
import { funnelOf } from "../../src/planning/funnel.ts";
import { planRoutes } from "../../src/planning/plan.ts";
import { demandOf } from "./made-up.ts";

describe("the funnel", () => {
  it("counts a trip at the first step that leaves it out", () => {
    const demand = demandOf({
      "264>264": 1,
      "7>265": 2,
      "202>7": 10,
      "7>7": 20,
      "202>202": 100,
      "236>202": 200,
      "236>236": 1000,
      "236>237": 10_000,
    });
    expect(funnelOf(NEW_YORK, demand, "Manhattan")).toEqual({
      unknown: 3,
      outside: 30,
      isolated: 300,
      sameZone: 1000,
      planned: 10_000,
    });
  });
});

describe("a plan", () => {
  const request = { area: "Manhattan", method: "top" } as const;

  it("names its routes and states its options", async () => {
    const demand = demandOf({ "237>161": 5, "237>162": 3, "13>261": 2, "7>7": 1 });
    expect(await planRoutes(NEW_YORK, { demand }, { ...request, k: 1, minStops: 2 })).toEqual({
      area: "Manhattan",
      method: "top",
      options: { k: 1, minStops: 2 },
      plannedTrips: 10,
      coveredTrips: 8,
      twoWay: false,
      proved: null,
      gap: null,
      note: null,
      notices: [],
      funnel: { unknown: 0, outside: 1, isolated: 0, sameZone: 0, planned: 10 },
      routes: [
        {
          zones: [237, 162, 161],
          names: ["Upper East Side South", "Midtown East", "Midtown Center"],
          metres: expect.any(Number),
          coverageCount: 8,
          addedTrips: 8,
          minutes: expect.any(Number),
          linkSeconds: [expect.any(Number), expect.any(Number)],
        },
      ],
      journeys: expect.objectContaining({ direct: 8, oneTransfer: 0, moreTransfers: 0, walking: 2 }),
      assumptions: { stopSeconds: 60, kmh: 15 },
    });
  });

  it("is empty, with its default options, where there is no demand", async () => {
    expect(await planRoutes(NEW_YORK, { demand: emptyDemand(NEW_YORK) }, request)).toMatchObject({
      options: { k: 10, minStops: 10 },
      plannedTrips: 0,
      coveredTrips: 0,
      note: "There are no trips to plan for.",
      routes: [],
    });
  });

  it("changes neither the demand nor later plans", async () => {
    const demand = demandOf({ "74>13": 4 });
    const first = await planRoutes(NEW_YORK, { demand }, request);
    const before = structuredClone(first);
    first.routes[0]!.zones.reverse();
    expect(await planRoutes(NEW_YORK, { demand }, request)).toEqual(before);
  });

  it.each([{ k: 0 }, { k: -1 }, { k: 2.5 }, { minStops: Number.NaN }])("refuses %o", async (options) => {
    await expect(planRoutes(NEW_YORK, { demand: emptyDemand(NEW_YORK) }, { ...request, ...options })).rejects.toThrow(
      InputError,
    );
  });
});
