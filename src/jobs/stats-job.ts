import type { Reporter } from "../reporter.ts";
import { assertValidQuery, readView, type StatsQuery, viewCsv, viewNamed } from "../results/stats.ts";
import { INVENTED_NOTICE, readSummary } from "../results/summary.ts";
import { json } from "../results/text-tables.ts";
import { overviewLines, viewLines } from "../terminal/stats.ts";
import { type ResultsRequest, withResults } from "./finding-results.ts";

export interface StatsRequest extends ResultsRequest, StatsQuery {
  view: string | undefined;
  limit: number | undefined;
  format: "table" | "json" | "csv";
}

/** Gives the text to print. */
export function statsJob(request: StatsRequest, reporter: Reporter): Promise<string> {
  const view = viewNamed(request.view ?? "overall");
  assertValidQuery(view, request);
  // A list of zones or bases has no order of its own, so a table shows the busiest first.
  const isRanking = view.dimensions.length === 1 && /zone|borough|vendor|base/.test(view.dimensions[0]!);
  const sort = request.sort ?? (isRanking && request.format === "table" ? "trips" : undefined);

  return withResults(request, reporter, async (results) => {
    const rows = (await readView(results, view, { ...request, sort })).slice(0, request.limit);
    if (request.format === "table" && request.view === undefined)
      return `${(await overviewLines(results, rows)).join("\n")}\n`;
    if ((await readSummary(results)).invented) reporter.info(INVENTED_NOTICE);
    if (request.format === "table") return `${viewLines(view, rows, sort).join("\n")}\n`;
    return request.format === "json" ? json(rows) : viewCsv(view, rows);
  });
}
