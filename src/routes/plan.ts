import { InputError } from "../errors.ts";
import { zoneName } from "../zones/gazetteer.ts";
import { type Area, areaNetwork } from "./areas.ts";
import type { Demand } from "./demand.ts";
import { type Funnel, funnelOf } from "./funnel.ts";
import type { Method, PlanOptions, Route } from "./method.ts";
import type { Network } from "./network.ts";
import { top } from "./top.ts";

const METHODS = { top } satisfies Record<string, Method>;
const DEFAULT_K = 10;

export interface PlanRequest extends Partial<PlanOptions> {
  area: Area;
  method: keyof typeof METHODS;
}

export interface NamedRoute extends Route {
  names: string[];
}

/** Plain JSON data. The same demand and request always give the same plan. */
export interface Plan {
  area: Area;
  method: PlanRequest["method"];
  /** The options in force, with defaults filled in. */
  options: PlanOptions;
  plannedTrips: number;
  coveredTrips: number;
  funnel: Funnel;
  routes: NamedRoute[];
}

export async function planRoutes(demand: Demand, request: PlanRequest): Promise<Plan> {
  const { area, method } = request;
  const network = areaNetwork(area);
  const options = {
    k: wholeNumber("k", request.k ?? DEFAULT_K),
    minStops: wholeNumber("minStops", request.minStops ?? defaultMinStops(network)),
  };
  const funnel = funnelOf(demand, area);
  const { routes } = await METHODS[method](demand, network, options);
  return {
    area,
    method,
    options,
    plannedTrips: funnel.planned,
    coveredTrips: routes.reduce((trips, route) => trips + route.addedTrips, 0),
    funnel,
    routes: routes.map(({ zones, ...figures }) => ({ zones, names: zones.map((zone) => zoneName(zone)), ...figures })),
  };
}

/** A route should cross more than half of its area. */
function defaultMinStops(network: Network): number {
  const mostStops = network.paths.reduce((most, path) => Math.max(most, path.zones.length), 0);
  return Math.floor(mostStops / 2) + 1;
}

function wholeNumber(option: keyof PlanOptions, value: number): number {
  if (Number.isInteger(value) && value >= 1) return value;
  throw new InputError(`The route option ${option} is ${value}: give a whole number of 1 or more.`);
}
