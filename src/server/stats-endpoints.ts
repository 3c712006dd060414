import { z } from "zod";
import { derivedColumnsOf } from "../../topologies/aggregates/measures.ts";
import { keyColumnsOf, sumColumnsOf } from "../../topologies/aggregates/shape.ts";
import { csvOf, type DataTable } from "../files/text-tables.ts";
import { aggregateData, aggregatesOf, noticesOfAggregate, readAggregate } from "../results/aggregates.ts";
import type { Results } from "../results/source.ts";
import { spanOf } from "../results/spans.ts";
import { aggregateNamed, blankViews, findView, readView, viewData } from "../results/stats.ts";
import { VIEWS } from "../trips/statistics/views.ts";
import {
  type Api,
  asDownload,
  choice,
  described,
  disconnectSignal,
  MONTHS,
  PAGING,
  page,
  serviceParameter,
  statedSpan,
} from "./api.ts";
import { sendJson, sendTexts } from "./streaming.ts";

export function addStatsEndpoints(api: Api, results: Results): void {
  api.get("/api/stats", described("The views of the statistics, and the aggregates"), async () => {
    const aggregates = (await aggregatesOf(results)).map((status) => ({
      name: status.name,
      title: status.name,
      dimensions: keyColumnsOf(status),
      sums: sumColumnsOf(status),
      measures: derivedColumnsOf(status),
      by: status.by,
      windowMinutes: status.window?.minutes ?? null,
      percentiles: status.percentiles ?? [],
      notices: noticesOfAggregate(status),
    }));
    const isBlank = await blankViews(results);
    return page([...VIEWS.map((view) => ({ ...view, blank: isBlank(view) })), ...aggregates], { offset: 0 });
  });

  const schema = {
    summary: "One view of the statistics, or one aggregate",
    params: z.object({
      view: z.string().describe(`One of ${VIEWS.map(({ name }) => name).join(", ")}, or an aggregate.`),
    }),
    querystring: z.strictObject({
      service: serviceParameter(results.city),
      borough: choice(results.city.boroughs).optional().describe("Only this borough, where the view has a place."),
      months: MONTHS,
      sort: z.string().max(60).optional().describe("A measure, highest first, or a dimension."),
      last: z.string().max(10).optional().describe("For an aggregate with windows: add up this span, such as 30m."),
      by: z.string().max(60).optional().describe("For an aggregate: add its rows up by this one column."),
      format: z.enum(["json", "csv"]).default("json"),
      ...PAGING,
    }),
  };
  api.get("/api/stats/:view", { schema }, async ({ params, query }, reply) => {
    const download = (name: string, table: DataTable) =>
      sendTexts(asDownload(reply, "text/csv; charset=utf-8", `${name}.csv`), csvOf(table));
    const view = findView(params.view);
    if (view) {
      const span = await spanOf(results, { months: query.months });
      const rows = page(await readView(span.results, view, query), query);
      const { name, title, dimensions } = view;
      const table = viewData(view, () => rows.items);
      if (query.format === "csv") return download(name, table);
      return sendJson(reply, { view: name, title, dimensions, ...statedSpan(span), ...rows });
    }
    const status = await aggregateNamed(results, params.view);
    const table = await readAggregate(results, status, { ...query, signal: disconnectSignal(reply) });
    const { name, clock } = status;
    if (query.format === "csv") return download(name, aggregateData(status, table));
    const { keyColumns: dimensions, total, items } = table;
    const about = {
      view: name,
      title: name,
      dimensions,
      sums: sumColumnsOf(status),
      measures: derivedColumnsOf(status),
    };
    const notices = noticesOfAggregate(status);
    return sendJson(reply, { ...about, clock, notices, total, offset: query.offset, items });
  });
}
