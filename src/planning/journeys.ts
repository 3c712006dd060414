// Every trip's quickest journey over a plan's routes, and the riders that this puts on each link.

import { type ChosenTrips, pairIndex } from "./demand.ts";
import type { Network } from "./network.ts";
import { waitSecondsOf } from "./service.ts";
import { TRANSFER_SECONDS, type TravelTimes } from "./travel-times.ts";

/** One direction of a route. */
export interface Run {
  route: number;
  stops: number[];
  /** The seconds from its first stop to each. */
  arrivals: number[];
  /** What each boarding costs. */
  waitSeconds: number;
}

/** Without `headways`, by route and in minutes, waiting is free. */
export function runsOf(
  routes: number[][],
  twoWay: boolean,
  times: TravelTimes,
  headways: (number | undefined)[] = [],
): Run[] {
  return routes.flatMap((zones, route) =>
    (twoWay ? [zones, zones.toReversed()] : [zones]).map((stops) => {
      const arrivals = [0];
      for (let at = 1; at < stops.length; at++)
        arrivals.push(arrivals[at - 1]! + times.linkSeconds(stops[at - 1]!, stops[at]!));
      return { route, stops, arrivals, waitSeconds: waitSecondsOf(headways[route] ?? 0) };
    }),
  );
}

export function sumJourneys(runs: Run[], { demand, perHour }: ChosenTrips, { connected }: Network, times: TravelTimes) {
  const sums = {
    trips: 0,
    seconds: 0,
    /** The total if every trip had its own quickest line, or walked: a lower bound on `seconds`. */
    boundSeconds: 0,
    /** The trips that walk, that ride once, twice, and more often. */
    byRides: [0, 0, 0, 0] as [number, number, number, number],
    /** By route, how often the trips board it. */
    boardings: new Float64Array((runs.at(-1)?.route ?? 0) + 1),
    /** Riders an hour, by the `pairIndex` of where they get on and off. */
    ridersOfRides: new Map<number, number>(),
  };
  for (const first of connected) {
    const { seconds, rides, boardedAt, routeTo } = journeysFrom(first, runs, connected.at(-1)! + 1);
    for (const last of connected) {
      const trips = demand[pairIndex(first, last)]!;
      if (trips === 0 || last === first) continue;
      const walkSeconds = times.walkSeconds(first, last);
      const walks = walkSeconds < seconds[last]!;
      sums.trips += trips;
      sums.seconds += trips * Math.min(walkSeconds, seconds[last]!);
      sums.boundSeconds += trips * Math.min(walkSeconds, times.quickestSeconds(first, last));
      sums.byRides[walks ? 0 : Math.min(rides[last]!, 3)]! += trips;
      if (walks) continue;
      for (let off = last; off !== first; off = boardedAt[off]!) {
        sums.boardings[routeTo[off]!]! += trips;
        if (!perHour) continue;
        const ride = pairIndex(boardedAt[off]!, off);
        sums.ridersOfRides.set(ride, (sums.ridersOfRides.get(ride) ?? 0) + perHour[pairIndex(first, last)]!);
      }
    }
  }
  return sums;
}

/** Each round allows one more ride, as in RAPTOR. Only a quicker journey replaces one, so a tie goes to fewer transfers. */
export function journeysFrom(first: number, runs: Run[], slots: number) {
  const seconds = new Float64Array(slots).fill(Infinity);
  const [rides, boardedAt, routeTo] = [new Uint16Array(slots), new Uint16Array(slots), new Uint16Array(slots)];
  seconds[first] = 0;
  for (let round = 1, hasChanged = true; hasChanged; round++) {
    const before = seconds.slice();
    const transferSeconds = round > 1 ? TRANSFER_SECONDS : 0;
    hasChanged = false;
    for (const { route, stops, arrivals, waitSeconds } of runs) {
      // When the earliest vehicle that can be caught left the run's first stop.
      let departure = Infinity;
      let boarding = first;
      for (let at = 0; at < stops.length; at++) {
        const stop = stops[at]!;
        if (departure + arrivals[at]! < seconds[stop]!) {
          seconds[stop] = departure + arrivals[at]!;
          rides[stop] = round;
          boardedAt[stop] = boarding;
          routeTo[stop] = route;
          hasChanged = true;
        }
        const caught = before[stop]! + transferSeconds + waitSeconds - arrivals[at]!;
        if (caught < departure) [departure, boarding] = [caught, stop];
      }
    }
  }
  return { seconds, rides, boardedAt, routeTo };
}

/** For each run, the riders on each of its links. Routes that tie for a ride share its riders equally. */
export function ridersOnLinks(runs: Run[], ridersOfRides: Map<number, number>): number[][] {
  const quickestRides = new Map<number, { seconds: number; sharers: { run: number; on: number; off: number }[] }>();
  for (const [run, { route, stops, arrivals, waitSeconds }] of runs.entries()) {
    for (let off = 1; off < stops.length; off++) {
      for (let on = 0; on < off; on++) {
        const [ride, seconds] = [pairIndex(stops[on]!, stops[off]!), waitSeconds + arrivals[off]! - arrivals[on]!];
        if (!ridersOfRides.has(ride)) continue;
        const best = quickestRides.get(ride);
        if (!best || seconds < best.seconds) quickestRides.set(ride, { seconds, sharers: [{ run, on, off }] });
        // A route that calls at a stop twice still takes one share.
        else if (seconds === best.seconds && runs[best.sharers.at(-1)!.run]!.route !== route)
          best.sharers.push({ run, on, off });
      }
    }
  }
  const riders = runs.map(({ stops }) => new Array<number>(stops.length - 1).fill(0));
  for (const [ride, { sharers }] of quickestRides) {
    for (const { run, on, off } of sharers)
      for (let link = on; link < off; link++) riders[run]![link]! += ridersOfRides.get(ride)! / sharers.length;
  }
  return riders;
}
