// An instant is seconds since 1970 UTC. A wall time is what a New York clock shows, counted the same way.

export const HOUR_SECONDS = 3600;
export const DAY_SECONDS = 86_400;

/** Years 1 to 9999. Anything else is not a time. */
export function isTime(seconds: number): boolean {
  return seconds >= -62_135_596_800 && seconds < 253_402_214_400;
}

/** The instants from `start` up to `end`, in which the clocks do not change. */
export interface ClockSpan {
  start: number;
  end: number;
  offsetSeconds: number;
}

/** About a year. Asking Intl costs microseconds, so it is asked only to find each page's clock changes. */
const PAGE_SECONDS = 2 ** 25;
/** 24 days: no two changes have come closer together. */
const PROBE_SECONDS = 2 ** 21;

const pages = new Map<number, ClockSpan[]>();
let formatter: Intl.DateTimeFormat | undefined;

function askOffsetSeconds(instant: number): number {
  formatter ??= new Intl.DateTimeFormat("en-US", { timeZone: "America/New_York", timeZoneName: "longOffset" });
  const [, hours, minutes, seconds] = /(\d\d):(\d\d)(?::(\d\d))?$/.exec(formatter.format(instant * 1000))!;
  return -(Number(hours) * HOUR_SECONDS + Number(minutes) * 60 + Number(seconds ?? 0));
}

function findSpans(page: number): ClockSpan[] {
  const [start, end] = [page * PAGE_SECONDS, (page + 1) * PAGE_SECONDS];
  const spans = [{ start, end, offsetSeconds: askOffsetSeconds(start) }];
  for (let probe = start + PROBE_SECONDS; probe <= end; probe += PROBE_SECONDS) {
    const current = spans.at(-1)!;
    const offsetSeconds = askOffsetSeconds(probe);
    if (offsetSeconds === current.offsetSeconds) continue;
    let change = probe;
    for (let step = PROBE_SECONDS / 2; step >= 1; step /= 2) {
      if (askOffsetSeconds(change - step) === offsetSeconds) change -= step;
    }
    current.end = change;
    spans.push({ start: change, end, offsetSeconds });
  }
  return spans;
}

export function clockSpanAt(instant: number): ClockSpan {
  const page = Math.floor(instant / PAGE_SECONDS);
  let spans = pages.get(page);
  if (!spans) {
    spans = findSpans(page);
    pages.set(page, spans);
  }
  return spans.find(({ end }) => instant < end)!;
}

export function wallTimeOf(instant: number): number {
  return instant + clockSpanAt(instant).offsetSeconds;
}

/** The instants that a wall time can mean, earlier first: two in the hour that repeats or is skipped, else one. */
export function readingsOf(wall: number): number[] {
  const before = clockSpanAt(wall - DAY_SECONDS).offsetSeconds;
  const after = clockSpanAt(wall + DAY_SECONDS).offsetSeconds;
  if (before === after) return [wall - before];
  const both = [wall - Math.max(before, after), wall - Math.min(before, after)];
  const shown = both.filter((instant) => wallTimeOf(instant) === wall);
  return shown.length === 1 ? shown : both;
}

/** The readings that give the shortest trip that is not negative, and the earlier on a tie or where there is none. */
export function shortestTrip(pickups: number[], dropoffs: number[]): [pickup: number, dropoff: number] {
  let best: [number, number] = [pickups[0]!, dropoffs[0]!];
  let bestSeconds = Number.POSITIVE_INFINITY;
  for (const pickup of pickups) {
    for (const dropoff of dropoffs) {
      if (dropoff < pickup || !(dropoff - pickup < bestSeconds)) continue;
      best = [pickup, dropoff];
      bestSeconds = dropoff - pickup;
    }
  }
  return best;
}

/** The instant at which a New York day begins. Months count from 1, and may run past 12. */
export function startOfDay(year: number, month: number, day: number): number {
  return readingsOf(Date.UTC(year, month - 1, day) / 1000)[0]!;
}

/** "2025-01-31 23:59:59", as a New York clock showed it. */
export function formatWallTime(instant: number): string {
  return new Date(wallTimeOf(instant) * 1000).toISOString().slice(0, -5).replace("T", " ");
}
