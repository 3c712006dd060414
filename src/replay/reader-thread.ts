// The entry point of a reader's thread. Reading here leaves the main thread free to add trips up. DuckDB's buffers also
// make V8 collect garbage often, which is cheap on this thread's small heap.

import type { City } from "../cities/city.ts";
import { clockOf } from "../cities/clock.ts";
import { serveThread, type Thread, threadReporter } from "../concurrency/threads.ts";
import { twoAtOnce } from "../concurrency/two-at-once.ts";
import { findRepeats } from "../sources/copies.ts";
import { tripFilesIn } from "../sources/finding/containers.ts";
import { DeltaTables } from "../sources/finding/delta-tables.ts";
import { DISK, localFilesOf } from "../sources/finding/local-files.ts";
import { partOf, progressNotes } from "../sources/progress-notes.ts";
import type { ReadOptions } from "../sources/reading/check-file.ts";
import type { LocalFile } from "../sources/reading/local-file.ts";
import { parquetGroupsOf } from "../sources/reading/parquet-group.ts";
import { type Recipe, readerOf } from "../sources/reading/recipe.ts";
import { type FileFacts, factsOf, type TripFile } from "../sources/trip-file.ts";
import { Workspace } from "../sources/workspace.ts";
import { emptyDictionaries } from "../trips/block.ts";
import { tripAt } from "../trips/single-trips.ts";
import type { TripFields } from "../trips/trip.ts";
import { type BatchingOptions, type PendingCommit, pendingCommits } from "./batching.ts";
import { type Days, dayFilter, isEveryDay } from "./days.ts";
import { sortedRunsOf } from "./sorted-runs.ts";

type LentFile = Omit<TripFile, "blocks" | "assertUnchanged"> & { recipe: Recipe };

const FIRST_TRIPS = 100;
/** A count of fewer files says little of the time that is left. */
const MIN_FILES_FOR_PROGRESS = 20;

/** The files that were checked or borrowed, by hash. */
const files = new Map<string, TripFile>();
let opening: Promise<Workspace>;
let tables: DeltaTables | undefined;
let current: { commits: AsyncGenerator<PendingCommit>; stop: AbortController } | undefined;

const filesWith = (hashes: string[]) => hashes.map((hash) => files.get(hash)!);

function remember(file: TripFile): FileFacts {
  if (!files.has(file.hash)) files.set(file.hash, file);
  return factsOf(file);
}

async function stopReading(): Promise<void> {
  current?.stop.abort();
  await current?.commits.return(undefined).catch(() => {});
  current = undefined;
}

/** Runs a check that `close` waits for. */
function check<Result>(work: (workspace: Workspace) => Promise<Result>): Promise<Result> {
  return opening.then((opened) => opened.finishing(work(opened)));
}

const functions = {
  /** Must be called first. It opens DuckDB while the main thread does other work. */
  async start(): Promise<void> {
    opening = Workspace.open();
    await opening;
  },

  /** Gives the files of each source, which is a download, a path, a folder or a glob. */
  checkFiles: (sources: (LocalFile | string)[], options: ReadOptions): Promise<FileFacts[][]> =>
    check(async (workspace) => {
      tables ??= new DeltaTables(DISK, workspace, threadReporter);
      const listed: LocalFile[][] = [];
      for (const source of sources)
        listed.push(typeof source === "string" ? await localFilesOf(source, tables) : [source]);
      const paths = listed.flat().map(({ path }) => path);
      const groups = parquetGroupsOf(workspace, paths);
      const noteProgress = progressNotes(threadReporter);
      let checked = 0;
      const onChecked = ({ path }: LocalFile) => {
        groups.delete(path);
        checked++;
        if (paths.length >= MIN_FILES_FOR_PROGRESS)
          noteProgress(() => `Checked ${partOf(checked, paths.length)} files.`);
      };
      const checking = { workspace, options, reporter: threadReporter, groups };
      const found = await twoAtOnce(listed, (local) => tripFilesIn(local, checking, onChecked));
      return found.map((some) => some.map(remember));
    }),

  findRepeats: (hashes: string[]) => check(() => findRepeats(filesWith([...new Set(hashes)]), threadReporter)),

  async checkSample(): Promise<FileFacts> {
    return remember((await import("../sources/sample/sample-file.ts")).sampleFile());
  },

  /** The first trips that a replay of these days would send of a file, as they are read. */
  firstTrips: (hash: string, city: City, days: Days) =>
    check(async () => {
      const [trips, keepDays] = [[] as TripFields[], dayFilter(clockOf(city), days)];
      for await (const block of files.get(hash)!.blocks(emptyDictionaries())) {
        if (!isEveryDay(days)) keepDays(block);
        for (let row = 0; row < block.length && trips.length < FIRST_TRIPS; row++) trips.push(tripAt(city, block, row));
        if (trips.length === FIRST_TRIPS) break;
      }
      return trips;
    }),

  /** Describes checked files as plain data, for another reader's `borrowFiles`. The sample is left out. */
  lendFiles: (hashes: string[]): LentFile[] =>
    filesWith(hashes).flatMap(({ blocks, assertUnchanged, recipe, ...facts }) => (recipe ? { ...facts, recipe } : [])),

  async borrowFiles(lent: LentFile[]): Promise<void> {
    for (const file of lent) {
      const { blocks, assertUnchanged } = readerOf(await opening, file.recipe, threadReporter);
      remember({ ...file, blocks, assertUnchanged });
    }
  },

  async startReading(options: BatchingOptions): Promise<void> {
    await stopReading();
    const checked = options.runs.map(filesWith);
    const locate =
      options.outlines && (await import("../cities/zones/locator.ts")).createLocator(options.city, options.outlines);
    const runs = sortedRunsOf(checked, options, { workspace: await opening, locate, reporter: threadReporter });
    const stop = new AbortController();
    current = { commits: pendingCommits(runs, options, stop.signal), stop };
  },

  async nextCommit(): Promise<PendingCommit | undefined> {
    return (await current?.commits.next())?.value;
  },

  /** Removes the temporary files. DuckDB must be idle before its thread ends. */
  async close(): Promise<void> {
    // A stop may come before `start`.
    if (opening === undefined) return;
    const opened = await opening;
    await Promise.all([opened.finishing(stopReading()), opened.close()]);
  },
};
export type Reader = Thread<typeof functions>;

serveThread(functions);
