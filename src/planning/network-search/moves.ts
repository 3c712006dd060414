import { type Random, weighted } from "../../basics/random.ts";
import type { Problem } from "./problem.ts";
import type { Stops } from "./rides.ts";

/** The most stops that one move takes out, or puts in. */
const MOST_REPLACED = 3;
/** How often a line that loses stops in one place gets as many in another. Longer lines mostly serve better. */
const REGROW_SHARE = 0.7;
/** How far an exchange of tails may overshoot the most stops, and be cut back. */
const MOST_TRIMMED = 5;

export interface StopLimits {
  minStops: number;
  maxStops: number;
}

/** Random changes to lines. Each gives undefined where its draw breaks a rule. */
export class Moves {
  readonly #drawPair: (random: Random) => number;

  constructor(
    private readonly problem: Problem,
    private readonly limits: StopLimits,
    private readonly random: Random,
  ) {
    this.#drawPair = weighted([...problem.trips.entries()].filter(([, trips]) => trips > 0));
  }

  below(count: number): number {
    return (this.random() * count) | 0;
  }

  /** Puts a short random walk in place of a few stops between two that stay. */
  replaceInner(line: Stops): Stops | undefined {
    const taken = this.below(MOST_REPLACED + 1);
    const added = this.below(MOST_REPLACED + 1);
    const length = line.length - taken + added;
    if (taken + added === 0 || taken + 2 > line.length || length < this.limits.minStops) return undefined;
    const before = this.below(line.length - taken - 1);
    const after = before + taken + 1;
    const draft = line.slice(0, before + 1);
    let isSame = added === taken;
    while (draft.length <= before + added) {
      const stop = this.#neighbourOf(draft[draft.length - 1]!);
      if (draft.includes(stop) || line.includes(stop, after)) return undefined;
      if (stop !== line[draft.length]) isSame = false;
      draft.push(stop);
    }
    const { linkSeconds, size } = this.problem;
    if (isSame || linkSeconds[draft[draft.length - 1]! * size + line[after]!] === 0) return undefined;
    for (let at = after; at < line.length; at++) draft.push(line[at]!);
    if (length < line.length && this.random() < REGROW_SHARE) this.#grow(draft, line.length - length);
    return this.#cutToLimit(draft);
  }

  /** Takes a few stops off one end, and adds a few to either. */
  changeEnds(line: Stops): Stops | undefined {
    const { minStops, maxStops } = this.limits;
    const taken = Math.min(this.below(MOST_REPLACED + 1), line.length - 1);
    const wanted = this.random() < REGROW_SHARE ? Math.max(taken, 1) : this.below(MOST_REPLACED + 1);
    const added = Math.min(wanted, maxStops - line.length + taken);
    if (taken + added === 0 || line.length - taken + added < minStops) return undefined;
    const draft = this.random() < 0.5 ? line.slice(taken) : line.slice(0, line.length - taken);
    return this.#grow(draft, added) ? draft : undefined;
  }

  /** At a stop that both lines have, each goes on as the other did. */
  exchangeTails(one: Stops, another: Stops): Stops[] | undefined {
    const at = this.below(one.length);
    if (!another.includes(one[at]!)) return undefined;
    const other = this.random() < 0.5 ? another : another.toReversed();
    const otherAt = other.indexOf(one[at]!);
    const drafts = [one.slice(0, at).concat(other.slice(otherAt)), other.slice(0, otherAt).concat(one.slice(at))];
    for (const draft of drafts) {
      if (draft.length < this.limits.minStops || draft.length > this.limits.maxStops + MOST_TRIMMED) return undefined;
      if (draft.some((stop, nth) => draft.indexOf(stop) !== nth)) return undefined;
    }
    for (const draft of drafts) {
      if (draft.length < one.length) this.#grow(draft, Math.min(one.length - draft.length, MOST_TRIMMED));
      this.#cutToLimit(draft);
    }
    return drafts;
  }

  /** The quickest line for a random trip, grown to the most stops where there is room. */
  newLine(maxStops = this.limits.maxStops): Stops | undefined {
    const { size, neighbours, linkSeconds, leastSeconds } = this.problem;
    const { minStops } = this.limits;
    const pair = this.#drawPair(this.random);
    const [draft, last] = [[Math.floor(pair / size)], pair % size];
    for (let stop = draft[0]!; stop !== last && draft.length < maxStops; draft.push(stop)) {
      const row = stop * size;
      const isOnTheWay = (next: number) =>
        linkSeconds[row + next]! + leastSeconds[next * size + last]! === leastSeconds[row + last];
      stop = neighbours[stop]!.find(isOnTheWay) ?? last;
    }
    for (let tries = 10 * maxStops; tries > 0 && draft.length < maxStops; tries--) this.#grow(draft, 1);
    return draft.length >= minStops ? draft : undefined;
  }

  #neighbourOf(stop: number): number {
    const neighbours = this.problem.neighbours[stop]!;
    return neighbours[this.below(neighbours.length)]!;
  }

  /** Walks on from one end. It stops short, and gives false, where it meets the line itself. */
  #grow(draft: number[], count: number): boolean {
    const atEnd = this.random() < 0.5;
    for (let left = count; left > 0; left--) {
      const stop = this.#neighbourOf(atEnd ? draft[draft.length - 1]! : draft[0]!);
      if (draft.includes(stop)) return false;
      if (atEnd) draft.push(stop);
      else draft.unshift(stop);
    }
    return true;
  }

  #cutToLimit(draft: number[]): Stops {
    while (draft.length > this.limits.maxStops) {
      if (this.random() < 0.5) draft.pop();
      else draft.shift();
    }
    return draft;
  }
}
