// The search for lines and their headways together, within a number of vehicles.
//
// Whole vehicles would make most moves too large to take. So at first a line pays a price for its exact share of a
// vehicle, and the price follows how far the lines are from the budget. Only then does a cooler search count whole ones.

import { type Random, seededRandom } from "../../basics/random.ts";
import { acceptanceThreshold, SEED } from "../annealing.ts";
import { MIN_HEADWAY_MINUTES } from "../options.ts";
import { type Budget, vehicleShareOf, vehiclesOf } from "../service.ts";
import { drawMove, firstTemperatureOf, type Search, STEPS_PER_REPORT } from "./anneal.ts";
import { JourneyTable } from "./journey-table.ts";
import { Moves } from "./moves.ts";
import type { Problem } from "./problem.ts";
import { type Line, NO_LINE, type Stops } from "./rides.ts";

/** The share of the steps in which vehicles have a price. */
const PRICED_SHARE = 0.7;
/** Shares of the first temperature: where the priced search ends, and where the second begins. */
const [LAST_PRICED_HEAT, FIRST_WHOLE_HEAT] = [0.2, 0.4];
/** At first, all the vehicles together cost this share of the least journeys' time. */
const FIRST_PRICE = 0.2;
/** The most that the price changes at each report. */
const PRICE_STEP = 0.01;
/** What rounding up will cost each line. */
const SPARE_VEHICLES_PER_LINE = 0.15;
/** A random number picks the kind of move: a headway, a line that opens or closes, or else other stops. */
const [HEADWAY_BELOW, OPENING_BELOW] = [0.05, 0.07];
/** Few vehicles do best on few lines, so the first lines are this many times the root of the vehicles. More can open later. */
const FIRST_LINES_PER_ROOT = 0.8;
const START_DRAWS = 30;

type Move = { indexes: number[]; drafts: Line[] };

/** Gives the best lines that it met in so many searches. Their vehicles are within the budget. */
export function annealWithin(problem: Problem, search: Search, budget: Budget, searches: number): Line[] {
  const random = seededRandom(SEED);
  const found = Array.from({ length: searches }, () => annealOnce(problem, search, budget, random));
  return found.reduce((best, next) => (next.cost < best.cost ? next : best)).lines;
}

function annealOnce(problem: Problem, search: Search, budget: Budget, random: Random) {
  const network = new BudgetedNetwork(problem, search, budget, random);
  const { k, maxStops, steps, onProgress } = search;
  const firstLines = Math.max(1, Math.min(k, Math.round(FIRST_LINES_PER_ROOT * Math.sqrt(budget.vehicles))));
  const hot = firstTemperatureOf(problem, firstLines, maxStops);
  const pricedSteps = Math.ceil(PRICED_SHARE * steps);

  network.drawStart(firstLines);
  let price = (FIRST_PRICE * problem.leastCost) / budget.vehicles;
  for (let step = 0; step < pricedSteps; step++) {
    if (step % STEPS_PER_REPORT === 0) {
      onProgress(step / steps, Infinity);
      const excess = Math.max(-1, Math.min(1, 10 * network.excessShare));
      price = Math.max(1, price * (1 + PRICE_STEP * excess));
    }
    network.tryPricedMove(price, hot * (1 - ((1 - LAST_PRICED_HEAT) * step) / pricedSteps));
  }

  network.cutToBudget();
  let [best, leastCost] = [network.lines, network.cost];
  for (let step = pricedSteps; step < steps; step++) {
    if (step % STEPS_PER_REPORT === 0) onProgress(step / steps, leastCost);
    network.tryWholeMove((FIRST_WHOLE_HEAT * hot * (steps - step)) / (steps - pricedSteps));
    if (network.cost < leastCost) [best, leastCost] = [network.lines, network.cost];
  }
  return { lines: best, cost: leastCost };
}

class BudgetedNetwork {
  readonly #journeys: JourneyTable;
  readonly #moves: Moves;

  constructor(
    private readonly problem: Problem,
    private readonly search: Search,
    private readonly budget: Budget,
    private readonly random: Random,
  ) {
    this.#journeys = new JourneyTable(problem, search.k);
    this.#moves = new Moves(problem, search, random);
  }

  get lines(): Line[] {
    return this.#journeys.lines.filter((line) => line !== NO_LINE);
  }

  get cost(): number {
    return this.#journeys.cost;
  }

  /** How far the lines are over the budget, as a share of it. */
  get excessShare(): number {
    const { lines, budget } = this;
    return (this.#count(lines, vehicleShareOf) + SPARE_VEHICLES_PER_LINE * lines.length) / budget.vehicles - 1;
  }

  /** Each line is the best of several random ones, with an equal share of the vehicles. */
  drawStart(lineCount: number): void {
    for (let index = 0; index < lineCount; index++) {
      for (let draw = 0; draw < START_DRAWS; draw++) {
        const stops = this.#moves.newLine();
        const line = stops && this.#lineWith(stops, this.budget.vehicles / lineCount);
        if (line) this.#journeys.tryMove([index], [line], this.#journeys.lines[index] === NO_LINE ? Infinity : 0);
      }
    }
  }

  tryPricedMove(price: number, temperature: number): void {
    const move = this.#drawMove();
    if (!move) return;
    const maxRise = acceptanceThreshold(temperature, this.random) - price * this.#added(move, vehicleShareOf);
    this.#journeys.tryMove(move.indexes, move.drafts, maxRise);
  }

  /** A move that needs more vehicles than are spare takes them from some line, and one that frees some may pass them on. */
  tryWholeMove(temperature: number): void {
    const move = this.#drawMove();
    if (!move) return;
    const { lines } = this.#journeys;
    const spare = this.budget.vehicles - this.#count(lines, vehiclesOf) - this.#added(move, vehiclesOf);
    if (spare < 0 || this.#added(move, vehiclesOf) < 0) {
      const index = this.#moves.below(lines.length);
      if (!move.indexes.includes(index)) {
        move.indexes.push(index);
        move.drafts.push(lines[index]!);
      }
      const nth = move.indexes.indexOf(index);
      const line = move.drafts[nth]!;
      if (line === NO_LINE) return;
      const vehicles = this.#count([line], vehiclesOf) + spare;
      move.drafts[nth] = this.#lineWith(line.stops, vehicles);
      if (this.#count([move.drafts[nth]], vehiclesOf) > vehicles) return;
    }
    this.#journeys.tryMove(move.indexes, move.drafts, acceptanceThreshold(temperature, this.random));
  }

  /** Again and again, makes the cut that loses least time for each share of a vehicle that it frees. */
  cutToBudget(): void {
    const journeys = this.#journeys;
    while (this.#count(journeys.lines, vehiclesOf) > this.budget.vehicles) {
      let best: { move: Move; loss: number } | undefined;
      for (const [index, line] of [...journeys.lines].entries()) {
        for (const cut of line === NO_LINE ? [] : this.#cutsOf(line)) {
          const [move, costBefore] = [{ indexes: [index], drafts: [cut] }, journeys.cost];
          const freed = -this.#added(move, vehicleShareOf);
          journeys.tryMove([index], [cut], Infinity);
          const loss = (journeys.cost - costBefore) / freed;
          journeys.tryMove([index], [line], Infinity);
          if (!best || loss < best.loss) best = { move, loss };
        }
      }
      journeys.tryMove(best!.move.indexes, best!.move.drafts, Infinity);
    }
  }

  #cutsOf({ stops, headwayMinutes }: Line): Line[] {
    const shorter = stops.length > this.search.minStops ? [stops.slice(1), stops.slice(0, -1)] : [];
    const rarer = headwayMinutes < this.budget.maxHeadway ? [{ stops, headwayMinutes: headwayMinutes + 1 }] : [];
    return [...shorter.map((part) => ({ stops: part, headwayMinutes })), ...rarer, NO_LINE];
  }

  #drawMove(): Move | undefined {
    const [{ lines }, moves, kind] = [this.#journeys, this.#moves, this.random()];
    if (kind >= OPENING_BELOW) return drawMove(lines, moves, this.random());
    const index = moves.below(lines.length);
    const { stops, headwayMinutes } = lines[index]!;
    if (stops.length === 0) {
      const { minStops, maxStops } = this.search;
      const opened = moves.newLine(minStops + moves.below(maxStops - minStops + 1));
      const vehicles = (this.random() * this.budget.vehicles) / (this.lines.length + 1);
      return opened && { indexes: [index], drafts: [this.#lineWith(opened, vehicles)] };
    }
    if (kind >= HEADWAY_BELOW) return { indexes: [index], drafts: [NO_LINE] };
    const changed = headwayMinutes + (this.random() < 0.5 ? -1 : 1) * (1 + moves.below(Math.ceil(headwayMinutes / 10)));
    if (changed < MIN_HEADWAY_MINUTES || changed > this.budget.maxHeadway) return undefined;
    return { indexes: [index], drafts: [{ stops, headwayMinutes: changed }] };
  }

  /** With the least headway that so many vehicles allow, or the greatest of all if they are too few. */
  #lineWith(stops: Stops, vehicles: number): Line {
    // Vehicles × headway is the cycle, so each follows from the other by the same formula.
    const least = Math.ceil(vehicleShareOf(this.#secondsAlong(stops), Math.max(vehicles, 0)));
    return { stops, headwayMinutes: Math.max(MIN_HEADWAY_MINUTES, Math.min(least, this.budget.maxHeadway)) };
  }

  #added({ indexes, drafts }: Move, countOf: typeof vehiclesOf): number {
    const replaced = indexes.map((index) => this.#journeys.lines[index]!);
    return this.#count(drafts, countOf) - this.#count(replaced, countOf);
  }

  #count(lines: readonly Line[], countOf: typeof vehiclesOf): number {
    let vehicles = 0;
    for (const line of lines)
      if (line !== NO_LINE) vehicles += countOf(this.#secondsAlong(line.stops), line.headwayMinutes);
    return vehicles;
  }

  #secondsAlong(stops: Stops): number {
    const { linkSeconds, size } = this.problem;
    let seconds = 0;
    for (let at = 1; at < stops.length; at++) seconds += linkSeconds[stops[at - 1]! * size + stops[at]!]!;
    return seconds;
  }
}
