import { NO_WAY, type Problem } from "./problem.ts";
import { type Line, Rides } from "./rides.ts";
import { Transfers } from "./transfers.ts";
import { UndoableTable } from "./undoable-table.ts";

/** A quicker ride also helps trips that transfer to it, so `#looksHopeless` multiplies its own pair's gain by this. */
const GAIN_FACTOR = 2;

/**
 * Lines, the quickest journey over them for every pair, and the seconds that all trips take. After a move it repairs
 * only the pairs that the changed rides touch, and gives up as soon as the move is sure to cost too much.
 */
export class JourneyTable {
  cost = 0;
  readonly #problem: Problem;
  readonly #rides: Rides;
  readonly #seconds: Int32Array;
  readonly #journeyWrites: UndoableTable;
  readonly #rideWrites: UndoableTable;
  readonly #transfers: Transfers;
  /** What a pair costs without a ride. */
  readonly #walkCosts: Float64Array;
  /** Filled by `#findEnds`. */
  readonly #firsts: Int32Array;
  readonly #lasts: Int32Array;
  #firstCount = 0;
  #lastCount = 0;
  /** The pairs whose journey used a ride that is now slower, as first and last stops in turn. */
  readonly #stale: Int32Array;
  /** By pair, the number of the last repair that found it stale. */
  readonly #staleIn: Int32Array;
  #repairs = 0;

  constructor(problem: Problem, lineCount: number) {
    const { size, trips, walkSeconds, unjoinedCost } = problem;
    this.#problem = problem;
    this.#rides = new Rides(problem, lineCount);
    this.#seconds = new Int32Array(size * size).fill(NO_WAY);
    this.#journeyWrites = new UndoableTable(this.#seconds, size);
    this.#rideWrites = new UndoableTable(this.#rides.seconds, size);
    this.#transfers = new Transfers(problem, this.#seconds, this.#rides.callCounts);
    this.#walkCosts = trips.map((count, pair) =>
      walkSeconds[pair]! < NO_WAY ? count * walkSeconds[pair]! : unjoinedCost,
    );
    this.#firsts = new Int32Array(size);
    this.#lasts = new Int32Array(size);
    this.#stale = new Int32Array(size * size);
    this.#staleIn = new Int32Array(size * size);
    for (let from = 0; from < size; from++) {
      this.#seconds[from * size + from] = 0;
      for (let to = 0; to < from; to++) this.cost += this.#walkCosts[from * size + to]!;
    }
  }

  get lines(): readonly Line[] {
    return this.#rides.lines;
  }

  /** Puts the drafts in place of the lines with these indexes, unless that raises the cost by over `maxCostRise`. */
  tryMove(indexes: readonly number[], drafts: readonly Line[], maxCostRise: number): boolean {
    const replaced = this.#rides.propose(indexes, drafts);
    this.#transfers.findJunctions();
    const costBefore = this.cost;
    if (!this.#looksHopeless(maxCostRise)) {
      this.#speedUp();
      if (this.#slowDown(costBefore + maxCostRise)) {
        this.#journeyWrites.keep();
        this.#rideWrites.keep();
        return true;
      }
    }
    this.#journeyWrites.undo();
    this.#rideWrites.undo();
    this.#rides.replace(indexes, replaced);
    this.cost = costBefore;
    return false;
  }

  /** A guess from the changed rides' own pairs alone. It spares most moves a repair, and loses few good ones. */
  #looksHopeless(maxCostRise: number): boolean {
    const { quicker, slower } = this.#rides;
    const { size } = this.#problem;
    const seconds = this.#seconds;
    let spare = maxCostRise;
    for (let at = 0; at < quicker.length; at++) {
      const pair = quicker.to[at]! * size + quicker.from[at]!;
      if (quicker.after[at]! < seconds[pair]!) spare -= GAIN_FACTOR * this.#costChange(pair, quicker.after[at]!);
    }
    for (let at = 0; at < slower.length && spare >= 0; at++) {
      const from = slower.from[at]!;
      const to = slower.to[at]!;
      if (slower.before[at] !== seconds[to * size + from]) continue;
      spare -= this.#costChange(to * size + from, this.#transfers.quickest(to, from, slower.after[at]!));
    }
    return spare < 0;
  }

  #speedUp(): void {
    const { quicker, seconds: rides } = this.#rides;
    const { size } = this.#problem;
    const seconds = this.#seconds;
    for (let at = 0; at < quicker.length; at++) {
      const from = quicker.from[at]!;
      const to = quicker.to[at]!;
      const ride = quicker.after[at]!;
      // Two drafts may both offer the ride.
      if (ride < rides[from * size + to]!) this.#rideWrites.set(from, to, ride);
      if (ride >= seconds[from * size + to]!) continue;
      this.#findEnds(from, to, ride + 1);
      for (let nthFirst = 0; nthFirst < this.#firstCount; nthFirst++) {
        const first = this.#firsts[nthFirst]!;
        const arrival = seconds[from * size + first]! + ride;
        for (let nthLast = 0; nthLast < this.#lastCount; nthLast++) {
          const last = this.#lasts[nthLast]!;
          const through = arrival + seconds[to * size + last]!;
          if (through < seconds[first * size + last]!) this.#set(first, last, through);
        }
      }
    }
  }

  /**
   * Applies the slower rides, and gives false once the cost is sure to exceed `maxCost`. It runs after `#speedUp`, so
   * no journey can get quicker, and the old times give each stale pair a lower bound.
   */
  #slowDown(maxCost: number): boolean {
    const { slower, seconds: rides } = this.#rides;
    const { size } = this.#problem;
    const seconds = this.#seconds;
    const repair = ++this.#repairs;
    let staleLength = 0;
    let leastCost = this.cost;
    for (let at = 0; at < slower.length; at++)
      this.#rideWrites.set(slower.from[at]!, slower.to[at]!, slower.after[at]!);
    for (let at = 0; at < slower.length; at++) {
      const from = slower.from[at]!;
      const to = slower.to[at]!;
      const ride = slower.before[at]!;
      if (ride !== seconds[from * size + to]) continue;
      this.#findEnds(from, to, ride);
      for (let nthFirst = 0; nthFirst < this.#firstCount; nthFirst++) {
        const first = this.#firsts[nthFirst]!;
        const arrival = seconds[from * size + first]! + ride;
        for (let nthLast = 0; nthLast < this.#lastCount; nthLast++) {
          const last = this.#lasts[nthLast]!;
          const pair = first * size + last;
          if (arrival + seconds[to * size + last]! !== seconds[pair] || this.#staleIn[pair] === repair) continue;
          this.#staleIn[pair] = this.#staleIn[last * size + first] = repair;
          this.#stale[staleLength++] = first;
          this.#stale[staleLength++] = last;
          leastCost += this.#costChange(pair, this.#transfers.quickest(first, last, rides[pair]!));
          if (leastCost > maxCost) return false;
        }
      }
    }
    this.#settle(staleLength);
    return this.cost <= maxCost;
  }

  /** Each stale pair starts again from its own ride, and takes quicker ways until none is left. */
  #settle(staleLength: number): void {
    const { size } = this.#problem;
    const stale = this.#stale;
    for (let at = 0; at < staleLength; at += 2)
      this.#set(stale[at]!, stale[at + 1]!, this.#rides.seconds[stale[at]! * size + stale[at + 1]!]!);
    for (let isSettled = false; !isSettled; ) {
      isSettled = true;
      for (let at = 0; at < staleLength; at += 2) {
        const first = stale[at]!;
        const last = stale[at + 1]!;
        const known = this.#seconds[first * size + last]!;
        const quickest = this.#transfers.quickest(first, last, known);
        if (quickest === known) continue;
        this.#set(first, last, quickest);
        isSettled = false;
      }
    }
  }

  /**
   * Lists the stops where a journey over this ride could begin and end. Its first stop must be at least
   * `nearerBySeconds` nearer to `from` than to `to`, and its last stop the other way round.
   */
  #findEnds(from: number, to: number, nearerBySeconds: number): void {
    const { size } = this.#problem;
    const seconds = this.#seconds;
    const firsts = this.#firsts;
    const lasts = this.#lasts;
    const fromRow = from * size;
    const toRow = to * size;
    let firstCount = 0;
    let lastCount = 0;
    for (let stop = 0; stop < size; stop++) {
      const difference = seconds[toRow + stop]! - seconds[fromRow + stop]!;
      if (difference >= nearerBySeconds) firsts[firstCount++] = stop;
      else if (difference <= -nearerBySeconds) lasts[lastCount++] = stop;
    }
    this.#firstCount = firstCount;
    this.#lastCount = lastCount;
  }

  #set(from: number, to: number, seconds: number): void {
    this.cost += this.#costChange(from * this.#problem.size + to, seconds);
    this.#journeyWrites.set(from, to, seconds);
  }

  /** What the cost would rise by if the pair's journey took so long. */
  #costChange(pair: number, seconds: number): number {
    return this.#costOf(pair, seconds) - this.#costOf(pair, this.#seconds[pair]!);
  }

  #costOf(pair: number, seconds: number): number {
    const { walkSeconds, trips } = this.#problem;
    return seconds < walkSeconds[pair]! ? seconds * trips[pair]! : this.#walkCosts[pair]!;
  }
}
