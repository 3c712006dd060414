import type { Replay } from "../../topologies/records.ts";
import { topics } from "../../topologies/topics.ts";
import { type Results, valuesOf } from "./source.ts";

/** A replay commits several times a second, for as long as it has trips to send. */
const SILENCE_MS = 10_000;

export interface ReplayState extends Replay {
  /** False once it has finished, and also while it is interrupted or waits for its next trip. */
  sending: boolean;
  /** `under-way` while trips of its files are being removed, and `partial` once some have been. */
  removal: string | null;
}

/** Newest first. */
export async function readReplays(results: Results): Promise<ReplayState[]> {
  const removals = new Map<string, string>();
  for await (const files of results.scan(topics.replayFiles))
    for (const { replay, removal } of files)
      if (removal && removals.get(replay) !== "under-way") removals.set(replay, removal);
  return (await valuesOf(results, topics.replays))
    .sort((a, b) => b.startedAt - a.startedAt)
    .map((replay) => ({
      ...replay,
      sending: !replay.finished && Date.now() - replay.updatedAt < SILENCE_MS,
      removal: removals.get(replay.id) ?? null,
    }));
}
