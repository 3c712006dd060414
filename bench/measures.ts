// What a percentile, the fleet and an export of the trips cost, beside the same run without them.

import { rm } from "node:fs/promises";
import { HAILSTREAM, timeNode } from "./commands.ts";
import type { Figures } from "./figures.ts";

/** In the order without, with, with, without, so that a drift in the machine's speed cancels out. */
async function timeAdding(name: string, args: string[], added: string[], figures: Figures): Promise<void> {
  const seconds = [0, 0];
  for (const isAdded of [0, 1, 1, 0]) {
    const timed = await timeNode(HAILSTREAM, "run", ...args, ...(isAdded ? added : []));
    seconds[isAdded]! += timed.seconds;
    if (isAdded) figures.add(`${name}: peak MB`, timed.megabytes);
  }
  figures.add(`${name}: times the time without`, seconds[1]! / seconds[0]!);
}

export async function timeTripsExport(files: string[], out: string, figures: Figures): Promise<void> {
  await timeAdding("--trips", [...files, "--out", out], ["--trips"], figures);
  await rm(out, { recursive: true });
}

export async function timeFleet(month: string[], year: string[], figures: Figures): Promise<void> {
  await timeAdding("one month with --fleet", month, ["--fleet"], figures);
  const { megabytes, seconds } = await timeNode(HAILSTREAM, "run", ...year, "--fleet");
  figures.add("a year with --fleet: peak MB", megabytes);
  figures.add("a year with --fleet: seconds", seconds);
}

export async function timePercentile(files: string[], figures: Figures): Promise<void> {
  await timeAdding("a percentile by zone and hour", files, ["--aggregate", "bench/duration-percentiles.js"], figures);
}
