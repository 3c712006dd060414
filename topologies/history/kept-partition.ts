// Reads one partition of the kept trips. A deletion follows the record that it deletes, so a first pass finds those.
// It also notes what each fetch holds, so that a search reads again only the fetches that may have its trips.

import type { Records } from "../../src/engine/runtime/log.ts";
import { readToEnd } from "../../src/engine/runtime/reading.ts";
import type { Runtime } from "../../src/engine/runtime/runtime.ts";
import type { KeptTrips } from "../queues.ts";
import { keptTrips } from "./kept-trips.ts";

export type KeptSummary = Omit<KeptTrips, "block" | "verdicts">;

/** The records of one fetch. Its summary may include some that have been deleted. */
export interface Stretch extends KeptSummary {
  offset: number;
  nextOffset: number;
}

export interface KeptRecord {
  partition: number;
  offset: number;
  key: string;
  kept: KeptTrips;
}

export class KeptPartition {
  readonly stretches: Stretch[] = [];
  private readonly deletedKeys = new Set<string>();

  constructor(
    private readonly runtime: Pick<Runtime, "log" | "codecs">,
    private readonly partition: number,
    private readonly signal: AbortSignal,
  ) {}

  /** Reads on to the present end. */
  async update(): Promise<this> {
    const { log } = this.runtime;
    const from = { topic: keptTrips.name, partition: this.partition, offset: this.stretches.at(-1)?.nextOffset ?? 0 };
    const { end } = (await log.extents(from.topic))[from.partition]!;
    await readToEnd(log, from, end, this.signal, async (records, nextOffset) => {
      for (const { key, value } of records) if (value === null) this.deletedKeys.add(key!);
      const offset = this.stretches.at(-1)?.nextOffset ?? 0;
      this.stretches.push({ ...summaryOf((await this.decoded(records)).map(({ kept }) => kept)), offset, nextOffset });
    });
    return this;
  }

  /** Those that have not been deleted. Compaction may have changed how much one fetch brings. */
  async recordsIn({ offset, nextOffset }: Stretch): Promise<KeptRecord[]> {
    const found: KeptRecord[] = [];
    for (const from = { topic: keptTrips.name, partition: this.partition, offset }; from.offset < nextOffset; ) {
      const fetched = await this.runtime.log.read({ ...from }, this.signal);
      found.push(...(await this.decoded(fetched.records)).filter((record) => record.offset < nextOffset));
      from.offset = fetched.nextOffset;
    }
    return found;
  }

  private async decoded(records: Records): Promise<KeptRecord[]> {
    const [codec, found] = [this.runtime.codecs(keptTrips), [] as KeptRecord[]];
    for (const { key, value, offset } of records) {
      if (value && !this.deletedKeys.has(key!))
        found.push({ partition: this.partition, offset, key: key!, kept: await codec.decode(value, this.signal) });
    }
    return found;
  }
}

function summaryOf(parts: KeptSummary[]): KeptSummary {
  const counts = new Map<string, KeptSummary["counts"][number]>();
  for (const { source, verdict, trips } of parts.flatMap((part) => part.counts)) {
    const key = `${source} ${verdict}`;
    counts.set(key, { source, verdict, trips: trips + (counts.get(key)?.trips ?? 0) });
  }
  const extreme = (pick: typeof Math.max, name: Exclude<keyof KeptSummary, "counts">) =>
    parts.reduce((found, part) => pick(found, part[name]), pick());
  return {
    writtenAt: extreme(Math.min, "writtenAt"),
    firstPickupSeconds: extreme(Math.min, "firstPickupSeconds"),
    lastPickupSeconds: extreme(Math.max, "lastPickupSeconds"),
    lastAcceptedSeconds: extreme(Math.max, "lastAcceptedSeconds"),
    counts: [...counts.values()],
  };
}

/** The trips of a summary, or only those that `isCounted`. */
export function tripsIn(
  { counts }: Pick<KeptSummary, "counts">,
  isCounted = (_count: KeptSummary["counts"][number]) => true,
): number {
  return counts.filter(isCounted).reduce((sum, { trips }) => sum + trips, 0);
}
