// Recounts a plan's journeys by plain loops over tables of all pairs. It shares no search with the planner.

import { expect } from "vitest";
import { pairIndex } from "../../src/planning/demand.ts";
import { ridersOnLinks, runsOf, sumJourneys } from "../../src/planning/journeys.ts";
import { shortestMetres } from "./plain-checker.ts";

/** A journey's rank is its seconds and then its rides, as one number. */
const [SECOND, RIDE] = [1000, 1];
const TRANSFER = 300 * SECOND;

/** `demand` is taken as one hour's. Of `times`, only those of single links are trusted. */
export function checkJourneys(plan, demand, network, times, { walking = true } = {}) {
  const zones = [...network.graph.keys()];
  const metres = shortestMetres(network.graph);
  const quickest = shortestMetres(
    new Map(
      zones.map((from) => [
        from,
        network.graph.get(from).map(({ to }) => ({ to, metres: times.linkSeconds(from, to) })),
      ]),
    ),
  );
  const ranks = ranksOfJourneys(plan, zones, times);

  const counts = { walking: 0, direct: 0, oneTransfer: 0, moreTransfers: 0 };
  let [trips, seconds, boundSeconds, ridingSeconds] = [0, 0, 0, 0];
  for (const from of zones) {
    for (const to of zones.filter((zone) => zone !== from && demand[pairIndex(from, zone)] > 0)) {
      const count = demand[pairIndex(from, to)];
      const onFoot = walking ? Math.round((metres[from][to] * 3600) / 5000) : Infinity;
      const [byBus, rides] = [Math.floor(ranks[from][to] / SECOND), ranks[from][to] % SECOND];
      counts[Object.keys(counts)[onFoot < byBus ? 0 : Math.min(rides, 3)]] += count;
      trips += count;
      seconds += count * Math.min(onFoot, byBus);
      boundSeconds += count * Math.min(onFoot, quickest[from][to]);
      if (byBus <= onFoot) ridingSeconds += count * (byBus - 300 * (rides - 1));
    }
  }
  const hasHeadways = plan.routes[0].headwayMinutes !== undefined;
  if (hasHeadways) checkVehicles(plan, times);
  const withWaits = hasHeadways && secondsOfTrips(plan, demand, network, times, { walking, waits: true });
  expect(plan.journeys).toEqual({
    ...counts,
    ...(withWaits && { meanMinutesWithWaits: expect.closeTo(withWaits / trips / 60, 3) }),
    meanMinutes: expect.closeTo(seconds / trips / 60, 3),
    boundMinutes: expect.closeTo(boundSeconds / trips / 60, 3),
  });

  const runs = runsOf(
    plan.routes.map((route) => route.zones),
    plan.twoWay,
    times,
  );
  const riders = ridersOnLinks(runs, sumJourneys(runs, { demand, perHour: demand }, network, times).ridersOfRides);
  const riderSeconds = runs.flatMap(({ stops }, run) =>
    riders[run].map((count, at) => count * times.linkSeconds(stops[at], stops[at + 1])),
  );
  expect(
    riderSeconds.reduce((a, b) => a + b),
    "riders times link seconds",
  ).toBeCloseTo(ridingSeconds, 2);
}

function checkVehicles({ routes, vehicles, options, assumptions }, times) {
  for (const { zones, headwayMinutes, vehicles: own } of routes) {
    const seconds = zones.slice(1).reduce((sum, zone, at) => sum + times.linkSeconds(zones[at], zone), 0);
    expect(own).toBe(Math.ceil((22 * seconds) / (600 * headwayMinutes)));
    expect(Number.isInteger(headwayMinutes) && headwayMinutes >= 2 && headwayMinutes <= assumptions.maxHeadway).toBe(
      true,
    );
  }
  expect(vehicles).toBe(routes.reduce((sum, route) => sum + route.vehicles, 0));
  expect(vehicles).toBeLessThanOrEqual(options.vehicles ?? Infinity);
}

/** The total of all journeys. With `rides`, each ride adds a thousandth, so that a new transfer shows too. */
export function secondsOfTrips(plan, demand, { graph }, times, { walking = true, waits = false, rides = false } = {}) {
  const [zones, metres] = [[...graph.keys()], shortestMetres(graph)];
  const ranks = ranksOfJourneys(plan, zones, times, waits);
  let seconds = 0;
  for (const from of zones) {
    for (const to of zones.filter((zone) => zone !== from && demand[pairIndex(from, zone)] > 0)) {
      const [onFoot, byBus] = [
        walking ? Math.round((metres[from][to] * 3600) / 5000) : Infinity,
        ranks[from][to] / SECOND,
      ];
      seconds +=
        demand[pairIndex(from, to)] * (onFoot < Math.floor(byBus) ? onFoot : rides ? byBus : Math.floor(byBus));
    }
  }
  return seconds;
}

function ranksOfJourneys({ routes, twoWay }, zones, times, waits = false) {
  const ranks = [];
  for (const from of zones) ranks[from] = new Float64Array(Math.max(...zones) + 1).fill(Infinity);
  for (const route of routes) {
    for (const stops of twoWay ? [route.zones, route.zones.toReversed()] : [route.zones]) {
      for (let on = 0; on < stops.length; on++) {
        for (let off = on + 1, seconds = 0; off < stops.length; off++) {
          seconds += times.linkSeconds(stops[off - 1], stops[off]);
          const withWait = seconds + (waits ? (60 * route.headwayMinutes) / 2 : 0);
          ranks[stops[on]][stops[off]] = Math.min(ranks[stops[on]][stops[off]], withWait * SECOND + RIDE);
          if (route.minutes && on === 0 && off === stops.length - 1) expect(route.minutes).toBeCloseTo(seconds / 60, 3);
        }
      }
    }
  }
  for (const via of zones) {
    for (const from of zones) {
      for (const to of zones) ranks[from][to] = Math.min(ranks[from][to], ranks[from][via] + TRANSFER + ranks[via][to]);
    }
  }
  return ranks;
}
