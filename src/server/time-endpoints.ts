import { groupBy } from "../basics/grouped-by.ts";
import { formatInstant } from "../engine/cubes/windows.ts";
import { areasOf } from "../planning/areas.ts";
import { type ComparedAggregate, comparableAggregates, compareAggregate } from "../results/aggregate-comparison.ts";
import { compareMonths, mostChanged } from "../results/comparison.ts";
import { tripsByMonth } from "../results/months.ts";
import type { Results } from "../results/source.ts";
import { noticesOfEarlierTrips } from "../results/spans.ts";
import { tripsOf } from "../results/sums.ts";
import { allWindows, readClock } from "../results/windows.ts";
import {
  type Api,
  choice,
  described,
  disconnectSignal,
  MONTHS,
  PAGING,
  page,
  serviceParameter,
  wholeNumber,
} from "./api.ts";
import { keyOfTrips, type Plans } from "./plans.ts";
import { sendJson } from "./streaming.ts";

/** An answer has at most this many rows of each aggregate. `compare --out` writes them all. */
const MAX_COMPARED_ROWS = 1000;

export function addTimeEndpoints(api: Api, results: Results, plans: Plans): void {
  const { city } = results;
  const comparing = described("What changed between two sets of months, in trips a day", {
    before: MONTHS.unwrap().describe("Months, such as 2024-01, 2024 or 2024-01..2024-06, with commas for more."),
    after: MONTHS.unwrap().describe("Months, likewise."),
    service: serviceParameter(city),
    area: choice(areasOf(city)).default(city.defaultArea).describe("Where the routes are planned."),
    limit: wholeNumber(0, 1_000_000)
      .optional()
      .describe("Only the zones and pairs that rose most and fell most, this many of each."),
  });
  api.get("/api/compare", comparing, async ({ query }, reply) => {
    const gone = disconnectSignal(reply);
    const comparison = await compareMonths(results, query, (trips) =>
      plans.plan(trips, keyOfTrips(trips), { area: query.area, method: "optimal", unserved: false }, gone),
    );
    const { statuses, notices } = await comparableAggregates(results, query.service);
    const [aggregates, limit] = [[] as ComparedAggregate[], Math.min(query.limit ?? Infinity, MAX_COMPARED_ROWS)];
    for (const status of statuses)
      aggregates.push(await compareAggregate(results, status, { ...query, limit, signal: gone }));
    const shown = query.limit === undefined ? comparison : mostChanged(comparison, query.limit);
    return sendJson(reply, { ...shown, notices: [...shown.notices, ...notices], aggregates });
  });

  api.get("/api/months", described("The trips of each month and service, oldest first", PAGING), async ({ query }) => ({
    notices: await noticesOfEarlierTrips(results),
    ...page(await tripsByMonth(results), query),
  }));

  const windowed = described("The stream's clock, and each window's trips by pickup zone", PAGING);
  api.get("/api/windows", windowed, async ({ query }) => {
    const clockMs = await readClock(results);
    const windows = [...groupBy(await allWindows(results), ({ start }) => start)].map(([start, zones]) => ({
      start: formatInstant(start),
      end: formatInstant(zones[0]!.end),
      trips: tripsOf(zones),
      zones: zones.map(({ pickupZone, trips }) => ({ pickupZone, trips })),
    }));
    return {
      clock: clockMs === null ? null : formatInstant(clockMs),
      notices: await noticesOfEarlierTrips(results),
      ...page(windows, query),
    };
  });
}
