import { STAGES } from "../../../topologies/flow.ts";
import { topics } from "../../../topologies/topics.ts";
import { formatInstant } from "../../engine/cubes/windows.ts";
import { type LogRecord, type Member, partitionId } from "../../engine/runtime/log.ts";
import { NEVER } from "../../engine/runtime/reading.ts";
import { hasTopic, type Runtime, type Stage } from "../../engine/runtime/runtime.ts";
import type { Topic } from "../../engine/runtime/topic.ts";
import { sumOf, tripsOf } from "../sums.ts";
import { BacklogScanner } from "./backlog.ts";
import { Followers, SOURCE_STAGE } from "./followers.ts";
import { GRACE_MS, type Sample, type Status, secondsToCatchUp, slide, statusOf, worstOf } from "./status.ts";

/** The compactor commits only once a period, and that may be long. */
const COMPACTOR_GRACE_MS = 120_000;
/** Callers within this time of a sample share it. */
const FRESH_MS = 400;
/** A rate is taken over the last ten intervals, so that it follows a change sooner than the status does. */
const RATE_SAMPLES = 11;

export interface PartitionLag {
  topic: string;
  partition: number;
  committedOffset: number;
  endOffset: number;
  recordsBehind: number;
  /** The age of the oldest record not yet processed. */
  secondsBehind: number;
  owner: string | null;
  status: Status;
}

export interface TopologyLag {
  topology: string;
  /** The topologies that read what it writes. */
  feeds: string[];
  status: Status;
  members: number;
  recordsBehind: number;
  secondsBehind: number;
  recordsPerSecond: number;
  secondsToCatchUp: number | null;
  partitions: PartitionLag[];
}

/** Each figure is the sum or the worst of its parts. */
export interface LagReport {
  status: Status;
  recordsBehind: number;
  secondsBehind: number;
  tripsWaiting: number;
  /** Null where lag is not shrinking. */
  secondsToCatchUp: number | null;
  /** Since a plan was last published. Null before the first. */
  routesAgeSeconds: number | null;
  /** The stream's clock. Null while no window has a trip. */
  clock: string | null;
  topologies: TopologyLag[];
}

/** Null stands for never, which is longer than any time. */
const longest = (values: (number | null)[]) => (values.includes(null) ? null : Math.max(...(values as number[])));

/** Reads lag from the log and not from the workers, so it keeps growing while they are down. */
export class LagMonitor {
  private readonly scanner: BacklogScanner;
  private readonly followers: Followers;
  private readonly windows = new Map<string, Sample[]>();
  private latest: { report: Promise<LagReport>; doneAtMs?: number } | undefined;
  private readonly lastRecords = new Map<string, { end: number; record: LogRecord | undefined }>();

  constructor(private readonly runtime: Runtime) {
    this.scanner = new BacklogScanner(runtime);
    this.followers = new Followers(runtime);
  }

  /** Callers share a sample that is under way or fresh. */
  sample(): Promise<LagReport> {
    if (this.latest && performance.now() - (this.latest.doneAtMs ?? Number.POSITIVE_INFINITY) < FRESH_MS)
      return this.latest.report;
    const latest: NonNullable<typeof this.latest> = { report: this.measure() };
    this.latest = latest;
    const markDone = () => {
      latest.doneAtMs = performance.now();
    };
    latest.report.then(markDone, markDone);
    return latest.report;
  }

  private async measure(): Promise<LagReport> {
    const [sources, stages, lastPlan, clockMs] = await Promise.all([
      this.measureSources(),
      Promise.all(STAGES.map((stage) => this.measureStage(stage))),
      this.lastRecordOf(topics.routes),
      this.clockMs(),
    ]);
    const measured = [...sources, ...stages];
    const topologies = measured.map(({ lag }) => lag);
    return {
      status: worstOf(topologies.map(({ status }) => status)),
      recordsBehind: sumOf(topologies, ({ recordsBehind }) => recordsBehind),
      secondsBehind: Math.max(...topologies.map(({ secondsBehind }) => secondsBehind)),
      tripsWaiting: tripsOf(measured),
      // The compactor catches up in one step, whatever its lag.
      secondsToCatchUp: longest(
        topologies.filter(({ topology }) => topology !== "compactor").map((lag) => lag.secondsToCatchUp),
      ),
      routesAgeSeconds: lastPlan ? ageSeconds(lastPlan.timestampMs) : null,
      clock: clockMs === undefined ? null : formatInstant(clockMs),
      topologies,
    };
  }

  private async measureStage(stage: Stage<never>): Promise<MeasuredStage> {
    const members = await this.runtime.log.members(stage.name);
    const measure = async (topic: Topic<unknown>) =>
      (await hasTopic(this.runtime, topic)) ? this.measureTopic(stage, topic.name, members) : [];
    const feeds = STAGES.filter(({ reads }) => reads.some((topic) => stage.writes?.includes(topic))).map(
      ({ name }) => name,
    );
    return stageOf(stage.name, feeds, members.length, (await Promise.all(stage.reads.map(measure))).flat());
  }

  private async measureSources(): Promise<MeasuredStage[]> {
    const followed = await this.followers.unfinished();
    const measured = followed.flatMap(({ topic, owner, isAlive, partitions }) =>
      partitions.map(({ offset, end, caughtUpAt }, partition) => {
        const lag = {
          ...{ topic, partition, committedOffset: offset, endOffset: end, recordsBehind: end - offset },
          ...{ secondsBehind: end > offset ? ageSeconds(caughtUpAt) : 0, owner: isAlive ? owner : null },
        };
        return { ...this.judged(SOURCE_STAGE, lag, isAlive, GRACE_MS), trips: 0 };
      }),
    );
    const members = followed.filter(({ isAlive }) => isAlive).length;
    return measured.length > 0 ? [stageOf(SOURCE_STAGE, ["ingest"], members, measured)] : [];
  }

  /** Adds a sample to the partition's window, and gives the lag the status that the window shows. */
  private judged(stageName: string, lag: Omit<PartitionLag, "status">, hasMembers: boolean, graceMs: number) {
    const key = `${stageName}/${partitionId(lag)}`;
    const sample = {
      atMs: performance.now(),
      committed: lag.committedOffset,
      end: lag.endOffset,
      records: lag.recordsBehind,
    };
    const window = slide(this.windows.get(key) ?? [], sample, graceMs);
    // The window is emptied while the group has no members, so that a new worker is judged only by its own samples.
    this.windows.set(key, hasMembers ? window : []);
    return { lag: { ...lag, status: statusOf(window, hasMembers, graceMs) }, window };
  }

  private async measureTopic(stage: Stage<never>, topic: string, members: Member[]) {
    const { log } = this.runtime;
    // In this order, so that no committed offset lies past its end.
    const committed = await log.committed(stage.name, topic);
    const extents = await log.extents(topic);
    const isCompactor = stage.name === "compactor";
    const graceMs = isCompactor ? COMPACTOR_GRACE_MS : GRACE_MS;

    return Promise.all(
      extents.map(async ({ start, end }, partition) => {
        const where = { topic, partition };
        const offset = committed[partition]!;
        // Where retention has passed the reader, the oldest record left still shows that it is behind.
        const from = { ...where, offset: Math.max(offset, start) };
        const { records, trips, oldestMs } = await this.scanner.backlogOf(from, end);
        const owns = (member: Member) =>
          member.partitions.some((one) => one.topic === topic && (isCompactor || one.partition === partition));
        const lag = {
          ...where,
          committedOffset: offset,
          endOffset: end,
          recordsBehind: records,
          secondsBehind: oldestMs === undefined ? 0 : ageSeconds(oldestMs),
          owner: members.find(owns)?.name ?? null,
        };
        // Members count, and not `owner`, since during a rebalance a group has members but no owners.
        return { ...this.judged(stage.name, lag, members.length > 0, graceMs), trips };
      }),
    );
  }

  private async clockMs(): Promise<number | undefined> {
    const bytes = (await this.lastRecordOf(topics.busyPairs))?.value;
    return bytes ? (await this.runtime.codecs(topics.busyPairs).decode(bytes, NEVER)).clock : undefined;
  }

  /** It only peeks, since a dead worker's open transaction would hold up a read. */
  private async lastRecordOf(topic: Topic<unknown>): Promise<LogRecord | undefined> {
    if (!(await hasTopic(this.runtime, topic))) return undefined;
    const [{ log }, { name }] = [this.runtime, topic];
    const { start, end } = (await log.extents(name))[0]!;
    const known = this.lastRecords.get(name);
    if (end === start || end === known?.end) return known?.record;
    // The last offsets may be transaction markers, so the peek begins a little earlier.
    const { records } = await log.peek({ topic: name, partition: 0, offset: Math.max(start, end - 16) });
    const record = records.at(-1) ?? known?.record;
    this.lastRecords.set(name, { end, record });
    return record;
  }
}

type MeasuredStage = ReturnType<typeof stageOf>;

function stageOf(
  topology: string,
  feeds: string[],
  members: number,
  measured: { lag: PartitionLag; window: Sample[]; trips: number }[],
) {
  const partitions = measured.map(({ lag }) => lag);
  const rateOf = (window: Sample[]) =>
    (1000 * (window.at(-1)!.committed - window[0]!.committed)) / (window.at(-1)!.atMs - window[0]!.atMs || 1);
  const lag: TopologyLag = {
    topology,
    feeds,
    status: worstOf(partitions.map(({ status }) => status)),
    members,
    recordsBehind: sumOf(partitions, ({ recordsBehind }) => recordsBehind),
    secondsBehind: Math.max(...partitions.map(({ secondsBehind }) => secondsBehind)),
    recordsPerSecond: sumOf(measured, ({ window }) => rateOf(window.slice(-RATE_SAMPLES))),
    secondsToCatchUp: longest(measured.map(({ window }) => secondsToCatchUp(window))),
    partitions,
  };
  return { lag, trips: tripsOf(measured) };
}

function ageSeconds(timestampMs: number): number {
  return Math.max(0, Date.now() - timestampMs) / 1000;
}
