import { waitSecondsOf } from "../service.ts";
import { TRANSFER_SECONDS } from "../travel-times.ts";
import { NO_WAY, type Problem } from "./problem.ts";

export type Stops = readonly number[];

export interface Line {
  stops: Stops;
  /** 0 where waiting is free. */
  headwayMinutes: number;
}

export const NO_LINE: Line = { stops: [], headwayMinutes: 0 };

const boardingSecondsOf = ({ headwayMinutes }: Line) => TRANSFER_SECONDS + waitSecondsOf(headwayMinutes);

/** Pairs of stops, each with the time of its quickest ride before and after a move. One list serves every move. */
class RideChanges {
  length = 0;
  readonly from: number[] = [];
  readonly to: number[] = [];
  readonly before: number[] = [];
  readonly after: number[] = [];

  add(from: number, to: number, before: number, after: number): void {
    const at = this.length++;
    this.from[at] = from;
    this.to[at] = to;
    this.before[at] = before;
    this.after[at] = after;
  }
}

/** The lines, and the quickest ride without a transfer for each pair of stops. A move is proposed, then kept or dropped. */
export class Rides {
  readonly lines: Line[];
  /** By pair. `JourneyTable` writes a proposal's changes here as it takes them in. */
  readonly seconds: Int32Array;
  /** What the proposal does to `seconds`. */
  readonly quicker = new RideChanges();
  readonly slower = new RideChanges();
  /** By stop, how many lines call there, with the proposal. */
  readonly callCounts: Int32Array;

  readonly #size: number;
  readonly #linkSeconds: Int32Array;
  /** At `line * size + stop`, the seconds from the line's first stop. */
  readonly #arrivals: Int32Array;
  /** For each stop, one bit for each line that calls there. */
  readonly #lineBits: Int32Array;
  readonly #wordsPerStop: number;
  readonly #along: Int32Array;
  readonly #sharedFrom: Int32Array;

  constructor({ size, linkSeconds }: Problem, lineCount: number) {
    this.lines = Array.from({ length: lineCount }, () => NO_LINE);
    this.seconds = new Int32Array(size * size).fill(NO_WAY);
    this.callCounts = new Int32Array(size);
    this.#size = size;
    this.#linkSeconds = linkSeconds;
    this.#arrivals = new Int32Array(lineCount * size);
    this.#wordsPerStop = Math.ceil(lineCount / 32);
    this.#lineBits = new Int32Array(size * this.#wordsPerStop);
    this.#along = new Int32Array(size);
    this.#sharedFrom = new Int32Array(size);
  }

  /** Puts the drafts in place of the lines with these indexes. Gives those lines, for `replace` to put back. */
  propose(indexes: readonly number[], drafts: readonly Line[]): Line[] {
    const replaced = indexes.map((index) => this.lines[index]!);
    this.replace(indexes, drafts);
    this.quicker.length = this.slower.length = 0;
    for (const line of replaced) this.#findChanges(line, drafts, "lost");
    for (const draft of drafts) this.#findChanges(draft, replaced, "gained");
    return replaced;
  }

  replace(indexes: readonly number[], lines: readonly Line[]): void {
    const { callCounts } = this;
    const lineBits = this.#lineBits;
    const words = this.#wordsPerStop;
    for (let nth = 0; nth < indexes.length; nth++) {
      const index = indexes[nth]!;
      const line = lines[nth]!.stops;
      const word = index >> 5;
      const bit = 1 << (index & 31);
      for (const stop of this.lines[index]!.stops) {
        lineBits[stop * words + word]! &= ~bit;
        callCounts[stop]!--;
      }
      const along = this.#measure(line);
      for (let at = 0; at < line.length; at++) {
        const stop = line[at]!;
        lineBits[stop * words + word]! |= bit;
        callCounts[stop]!++;
        this.#arrivals[index * this.#size + stop] = along[at]!;
      }
      this.lines[index] = lines[nth]!;
    }
  }

  /** Of the rides that `line` offers and `others` do not, a gained one may be quicker, and a lost one slower. */
  #findChanges(changed: Line, others: readonly Line[], rides: "gained" | "lost"): void {
    const { seconds } = this;
    const line = changed.stops;
    const along = this.#measure(line);
    const sharedFrom = this.#findShared(changed, others);
    const boardingSeconds = boardingSecondsOf(changed);
    for (let off = 1; off < line.length; off++) {
      const to = line[off]!;
      const row = to * this.#size;
      const arrival = along[off]! + boardingSeconds;
      for (let on = sharedFrom[off]! - 1; on >= 0; on--) {
        const from = line[on]!;
        const ride = arrival - along[on]!;
        const before = seconds[row + from]!;
        if (rides === "gained" && ride < before) this.quicker.add(from, to, before, ride);
        else if (rides === "lost" && ride === before) {
          const quickest = this.#quickest(from, to);
          if (quickest > before) this.slower.add(from, to, before, quickest);
        }
      }
    }
  }

  /** The seconds from the line's first stop to each. */
  #measure(line: Stops): Int32Array {
    const along = this.#along;
    for (let at = 1; at < line.length; at++)
      along[at] = along[at - 1]! + this.#linkSeconds[line[at - 1]! * this.#size + line[at]!]!;
    return along;
  }

  /**
   * For each stop, the start of the longest stretch that ends there and that one of `others` also runs, as often.
   * Rides within such a stretch do not change, so callers skip them.
   */
  #findShared({ stops: line, headwayMinutes }: Line, others: readonly Line[]): Int32Array {
    const sharedFrom = this.#sharedFrom;
    for (let at = 0; at < line.length; at++) sharedFrom[at] = at;
    for (const { stops: other, headwayMinutes: otherHeadway } of others) {
      if (otherHeadway !== headwayMinutes) continue;
      for (let at = 0, start = 0, position = -1; at < line.length; at++) {
        const stop = line[at]!;
        if (position >= 0 && position + 1 < other.length && other[position + 1] === stop) position++;
        else if (position > 0 && other[position - 1] === stop) position--;
        else {
          position = other.indexOf(stop);
          start = at;
        }
        if (start < sharedFrom[at]!) sharedFrom[at] = start;
      }
    }
    return sharedFrom;
  }

  #quickest(from: number, to: number): number {
    const lineBits = this.#lineBits;
    const arrivals = this.#arrivals;
    const words = this.#wordsPerStop;
    let least = NO_WAY;
    for (let word = 0; word < words; word++) {
      for (let bits = lineBits[from * words + word]! & lineBits[to * words + word]!; bits !== 0; bits &= bits - 1) {
        const index = 32 * word + 31 - Math.clz32(bits & -bits);
        const row = index * this.#size;
        const ride = Math.abs(arrivals[row + from]! - arrivals[row + to]!);
        least = Math.min(least, ride + boardingSecondsOf(this.lines[index]!));
      }
    }
    return least;
  }
}
