// Confirms a plan by plain loops and its own shortest paths. Of the planner it uses only the links and demand's layout.

import { expect } from "vitest";
import { NEW_YORK } from "../../src/cities/new-york/new-york.ts";
import { areaNetwork } from "../../src/planning/areas.ts";
import { pairIndex } from "../../src/planning/demand.ts";

/** For a plan of any method. One made on a graph of the test's own passes that graph, and needs no `area`. */
export function checkPlan(plan, demand, graph = areaNetwork(NEW_YORK, plan.area).graph) {
  // An area's routes lose their idle ends, even below the default of `minStops`.
  const mayBeCut = plan.area && plan.area !== "links" && plan.method !== "top";
  const shortest = shortestMetres(graph);
  const { k = Infinity, minStops = 2, maxStops = Infinity, detour } = plan.options;
  const isLines = plan.twoWay ?? plan.method === "lines";
  const covered = new Set();
  let coveredTrips = 0;
  expect(plan.routes.length, "routes").toBeLessThanOrEqual(k);
  for (const route of plan.routes) {
    const { zones } = route;
    expect(new Set(zones).size, `different stops of ${zones}`).toBe(zones.length);
    expect(zones.length, `stops of ${zones}`).toBeGreaterThanOrEqual(mayBeCut ? 2 : minStops);
    expect(zones.length, `stops of ${zones}`).toBeLessThanOrEqual(maxStops);
    const along = metresAlong(zones, graph);
    if (plan.method === "top" || plan.method === "optimal") {
      expect(along.at(-1), `${zones} as a shortest path`).toBe(shortest[zones[0]][zones.at(-1)]);
    }
    const recount = { zones, metres: along.at(-1), coverageCount: 0, addedTrips: 0 };
    for (const [on, pickup] of zones.entries()) {
      for (const [off, dropoff] of zones.entries()) {
        // The micrometre is for rounding: 1.4 * 45 falls just short of 63.
        const isCarried = isLines
          ? on !== off && Math.abs(along[off] - along[on]) <= detour * shortest[pickup][dropoff] + 1e-6
          : on < off;
        if (!isCarried) continue;
        const pair = pairIndex(pickup, dropoff);
        recount.coverageCount += demand[pair];
        if (!covered.has(pair)) recount.addedTrips += demand[pair];
        covered.add(pair);
      }
    }
    expect(route).toMatchObject(recount);
    coveredTrips += recount.addedTrips;
  }
  expect(plan.coveredTrips, "coveredTrips").toBe(coveredTrips);
}

function metresAlong(zones, graph) {
  const along = [0];
  for (let stop = 1; stop < zones.length; stop++) {
    const link = graph.get(zones[stop - 1])?.find(({ to }) => to === zones[stop]);
    expect(link, `a link from ${zones[stop - 1]} to ${zones[stop]}`).toBeDefined();
    along.push(along[stop - 1] + link.metres);
  }
  return along;
}

/** By Floyd and Warshall's method, as metres[from][to]. */
export function shortestMetres(graph) {
  const zones = [...graph.keys()];
  const metres: Float64Array[] = [];
  for (const from of zones) {
    metres[from] = new Float64Array(Math.max(...zones) + 1).fill(Infinity);
    metres[from][from] = 0;
    for (const link of graph.get(from)) metres[from][link.to] = link.metres;
  }
  for (const via of zones) {
    for (const from of zones) {
      for (const to of zones) metres[from][to] = Math.min(metres[from][to], metres[from][via] + metres[via][to]);
    }
  }
  return metres;
}
