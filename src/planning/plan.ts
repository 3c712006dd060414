import type { City } from "../cities/city.ts";
import { InputError } from "../messages/errors.ts";
import { type Reporter, silentReporter } from "../messages/reporter.ts";
import { describeArea } from "./areas.ts";
import type { ChosenTrips } from "./demand.ts";
import { withFigures } from "./figures.ts";
import { finishedRoutes, scoreLines } from "./finishing.ts";
import { type Funnel, funnelOf, noticesOfFunnel } from "./funnel.ts";
import type { Choice, Method } from "./method.ts";
import {
  checkedAssumptions,
  checkedOption,
  DEFAULT_OPTIONS,
  type MethodName,
  OPTION_RANGES,
  OPTIONS_OF_METHOD,
  type PlanMethod,
  type PlanOptions,
} from "./options.ts";
import type { Plan, PlanRequest } from "./plan-types.ts";
import { type MaxSizes, whyTooLarge } from "./sizes.ts";
import { type TimedNetwork, timedNetworkOfArea } from "./timed-network.ts";

/** Each method is imported on first use, since loading a solver takes a while. */
const METHODS: Record<MethodName, () => Promise<Method>> = {
  top: async () => (await import("./top.ts")).top,
  clustered: async () => (await import("./clustered.ts")).clustered,
  optimal: async () => (await import("./optimal.ts")).optimal,
  lines: async () => (await import("./lines.ts")).lines,
  network: async () => (await import("./quickest-network.ts")).quickestNetwork,
};
const TWO_WAY_METHODS: PlanMethod[] = ["lines", "network", "given"];

/** An area that is too large for the method gets no routes, and a note that says so. */
export async function planRoutes(
  city: City,
  trips: ChosenTrips,
  request: PlanRequest,
  { maxSizes, reporter, timedNetwork }: { maxSizes?: MaxSizes; reporter?: Reporter; timedNetwork?: TimedNetwork } = {},
): Promise<Plan> {
  const { area, method } = request;
  timedNetwork ??= timedNetworkOfArea(city, area, trips.durations, checkedAssumptions(request));
  const [funnel, tooLarge] = [funnelOf(city, trips.demand, area), whyTooLarge(city, area, method, maxSizes)];
  const plan = await planOn(timedNetwork, trips, request, { funnel, tooLarge, reporter, trims: true });
  return { ...plan, notices: noticesOfFunnel(city, area, funnel) };
}

interface Setting {
  funnel: Funnel;
  tooLarge?: string | undefined;
  reporter?: Reporter | undefined;
  /** Whether found routes lose their idle ends. The benchmarks of `--links` want all their lines. */
  trims?: boolean;
}

export async function planOn(
  timedNetwork: TimedNetwork,
  trips: ChosenTrips,
  request: PlanRequest,
  { funnel, tooLarge, reporter = silentReporter, trims }: Setting,
): Promise<Plan> {
  const [{ area, method }, { demand }, { network, stopAt }] = [request, trips, timedNetwork];
  const [twoWay, assumptions] = [TWO_WAY_METHODS.includes(method), checkedAssumptions(request)];
  // A one-way route should cross more than half of its area.
  const minStops = twoWay ? 2 : Math.min(Math.floor(network.paths.mostStops / 2) + 1, OPTION_RANGES.minStops.max);
  const options: PlanOptions = { ...DEFAULT_OPTIONS, minStops };
  const optionNames = OPTIONS_OF_METHOD[method].filter((name) => (request[name] ?? options[name]) !== undefined);
  for (const name of optionNames) options[name] = checkedOption(name, (request[name] ?? options[name])!);
  const budget = options.vehicles === undefined ? undefined : { ...assumptions, vehicles: options.vehicles };

  async function choose(): Promise<Choice> {
    if (method === "given") return scoreLines(request.lines!, { ...timedNetwork, demand }, options.detour, budget);
    if (tooLarge) return { routes: [], note: tooLarge };
    if (funnel.planned === 0) return { routes: [], gap: method === "optimal" ? 0 : undefined };
    const { times } = timedNetwork;
    const choice = await (await METHODS[method]())(demand, network, options, { times, reporter, budget });
    if (!trims || method === "top") return choice;
    const leastStops = (optionNames.includes("minStops") && request.minStops) || 2;
    const trimming = { demand, network, times, detour: twoWay ? options.detour : undefined, minStops: leastStops };
    return { ...choice, routes: finishedRoutes(choice.routes, trimming, budget) };
  }

  const { routes, gap, note } = await choose();
  const plan: Plan = {
    area,
    method,
    options: Object.fromEntries(optionNames.map((name) => [name, options[name]])),
    plannedTrips: funnel.planned,
    coveredTrips: routes.reduce((sum, route) => sum + route.addedTrips, 0),
    twoWay,
    proved: gap === undefined ? null : gap === 0,
    gap: gap ?? null,
    note: routes.length > 0 ? null : (note ?? whyEmpty(area, method, funnel, options)),
    notices: [],
    funnel,
    routes: routes.map(({ zones, metres, coverageCount, addedTrips, headwayMinutes }) => ({
      zones: zones.map((place) => stopAt(place).id),
      names: zones.map((place) => stopAt(place).name),
      metres,
      coverageCount,
      addedTrips,
      minutes: null,
      ...(headwayMinutes && { headwayMinutes }),
    })),
    journeys: null,
  };
  return withFigures(plan, timedNetwork, trips, assumptions);
}

/** Throws where the limits left no lines. Call it where one method was asked for: a comparison shows the note instead. */
export function assertLinesFit(plans: Omit<Plan, "routes">[]): void {
  for (const { method, note, plannedTrips } of plans)
    if (note && (method === "given" || (method === "network" && plannedTrips > 0))) throw new InputError(note);
}

/** For one method's plans. Where the search did better with a smaller budget, that plan stands for the larger one too. */
export function bestForEachBudget<Some extends Omit<Plan, "routes">>(plans: Some[]): Some[] {
  const minutesOf = ({ journeys }: Some) => journeys?.meanMinutesWithWaits ?? Infinity;
  return plans.map((plan) => {
    const affordable = plans.filter(({ options }) => options.vehicles! <= plan.options.vehicles!);
    const best = affordable.reduce((one, other) => (minutesOf(other) < minutesOf(one) ? other : one), plan);
    return { ...best, options: plan.options };
  });
}

/**
 * All the trips that a plan has seen, planned or not. This tells whether a published plan is current, but only because
 * the compactor withdraws those that a removal or a correction has outdated.
 */
export function tripsSeenBy({ funnel }: Plan): number {
  return Object.values(funnel).reduce((sum, trips) => sum + trips);
}

function whyEmpty(
  area: string,
  method: PlanMethod,
  funnel: Funnel,
  { minStops, maxStops, vehicles }: PlanOptions,
): string {
  if (Object.values(funnel).every((trips) => trips === 0)) return "There are no trips to plan for.";
  if (funnel.planned === 0) return `No trip runs between two connected zones of ${describeArea(area)}.`;
  if (method === "network")
    return `No line is quicker than walking${vehicles === undefined ? "" : ", once its wait is counted: raise --vehicles"}.`;
  if (method === "lines") return `No line of up to ${maxStops} stops serves a trip: raise --max-stops.`;
  return `No ${method === "optimal" ? "" : "travelled "}path of ${minStops} or more stops covers a trip: lower --min-stops.`;
}
