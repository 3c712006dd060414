import type { EventEmitter } from "node:events";
import type { Reporter } from "../../messages/reporter.ts";
import type { JointCommits } from "./joint-commits.ts";
import type { LocalStores } from "./local-stores.ts";
import { type Log, partitionId, type TopicPartition } from "./log.ts";
import { type Codecs, partitionCount, type Topic } from "./topic.ts";

/** What a worker tells whoever watches it. */
export interface RuntimeEvents {
  assigned: [stage: string, partitions: TopicPartition[]];
  restored: [stage: string, seconds: number];
  committed: [stage: string, seconds: number];
  restarted: [stage: string];
  planned: [method: string, seconds: number];
}

/** An open namespace: what every reader and writer of its topics needs. */
export interface Runtime {
  log: Log;
  codecs: Codecs;
  partitions: number;
  reporter: Reporter;
  /** A head start for restoring stores. The embedded log needs none: its changelogs are on this disk already. */
  localStores?: LocalStores;
  /** Set where only the end of the work is of use: nobody reads results on the way, and nothing survives a crash. */
  commitsLazily?: boolean;
  /** Set where most tasks will get no input. A task then restores its stores only once it has some. */
  restoresLazily?: boolean;
  /** Topics that the namespace will gain when it is migrated. Until then they read as empty. */
  absentTopics?: Set<string>;
  /** Resources to close when the namespace closes. */
  held?: { close(): Promise<void> }[];
  events?: EventEmitter<RuntimeEvents>;
}

export function partitionsOf(runtime: Pick<Runtime, "partitions">, topic: Topic<unknown>): TopicPartition[] {
  return Array.from({ length: partitionCount(runtime, topic) }, (_, partition) => ({ topic: topic.name, partition }));
}

/** A namespace of an older format lacks some queues, until it is migrated. */
export function presentAmong(topics: Topic<unknown>[], { absentTopics }: Pick<Runtime, "absentTopics">) {
  return topics.filter(({ name }) => !absentTopics?.has(name));
}

/** A namespace of an older format lacks some topics, until another process migrates it. */
export async function hasTopic({ log, absentTopics }: Runtime, { name }: Topic<unknown>): Promise<boolean> {
  if (absentTopics?.has(name) && (await log.topicNames([name])).length > 0) absentTopics.delete(name);
  return !absentTopics?.has(name);
}

/** A worker's side of one task. */
export interface Supervision {
  /** Fires when the task must commit what it has, and stop. */
  signal: AbortSignal;
  /** True while someone waits for this task's results, so that it should not put off a commit. */
  hurried(): boolean;
  /** Waits for `work`, but gives undefined once the time is up, or someone begins to hurry a stage. */
  pause<Result>(maxMs: number, work?: Promise<Result>): Promise<Result | undefined>;
  /** Set where the task's topic has several partitions. */
  jointCommits?: JointCommits | undefined;
  /** For a task that puts off its restore: it counts as ready while it waits, and that time is no part of the restore. */
  whileIdle(wait: Promise<unknown>): Promise<void>;
  /** Called once the task has taken over and reads input. */
  running(): void;
  /** Called before and after each commit. */
  committing(): void;
  committed(): void;
}

/** One step of the flow, run by a consumer group of the same name. Most are made by `topology`. */
export interface Stage<Context> {
  name: string;
  reads: Topic<unknown>[];
  /** The topics that it writes for other stages to read. The picture of the flow is drawn from them. */
  writes?: Topic<unknown>[] | undefined;
  /** The partitions that the group shares out, one task each. */
  tasks(runtime: Runtime): TopicPartition[];
  /** Takes the partition over and works until told to stop. After an error it is simply called again. */
  run(input: TopicPartition, runtime: Runtime, context: Context, supervision: Supervision): Promise<void>;
}

/** Opening a writer with this id fences whoever ran the task before. */
export function writerIdOf(stageName: string, input: TopicPartition): string {
  return `${stageName}-${partitionId(input)}`;
}

/** The id of the writer that all the tasks of a stage which read this topic may share. */
export function jointWriterIdOf(stageName: string, topic: string): string {
  return `${stageName}-${topic}-all`;
}
