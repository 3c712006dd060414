import { quirksOf } from "../cities/built-in.ts";
import { type City, WHOLE_CITY } from "../cities/city.ts";
import { placesOf } from "../cities/places.ts";
import { areaNetwork, describeArea } from "./areas.ts";
import { type Demand, pairIndex } from "./demand.ts";

/** Where an area's planning loses trips. A trip is counted at the first step that applies, in this order. */
export interface Funnel {
  /** Either end is missing, or in no zone. */
  unknown: number;
  /** Either end is in another area. */
  outside: number;
  /** Either end is cut off from the rest of the area. */
  isolated: number;
  sameZone: number;
  /** The trips that remain. Every percentage in a plan is a share of these. */
  planned: number;
}

/** Each zone has one of these steps, and a trip takes the earlier of its two zones'. */
const STEPS = ["unknown", "outside", "isolated", "sameZone", "planned"] as const;
const [SAME_ZONE, PLANNED] = [STEPS.indexOf("sameZone"), STEPS.indexOf("planned")];

export function funnelOf(city: City, demand: Demand, area: string): Funnel {
  const trips = tripsByStep(stepsOfZones(city, area), demand);
  return Object.fromEntries(STEPS.map((step, at) => [step, trips[at]])) as Record<keyof Funnel, number>;
}

function tripsByStep(stepOfZone: Uint8Array, demand: Demand): Float64Array {
  const sums = new Float64Array(STEPS.length);
  for (let pickup = 0; pickup < stepOfZone.length; pickup++) {
    for (let dropoff = 0; dropoff < stepOfZone.length; dropoff++) {
      const trips = demand[pairIndex(pickup, dropoff)]!;
      if (trips === 0) continue;
      sums[Math.min(stepOfZone[pickup]!, stepOfZone[dropoff]!, pickup === dropoff ? SAME_ZONE : PLANNED)]! += trips;
    }
  }
  return sums;
}

/** The funnel's last step alone, which is far quicker. */
export function plannedTripsOf(city: City, demand: Demand, area: string): number {
  const { connected } = areaNetwork(city, area);
  let trips = 0;
  for (const from of connected) for (const to of connected) if (from !== to) trips += demand[pairIndex(from, to)]!;
  return trips;
}

/** Warns where over a tenth of an area's own trips are left out as isolated. */
export function noticesOfFunnel(city: City, area: string, { isolated, sameZone, planned }: Funnel): string[] {
  const share = isolated / (isolated + sameZone + planned);
  if (!(share > 0.1)) return [];
  const cures = [
    ...(area === WHOLE_CITY || city.links.length === 0
      ? []
      : ["plan for --area city, which has the bridges and tunnels"]),
    ...(quirksOf(city) ? [] : ['join them with "links" in the city file, or use zones that touch, such as H3 cells']),
  ];
  return [
    `${Math.floor(100 * share)} % of the trips in ${describeArea(area)} are left out of its plans, since they start or end in isolated zones: ${cures.join("; or ") || "no road leads there"}. \`hailstream zones\` lists them.`,
  ];
}

function stepsOfZones(city: City, area: string): Uint8Array {
  const { connected, isolated } = areaNetwork(city, area);
  const { lastZone, outside } = placesOf(city);
  const steps = new Uint8Array(outside + 1).fill(STEPS.indexOf("unknown"));
  steps.fill(STEPS.indexOf("outside"), 1, lastZone + 1);
  for (const zone of isolated) steps[zone] = STEPS.indexOf("isolated");
  for (const zone of connected) steps[zone] = PLANNED;
  return steps;
}
