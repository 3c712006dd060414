// Two sets of months side by side. Counts are trips a day, so that February can stand beside January.

import { VIEW_SUMS } from "../../topologies/cubes/completeness.ts";
import { topics } from "../../topologies/topics.ts";
import { mapValues } from "../basics/map-values.ts";
import { placeOfZone, zoneName } from "../cities/places.ts";
import { keysUnder } from "../engine/runtime/spilling-map.ts";
import { csv, decimal } from "../files/text-tables.ts";
import type { Files } from "../files/write.ts";
import { count, counted } from "../messages/counts.ts";
import { InputError } from "../messages/errors.ts";
import { areaNetwork } from "../planning/areas.ts";
import { countedRoutes } from "../planning/coverage.ts";
import { type ChosenTrips, pairIndexOfZones } from "../planning/demand.ts";
import type { NamedRoute, Plan } from "../planning/plan-types.ts";
import { whyTooLarge } from "../planning/sizes.ts";
import { formatMonths, STRAY_SHARE } from "../trips/month-ranges.ts";
import { MEASURES, type TripSums } from "../trips/statistics/measures.ts";
import { changeOf, type PerDay } from "./changes.ts";
import { dayCounter } from "./days.ts";
import { readTrips, withNames } from "./pairs.ts";
import { type Results, valuesOf } from "./source.ts";
import { spanOfMonths } from "./spans.ts";
import { type Sparse, sparseAmong } from "./sparse-measures.ts";
import { sumOf, totalsByKey, tripsOf } from "./sums.ts";

const COMPARED_MEASURES = ["mean_miles", "mean_minutes", "mph", "mean_fare", "mean_tip"] as const;

export interface CompareQuery {
  before: string;
  after: string;
  service?: string | undefined;
  area: string;
}

export interface Side extends Sparse, Record<(typeof COMPARED_MEASURES)[number], number | null> {
  months: string[];
  trips: number;
  /** The days on which each service ran. */
  days: Record<string, number>;
  tripsPerDay: number;
}

/** How the optimal routes for the earlier months hold up. Each share is of that side's planned trips. */
interface RoutesHoldingUp {
  area: string;
  routes: NamedRoute[];
  beforeShare: number | null;
  afterShare: number | null;
  /** What the later months' own optimal routes cover. */
  afterBestShare: number | null;
  /** Set where the area is too large to plan. */
  note?: string;
}

export interface Comparison {
  service: string | null;
  before: Side;
  after: Side;
  /** Both lists go from the greatest rise to the greatest fall. */
  zones: (PerDay & { pickupZone: number; pickupName: string })[];
  pairs: (PerDay & { pickupZone: number; dropoffZone: number; pickupName: string; dropoffName: string })[];
  routes: RoutesHoldingUp;
  notices: string[];
}

export async function compareMonths(
  results: Results,
  { service, area, ...sides }: CompareQuery,
  planOptimal: (trips: ChosenTrips) => Promise<Plan>,
): Promise<Comparison> {
  const { city } = results;
  const tooLarge = whyTooLarge(city, area, "optimal");
  const [before, after] = [
    await readSide(results, sides.before, service),
    await readSide(results, sides.after, service),
  ];
  const zones = new Map<number, Comparison["zones"][number]>();
  const pairs = new Map<number, Comparison["pairs"][number]>();
  for (const [field, side] of [
    ["beforePerDay", before],
    ["afterPerDay", after],
  ] as const) {
    for (const { pickupZone, dropoffZone, perDay } of side.pairs) {
      const [none, index] = [{ beforePerDay: 0, afterPerDay: 0 }, pairIndexOfZones(city, { pickupZone, dropoffZone })];
      if (!zones.has(pickupZone))
        zones.set(pickupZone, { pickupZone, pickupName: zoneName(city, pickupZone), ...none });
      if (!pairs.has(index)) pairs.set(index, { ...withNames(city, { pickupZone, dropoffZone }), ...none });
      zones.get(pickupZone)![field] += perDay;
      pairs.get(index)![field] = perDay;
    }
  }

  const [old, best] = await Promise.all([planOptimal(before.chosen), planOptimal(after.chosen)]);
  const paths = old.routes.map(({ zones }) => ({ zones: zones.map((id) => placeOfZone(city, id)!) }));
  const recounted = countedRoutes(paths, after.chosen.demand, areaNetwork(city, area));
  const stillCovered = sumOf(recounted, ({ addedTrips }) => addedTrips);
  const shareOf = (trips: number, { plannedTrips }: Plan) =>
    plannedTrips > 0 && !tooLarge ? trips / plannedTrips : null;
  return {
    service: service ?? null,
    before: before.figures,
    after: after.figures,
    zones: [...zones.values()].sort(byChange),
    pairs: [...pairs.values()].sort(byChange),
    routes: {
      area,
      routes: old.routes,
      beforeShare: shareOf(old.coveredTrips, old),
      afterShare: shareOf(stillCovered, best),
      afterBestShare: shareOf(best.coveredTrips, best),
      ...(tooLarge && { note: tooLarge }),
    },
    notices: [
      ...new Set([...before.notices, ...after.notices]),
      ...lopsided(before, after),
      ...lopsided(after, before),
    ],
  };
}

type ReadSide = Awaited<ReturnType<typeof readSide>>;

/** Warns of each service that one side has and the other all but lacks, since that looks like a change in demand. */
function lopsided(side: ReadSide, other: ReadSide): string[] {
  const [these, those] = [formatMonths(side.figures.months), formatMonths(other.figures.months)];
  return [...other.tripsByService].flatMap(([service, otherTrips]) => {
    const trips = side.tripsByService.get(service) ?? 0;
    if (trips / side.figures.months.length >= (STRAY_SHARE * otherTrips) / other.figures.months.length) return [];
    return trips === 0
      ? `There are ${service} trips in ${those} and none in ${these}, which shows as a change: replay those too, or choose one service.`
      : `There are only ${counted(trips, `${service} trip`)} in ${these}, against ${count(otherTrips)} in ${those}. They may be strays from another month's file, and no change in demand.`;
  });
}

/** A tie goes to the lower zone ids. Falls are read from the end of the list, so their ties are in reverse order. */
const byChange = (a: PerDay & { pickupZone: number }, b: typeof a) =>
  changeOf(b) - changeOf(a) || (changeOf(a) < 0 ? byZones(b, a) : byZones(a, b));

async function readSide(all: Results, text: string, service: string | undefined) {
  const { results, months, notices } = await spanOfMonths(all, text);
  const isWanted = (row: { service: string }) => row.service === (service ?? row.service);
  const dates = (await valuesOf(results, topics.tripStats, keysUnder("date"))).filter(isWanted);
  if (dates.length === 0)
    throw new InputError(
      `There are no ${service} trips in ${formatMonths(months)}: choose another service, or other months.`,
    );
  const daysOf = dayCounter(dates);
  const days = Object.fromEntries(dates.map(({ service }) => [service, daysOf({ service, dimensions: {} })]));
  const perDayOf = (rows: { service: string; trips: number }[]) =>
    sumOf(Object.entries(days), ([one, dayCount]) => tripsOf(rows.filter((row) => row.service === one)) / dayCount);

  const sums = mapValues(VIEW_SUMS, (_, name) =>
    sumOf(dates, (row) => row[name as keyof TripSums]),
  ) as unknown as TripSums;
  const means = Object.fromEntries(COMPARED_MEASURES.map((name) => [name, MEASURES[name](sums)]));
  const sparse = sparseAmong(COMPARED_MEASURES, sums);
  const frequencies = await valuesOf(results, topics.pairFrequency);
  return {
    figures: { months, trips: sums.trips, days, tripsPerDay: perDayOf(dates), ...means, ...sparse } as Side,
    pairs: frequencies
      .map(({ pickupZone, dropoffZone, breakdown }) => ({ pickupZone, dropoffZone, perDay: perDayOf(breakdown) }))
      .filter(({ perDay }) => perDay > 0)
      .sort(byZones),
    tripsByService: totalsByKey(dates.map((row) => [row.service, row.trips])),
    chosen: await readTrips({ results }, { service }),
    notices,
  };
}

const byZones = (a: { pickupZone: number; dropoffZone?: number }, b: typeof a) =>
  a.pickupZone - b.pickupZone || (a.dropoffZone ?? 0) - (b.dropoffZone ?? 0);

/** Keeps only the `limit` zones and pairs that rose most, and the `limit` that fell most. */
export function mostChanged(comparison: Comparison, limit: number): Comparison {
  const isKept = (row: PerDay, at: number, { length }: PerDay[]) =>
    (at < limit && changeOf(row) > 0) || (at >= length - limit && changeOf(row) < 0);
  return { ...comparison, zones: comparison.zones.filter(isKept), pairs: comparison.pairs.filter(isKept) };
}

export function comparisonTables({ zones, pairs }: Comparison): Files {
  const cellsOf = ({ beforePerDay, afterPerDay }: PerDay) => [decimal(beforePerDay), decimal(afterPerDay)];
  const headings = ["before_per_day", "after_per_day"];
  return {
    "compare/zones.csv": csv(
      ["pickup_zone", ...headings],
      zones.toSorted(byZones).map((row) => [row.pickupZone, ...cellsOf(row)]),
    ),
    "compare/pairs.csv": csv(
      ["pickup_zone", "dropoff_zone", ...headings],
      pairs.toSorted(byZones).map((row) => [row.pickupZone, row.dropoffZone, ...cellsOf(row)]),
    ),
  };
}
