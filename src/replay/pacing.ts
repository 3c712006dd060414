import { setTimeout as sleep } from "node:timers/promises";
import { HOUR_SECONDS } from "../cities/clock.ts";
import type { TripBlock } from "../trips/block.ts";
import { ROW_FLAGS } from "../trips/trip.ts";

const TICK_MS = 25;
const MAX_GAP_SECONDS = HOUR_SECONDS;
/** Rows whose pickup time is not believed, and so must not move the clock. */
const STRAY = ROW_FLAGS.unreadable | ROW_FLAGS.outsidePeriod;

/** Like `Paced`, it decides when trips leave, and keeps the replay's clock. */
export class FullSpeed {
  /** The pickup time reached, in seconds. */
  clock: number | undefined;

  /** Gives the index up to which the trips from `start` on may leave now. */
  release({ columns, length }: TripBlock, start: number): number {
    // The median of a few trips, which one stray date cannot move.
    const pickups = [0.1, 0.3, 0.5, 0.7, 0.9]
      .map((share) => start + Math.floor(share * (length - start)))
      .filter((trip) => !(columns.findings[trip]! & STRAY))
      .map((trip) => columns.pickupSeconds[trip]!)
      .sort((a, b) => a - b);
    this.clock = pickups[pickups.length >> 1] ?? this.clock;
    return length;
  }
}

/** For trips in pickup order: `speed` seconds of trips per second, skipping long gaps. It waits where none may leave. */
export class Paced {
  clock: number | undefined;
  private startedMs: number | undefined;
  private playedSeconds = 0;
  private lastPickup = Number.NEGATIVE_INFINITY;

  constructor(private readonly speed: number) {}

  async release({ columns, length }: TripBlock, start: number): Promise<number> {
    this.startedMs ??= performance.now();
    const dueSeconds = ((performance.now() - this.startedMs) / 1000) * this.speed;
    let trip = start;
    for (; trip < length; trip++) {
      if (columns.findings[trip]! & STRAY) continue;
      const pickup = columns.pickupSeconds[trip]!;
      const gapSeconds = pickup - this.lastPickup;
      // A trip after a long gap leaves at once. Its date may be wrong, so the clock moves only when the next trip is
      // near it.
      if (gapSeconds <= MAX_GAP_SECONDS) {
        if (this.playedSeconds + gapSeconds > dueSeconds) break;
        this.playedSeconds += gapSeconds;
        this.clock = pickup;
      }
      this.lastPickup = pickup;
    }
    if (trip < length) await sleep(TICK_MS);
    return trip;
  }
}
