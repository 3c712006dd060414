import { describe, expect, it } from "vitest";
import { seededRandom } from "../../src/basics/random.ts";
import { NEW_YORK } from "../../src/cities/new-york/new-york.ts";
import { areaNetwork } from "../../src/planning/areas.ts";
import { overHours } from "../../src/planning/demand.ts";
import { JourneyTable } from "../../src/planning/network-search/journey-table.ts";
import { Moves } from "../../src/planning/network-search/moves.ts";
import { problemOf } from "../../src/planning/network-search/problem.ts";
import { DEFAULT_ASSUMPTIONS, METHOD_NAMES } from "../../src/planning/options.ts";
import { planOn, planRoutes } from "../../src/planning/plan.ts";
import { timesOnGraph, travelTimesOf } from "../../src/planning/travel-times.ts";
import { demandOf, networkWith, randomCase, randomDemand } from "./made-up.ts";
import { checkPlan } from "./plain-checker.ts";
import { checkJourneys } from "./plain-journeys.ts";

/** At 15 km/h a kilometre takes 4 minutes, and the halt one more. On foot it takes 12. */
const STREET = networkWith({ "1-2": 1000, "2-3": 1000, "3-4": 1000, "4-5": 100 });

function planFor(network, trips, request, times = travelTimesOf(network, trips.durations, DEFAULT_ASSUMPTIONS)) {
  const ground = { network, times, stopAt: (id) => ({ id, name: String(id) }), placeOf: (id) => id };
  return planOn(ground, trips, { area: "made up", ...request }, { funnel: { planned: 1 } });
}
const score = (lines, trips, options = {}) => planFor(STREET, trips, { method: "given", lines, ...options });

describe("a link's time", () => {
  const secondsWith = (timedTrips, seconds) => {
    const durations = { timedTrips: demandOf(timedTrips), seconds: demandOf(seconds) };
    const { linkSeconds } = travelTimesOf(STREET, durations, DEFAULT_ASSUMPTIONS);
    return [linkSeconds(1, 2), linkSeconds(3, 2), linkSeconds(3, 4)];
  };

  it("is at the pace of 30 or more trips that use it either way, and else at that of the area", () => {
    // Link 1-2 has 12,000 s over 40 km. Link 2-3 has only 10 trips, and the area 18,000 s over 50 km.
    const timedTrips = { "1>2": 20, "3>1": 10, "4>3": 10, "2>2": 500 };
    expect(secondsWith(timedTrips, { "1>2": 4000, "3>1": 8000, "4>3": 6000, "2>2": 9 })).toEqual([360, 420, 420]);
  });

  it("is at the assumed speed where no trip has a duration", () => {
    expect(secondsWith({}, {})).toEqual([300, 300, 300]);
  });
});

describe("a journey", () => {
  it("changes for 5 minutes, and walks where that is quicker or there is no way", async () => {
    const demand = demandOf({ "1>2": 1, "4>2": 10, "1>4": 100, "4>5": 1000 });
    const { journeys, routes } = await score(
      [
        [1, 2],
        [2, 3],
        [3, 4, 5],
      ],
      { demand },
    );
    expect(routes.map(({ minutes }) => minutes)).toEqual([5, 5, 6.4]);
    expect(journeys).toEqual({
      direct: 1,
      oneTransfer: 10,
      moreTransfers: 100,
      walking: 1000,
      meanMinutes: expect.closeTo((5 + 10 * 15 + 100 * 25 + 1000 * 1.2) / 1111, 4),
      boundMinutes: expect.closeTo((5 + 10 * 10 + 100 * 15 + 1000 * 1.2) / 1111, 4),
    });
  });

  it("has the fewer transfers on a tie", async () => {
    const square = networkWith({ "1-2": 100, "2-4": 100, "1-3": 250, "3-4": 250 });
    const request = {
      method: "given",
      lines: [
        [1, 2],
        [2, 4],
        [1, 3, 4],
      ],
    };
    const { journeys } = await planFor(square, { demand: demandOf({ "1>4": 1 }) }, request, timesOnGraph(square.graph));
    expect(journeys).toMatchObject({ direct: 1, oneTransfer: 0, meanMinutes: 8.3333 });
  });

  it.each(METHOD_NAMES)("is what a plain recount gives, for a plan by %s", async (method) => {
    const network = areaNetwork(NEW_YORK, "Manhattan");
    const demand = randomDemand(3, network.connected);
    const plan = await planRoutes(NEW_YORK, overHours({ demand }, 5), {
      area: "Manhattan",
      method,
      k: 4,
      effort: 0.01,
    });
    checkPlan(plan, demand);
    checkJourneys(plan, demand, network, travelTimesOf(network, undefined, DEFAULT_ASSUMPTIONS));
  });
});

describe("service", () => {
  const serviceOf = async (lines, trips, options) =>
    (await score(lines, overHours({ demand: demandOf(trips) }, 10), options)).routes.map((route) => [
      route.peakRidersPerHour,
      route.headwayMinutes,
      route.vehicles,
    ]);

  it("follows the busiest link and direction, where routes that tie share the riders", async () => {
    const trips = { "1>3": 4000, "2>3": 3200, "3>2": 5000 };
    expect(
      await serviceOf(
        [
          [1, 2, 3],
          [2, 3, 4],
        ],
        trips,
      ),
    ).toEqual([
      [560, 6, 4],
      [250, 14, 2],
    ]);
  });

  it("keeps the headway between 2 minutes and the most, and takes the share and the capacity", async () => {
    const trips = { "1>2": 36_000 };
    expect(
      await serviceOf(
        [
          [1, 2],
          [3, 4],
        ],
        trips,
        { maxHeadway: 11 },
      ),
    ).toEqual([
      [3600, 2, 6],
      [0, 11, 1],
    ]);
    expect(await serviceOf([[1, 2]], trips, { share: 0.1, capacity: 30 })).toEqual([[360, 5, 3]]);
  });

  it("is left out where the hours are not known", async () => {
    const plan = await score([[1, 2]], { demand: demandOf({ "1>2": 1 }) });
    expect([plan.vehicles, plan.routes[0].headwayMinutes]).toEqual([undefined, undefined]);
  });
});

describe("the search for a network", () => {
  it.each([1, 2, 3, 4, 5, 6])("joins every node within its limits, and repeats itself (seed %i)", async (seed) => {
    const { network, demand } = randomCase(seed, 14);
    const times = timesOnGraph(network.graph);
    const request = { method: "network", k: 5, minStops: 3, maxStops: 6, effort: 0.005 };
    const plan = await planFor(network, { demand }, request, times);
    expect(plan.routes).toHaveLength(5);
    expect(new Set(plan.routes.flatMap(({ zones }) => zones)).size).toBe(14);
    checkPlan(plan, demand, network.graph);
    checkJourneys(plan, demand, network, times, { walking: false });
    expect(await planFor(network, { demand }, request, times)).toEqual(plan);
  });

  it.each([12, 50])("keeps the cost of a full recount through kept and refused moves, among %i stops", (size) => {
    const { network, demand } = randomCase(size, size);
    const problem = problemOf(demand, network, timesOnGraph(network.graph));
    const moves = new Moves(problem, { minStops: 2, maxStops: 12 }, seededRandom(1));
    const journeys = new JourneyTable(problem, size / 2);
    const everyOf = (headwayMinutes) => (stops) => ({ stops, headwayMinutes });
    for (const index of journeys.lines.keys()) journeys.tryMove([index], [everyOf(5)(moves.newLine())], Infinity);
    for (let step = 0; step < 600; step++) {
      const [one, other] = [step % (size / 2), (step + 1) % (size / 2)];
      const [line, loss, lineOf] = [journeys.lines[one].stops, step % 2 ? Infinity : 0, everyOf(5 + (step % 7 > 4))];
      const tails = moves.exchangeTails(line, journeys.lines[other].stops);
      if (tails) journeys.tryMove([one, other], tails.map(lineOf), loss);
      else
        journeys.tryMove([one], [lineOf(moves.replaceInner(line) ?? moves.changeEnds(line) ?? moves.newLine())], loss);
      if (step % 20 > 0) continue;
      const recount = new JourneyTable(problem, size / 2);
      for (const [index, kept] of journeys.lines.entries()) recount.tryMove([index], [kept], Infinity);
      expect(journeys.cost).toBe(recount.cost);
    }
  });
});
