import type { Reporter } from "../messages/reporter.ts";
import type { Demand } from "./demand.ts";
import type { Network } from "./network.ts";
import type { PlanOptions } from "./options.ts";
import type { Budget } from "./service.ts";
import type { Path } from "./shortest-paths.ts";
import type { TravelTimes } from "./travel-times.ts";

export interface Route extends Path {
  /** The trips that it would carry if it were the only route. */
  coverageCount: number;
  /** Those of them that no route before it carries. */
  addedTrips: number;
  /** Set where a budget of vehicles has decided it. */
  headwayMinutes?: number | undefined;
}

export interface Choice {
  routes: Route[];
  /** From a method that bounds the best choice: how much more that could cover, as a share of what this one does. */
  gap?: number;
  /** Which limit left it without routes, where it can tell. */
  note?: string;
}

/**
 * A way to choose routes: a pure function, which may be asynchronous so that it can load a solver. It counts its
 * routes' trips itself, because what it means for a route to carry a trip is part of the method.
 */
export type Method = (
  demand: Demand,
  network: Network,
  options: PlanOptions,
  context: { times: TravelTimes; reporter: Reporter; budget?: Budget | undefined },
) => Choice | Promise<Choice>;
