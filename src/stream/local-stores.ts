import type { Batch, Position, TopicPartition } from "./log.ts";

/** A copy of changelogs on this disk. It is written after each commit, so it is never ahead of the log. */
export interface LocalStores {
  /** The copy and the offset that it reaches. Gives nothing where there is none that can be trusted. */
  load(
    changelog: TopicPartition,
    endOffset: number,
  ): Promise<{ values: Map<string, Buffer>; offset: number } | undefined>;
  save(batches: Batch[], reached: Position[]): Promise<void>;
  close(): Promise<void>;
}
