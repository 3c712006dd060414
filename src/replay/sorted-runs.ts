// In the reader's thread: reads files as blocks, flags their rows, and sorts them where order matters. They go on
// to batching.ts.

import type { City } from "../cities/city.ts";
import { clockOf } from "../cities/clock.ts";
import type { Reporter } from "../messages/reporter.ts";
import type { Settings } from "../namespace/settings.ts";
import { watchMissingFields } from "../sources/missing-fields.ts";
import { watchRejections, watchUnreadable } from "../sources/row-warnings.ts";
import type { TripFile } from "../sources/trip-file.ts";
import type { Workspace } from "../sources/workspace.ts";
import {
  COLUMNS,
  type Column,
  type Dictionaries,
  type ExtraColumn,
  emptyDictionaries,
  type TripBlock,
} from "../trips/block.ts";
import type { Locate } from "../trips/located-block.ts";
import { type Days, dayFilter, isEveryDay } from "./days.ts";
import { duplicateMarker, markOutliers, markOutsidePeriod, periodOf, totalBoundsOf } from "./row-flags.ts";
import { sortedBlocks } from "./sorting/sorted-blocks.ts";

/** A file, or several files sorted together. Its trips always come in the same order, so a count is a position. */
export interface SortedRun {
  blocks(signal: AbortSignal): AsyncIterable<TripBlock>;
  /** Of its files: the rows that they seem to have, those read so far, and those of the chosen days among them. */
  rows: RowCounts;
  /** Throws if the blocks so far may have come from a file that has changed. */
  assertUnchanged(): Promise<void>;
}

type RowCounts = Record<"estimated" | "read" | "chosen", number>;

export interface ReadingOptions {
  city: City;
  settings: Settings;
  days: Days;
  /** Those that are to be read. */
  extras: ExtraColumn[];
  /** By hash, the number that a file's trips carry. */
  sourceNumbers: Map<string, number>;
  speed: number | null;
  /** Whether trips with ids may be sorted a piece at a time, so that counting need not wait for the last. */
  sortsInPieces: boolean;
}

/** Trips that are equal in these keep the order of their files and rows. */
const BY_TIME: Column[] = ["pickupSeconds", "durationSeconds"];

/**
 * Files are sorted only for pacing, to find duplicates, and to keep each driver's trips together. `locate` is used
 * only to warn of rejected rows and of points in no zone.
 */
export function sortedRunsOf(
  runs: TripFile[][],
  { city, settings, days, extras, sourceNumbers, speed, sortsInPieces }: ReadingOptions,
  { workspace, locate, reporter }: { workspace: Workspace; locate: Locate | undefined; reporter: Reporter },
): SortedRun[] {
  const { idleBy, rules } = settings;
  const [isPaced, findsDuplicates] = [speed !== null, rules.includes("duplicate")];
  const isInPieces = sortsInPieces && !isPaced && !findsDuplicates;
  /** The file that was opened last. Those before it were checked at their ends. */
  let lastFile: TripFile | undefined;

  async function* inFileOrder(runFiles: TripFile[], dictionaries: Dictionaries, rows: RowCounts, signal: AbortSignal) {
    for (const file of runFiles) {
      lastFile = file;
      const period = periodOf(city, file);
      const bounds = rules.includes("total-outlier") ? await totalBoundsOf(city, file) : undefined;
      const keepDays = isEveryDay(days) ? undefined : dayFilter(clockOf(city), days);
      const watches = [watchUnreadable(file.name, reporter), watchMissingFields(city, file, reporter)];
      for await (const block of file.blocks(dictionaries, extras)) {
        signal.throwIfAborted();
        rows.read += block.length;
        keepDays?.(block);
        rows.chosen += block.length;
        block.writable("source").fill(sourceNumbers.get(file.hash) ?? 0, 0, block.length);
        for (const watch of watches) watch.look(block);
        markOutsidePeriod(block, period);
        if (bounds) markOutliers(block, bounds);
        yield block;
      }
      await file.assertUnchanged();
      for (const watch of watches) watch.report();
    }
    rows.estimated = rows.read;
  }

  function runOf(runFiles: TripFile[]): SortedRun {
    const keys = orderOf(runFiles);
    const columns = [...COLUMNS, ...extras].filter(
      (column) => column === "source" || runFiles.some((file) => file.columns.includes(column)),
    );
    const rows = { estimated: runFiles.reduce((sum, file) => sum + file.rows, 0), read: 0, chosen: 0 };
    return {
      rows,
      assertUnchanged: async () => lastFile?.assertUnchanged(),
      async *blocks(signal) {
        const dictionaries = emptyDictionaries();
        const unsorted = inFileOrder(runFiles, dictionaries, rows, signal);
        const rejections = watchRejections(city, rules, locate, reporter);
        const markDuplicates = findsDuplicates ? duplicateMarker() : undefined;
        const spillPath = keys && !isInPieces ? workspace.newFilePath() : undefined;
        const ordered = keys ? sortedBlocks(unsorted, { columns, dictionaries, keys, spillPath }) : unsorted;
        for await (const block of ordered) {
          markDuplicates?.(block);
          yield block;
          rejections.look(block);
        }
        rejections.report();
      },
    };
  }

  function orderOf([file]: TripFile[]): Column[] | undefined {
    // By id first: a block then names a few drivers and not thousands, and a commit changes few of them.
    if (!isPaced && file!.columns.includes(idleBy)) return [idleBy, ...BY_TIME];
    return isPaced || findsDuplicates ? BY_TIME : undefined;
  }

  return runs.map(runOf);
}
