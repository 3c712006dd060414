import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { KafkaLog } from "../../src/engine/kafka/kafka-log.ts";
import { type LocalKafka, type LocalKafkaOptions, startLocalKafka } from "../../src/engine/local-kafka/broker.ts";
import { waitFor } from "../../src/engine/runtime/waiting.ts";
import { silentReporter } from "../../src/messages/reporter.ts";
import { STAGES } from "../../topologies/flow.ts";
import { FLEET_TOPICS } from "../../topologies/tables/fleet-counts.ts";
import { freePort } from "../free-port.ts";
import { exportMonths, Feed, hasSucceeded, LATE_AGGREGATE_FLAGS } from "./feed.ts";
import { LiveFeed } from "./live-feed.ts";
import { Processes, type Running } from "./processes.ts";
import { replicasSeenBy } from "./replicas.ts";

export const NAMESPACE = "soak";
/** A rig that waits this long for anything has found a hang. */
const PATIENCE_MS = 180_000;
const LIVE_PAUSE_MS = 500;
/** A node that is back leads its share again in seconds and not in five minutes, so that its next fault matters too. */
const QUICK_REBALANCE = { "leader.imbalance.check.interval.seconds": 3 };

export type RigOptions = Pick<LocalKafkaOptions, "nodes" | "cacheFolder" | "logDirectories" | "extraProperties"> & {
  aggregateFlags?: string[];
};

export interface WorkerSlot {
  folder: string;
  port: number;
  process?: Running;
}

/** A Kafka of its own, two workers, a follower of a live topic, and one replay or removal after another. Any wait fails once one of them has failed. */
export class Rig {
  readonly processes: Processes;
  readonly workers: WorkerSlot[] = [];
  replay: Running | undefined;
  follower: Running | undefined;
  /** Counts the starts and ends of times with no broker at all, so it is odd during one. */
  outageChanges = 0;
  private readonly feed: Feed;
  private readonly liveFeed: LiveFeed;
  private readonly failure = new AbortController();
  private feeding: Promise<unknown> | undefined;
  private isFeeding = true;

  private constructor(
    private readonly folder: string,
    seed: number,
    readonly kafka: LocalKafka,
    readonly log: KafkaLog,
    private readonly sourceLog: KafkaLog,
    private aggregateFlags: string[],
  ) {
    this.processes = new Processes(folder);
    this.feed = new Feed(folder, seed);
    this.liveFeed = new LiveFeed(sourceLog, seed);
  }

  /** The caller must `end` it. */
  static async start(folder: string, seed: number, { aggregateFlags = [], ...options }: RigOptions): Promise<Rig> {
    const kafka = await startLocalKafka({
      // A node that is killed again and again would spend its life compiling.
      jvmFlags: ["-XX:TieredStopAtLevel=1"],
      ...options,
      port: 0,
      folder: join(folder, "kafka"),
      reporter: silentReporter,
      extraProperties: { ...QUICK_REBALANCE, ...options.extraProperties },
    });
    const rig = new Rig(
      folder,
      seed,
      kafka,
      await KafkaLog.connect(kafka.address, NAMESPACE, silentReporter),
      await KafkaLog.connect(kafka.address, "operator", silentReporter),
      aggregateFlags,
    );
    for (const name of ["a", "b"]) rig.workers.push({ folder: join(folder, name), port: await freePort() });
    for (const worker of rig.workers) rig.startWorker(worker);
    rig.feeding = rig.keepFeeding().catch((error) => rig.failure.abort(error));
    return rig;
  }

  /** Lets the last replay end, and gives the tables in which the export differs from a calm run's. */
  async finish(): Promise<{ trips: number; differing: string[] }> {
    this.isFeeding = false;
    await this.feeding;
    await this.untilWorking(this.workers);
    await this.processes.run(["replay", this.source, "--exit", ...this.where]);
    const exportFolder = join(this.folder, "export");
    await this.processes.run(["export", exportFolder, "--wait", ...this.where]);
    await exportMonths(this.processes, exportFolder, this.where);
    this.failure.signal.throwIfAborted();
    await this.end();
    const lastVersions = join(this.folder, "rides.jsonl");
    await this.liveFeed.saveLastVersions(lastVersions);
    return {
      trips: this.feed.trips + this.liveFeed.trips,
      differing: await this.feed.differencesFromCalmRun(this.processes, exportFolder, [
        lastVersions,
        ...this.aggregateFlags,
      ]),
    };
  }

  async end(): Promise<void> {
    this.isFeeding = false;
    this.failure.abort(new Error("The soak is over."));
    await Promise.all([this.log.close(), this.sourceLog.close(), this.processes.killAll(), this.kafka.kill()]);
  }

  startWorker(worker: WorkerSlot): void {
    const flags = ["--data", worker.folder, "--port", String(worker.port), "--compact-every", "2", "--threads", "2"];
    const running = this.processes.start(["process", ...this.where, ...flags, ...this.aggregateFlags]);
    worker.process = running;
    void running.exited.then(({ code, stderr }) => {
      if (code !== null && worker.process === running)
        this.failure.abort(new Error(`A worker exited with ${code}: ${stderr}`));
    });
  }

  /** Only a namespace without workers can gain an aggregate. This returns while it is still catching up. */
  async addAggregate(): Promise<void> {
    await Promise.all(this.workers.map((worker) => this.stopWorker(worker)));
    this.aggregateFlags = [...this.aggregateFlags, ...LATE_AGGREGATE_FLAGS];
    for (const worker of this.workers) this.startWorker(worker);
    await this.untilWorking(this.workers);
  }

  /** Asks it to stop, so that its exit is no failure. */
  stopWorker(worker: WorkerSlot): Running["exited"] {
    const running = worker.process!;
    worker.process = undefined;
    running.signal("SIGTERM");
    return running.exited;
  }

  /** Until exactly these workers make up every group, and each has restored all its partitions. */
  untilWorking(workers: WorkerSlot[]): Promise<unknown> {
    return this.until("the workers", async () => {
      for (const { name } of STAGES) {
        const members = await this.log.members(name);
        const isMember = (worker: WorkerSlot) =>
          members.some((member) => member.name.endsWith(`-${worker.process!.pid}`));
        if (
          members.length !== workers.length ||
          !workers.every(isMember) ||
          members.every(({ partitions }) => partitions.length === 0)
        )
          return false;
      }
      const answers = workers.map(({ port }) =>
        fetch(`http://127.0.0.1:${port}/readyz`).then(
          ({ ok }) => ok,
          () => false,
        ),
      );
      return (await Promise.all(answers)).every(Boolean);
    });
  }

  /** Until both workers work, every replica is in sync, and every node leads its share. */
  async untilCalm(): Promise<void> {
    for (const node of this.kafka.nodes) {
      await this.until("the replicas", async () => {
        const all = await replicasSeenBy(node);
        return (
          all.length > 0 && all.every((one) => one.isr.length === one.replicas.length && one.leader === one.replicas[0])
        );
      });
    }
    await this.untilWorking(this.workers);
  }

  /**
   * Until every stage has committed input that was written after this call, in each partition that has any.
   * One more commit would prove less, since it may be of a transaction that was already under way.
   */
  async untilFlowing(): Promise<void> {
    const { log } = this;
    const stages = STAGES.map(({ name, reads }) => ({
      name,
      reads: reads.filter((one) => !FLEET_TOPICS.includes(one)),
    }));
    const endsOf = async ({ reads }: (typeof stages)[number]) =>
      (await Promise.all(reads.map(({ name }) => log.extents(name)))).flat().map(({ end }) => end);
    const endsBefore = await this.until("the leaders", () => Promise.all(stages.map(endsOf)));
    for (const [index, stage] of stages.entries()) {
      await this.until(`a commit of ${stage.name}`, async () => {
        const committed = (await Promise.all(stage.reads.map(({ name }) => log.committed(stage.name, name)))).flat();
        const hasMoved = committed.map((offset, at) => offset > endsBefore[index]![at]!);
        const ends = await endsOf(stage);
        return hasMoved.includes(true) && committed.every((offset, at) => hasMoved[at] || offset >= ends[at]!);
      });
    }
  }

  until<Answer>(awaited: string, ask: () => Promise<Answer | false>): Promise<Answer> {
    const deadlineMs = performance.now() + PATIENCE_MS;
    return waitFor(this.failure.signal, () => {
      if (performance.now() > deadlineMs)
        throw new Error(`The soak has waited three minutes for ${awaited}. It heard:\n${this.processes.messages}`);
      return ask();
    });
  }

  private get where(): string[] {
    return ["--brokers", this.kafka.address, "--namespace", NAMESPACE];
  }

  private get source(): string {
    return `kafka://${this.kafka.address}/operator.rides`;
  }

  private async keepFeeding(): Promise<unknown> {
    // A replay that came first would make the namespace without the aggregates.
    if (this.aggregateFlags.length > 0) await this.untilWorking(this.workers);
    await this.liveFeed.createTopic();
    const replaying = async () => {
      while (this.isFeeding) await this.runThroughKills("replay", await this.feed.next("replay"));
    };
    const producing = async () => {
      for (; this.isFeeding; await sleep(LIVE_PAUSE_MS)) await this.liveFeed.sendSome(this.failure.signal);
    };
    const following = this.runThroughKills("follower", ["replay", this.source]);
    return Promise.all([
      following,
      Promise.all([replaying(), producing()]).then(() => this.follower!.signal("SIGKILL")),
    ]);
  }

  /** Starts a command again until it has succeeded. A follower never ends, and so is done once the feeding is. */
  private async runThroughKills(role: "replay" | "follower", args: string[]): Promise<void> {
    for (let attempt = 0; role === "replay" || this.isFeeding; attempt++) {
      this.failure.signal.throwIfAborted();
      const changesBefore = this.outageChanges;
      const running = this.processes.start([...args, ...this.where]);
      this[role] = running;
      const outcome = await running.exited;
      if (hasSucceeded(outcome, attempt > 0)) return;
      // A command that is starting up rightly gives up on a Kafka whose only broker is down.
      const metOutage = changesBefore % 2 === 1 || changesBefore !== this.outageChanges;
      const isExcused = metOutage && /cannot be reached|did not answer|not available/.test(outcome.stderr);
      if (outcome.code && !isExcused)
        throw new Error(`${args.join(" ")} exited with ${outcome.code}: ${outcome.stderr}`);
    }
  }
}
