import { z } from "zod";
import type { City } from "../cities/city.ts";
import { areasOf } from "../planning/areas.ts";
import {
  DEFAULT_ASSUMPTIONS,
  DEFAULT_OPTIONS,
  METHOD_NAMES,
  OPTION_RANGES,
  type OptionName,
} from "../planning/options.ts";
import { choice, DAYPART, flag, LAST, MONTHS, numeric } from "./api.ts";

const DEFAULTS: Partial<Record<OptionName, number>> = { ...DEFAULT_OPTIONS, ...DEFAULT_ASSUMPTIONS };

function option(name: OptionName, description: string) {
  const { min, max, isWhole } = OPTION_RANGES[name];
  const number = z.number().min(min).max(max);
  return numeric(isWhole ? number.int() : number)
    .optional()
    .describe(name in DEFAULTS ? `${description} Default ${DEFAULTS[name]}.` : description);
}

const minStops = option(
  "minStops",
  "The fewest stops. By default, over half of the longest path's, but 2 for network.",
);
const maxStops = option("maxStops", "The most stops of a line.");

/** Which trips to score lines on, what to assume, and how to answer. */
export const scoringParameters = (city: City) => ({
  area: choice(areasOf(city)).optional(),
  detour: option("detour", "For two-way lines: the longest covered ride, as a multiple of the shortest path."),
  stopSeconds: option("stopSeconds", "The halt at each stop."),
  kmh: option("kmh", "The pace where no durations are known."),
  share: option("share", "The share of the trips that would ride."),
  capacity: option("capacity", "Riders in one vehicle."),
  maxHeadway: option("maxHeadway", "The most minutes between two vehicles."),
  vehicles: z
    .string()
    .max(200)
    .optional()
    .describe("A budget, for which the headways are chosen too. Several, with commas, give `{plans}`."),
  service: choice(city.services).optional().describe("Only this service's trips."),
  daypart: DAYPART,
  months: MONTHS,
  last: LAST,
  unserved: flag(false).describe("Only trips with no one-seat ride today. The server needs --gtfs."),
  format: z.enum(["json", "geojson", "gtfs"]).default("json"),
});

export type ScoringQuery = z.output<z.ZodObject<ReturnType<typeof scoringParameters>>>;

export const planningParameters = (city: City) => ({
  ...scoringParameters(city),
  area: choice(areasOf(city)).default(city.defaultArea),
  method: choice(METHOD_NAMES).optional().describe("By default optimal, or network with vehicles."),
  k: option("k", "The most routes."),
  minStops,
  "min-stops": minStops.describe("The same as minStops."),
  overlap: option("overlap", "For clustered: the share of links that joins two paths."),
  maxStops,
  "max-stops": maxStops.describe("The same as maxStops."),
  effort: option("effort", "For lines and network: multiplies the steps of the search."),
  compare: flag(false).describe("Give `{plans}`, one for each method."),
});
