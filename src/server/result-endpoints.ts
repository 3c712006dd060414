import { z } from "zod";
import type { PairFrequency } from "../../topologies/records.ts";
import { topics } from "../../topologies/topics.ts";
import { placesOf } from "../cities/places.ts";
import { byCells } from "../files/text-tables.ts";
import { readFleet } from "../results/fleet.ts";
import { tripsOfPair, withNames } from "../results/pairs.ts";
import { readRejected } from "../results/rejected-table.ts";
import { readReplays } from "../results/replays.ts";
import { mapPieces } from "../results/row-pieces.ts";
import { sortedPage } from "../results/sorted-page.ts";
import { type Results, valuesOf } from "../results/source.ts";
import { spanOf } from "../results/spans.ts";
import { readSummary } from "../results/summary.ts";
import { RULES } from "../trips/rules.ts";
import {
  type Api,
  choice,
  DAYPART,
  described,
  disconnectSignal,
  LAST,
  MONTHS,
  PAGING,
  page,
  serviceParameter,
  statedSpan,
  wholeNumber,
} from "./api.ts";
import { sendJson } from "./streaming.ts";

export function addResultEndpoints(api: Api, results: Results): void {
  api.get("/api/summary", described("The counts of summary.json"), () => readSummary(results));

  api.get("/api/replays", described("Each replay's progress and clock, newest first", PAGING), async ({ query }) =>
    page(await readReplays(results), query),
  );

  const boroughs = described("Trips between boroughs, and waits in each", { months: MONTHS });
  api.get("/api/boroughs", boroughs, async ({ query }) => {
    const span = await spanOf(results, query);
    return {
      ...statedSpan(span),
      trips: (await valuesOf(span.results, topics.boroughTrips)).sort((a, b) =>
        byCells([a.pickupBorough, a.dropoffBorough], [b.pickupBorough, b.dropoffBorough]),
      ),
      waits: (await valuesOf(span.results, topics.boroughWait)).sort((a, b) => byCells([a.borough], [b.borough])),
    };
  });

  const fleet = described("The fewest vehicles that the trips need, by hour of the day", {
    service: serviceParameter(results.city),
    months: MONTHS,
  });
  api.get("/api/fleet", fleet, ({ query }) => readFleet(results, query));

  const rule = choice(RULES).optional().describe("Only this rule.");
  const rejections = described("The first rejected trips of each rule", { rule, ...PAGING });
  api.get("/api/rejections", rejections, async ({ query }) =>
    page(await readRejected(results, query.rule ? [query.rule] : RULES), query),
  );

  addPairEndpoint(api, results);
}

function addPairEndpoint(api: Api, results: Results): void {
  const { city } = results;
  const zone = wholeNumber(Math.min(1, city.missingZone), Math.max(...placesOf(city).zones)).optional();
  const options = described("Trips for each pair of zones, busiest first", {
    service: serviceParameter(city),
    daypart: DAYPART,
    months: MONTHS,
    last: LAST,
    until: z.iso
      .datetime()
      .transform(Date.parse)
      .optional()
      .describe("With last: end the span at this earlier time. Expired windows count 0."),
    pickupZone: zone.describe("Only trips from this zone."),
    dropoffZone: zone.describe("Only trips to this zone."),
    ...PAGING,
  });
  api.get("/api/pairs", options, async ({ query }, reply) => {
    const span = await spanOf(results, query);
    const isWanted = ({ pickupZone, dropoffZone }: PairFrequency) =>
      pickupZone === (query.pickupZone ?? pickupZone) && dropoffZone === (query.dropoffZone ?? dropoffZone);
    const chosen = (pairs: PairFrequency[]) =>
      pairs
        .filter(isWanted)
        .map((pair) => ({
          pickupZone: pair.pickupZone,
          dropoffZone: pair.dropoffZone,
          trips: tripsOfPair(pair, query),
        }))
        .filter(({ trips }) => trips > 0);
    const { total, items } = await sortedPage(
      mapPieces(span.results.pieces(topics.pairFrequency), chosen),
      ({ trips, pickupZone, dropoffZone }) => [-trips, pickupZone, dropoffZone],
      { ...query, signal: disconnectSignal(reply) },
    );
    const named = mapPieces(items, (pairs) => pairs.map((pair) => withNames(city, pair)));
    return sendJson(reply, { ...statedSpan(span), total, offset: query.offset, items: named });
  });
}
