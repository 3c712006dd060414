// The response of each endpoint, for the OpenAPI description. A test checks real responses against these.

import { z } from "zod";
import { METHOD_NAMES } from "../planning/options.ts";
import { RULES } from "../trips/rules.ts";
import { MEASURE_NAMES } from "../trips/statistics/measures.ts";

const [text, number, whole, flag] = [z.string(), z.number(), z.int(), z.boolean()];
const [texts, ids, counts] = [z.array(text), z.array(whole), z.record(text, whole)];
const listOf = (shape: z.ZodRawShape) => z.array(z.object(shape));
const pageOf = (item: z.ZodRawShape) => ({ total: whole, offset: whole, items: listOf(item) });
/** Several fields of one type. `names` is separated by spaces. */
const each = (names: string, type: z.ZodType) => Object.fromEntries(names.split(" ").map((name) => [name, type]));

const instant = text.describe("Such as 2025-02-01T05:15:00Z.");
const points = z.array(z.array(number).describe("Longitude and latitude."));
const span = {
  months: texts.optional().describe("Those of the chosen months that have trips."),
  last: z.object({ minutes: whole, clock: instant }).optional(),
  notices: texts.optional().describe("To be shown with the figures."),
};
const pair = { ...each("pickupZone dropoffZone", whole), ...each("pickupName dropoffName", text) };
const sparse = texts.optional().describe("The measures that under half of the trips have a value for.");
const perDay = each("beforePerDay afterPerDay", number);
const fleetFigures = {
  ...each("hours trips", whole),
  ...each("meanVehiclesNeeded bestUtilization", number),
  meanVehiclesUsed: number.nullable(),
};

const route = {
  zones: ids,
  names: texts,
  ...each("metres coverageCount addedTrips", whole),
  minutes: number,
  linkSeconds: ids,
  peakRidersPerHour: number,
  ...each("headwayMinutes vehicles", whole),
  unservedTrips: whole.optional(),
  similarLines: listOf({ feed: text, name: text, sharedZones: whole }).optional(),
};
const plan = z.object({
  area: text,
  method: z.enum([...METHOD_NAMES, "given"]),
  options: z.record(text, number),
  ...each("plannedTrips coveredTrips", whole),
  ...each("twoWay unserved", flag),
  proved: flag.nullable(),
  gap: number.nullable(),
  ...each("note service daypart", text.nullable()),
  funnel: z.object(each("unknown outside isolated sameZone planned", whole)),
  routes: listOf(route),
  journeys: z
    .object({
      ...each("meanMinutes boundMinutes", number),
      meanMinutesWithWaits: number.optional(),
      ...each("direct oneTransfer moreTransfers walking", whole),
    })
    .nullable(),
  assumptions: z.record(text, number).optional(),
  ...each("vehicles oneSeatTrips oneSeatTripsLeftOut", whole.optional()),
  busiestUnservedPairs: listOf({ ...pair, trips: whole }).optional(),
  transit: z.object({ feeds: texts, approximate: flag }).optional(),
  ...span,
});

const planOrPlans = z.union([plan, z.object({ plans: z.array(plan) })]);
const cells = z.record(text, z.union([text, z.number(), z.null()]));
const side = z.object({
  months: texts,
  trips: whole,
  days: counts,
  tripsPerDay: number,
  ...each("mean_miles mean_minutes mph mean_fare mean_tip", number.nullable()),
  sparse,
});
const driver = {
  ...each("driver lastBorough", text),
  ...each("trips sessions occupiedSeconds idleSeconds overlapping late lastPickupTime lastDropoffTime", whole),
  utilization: number.nullable(),
};
const lag = { status: text, recordsBehind: whole, secondsBehind: number };
const ofAggregate = {
  sums: texts.optional(),
  measures: texts.optional().describe("Percentiles, distinct counts and ratios. They cannot be added up."),
  by: listOf({ name: text, dimension: text.nullable() }).optional(),
  windowMinutes: whole.nullish(),
  percentiles: listOf({ name: text, at: z.array(number) }).optional(),
  notices: texts.optional(),
};

export const ERROR = z.object({ statusCode: whole, error: text, message: text });

export const JSON_ANSWERS: Record<string, z.ZodType> = {
  "/api/summary": z.object({
    ...each("read accepted sameBorough crossBorough unknownBorough", whole),
    ...each("rejected missing impossible", counts),
    clock: instant.nullable(),
    invented: flag.optional(),
  }),
  "/api/replays": z.object(
    pageOf({
      id: text,
      sources: texts,
      ...each("invented records finished", flag),
      ...each("files sentTrips expectedTrips leg legTrips startedAt updatedAt", whole),
      ...each("speed clock", number.nullable()),
      sending: flag.describe("Whether it is unfinished, and has committed within ten seconds."),
      removal: text
        .nullable()
        .describe("under-way while its trips are being removed, and partial once some have been."),
    }),
  ),
  "/api/boroughs": z.object({
    trips: listOf({ ...each("pickupBorough dropoffBorough", text), trips: whole }),
    waits: listOf({ borough: text, ...each("waits idleSeconds", whole), meanWaitSeconds: number }),
    ...span,
  }),
  "/api/rejections": z.object(pageOf({ rule: z.enum(RULES), file: text, row: whole, cause: text.nullable() })),
  "/api/pairs": z.object({ ...pageOf({ ...pair, trips: whole }), ...span }),
  "/api/drivers": z.object({
    ...pageOf(driver),
    idleBy: text,
    ...each("drivers late overlapping", whole),
    utilization: number.nullable(),
    histogram: ids.describe("Drivers, in steps of 5 % of utilization."),
    ...each("warning notice", text.nullable()),
  }),
  "/api/drivers/:id": z.object({ ...driver, warning: text.nullable() }),
  "/api/stats": z.object(
    pageOf({
      ...{ name: text, title: text, dimensions: texts, ...ofAggregate },
      blank: flag.optional().describe("For a view: no trip has a known value for one of its dimensions."),
    }),
  ),
  "/api/stats/:view": z.object({
    ...each("view title", text),
    dimensions: texts,
    // A row also has its dimensions, and an aggregate's has its sums.
    ...pageOf({ ...each(`${MEASURE_NAMES.join(" ")} share trips_per_day`, number.nullish()), trips: whole, sparse }),
    sums: ofAggregate.sums,
    measures: ofAggregate.measures,
    clock: whole.nullish(),
    ...span,
  }),
  "/api/routes": planOrPlans,
  "/api/routes/score": planOrPlans,
  "/api/transit": z.object({ lines: listOf({ feed: text, name: text, zones: ids, coordinates: points }) }),
  "/api/months": z.object({ ...pageOf({ month: text, service: text, trips: whole }), notices: texts }),
  "/api/compare": z.object({
    aggregates: z.array(
      z.object({
        ...{ name: text, dimensions: texts, measures: texts, total: whole },
        rows: z.array(z.object({ key: cells, before: cells.nullable(), after: cells.nullable() })),
      }),
    ),
    service: text.nullable(),
    before: side,
    after: side,
    zones: listOf({ pickupZone: whole, pickupName: text, ...perDay }),
    pairs: listOf({ ...pair, ...perDay }),
    routes: z.object({
      area: text,
      routes: listOf(route),
      ...each("beforeShare afterShare afterBestShare", number.nullable()),
      note: text.optional(),
    }),
    notices: texts,
  }),
  "/api/fleet": z.object({
    hasFleet: flag.describe("False where no hour has been solved, as without --fleet."),
    service: text.nullable(),
    months: span.months,
    byHour: listOf({ hour: whole, ...fleetFigures }),
    overall: z.object(fleetFigures).nullable(),
    peak: z
      .object({ hourStart: instant, ...each("trips vehiclesNeeded", whole), vehiclesUsed: whole.nullable() })
      .nullable(),
    leftOutTrips: whole,
    notices: texts,
  }),
  "/api/windows": z.object({
    ...pageOf({ start: instant, end: instant, trips: whole, zones: listOf(each("pickupZone trips", whole)) }),
    clock: instant.nullable(),
    notices: texts,
  }),
  "/api/city": z.object({
    ...each("name timeZone defaultArea distanceUnit currency", text),
    ...each("boroughs services payments", texts),
  }),
  "/api/zones": z.object(
    pageOf({
      id: whole,
      ...each("name borough", text),
      ...each("longitude latitude squareMetres", number),
      neighbours: ids,
      isolated: flag,
    }),
  ),
  "/api/zones/outlines": z.object(pageOf({ zone: whole.nullable(), rings: z.array(points) })),
  "/api/lag": z.object({
    ...lag,
    tripsWaiting: whole,
    ...each("secondsToCatchUp routesAgeSeconds", number.nullable()),
    clock: instant.nullable(),
    topologies: listOf({
      ...lag,
      topology: text,
      feeds: texts.describe("The topologies that read what it writes."),
      members: whole,
      recordsPerSecond: number,
      secondsToCatchUp: number.nullable(),
      partitions: listOf({
        ...lag,
        topic: text,
        ...each("partition committedOffset endOffset", whole),
        owner: text.nullable(),
      }),
    }),
  }),
  "/api/lag/history": z.object({
    now: whole,
    samples: listOf({ at: whole.describe("Milliseconds since 1970."), secondsBehind: z.record(text, number) }),
  }),
  "/api/caught-up": z.object({ caughtUp: flag }),
  "/api/openapi.json": z.looseObject({ openapi: text }),
  "/api/trips": z.object({ sent: whole }),
  "/healthz": z.object({ status: text, log: z.enum(["reachable", "unreachable"]) }),
  "/readyz": z.object({ status: text, reason: text.optional() }),
};

const PLAN_FILES = ["application/geo+json", "application/zip"];

export const OTHER_MEDIA_TYPES: Record<string, string[]> = {
  "/api/routes": PLAN_FILES,
  "/api/routes/score": PLAN_FILES,
  "/api/stats/:view": ["text/csv"],
  "/api/topics/:name/events": ["text/event-stream"],
  "/metrics": ["text/plain"],
};
