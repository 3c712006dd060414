// Writes the kept trips that were accepted as Parquet files, each of one month.

import { join } from "node:path";
import { tripsIn } from "../../../topologies/history/kept-partition.ts";
import { blockLocator } from "../../../topologies/ingest/locating.ts";
import { clockOf } from "../../cities/clock.ts";
import { ParquetWriter } from "../../files/parquet-writer.ts";
import type { Namespace } from "../../namespace/namespace.ts";
import { sharedLocator } from "../../namespace/stored-outlines.ts";
import type { LocatedBlock } from "../../trips/located-block.ts";
import { KeptSearch } from "./kept-search.ts";
import { TripBatch } from "./trip-batch.ts";

/** Writes into `aside`. Gives the number of trips, and each file's path there by its path in an export. */
export async function writeTripFiles(
  namespace: Namespace,
  months: string[] | undefined,
  aside: string,
  signal: AbortSignal,
) {
  const [batch, paths, writer] = [new TripBatch(namespace.city), new Map<string, string>(), await ParquetWriter.open()];
  let [trips, batches, saving] = [0, 0, Promise.resolve()];

  /** DuckDB writes one file while the next trips are read. */
  async function saveBatch(): Promise<void> {
    const name = `part-${String(batches++).padStart(5, "0")}.parquet`;
    for (const { month, rows, columns } of batch.take()) {
      if (months && !months.includes(month)) continue;
      const [save, path] = [await writer.stage(columns, rows), join(aside, `${paths.size}.partial`)];
      paths.set(`trips/month=${month}/${name}`, path);
      trips += rows.length;
      await saving;
      saving = save(path);
      saving.catch(() => {});
    }
  }

  try {
    for await (const located of acceptedTrips(namespace, months, signal)) {
      batch.add(located);
      if (batch.isFull) await saveBatch();
    }
    await saveBatch();
    await saving;
    return { trips, paths };
  } finally {
    await saving.catch(() => {});
    await writer.close();
  }
}

/** The blocks that may have accepted trips of these months. */
async function* acceptedTrips(
  namespace: Namespace,
  months: string[] | undefined,
  signal: AbortSignal,
): AsyncGenerator<LocatedBlock> {
  const { city, settings, reporter } = namespace;
  const spans = months?.map((name) => {
    const [year, month] = name.split("-").map(Number);
    return [month!, month! + 1].map((one) => clockOf(city).startOfDay(year!, one, 1));
  });
  const context = { city, idleBy: settings.idleBy, locator: sharedLocator(namespace) };
  const { locateJudged } = blockLocator({ signal, warn: reporter.warn }, context, undefined);
  const kept = new KeptSearch(namespace, signal);
  for await (const record of kept.records(
    (summary) =>
      tripsIn(summary, ({ verdict }) => verdict === 0) > 0 &&
      (spans?.some(([start, end]) => summary.lastPickupSeconds >= start! && summary.firstPickupSeconds < end!) ?? true),
  )) {
    signal.throwIfAborted();
    yield await locateJudged(await kept.unpack(record));
  }
}
