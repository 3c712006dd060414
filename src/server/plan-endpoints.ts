import type { FastifyReply } from "fastify";
import { withCanonicalZone } from "../cities/time-zone-names.ts";
import { areaSlug } from "../planning/areas.ts";
import { planGeoJson } from "../planning/geojson.ts";
import { areaOfLines, linesInArea } from "../planning/given-lines.ts";
import { planGtfs } from "../planning/gtfs.ts";
import { parseLines } from "../planning/lines-file.ts";
import {
  assertTakesBudget,
  defaultMethodFor,
  METHOD_NAMES,
  type PlanMethod,
  parseBudgets,
} from "../planning/options.ts";
import { assertLinesFit, bestForEachBudget } from "../planning/plan.ts";
import type { Plan, PlanRequest } from "../planning/plan-types.ts";
import { type Api, asDownload, described, disconnectSignal, HttpError, statedSpan } from "./api.ts";
import type { LiveResults } from "./live-results.ts";
import { planningParameters, type ScoringQuery, scoringParameters } from "./plan-parameters.ts";
import type { Plans } from "./plans.ts";
import { cachedTripsOf } from "./trips-cache.ts";

export function addPlanEndpoints(api: Api, live: LiveResults, plans: Plans): void {
  const { transit } = plans;
  const { city } = live.results;
  const tripsFor = cachedTripsOf(live);

  /** Reads the query's trips, and gives a function that plans for them. */
  async function plannerFor(query: ScoringQuery & { compare?: boolean }, reply: FastifyReply) {
    const { service, daypart, unserved, detour, stopSeconds, kmh, share, capacity, maxHeadway } = query;
    if (unserved && !transit)
      throw new HttpError(400, "The parameter unserved needs existing transit: start the server with --gtfs FEED.");
    const budgets = query.vehicles === undefined ? [undefined] : parseBudgets(query.vehicles);
    if (budgets.length > 1 && (query.format !== "json" || query.compare))
      throw new HttpError(400, "A file or a comparison takes one budget: give the parameter vehicles one number.");
    const { span, trips, tripsKey } = await tripsFor(query);
    const common = { detour, stopSeconds, kmh, share, capacity, maxHeadway, unserved };
    const gone = disconnectSignal(reply);
    async function planOne(request: PlanRequest) {
      const plan = await plans.plan(trips, tripsKey, { ...request, ...common }, gone);
      const scope = { service: service ?? null, daypart: daypart ?? null, unserved, ...statedSpan(span) };
      return { ...plan, ...scope, notices: [...span.notices, ...plan.notices] };
    }
    // The function gives one plan for each budget.
    return (request: PlanRequest) => Promise.all(budgets.map((vehicles) => planOne({ ...request, vehicles })));
  }

  function inFormat<Stated extends Plan>(found: Stated[], { format, daypart }: ScoringQuery, reply: FastifyReply) {
    assertLinesFit(found);
    const best = bestForEachBudget(found);
    if (best.length > 1) return { plans: best };
    const plan = best[0]!;
    if (format === "json") return plan;
    const name = `${areaSlug(city, plan.area)}-${plan.method}`;
    if (format === "geojson")
      return asDownload(reply, "application/geo+json", `${name}.geojson`).send(JSON.stringify(planGeoJson(city, plan)));
    if (plan.note) throw new HttpError(400, `A feed needs routes. ${plan.note}`);
    return asDownload(reply, "application/zip", `${name}.gtfs.zip`).send(
      Buffer.from(planGtfs(withCanonicalZone(city), plan, daypart)),
    );
  }

  const planning = described("A plan of routes for the current frequencies", planningParameters(city));
  api.get("/api/routes", planning, async ({ query }, reply) => {
    if (query.compare && query.format !== "json")
      throw new HttpError(400, "The parameter format must be json with compare: ask for one method's file.");
    const { area, k, overlap, effort, minStops = query["min-stops"], maxStops = query["max-stops"] } = query;
    const { method: chosen = defaultMethodFor(query) } = query;
    if (query.vehicles !== undefined && !query.compare) assertTakesBudget(chosen);
    const planFor = await plannerFor(query, reply);
    const planBy = (method: PlanMethod) => planFor({ area, method, k, minStops, overlap, maxStops, effort });
    if (query.compare) return { plans: (await Promise.all(METHOD_NAMES.map(planBy))).flat() };
    return inFormat(await planBy(chosen), query, reply);
  });

  const scoring = {
    ...described("Every figure of a plan, for your own two-way lines", scoringParameters(city)).schema,
    description:
      'The body is `{"lines": [[236, 237, 161]]}` with zone ids or names, a plan, or one line a row as text.',
  };
  api.register(async (scope) => {
    // The body is what a file of lines would hold, and tools label that in many ways.
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser("*", { parseAs: "string" }, (_request, body, done) => done(null, body));
    (scope as Api).post("/api/routes/score", { schema: scoring }, async ({ query, body }, reply) => {
      const written = parseLines(String(body ?? ""), "the body");
      const [area, notices] = [query.area ?? areaOfLines(city, written), [] as string[]];
      const lines = linesInArea(city, area, written, (notice) => notices.push(notice));
      const found = await (await plannerFor(query, reply))({ area, method: "given", lines });
      return inFormat(
        found.map((plan) => ({ ...plan, notices: [...plan.notices, ...notices] })),
        query,
        reply,
      );
    });
  });

  api.get("/api/transit", described("Today's lines, from the feeds of --gtfs"), async () => ({
    lines: transit?.lines ?? [],
  }));
}
