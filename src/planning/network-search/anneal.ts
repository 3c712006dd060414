import { seededRandom } from "../../basics/random.ts";
import { acceptanceThreshold, SEED } from "../annealing.ts";
import { JourneyTable } from "./journey-table.ts";
import { Moves, type StopLimits } from "./moves.ts";
import type { Problem } from "./problem.ts";
import { type Line, NO_LINE, type Stops } from "./rides.ts";

/** Each starting line is the best of several random ones: one for every thousand steps per line, up to this many. */
const MOST_START_DRAWS = 30;
/** After this many failed draws, it is assumed that no line with `minStops` stops exists. */
const MAX_DRAWS = 2000;
/** A random number picks the kind of move: replacing inner stops, changing ends, exchanging tails, or a new line. */
const [INNER_BELOW, ENDS_BELOW, TAILS_BELOW] = [0.55, 0.89, 0.998];
/** The first temperature for one line, as a share of one stop's part of the cost. */
const HOT = 0.55;
const DRAWS_PER_MOVE = 50;
export const STEPS_PER_REPORT = 50;

export interface Search extends StopLimits {
  k: number;
  steps: number;
  /** Is told the share of the steps that are done, and the least cost so far. */
  onProgress(done: number, cost: number): void;
}

const withoutWait = (stops: Stops): Line => ({ stops, headwayMinutes: 0 });

/** A network of few lines has deeper local minima, so it starts hotter. */
export const firstTemperatureOf = ({ leastCost, size }: Problem, k: number, maxStops: number) =>
  ((leastCost / (k * Math.min(maxStops, size))) * HOT) / Math.sqrt(k);

/** Simulated annealing. Gives the best lines that it met, or none if it could draw no line that is long enough. */
export function anneal(problem: Problem, search: Search): readonly Stops[] {
  const { k, steps, maxStops, onProgress } = search;
  const random = seededRandom(SEED);
  const moves = new Moves(problem, search, random);
  const journeys = new JourneyTable(problem, k);
  if (!drawStart(journeys, moves, Math.min(MOST_START_DRAWS, steps / k / 1000))) return [];

  const hot = firstTemperatureOf(problem, k, maxStops);
  let [best, leastCost] = [[...journeys.lines], journeys.cost];
  for (let step = 0; step < steps && leastCost > problem.leastCost; step++) {
    if (step % STEPS_PER_REPORT === 0) onProgress(step / steps, leastCost);
    const move = drawMove(journeys.lines, moves, random());
    const isKept =
      move && journeys.tryMove(move.indexes, move.drafts, acceptanceThreshold(hot * (1 - step / steps), random));
    if (isKept && journeys.cost < leastCost) [best, leastCost] = [[...journeys.lines], journeys.cost];
  }
  return best.map(({ stops }) => stops);
}

/**
 * Each draft has the headway of the line that it replaces. Most draws break a rule, and some kinds more often than
 * others. Drawing again keeps the kinds in their shares.
 */
export function drawMove(lines: readonly Line[], moves: Moves, kind: number) {
  const moveOf = (indexes: number[], drafts: Stops[]) => ({
    indexes,
    drafts: drafts.map((stops, nth) => ({ stops, headwayMinutes: lines[indexes[nth]!]!.headwayMinutes })),
  });
  for (let draw = 0; draw < DRAWS_PER_MOVE; draw++) {
    const index = moves.below(lines.length);
    const line = lines[index]!.stops;
    if (line.length === 0) continue;
    if (kind >= ENDS_BELOW && kind < TAILS_BELOW) {
      const other = moves.below(lines.length);
      const drafts = other === index ? undefined : moves.exchangeTails(line, lines[other]!.stops);
      if (drafts) return moveOf([index, other], drafts);
    } else {
      const draft =
        kind < INNER_BELOW ? moves.replaceInner(line) : kind < ENDS_BELOW ? moves.changeEnds(line) : moves.newLine();
      if (draft) return moveOf([index], [draft]);
    }
  }
  return undefined;
}

function drawStart(journeys: JourneyTable, moves: Moves, draws: number): boolean {
  for (const index of journeys.lines.keys()) {
    const isMissing = () => journeys.lines[index] === NO_LINE;
    for (let draw = 0; draw < (isMissing() ? MAX_DRAWS : draws); draw++) {
      const line = moves.newLine();
      if (line) journeys.tryMove([index], [withoutWait(line)], isMissing() ? Infinity : 0);
    }
    if (isMissing() && index === 0) return false;
    if (isMissing()) journeys.tryMove([index], [journeys.lines[0]!], Infinity);
  }
  return true;
}

/**
 * Cuts the end stops that make no journey quicker, since each would cost vehicles. Unlike `idle-ends.ts`, it ignores
 * coverage and keeps every line, as a plan for `--links` must. `idleLines` counts the lines that no journey needs.
 */
export function trimmedByJourneys(problem: Problem, lines: readonly Stops[], minStops: number) {
  const journeys = new JourneyTable(problem, lines.length);
  for (const [index, line] of lines.entries()) journeys.tryMove([index], [withoutWait(line)], Infinity);
  for (const index of lines.keys()) {
    for (const shorten of [(line: Stops) => line.slice(1), (line: Stops) => line.slice(0, -1)]) {
      for (let line = journeys.lines[index]!.stops; line.length > minStops; line = journeys.lines[index]!.stops)
        if (!journeys.tryMove([index], [withoutWait(shorten(line))], 0)) break;
    }
  }
  const trimmed = journeys.lines.map(({ stops }) => stops);
  return { trimmed, idleLines: trimmed.filter((_, index) => journeys.tryMove([index], [NO_LINE], 0)).length };
}
