import type { MethodName } from "../src/routes/options.ts";
import type { Locate, LocatedBlock } from "../src/trips/located-block.ts";
import type { Rule } from "../src/trips/rules.ts";
import type { IdleBy } from "../src/trips/trip.ts";

/** What the topologies are told of their namespace and their process. */
export interface Context {
  rules: readonly Rule[];
  idleBy: IdleBy;
  compactEverySeconds: number;
  /** By default, both. A run whose results vanish at its end plans only what it shows. */
  slowMethods?: readonly MethodName[];
  /** Waits until the namespace has outlines. */
  locator(signal: AbortSignal): Promise<Locate>;
}

/** A topology's half inside ingest. It adds trips up, so that a commit sends a few deltas and not every trip. */
export interface Combiner {
  add(trips: LocatedBlock): void;
  flush?(): void;
}
