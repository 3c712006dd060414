import type { Funnel } from "./funnel.ts";
import type { Route } from "./method.ts";
import type { Assumptions, PlanMethod, PlanOptions } from "./options.ts";

export interface PlanRequest extends Partial<PlanOptions>, Partial<Assumptions> {
  area: string;
  method: PlanMethod;
  /** For `given`: each line's places, every one a neighbour of the one before. */
  lines?: number[][] | undefined;
}

/** How often a route runs, and with how many vehicles. */
export interface Service {
  /** On the route's busiest link and direction. */
  peakRidersPerHour: number;
  headwayMinutes: number;
  vehicles: number;
}

/** A route in a finished plan. It has the fields of `Service` where the trips' hours are known, and a budget gives it the last two. */
export interface NamedRoute extends Omit<Route, "headwayMinutes">, Partial<Service> {
  names: string[];
  /** The time from end to end. Null in a plan that release 0.1.0 published. */
  minutes: number | null;
  /** From each stop to the next, with the halt. */
  linkSeconds?: number[];
}

/** How the planned trips would travel. The four counts add up to them. */
export interface Journeys {
  meanMinutes: number;
  /** Where each boarding also costs half of its route's headway. Only a plan with headways has it. */
  meanMinutesWithWaits?: number;
  /** The mean if every trip had its own quickest line, or walked. */
  boundMinutes: number;
  direct: number;
  oneTransfer: number;
  moreTransfers: number;
  walking: number;
}

/** Plain JSON data. The same trips and request always give the same plan. */
export interface Plan {
  area: string;
  method: PlanMethod;
  /** The options that the method reads, with defaults filled in. */
  options: Partial<PlanOptions>;
  plannedTrips: number;
  coveredTrips: number;
  /** Whether its routes run in both directions. */
  twoWay: boolean;
  /** For `optimal`: whether no other choice can cover more. */
  proved: boolean | null;
  /** For `optimal`: how much more another choice could cover at most, as a share of `coveredTrips`. */
  gap: number | null;
  /** Why there are no routes, where there are none. */
  note: string | null;
  /** Warnings, to be shown with the plan. */
  notices: string[];
  funnel: Funnel;
  routes: NamedRoute[];
  /** Null without routes or trips. */
  journeys: Journeys | null;
  /** The assumptions behind its minutes, headways and vehicles. */
  assumptions?: Partial<Assumptions>;
  /** The vehicles of all routes together, where they have headways. */
  vehicles?: number;
}
