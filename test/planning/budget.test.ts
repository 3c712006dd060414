import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { NEW_YORK } from "../../src/cities/new-york/new-york.ts";
import { planRoutes as planInLibrary } from "../../src/index.ts";
import { areaNetwork } from "../../src/planning/areas.ts";
import { coveredPairs } from "../../src/planning/coverage.ts";
import { DEFAULT_ASSUMPTIONS } from "../../src/planning/options.ts";
import { bestForEachBudget, planRoutes } from "../../src/planning/plan.ts";
import { travelTimesOf } from "../../src/planning/travel-times.ts";
import { inventCity, numbered, squares } from "../cities/invented.ts";
import { command } from "../support/in-process.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";
import { serveForTest } from "../support/serving.ts";
import { tripsCsv } from "../support/trips.ts";
import { demandOf, randomDemand } from "./made-up.ts";
import { checkPlan } from "./plain-checker.ts";
import { checkJourneys, secondsOfTrips } from "./plain-journeys.ts";

const area = "Staten Island";
const network = areaNetwork(NEW_YORK, area);
const times = travelTimesOf(network, undefined, DEFAULT_ASSUMPTIONS);
const pathOf = (from, to) => network.paths.between(network.connected[from], network.connected[to]).zones;

describe("a budget", () => {
  it.each([3, 12, 40, 2000])(
    "of %i vehicles gets a plan that a plain recount confirms, and the same one again",
    async (vehicles) => {
      const demand = randomDemand(vehicles, network.connected);
      const plan = () => planRoutes(NEW_YORK, { demand }, { area, method: "network", k: 4, vehicles, effort: 0.03 });
      const first = await plan();
      checkPlan(first, demand);
      checkJourneys(first, demand, network, times);
      expect(JSON.stringify(await plan())).toBe(JSON.stringify(first));
    },
  );

  it.each([1, 2, 3, 4])("gives your own lines the best of all headways (seed %i)", async (seed) => {
    const [demand, lines] = [
      randomDemand(seed, network.connected),
      [pathOf(0, 7), pathOf(seed, 12), pathOf(5, 15 + seed)],
    ];
    const score = (vehicles) =>
      planRoutes(NEW_YORK, { demand }, { area, method: "given", lines, vehicles, maxHeadway: 8 });
    const least = Number(/take (\d+) vehicles/.exec((await score(1)).note)[1]);
    expect([(await score(least - 1)).routes, (await score(least)).vehicles]).toEqual([[], least]);

    const plan = await score(least + 5 * seed);
    expect(plan.routes.map(({ zones }) => zones)).toEqual(lines);
    checkJourneys(plan, demand, network, times);
    const secondsWith = (routes) => secondsOfTrips({ routes, twoWay: true }, demand, network, times, { waits: true });
    const affordable = Array.from({ length: 7 ** 3 }, (_, nth) =>
      plan.routes.map(({ zones, minutes }, at) => ({
        zones,
        minutes,
        headwayMinutes: 2 + (Math.floor(nth / 7 ** at) % 7),
      })),
    ).filter(
      (routes) =>
        routes.reduce((sum, one) => sum + Math.ceil((2.2 * one.minutes) / one.headwayMinutes), 0) <= least + 5 * seed,
    );
    expect(secondsWith(plan.routes)).toBe(Math.min(...affordable.map(secondsWith)));
  });

  it("never gives a longer journey than a smaller one of the same call", () => {
    const planOf = (vehicles, meanMinutesWithWaits) => ({
      options: { vehicles },
      vehicles,
      journeys: { meanMinutesWithWaits },
    });
    expect(bestForEachBudget([planOf(41, 21), planOf(40, 20), planOf(80, 19)])).toEqual([
      { ...planOf(40, 20), options: { vehicles: 41 } },
      planOf(40, 20),
      planOf(80, 19),
    ]);
  });

  const pairs = () => ["--pairs", scratchFile("pairs.csv", "pickup_zone,dropoff_zone,trips\n74,13,50\n236,161,90\n")];

  it("makes network the default, needs no hours, and is one of a list or writes a feed", async () => {
    const quick = [...pairs(), "--effort", "0.5"];
    const { stdout } = await command(["routes", ...quick, "--vehicles", "30,6", "--json"]);
    expect(JSON.parse(stdout).map(({ method, options }) => [method, options.vehicles])).toEqual([
      ["network", 30],
      ["network", 6],
    ]);
    expect((await command(["routes", ...quick, "--vehicles", "6,30"])).stdout).toMatch(
      /journey with waits.*\n +6 .*\n +30 /,
    );
    const out = scratchFolder();
    expect((await command(["routes", ...quick, "--vehicles", "6", "--out", out])).stdout).toContain(
      "With the waits for them",
    );
    expect(existsSync(join(out, "routes/manhattan/network.gtfs.zip"))).toBe(true);
  });

  it.each([
    ["--vehicles 0", "The shortest line takes 1 vehicle to run every 15 minutes"],
    ["--vehicles 2 --min-stops 10", /The shortest line takes [3-9] vehicles/],
    ["--vehicles 2.5", "give a whole number"],
    ["--vehicles 9 --method optimal", "cannot keep to a number of vehicles"],
    ["--vehicles 9,12 --compare", "--compare takes one budget"],
  ])("is refused as %s", async (flags, message) => {
    const { code, stderr } = await command(["routes", ...pairs(), ...flags.split(" ")]);
    expect(code).toBe(2);
    expect(stderr).toMatch(message);
  });

  it("is taken by the library and the API", async () => {
    const plans = await planInLibrary([{ pickupZone: 236, dropoffZone: 161, trips: 9 }], {
      lines: [[236, 237, 161]],
      vehicles: [4, 9],
    });
    expect(plans[1].journeys.meanMinutesWithWaits).toBeLessThan(plans[0].journeys.meanMinutesWithWaits);
    const server = await serveForTest([scratchFile("trips.csv", tripsCsv(500))]);
    await server.finished();
    const ask = async (query) => (await fetch(`${server.url}/api/routes?effort=0.05&${query}`)).json();
    expect(await ask("vehicles=12")).toMatchObject({ method: "network", options: { vehicles: 12 } });
    expect((await ask("vehicles=12,20")).plans).toHaveLength(2);
    expect(await ask("vehicles=12&method=top")).toMatchObject({ statusCode: 400 });
  });
});

describe("no bus goes to nowhere", () => {
  const manhattan = areaNetwork(NEW_YORK, "Manhattan");
  const itsTimes = travelTimesOf(manhattan, undefined, DEFAULT_ASSUMPTIONS);
  const demand = demandOf({
    "236>161": 90,
    "237>234": 40,
    "161>236": 30,
    "79>90": 20,
    "48>170": 10,
    "236>90": 5,
    "74>41": 1,
    "74>13": 1,
  });
  const planBy = (method, more) =>
    planRoutes(NEW_YORK, { demand }, { area: "Manhattan", method, effort: 0.05, ...more });

  it.each([["clustered"], ["optimal"], ["lines"], ["network"], ["network", { vehicles: 25 }]])(
    "in a plan by %s %j, every end and every route changes a coverage or a journey",
    async (method, more) => {
      const plan = await planBy(method, more);
      const effectOf = (routes) => {
        const pairs = new Set(routes.flatMap(({ zones }) => coveredPairs(zones, manhattan, plan.options.detour)));
        const seconds = secondsOfTrips({ ...plan, routes }, demand, manhattan, itsTimes, {
          waits: Boolean(more?.vehicles),
          rides: true,
        });
        return [[...pairs].reduce((sum, pair) => sum + demand[pair], 0), seconds];
      };
      expect(plan.routes.length).toBeGreaterThan(0);
      for (const [at, { zones, headwayMinutes }] of plan.routes.entries()) {
        for (const cut of [zones.slice(1), zones.slice(0, -1), []])
          expect(effectOf(plan.routes.with(at, { zones: cut, headwayMinutes })), `${cut}`).not.toEqual(
            effectOf(plan.routes),
          );
      }
    },
  );

  it("unless --min-stops forces it", async () => {
    const stopsOf = async (more) => (await planBy("optimal", more)).routes.map(({ zones }) => zones.length);
    expect(Math.min(...(await stopsOf({})))).toBeLessThan(10);
    expect(Math.min(...(await stopsOf({ minStops: 10 })))).toBe(10);
  });

  it("and the summary and the plans say where zones that don't touch leave most trips out", async () => {
    const outlines = squares(numbered(6));
    outlines.features = outlines.features.filter((_, at) => at !== 2 && at !== 4);
    const trips = [
      "began,ended,from,to",
      ...["1,2", "4,6", "6,1"].map((pair) => `2024-05-06 08:00,2024-05-06 08:02,${pair}`),
    ];
    const data = ["--data", scratchFolder()];
    const warning = /66 % of the trips in the city are left out.*isolated zones: join them with "links"/;
    expect((await command(["run", ...inventCity({ outlines, trips }).args, ...data])).stdout).toMatch(warning);
    const { stdout, stderr } = await command(["routes", "--method", "network", "--json", ...data]);
    expect(stderr).toMatch(warning);
    expect(JSON.parse(stdout)).toMatchObject({
      notices: [expect.stringMatching(warning)],
      routes: [{ zones: [1, 2] }],
    });
  });
});
