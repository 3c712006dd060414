import { z } from "zod";
import type { DriverUtilization } from "../../topologies/records.ts";
import { topics } from "../../topologies/topics.ts";
import type { Cell } from "../files/text-tables.ts";
import type { Namespace } from "../namespace/namespace.ts";
import { mapPieces } from "../results/row-pieces.ts";
import { sortedPage } from "../results/sorted-page.ts";
import { type Results, valuesOf } from "../results/source.ts";
import { sumOfDrivers, utilizationOf } from "../results/utilization.ts";
import { type Api, described, disconnectSignal, HttpError, PAGING, wholeNumber } from "./api.ts";
import { sendJson } from "./streaming.ts";

const UTILIZATION_BINS = 20;
const DRIVER_COLUMNS = [
  "driver",
  "trips",
  "sessions",
  "occupiedSeconds",
  "idleSeconds",
  "utilization",
  "overlapping",
  "late",
] as const;

export function addDriverEndpoints(api: Api, { settings, city }: Namespace, results: Results): void {
  const all = described("Each driver's utilization, and its spread over all drivers", {
    search: z.string().max(200).default("").describe("Only ids that hold this text, in any case."),
    minTrips: wholeNumber(0, Number.MAX_SAFE_INTEGER).default(0).describe("Only those with at least this many trips."),
    sort: z.enum(DRIVER_COLUMNS).default("driver"),
    order: z.enum(["asc", "desc"]).default("asc"),
    ...PAGING,
  });
  api.get("/api/drivers", all, async ({ query }, reply) => {
    const search = query.search.toLowerCase();
    const histogram = Array<number>(UTILIZATION_BINS).fill(0);
    let [drivers, sums] = [0, sumOfDrivers([])];
    const found = mapPieces(results.pieces(topics.driverUtilization), (piece) => {
      drivers += piece.length;
      sums = sumOfDrivers([sums, ...piece]);
      for (const { utilization } of piece) if (utilization !== null) histogram[binOf(utilization)]!++;
      return piece.filter(({ driver, trips }) => trips >= query.minTrips && driver.toLowerCase().includes(search));
    });
    const paging = { ...query, signal: disconnectSignal(reply) };
    const { total, items } = await sortedPage(found, (driver) => rankOf(driver, query.sort, query.order), paging);
    return sendJson(reply, {
      total,
      offset: query.offset,
      items,
      idleBy: settings.idleBy,
      drivers,
      ...utilizationOf([sums]),
      histogram: drivers > 0 ? histogram : [],
      notice: drivers === 0 ? city.wording.noDrivers : null,
    });
  });

  const one = { ...described("One driver").schema, params: z.object({ id: z.string() }) };
  api.get("/api/drivers/:id", { schema: one }, async ({ params }) => {
    const [driver] = await valuesOf(results, topics.driverUtilization, { gte: params.id, lt: `${params.id}\0` });
    if (driver) return { ...driver, warning: utilizationOf([driver]).warning };
    for await (const others of results.pieces(topics.driverUtilization))
      if (others.length > 0) throw new HttpError(404, `There is no ${settings.idleBy} with this id.`);
    throw new HttpError(404, city.wording.noDrivers);
  });
}

const binOf = (utilization: number) => Math.min(UTILIZATION_BINS - 1, Math.floor(utilization * UTILIZATION_BINS));

/** Ties go by id. An empty value comes last in either order. */
function rankOf(driver: DriverUtilization, sort: (typeof DRIVER_COLUMNS)[number], order: "asc" | "desc"): Cell[] {
  const value = driver[sort] ?? (order === "asc" ? Number.MAX_VALUE : -1);
  if (order === "asc") return [value, driver.driver];
  if (typeof value === "number") return [-value, driver.driver];
  // A text cannot be negated, but its code units can. The last cell puts a prefix after the longer ids.
  return [...value.split("").map((unit) => -unit.charCodeAt(0)), 1];
}
