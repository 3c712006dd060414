// The fewest vehicles for an hour's trips: the trips, less a maximum flow from freed vehicles to pickups.
//
// A zone-minute is a zone at one minute of the hour. The flow grows along augmenting paths, from one zone-minute of freed
// vehicles at a time. A vehicle that reaches a zone can wait there, so a search notes only its earliest minute in each zone.

import type { City } from "../../cities/city.ts";
import { HOUR_MINUTES, type Reach, reachesIn } from "./reach.ts";

/** Ascending codes from `zoneMinuteOf`, and how many pickups or freed vehicles each has. */
export interface ZoneMinuteCounts {
  codes: ArrayLike<number>;
  counts: ArrayLike<number>;
}

const NONE = -1;

export function fewestVehicles(city: City, pickups: ZoneMinuteCounts, freed: ZoneMinuteCounts): number {
  const flow = new Flow(city.zones.length + 1, reachesIn(city), pickups);
  // The latest vehicles have the least choice, so they go first, and few later searches must move them.
  for (let at = freed.codes.length - 1; at >= 0; at--) flow.send(freed.codes[at]!, freed.counts[at]!);
  return flow.unmetTrips;
}

class Flow {
  /** Pickups that no freed vehicle takes. Each needs a vehicle of its own. */
  unmetTrips = 0;
  private readonly unmetAt: Float64Array;
  /** By place, the last minute with an unmet pickup. */
  private readonly lastUnmet: Int32Array;

  // A move is some vehicles that go from where they are freed to a pickup. The moves to one zone-minute form a list.
  private readonly firstMoveTo: Int32Array;
  private readonly moves: { from: number; to: number; vehicles: number; next: number }[] = [];

  /** By place, the earliest minute that the search has reached. */
  private readonly reached: Int32Array;
  /** The same for the searches that failed. Nothing that they reached can ever lead to an unmet pickup. */
  private readonly exhausted: Int32Array;
  /**
   * The search's queue. Each step has the zone-minute of some freed vehicles, the move that they would give up, and the
   * parent step that would take that move over.
   */
  private readonly steps = { zoneMinutes: [] as number[], moves: [] as number[], parents: [] as number[], count: 0 };

  constructor(
    private readonly width: number,
    private readonly reachOf: (place: number) => Reach,
    { codes, counts }: ZoneMinuteCounts,
  ) {
    this.unmetAt = new Float64Array(width * HOUR_MINUTES);
    this.firstMoveTo = new Int32Array(width * HOUR_MINUTES).fill(NONE);
    this.lastUnmet = new Int32Array(width).fill(NONE);
    this.reached = new Int32Array(width);
    this.exhausted = new Int32Array(width).fill(HOUR_MINUTES);
    for (let at = 0; at < codes.length; at++) {
      this.unmetAt[codes[at]!] = counts[at]!;
      this.unmetTrips += counts[at]!;
      this.lastUnmet[codes[at]! % width] = Math.floor(codes[at]! / width);
    }
  }

  send(from: number, vehicles: number): void {
    for (let left = vehicles; left > 0 && !this.isWithin(from, this.exhausted); ) left -= this.augment(from, left);
  }

  private isWithin(zoneMinute: number, earliest: Int32Array): boolean {
    return zoneMinute >= earliest[zoneMinute % this.width]! * this.width;
  }

  /** Finds one path to an unmet pickup, and gives the vehicles that took it. */
  private augment(from: number, most: number): number {
    const { steps, reached } = this;
    reached.set(this.exhausted);
    steps.count = 0;
    this.enqueue(from, NONE, NONE);
    for (let step = 0; step < steps.count; step++) {
      const zoneMinute = steps.zoneMinutes[step]!;
      if (this.isWithin(zoneMinute, reached)) continue;
      const pickup = this.unmetWithinReach(zoneMinute);
      if (pickup !== NONE) return this.shift(step, pickup, most);
      this.enqueueRivals(step, zoneMinute);
    }
    this.exhausted.set(reached);
    return 0;
  }

  private enqueue(zoneMinute: number, move: number, parent: number): void {
    const { steps } = this;
    steps.zoneMinutes[steps.count] = zoneMinute;
    steps.moves[steps.count] = move;
    steps.parents[steps.count++] = parent;
  }

  /** The first unmet pickup in the nearest zone that has one. That leaves the later ones, which more vehicles can reach. */
  private unmetWithinReach(zoneMinute: number): number {
    const { width, lastUnmet, unmetAt } = this;
    const { places, minutes } = this.reachOf(zoneMinute % width);
    const start = Math.floor(zoneMinute / width);
    for (let at = 0; at < places.length && start + minutes[at]! < HOUR_MINUTES; at++) {
      if (lastUnmet[places[at]!]! < start + minutes[at]!) continue;
      let pickup = (start + minutes[at]!) * width + places[at]!;
      while (unmetAt[pickup] === 0) pickup += width;
      return pickup;
    }
    return NONE;
  }

  /** Queues the vehicles that now take the pickups which this step is the first to reach. */
  private enqueueRivals(step: number, zoneMinute: number): void {
    const { width, reached, firstMoveTo, moves } = this;
    const { places, minutes } = this.reachOf(zoneMinute % width);
    const start = Math.floor(zoneMinute / width);
    for (let at = 0; at < places.length && start + minutes[at]! < HOUR_MINUTES; at++) {
      const place = places[at]!;
      const arrival = start + minutes[at]!;
      for (let minute = arrival; minute < reached[place]!; minute++) {
        for (let move = firstMoveTo[minute * width + place]!; move !== NONE; move = moves[move]!.next)
          if (moves[move]!.vehicles > 0) this.enqueue(moves[move]!.from, move, step);
      }
      if (arrival < reached[place]!) reached[place] = arrival;
    }
  }

  /** The last step takes the pickup, and each step before it takes the one that its successor gives up. */
  private shift(lastStep: number, pickup: number, most: number): number {
    const { steps, moves, unmetAt, lastUnmet, width } = this;
    let vehicles = Math.min(most, unmetAt[pickup]!);
    for (let step = lastStep; step > 0; step = steps.parents[step]!)
      vehicles = Math.min(vehicles, moves[steps.moves[step]!]!.vehicles);

    this.addMove(steps.zoneMinutes[lastStep]!, pickup, vehicles);
    for (let step = lastStep; step > 0; step = steps.parents[step]!) {
      const givenUp = moves[steps.moves[step]!]!;
      givenUp.vehicles -= vehicles;
      this.addMove(steps.zoneMinutes[steps.parents[step]!]!, givenUp.to, vehicles);
    }
    unmetAt[pickup]! -= vehicles;
    this.unmetTrips -= vehicles;
    const place = pickup % width;
    while (lastUnmet[place]! >= 0 && unmetAt[lastUnmet[place]! * width + place] === 0) lastUnmet[place]!--;
    return vehicles;
  }

  /** It uses an equal or an empty move again, so that the lists stay short. */
  private addMove(from: number, to: number, vehicles: number): void {
    const { moves, firstMoveTo } = this;
    for (let at = firstMoveTo[to]!; at !== NONE; at = moves[at]!.next) {
      const move = moves[at]!;
      if (move.from !== from && move.vehicles > 0) continue;
      move.from = from;
      move.vehicles += vehicles;
      return;
    }
    firstMoveTo[to] = moves.push({ from, to, vehicles, next: firstMoveTo[to]! }) - 1;
  }
}
