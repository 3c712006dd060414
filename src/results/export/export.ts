import { writeFile } from "node:fs/promises";
import { keyColumnsOf } from "../../../topologies/aggregates/shape.ts";
import { allTopics } from "../../../topologies/flow.ts";
import type { AggregateStatus } from "../../../topologies/records.ts";
import { mapValues } from "../../basics/map-values.ts";
import type { Topic } from "../../engine/runtime/topic.ts";
import { type Cell, type DataTable, inert, json } from "../../files/text-tables.ts";
import { type Files, isTable, writeFiles } from "../../files/write.ts";
import { formatMonths } from "../../trips/month-ranges.ts";
import { aggregateData, aggregatesOf, monthColumnOf, readAggregate } from "../aggregates.ts";
import { fleetTable } from "../fleet.ts";
import { TOPICS_WITH_MONTHS, tripsByMonth } from "../months.ts";
import { rejectedTable } from "../rejected-table.ts";
import { routeTables, topPlanTables } from "../route-tables.ts";
import { mapPieces } from "../row-pieces.ts";
import { sortedPage } from "../sorted-page.ts";
import type { Results } from "../source.ts";
import { statsTables } from "../stats.ts";
import { readMonthsSummary, readSummary } from "../summary.ts";
import { windowsTable } from "../windows.ts";
import { zonesTable } from "../zone-tables.ts";
import { optionalFilesOfExport } from "./earlier-export.ts";
import { publishable } from "./publishing.ts";
import { zoneMap } from "./zone-map.ts";

export interface ExportOptions {
  format?: "csv" | "parquet" | undefined;
  minTrips?: number | undefined;
  /** Set where the results are limited to these months, as `spanOfMonths` gives them. */
  months?: string[] | undefined;
  /** The files of single trips, which results cannot give. */
  tripFiles?: Files;
}

/** Replaces any earlier export. No byte of a table depends on when or how the run was made. */
export async function exportResults(results: Results, folder: string, options: ExportOptions = {}): Promise<void> {
  const { format, minTrips, months, tripFiles } = options;
  const summary = await (months ? readMonthsSummary(results, months) : readSummary(results));
  const all: Files = { ...(await filesOf(results, months)), "zones.geojson": await zoneMap(results, minTrips) };
  const { files, notes } = minTrips
    ? await publishable(all, minTrips, await aggregatesOf(results))
    : { files: all, notes: {} };
  const parquet =
    format === "parquet" ? await (await import("../../files/parquet-writer.ts")).ParquetWriter.open() : undefined;
  try {
    const written: Files = { ...tripFiles };
    for (const [name, content] of Object.entries(files)) {
      if (parquet && isTable(content))
        written[name.replace(/csv$/, "parquet")] = (path) => parquet.write(content, path);
      else if (content !== undefined) written[name] = content;
    }
    for (const name of await optionalFilesOfExport(folder)) written[name] ??= undefined;
    // The summary is last, so that a folder with one is whole, and so that `notes` is complete.
    written["summary.json"] = (path) => writeFile(path, json({ ...summary, ...notes }));
    await writeFiles(folder, written);
  } finally {
    await parquet?.close();
  }
}

async function filesOf(results: Results, months: string[] | undefined): Promise<Files> {
  const monthRows = (await tripsByMonth(results))
    .filter(({ month }) => months?.includes(month) ?? true)
    .map(({ month, service, trips }) => [month, service, trips]);
  const files: Files = {
    "months.csv": { columns: { month: "text", service: "text", trips: "integer" }, rows: [monthRows] },
    "zones.csv": zonesTable(results.city),
    "fleet.csv": await fleetTable(results, months),
    ...(await statsTables(results)),
    ...(await (months ? topPlanTables : routeTables)(results)),
  };
  if (!months) {
    files["rejected-trips.csv"] = await rejectedTable(results);
    files["pair-windows.csv"] = await windowsTable(results);
  }
  for (const topic of months ? TOPICS_WITH_MONTHS : allTopics())
    if (topic.csv) files[`${topic.name}.csv`] = topicTable(results, topic);
  for (const status of (await aggregatesOf(results)).filter((one) => !months || monthColumnOf(one)))
    files[`aggregates/${status.name}.csv`] = aggregateTable(results, status, months);
  return files;
}

function topicTable(results: Results, topic: Topic<unknown>): DataTable {
  const columns = Object.values(topic.csv!);
  const cellsOf = (value: unknown) => columns.map(([, cell]) => cell(value));
  // Ids are sorted as CSV shows them.
  const rankOf = (cells: Cell[]) => cells.map((cell, at) => (columns[at]![0] === "id" ? inert(cell as string) : cell));
  /** A generator, so that the topic is read only when its file is written. */
  async function* rows() {
    const unsorted = mapPieces(results.pieces(topic), (values) => values.map(cellsOf));
    yield* (await sortedPage(unsorted, rankOf)).items;
  }
  return { columns: mapValues(topic.csv!, ([type]) => type), rows: rows() };
}

function aggregateTable(results: Results, status: AggregateStatus, months: string[] | undefined): DataTable {
  async function* items() {
    yield* (await readAggregate(results, status, { months: months && formatMonths(months) })).items;
  }
  return aggregateData(status, { keyColumns: keyColumnsOf(status), items: items() });
}
