// The threads that read a replay's files. The first checks every file. Others may read later files ahead of their turn.
// Their batches go on to committing.ts.

import type { IdleBy } from "../cities/city.ts";
import { ENTRY_POINTS, Thread } from "../concurrency/threads.ts";
import { type Reporter, warningOnce } from "../messages/reporter.ts";
import type { FileFacts } from "../sources/trip-file.ts";
import type { BatchingOptions, PendingCommit } from "./batching.ts";
import type { Reader } from "./reader-thread.ts";

/** A reader works this many commits of 2 MB ahead, so that it is not idle while the main thread commits or adds up. */
const READ_AHEAD_COMMITS = 3;
/** How far a reader works ahead before its turn comes. A month of yellow trips takes about this many commits. */
const BEFORE_TURN_COMMITS = 24;
/** Smaller files go to one reader together, and so share commits. */
const PORTION_ROWS = 500_000;

type Options = Omit<BatchingOptions, "runs">;

/** Consecutive sorted runs that one reader reads. `firstRun` is the index of the first among all the replay's. */
interface Portion {
  firstRun: number;
  runs: FileFacts[][];
}

/** The files of each sorted run, in the replay's order. Files with ids share a run. In a paced replay all files do. */
function runsOf(files: FileFacts[], idleBy: IdleBy, isPaced: boolean): FileFacts[][] {
  const isTogether = (file: FileFacts) => isPaced || file.columns.includes(idleBy);
  const together = files.filter(isTogether);
  const alone = files.filter((file) => !isTogether(file)).map((file) => [file]);
  return together.length > 0 ? [together, ...alone] : alone;
}

const rowsOf = (portions: Portion[]) =>
  portions.flatMap(({ runs }) => runs.flat()).reduce((sum, file) => sum + Math.max(1, file.rows), 0);

export class Readers {
  readonly first: Reader;
  private readonly all: Reader[];
  private readonly started = new Set<Reader>();
  /** The portions that the latest `commitsOf` has begun. */
  private begun: Promise<ReadAhead>[] = [];
  private closing: Promise<unknown> | undefined;

  constructor(readerCount: number, reporter: Reporter) {
    // A second reader would repeat the warnings that the first gave when it checked the file.
    const once = readerCount > 1 ? warningOnce(reporter) : reporter;
    this.all = Array.from({ length: readerCount }, () => new Thread(ENTRY_POINTS.reader, once));
    this.first = this.start(0);
  }

  /** A replay's commits from a position on, in order. The last says that it is finished. */
  async *commitsOf(files: FileFacts[], options: Options): AsyncGenerator<PendingCommit> {
    const { from } = options;
    const portions = this.portionsOf(runsOf(files, options.settings.idleBy, options.speed !== null), from.leg);
    // After a restart, wait for the earlier call's readers to start, or they would take this call's commits.
    await Promise.allSettled(this.begun);
    const begun: Promise<ReadAhead>[] = [];
    this.begun = begun;
    let { sentTrips: tripsBefore, clock } = from;
    for (const [index, { firstRun }] of portions.entries()) {
      for (let nth = begun.length; nth < Math.min(portions.length, index + this.all.length); nth++) {
        const start = { ...from, leg: 0, legTrips: nth === 0 ? from.legTrips : 0, sentTrips: 0, clock: null };
        const firstCommits = nth > index ? BEFORE_TURN_COMMITS : READ_AHEAD_COMMITS;
        const hasMoreToCome = options.hasMoreToCome || nth < portions.length - 1;
        const beginning = this.begin(nth, portions[nth]!, { ...options, from: start, hasMoreToCome });
        begun.push(beginning.then((reader) => new ReadAhead(reader, firstCommits)));
        begun[nth]!.catch(() => {});
      }
      const ahead = await begun[index]!;
      // The later portions are taken to have as many trips of the chosen days for each row.
      const growth = rowsOf(portions.slice(index)) / rowsOf([portions[index]!]) || 1;
      for (let isDone = false; !isDone; ) {
        const { batches, position } = await ahead.next();
        // A reader counts runs and trips from the start of its portion, and the stored position from the replay's.
        const [leg, sentTrips] = [firstRun + position.leg, tripsBefore + position.sentTrips];
        const expectedTrips = tripsBefore + Math.round(position.expectedTrips * growth);
        clock = position.clock ?? clock;
        isDone = position.finished;
        if (isDone) tripsBefore = sentTrips;
        const finished = isDone && index === portions.length - 1;
        yield { batches, position: { ...position, leg, sentTrips, expectedTrips, clock, finished } };
      }
    }
  }

  /** The first reader goes last, since its folder holds the unpacked files that the others read. */
  close(): Promise<unknown> {
    const closeOne = (reader: Reader) =>
      reader.closeAfter(this.started.has(reader) ? reader.call("close") : Promise.resolve());
    this.closing ??= Promise.all(this.all.slice(1).map(closeOne)).finally(() => closeOne(this.first));
    return this.closing;
  }

  private portionsOf(runs: FileFacts[][], fromRun: number): Portion[] {
    // Only the first reader can read the sample, since it has no recipe to pass to another.
    const maxRows = this.all.length === 1 || runs.flat().some(({ invented }) => invented) ? Infinity : PORTION_ROWS;
    const portions: Portion[] = [{ firstRun: fromRun, runs: [] }];
    let rows = 0;
    for (const [index, run] of [...runs.entries()].slice(fromRun)) {
      if (rows >= maxRows) portions.push({ firstRun: index, runs: [] });
      rows = (rows >= maxRows ? 0 : rows) + run.reduce((sum, file) => sum + file.rows, 0);
      portions.at(-1)!.runs.push(run);
    }
    return portions;
  }

  private async begin(nth: number, portion: Portion, options: Options): Promise<Reader> {
    const reader = this.start(nth % this.all.length);
    const runs = portion.runs.map((run) => run.map(({ hash }) => hash));
    if (reader !== this.first) await reader.call("borrowFiles", await this.first.call("lendFiles", runs.flat()));
    await reader.call("startReading", { ...options, runs });
    return reader;
  }

  private start(index: number): Reader {
    const reader = this.all[index]!;
    // A failure to start shows in the next call too.
    if (!this.started.has(reader)) reader.call("start").catch(() => {});
    this.started.add(reader);
    return reader;
  }
}

/** Keeps several requests for commits waiting at one reader. */
class ReadAhead {
  private readonly coming: Promise<PendingCommit | undefined>[] = [];

  constructor(
    private readonly reader: Reader,
    firstCommits: number,
  ) {
    this.askFor(firstCommits);
  }

  async next(): Promise<PendingCommit> {
    this.askFor(READ_AHEAD_COMMITS);
    return (await this.coming.shift())!;
  }

  private askFor(commits: number): void {
    while (this.coming.length < commits) {
      this.coming.push(this.reader.call("nextCommit"));
      this.coming.at(-1)!.catch(() => {});
    }
  }
}
