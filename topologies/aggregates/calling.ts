// Calls an aggregate's functions for a block's trips, one function after another. A trip on which one fails is left out.

import { inspect } from "node:util";
import { MAX_ROWS } from "../../src/engine/cubes/cube.ts";
import type { LocatedBlock } from "../../src/trips/located-block.ts";
import type { TripView } from "./definition.ts";
import { type TripWithExtras, tripCursor } from "./trip-view.ts";
import { watchdogFor } from "./watchdog.ts";

/** Calls one function for one trip, and stores what it gives. `index` counts accepted trips, and `row` all. */
type Step = (trip: TripWithExtras, index: number, row: number) => void;

export function stepRunner(aggregate: string) {
  /** 1 for each accepted trip that no step has left out. */
  const isCounted = new Uint8Array(MAX_ROWS).fill(1);
  const hasFailed = new Uint8Array(MAX_ROWS);
  let firstFailure: string | undefined;
  const [cursor, watchdog] = [tripCursor(), watchdogFor(aggregate)];
  const steps: [key: string, step: Step][] = [];

  /** The step that is being run, and the index of the trip that it has got to. */
  const progress = { step: 0, index: 0 };

  /** Goes on from `progress`, so that it can be interrupted and called again. */
  function runSteps(rows: Uint16Array): void {
    for (; progress.step < steps.length; progress.step++) {
      const [key, step] = steps[progress.step]!;
      for (; progress.index < rows.length; progress.index++) {
        const { index } = progress;
        if (isCounted[index] === 0) continue;
        cursor.moveTo(rows[index]!);
        try {
          step(cursor.trip, index, rows[index]!);
        } catch (error) {
          isCounted[index] = 0;
          hasFailed[index] = 1;
          firstFailure ??= describe(key, cursor.trip, error);
        }
      }
      progress.index = 0;
    }
  }

  /** Every cube calls this for each block. Cleaning makes `rows` anew for each, which tells the blocks apart. */
  let lastRows: Uint16Array | undefined;
  function callFunctions(trips: LocatedBlock): void {
    if (trips.rows === lastRows || steps.length === 0) return;
    [lastRows, firstFailure] = [trips.rows, undefined];
    cursor.load(trips);
    isCounted.fill(1, 0, trips.rows.length).fill(0, trips.rows.length);
    hasFailed.fill(0);
    progress.step = progress.index = 0;
    watchdog(
      () => runSteps(trips.rows),
      () => `${steps[progress.step]?.[0]} on ${originOf(cursor.trip)}`,
    );
  }

  return {
    cursor,
    isCounted,
    /** `key` names the function in an error. */
    add: (key: string, step: Step) => void steps.push([key, step]),
    /** A cube's filter, for the trips that count. */
    counted(trips: LocatedBlock): boolean | Uint8Array {
      callFunctions(trips);
      return steps.length === 0 || (isCounted.includes(1) && isCounted);
    },
    /** A cube's filter, for the trips on which a function failed. */
    failed(trips: LocatedBlock): boolean | Uint8Array {
      callFunctions(trips);
      return firstFailure !== undefined && hasFailed;
    },
    firstFailure: () => firstFailure!,
  };
}

const originOf = ({ origin }: TripView) => `row ${origin!.row} of ${origin!.file.slice(-100)}`;

function describe(key: string, trip: TripView, error: unknown): string {
  const cause = error instanceof Error ? error.message : inspect(error, { depth: 0 });
  return `${key} failed on ${originOf(trip)}: ${String(cause).slice(0, 300)}`;
}
