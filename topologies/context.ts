import type { City, IdleBy } from "../src/cities/city.ts";
import type { Delegate, Processor } from "../src/engine/runtime/task-api.ts";
import type { MethodName } from "../src/planning/options.ts";
import type { Locate } from "../src/trips/located-block.ts";
import type { Rule } from "../src/trips/rules.ts";
import type { SeenIds } from "./ingest/live-ids.ts";
import type { TripTable } from "./tables/built-in.ts";

/** Some tables that must count the kept trips, and the versions of trips with ids. */
export interface CatchUp {
  id: string;
  /** Where each partition of the kept trips ended, and after those, each partition of the versions. */
  ends: number[];
  tables: TripTable[];
  /** Set where only windows are counted again. */
  isOfWindows: boolean;
  /** Trips that were written before this have expired. */
  keptSinceMs: number;
}

/** What the topologies are told of their namespace and their process. */
export interface Context {
  city: City;
  /** The built-in tables and those of the users' aggregates. */
  tables: TripTable[];
  /**
   * Set where the results end with this process, and only its printed summary reads them. The sums of months and
   * views are still made, but not the rows, windows and plans that the summary does not show.
   */
  isOnlyForSummary?: boolean | undefined;
  /** Called at each take-over. Throws if the namespace has gained or lost a result since this process opened it. */
  checkSettings?(): Promise<CatchUp[]>;
  /** How long trips are kept. Null is for good. */
  keepTripsMs?: number | null | undefined;
  rules: readonly Rule[];
  idleBy: IdleBy;
  compactEverySeconds: number;
  /** By default, all slow methods. A run that keeps no results plans only those that it shows. */
  slowMethods?: readonly MethodName[];
  /** Set where other threads are to take over ingest in bulk. */
  openHelpers?: ((task: Processor, seenIds: SeenIds | undefined) => Promise<Delegate | undefined>) | undefined;
  /** Waits until the namespace has outlines. */
  locator(signal: AbortSignal): Promise<Locate>;
}
