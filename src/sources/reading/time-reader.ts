import { type Clock, DAY_SECONDS, isTime, shortestTrip } from "../../cities/clock.ts";
import { type ClockSpan, clockSpansOf } from "../../cities/clock-spans.ts";
import { isMissingMark } from "../../files/numbers.ts";
import type { Pass } from "./column-readers.ts";
import type { Layout } from "./layout.ts";
import { holdsTypedTimes } from "./relation.ts";
import { CHUNK_ROWS } from "./scans/scan.ts";
import { offsetOf } from "./time-labels.ts";
import { type DateOrder, doubtfulDateIn, parseSplitTime, parseTime } from "./time-spellings.ts";

export type TimeMeaning = "local" | "utc" | "wall";

/** How a file's times are read, and what was noticed about them. */
export interface TimeReading {
  clock: Clock;
  /** What `--times` says. */
  meaning: TimeMeaning | undefined;
  /** Whether a time that is labelled UTC is read as UTC, and not as a wall time. */
  believesUtc: boolean;
  order: DateOrder | undefined;
  /** Set by a reader that met a doubtful date with no `order`. The chunk must be read again once there is one. */
  needsOrder: boolean;
  sawTimeOfDay: boolean;
  noteUtcLabel(): void;
  /** For a time with words in brackets that are not understood. */
  noteRemark(cell: string): void;
  /** For a chunk that has a pickup with no label. */
  noteUnlabelledPickup(): void;
  /** For an offset that is neither UTC's nor the city's at that instant. */
  noteForeignOffset(offsetSeconds: number): void;
}

/** One field's times in a chunk. */
interface Times {
  seconds: Float64Array;
  /** 1 where `seconds` is an instant already, and not a wall time. */
  isInstant: Uint8Array;
  /** Whether no column has been read into it yet. */
  isEmpty: boolean;
}

/** Fills in the rows that have no time yet. */
type TimesFiller = (rows: number, times: Times) => void;

/** Takes what the scan reads by itself: a typed column, or text in the plain spelling. */
function plainTimes(pass: Pass, column: number, reading: TimeReading): TimesFiller {
  const readPlain = pass.scan.times(column);
  const isZoned = pass.relation.columns[column]!.type.startsWith("TIMESTAMP_TZ");
  const timeZone = pass.relation.timeZone ?? (reading.believesUtc ? "+00:00" : undefined);
  const spanAt = isZoned && timeZone ? clockSpansOf(timeZone) : undefined;
  const holdsInstants = spanAt && reading.meaning !== "wall";
  if (isZoned && !spanAt) reading.noteUtcLabel();

  const scratch = new Float64Array(CHUNK_ROWS);
  return (rows, { seconds, isInstant, isEmpty }) => {
    const cells = scratch.subarray(0, rows);
    readPlain(cells);
    reading.sawTimeOfDay ||= !cells.every(Number.isNaN);
    if (isEmpty && !spanAt) return seconds.set(cells);
    let span: ClockSpan | undefined;
    for (let row = 0; row < rows; row++) {
      const cell = cells[row]!;
      if (Number.isNaN(cell) || !Number.isNaN(seconds[row])) continue;
      if (spanAt && isTime(cell) && !(span && cell >= span.start && cell < span.end)) {
        span = spanAt(cell);
        if (holdsInstants) noteIfForeign(reading, cell, span.offsetSeconds);
      }
      seconds[row] = holdsInstants ? cell : cell + (span?.offsetSeconds ?? 0);
      if (holdsInstants) isInstant[row] = 1;
    }
  };
}

function noteIfForeign(reading: TimeReading, instant: number, offsetSeconds: number): void {
  const isBelieved = offsetSeconds === 0 && reading.believesUtc;
  if (!isBelieved && offsetSeconds !== reading.clock.spanAt(instant).offsetSeconds)
    reading.noteForeignOffset(offsetSeconds);
}

/** Parses every other spelling. `timeOfDayColumn` holds the time of day, where that is apart from the date. */
function parsedTimes(pass: Pass, column: number, reading: TimeReading, timeOfDayColumn?: number): TimesFiller {
  const texts = pass.scan.texts(column);
  const timesOfDay = timeOfDayColumn === undefined ? undefined : pass.scan.texts(timeOfDayColumn);

  return (rows, { seconds, isInstant }) => {
    let textAt: ((row: number) => string) | undefined;
    const timeOfDayAt = timesOfDay?.();
    for (let row = 0; row < rows; row++) {
      if (!Number.isNaN(seconds[row])) continue;
      textAt ??= texts();
      const cell = textAt(row);
      if (cell === "") continue;
      if (!reading.order && doubtfulDateIn(cell)) {
        reading.needsOrder = true;
        return;
      }
      const order = reading.order ?? "mdy";
      const time = timeOfDayAt ? parseSplitTime(cell, timeOfDayAt(row), order) : parseTime(cell, order);
      const offsetSeconds =
        time && reading.meaning !== "wall" ? offsetOf(time, time.seconds, reading.clock) : undefined;
      if (!time || Number.isNaN(offsetSeconds)) {
        if (!isMissingMark(cell)) pass.noteGarbage(column, row, timeOfDayAt ? `${cell} ${timeOfDayAt(row)}` : cell);
        continue;
      }
      if (time.remark !== undefined) reading.noteRemark(cell);
      seconds[row] = time.seconds - (offsetSeconds ?? 0);
      if (time.offsetSeconds === 0 && offsetSeconds === 0 && !reading.believesUtc) reading.noteUtcLabel();
      else if (offsetSeconds !== undefined) {
        isInstant[row] = 1;
        noteIfForeign(reading, seconds[row]!, offsetSeconds);
      }
      if (time.hasTimeOfDay) reading.sawTimeOfDay = true;
    }
  };
}

function timesReader(pass: Pass, columns: number[], reading: TimeReading, timeOfDayColumn?: number) {
  const fillers = columns.flatMap((column) => {
    if (timeOfDayColumn !== undefined && column === columns.at(-1))
      return [parsedTimes(pass, column, reading, timeOfDayColumn)];
    const plain = plainTimes(pass, column, reading);
    return holdsTypedTimes(pass.relation, column) ? [plain] : [plain, parsedTimes(pass, column, reading)];
  });
  const times: Times = { seconds: new Float64Array(CHUNK_ROWS), isInstant: new Uint8Array(CHUNK_ROWS), isEmpty: true };
  return (rows: number): Times => {
    times.seconds.fill(Number.NaN);
    times.isInstant.fill(reading.meaning === "utc" ? 1 : 0);
    for (const [index, fill] of fillers.entries()) {
      times.isEmpty = index === 0;
      fill(rows, times);
    }
    return times;
  };
}

function readingsAt(clock: Clock, { seconds, isInstant }: Times, row: number): number[] {
  if (!isTime(seconds[row]!)) return [Number.NaN];
  return isInstant[row] ? [seconds[row]!] : clock.readingsOf(seconds[row]!);
}

/** A stretch of time that is at least a day from any clock change, so that one offset holds for all of it. */
interface SteadySpan {
  from: number;
  to: number;
  offsetSeconds: number;
}

function steadySpanAt(clock: Clock, instant: number): SteadySpan {
  const { start, end, offsetSeconds } = clock.spanAt(instant);
  return { from: start + DAY_SECONDS, to: end - DAY_SECONDS, offsetSeconds };
}

/** Reads both ends together, since a time near a clock change is settled by the other end of its trip. */
export function tripTimesReader(pass: Pass, { fields, timeOfDayColumns }: Layout, reading: TimeReading) {
  const readPickups = timesReader(pass, fields.pickupTime ?? [], reading, timeOfDayColumns.pickup);
  const readDropoffs = timesReader(pass, fields.dropoffTime ?? [], reading, timeOfDayColumns.dropoff);
  let steady: SteadySpan = { from: 0, to: 0, offsetSeconds: 0 };

  return (pickupSeconds: Float64Array, durationSeconds: Float64Array): void => {
    const rows = pickupSeconds.length;
    const [pickups, dropoffs] = [readPickups(rows), readDropoffs(rows)];
    if (!pickups.isInstant[0] && isTime(pickups.seconds[0]!)) reading.noteUnlabelledPickup();
    for (let row = 0; ; row++) {
      row = readWhileSteady(row, steady, pickups, dropoffs, pickupSeconds, durationSeconds);
      if (row === rows) return;
      const [start, end] = shortestTrip(
        readingsAt(reading.clock, pickups, row),
        readingsAt(reading.clock, dropoffs, row),
      );
      pickupSeconds[row] = start;
      durationSeconds[row] = end - start;
      if (!Number.isNaN(start)) steady = steadySpanAt(reading.clock, start);
    }
  };
}

/** For an extra. In a repeated hour, the reading nearest the pickup counts. */
export function otherTimeReader(pass: Pass, columns: number[], reading: TimeReading) {
  const read = timesReader(pass, columns, reading);
  let steady: SteadySpan = { from: 0, to: 0, offsetSeconds: 0 };

  return (out: Float64Array, pickupSeconds: Float64Array): void => {
    // That flag is about the trips' own times.
    const { sawTimeOfDay } = reading;
    const times = read(out.length);
    reading.sawTimeOfDay = sawTimeOfDay;
    for (let row = 0; row < out.length; row++) {
      const written = times.seconds[row]!;
      if (!isTime(written)) out[row] = Number.NaN;
      else if (times.isInstant[row]) out[row] = written;
      else if (written >= steady.from && written < steady.to) out[row] = written - steady.offsetSeconds;
      else {
        const distance = (instant: number) => Math.abs(instant - pickupSeconds[row]!);
        out[row] = reading.clock.readingsOf(written).reduce((a, b) => (distance(b) < distance(a) ? b : a));
        steady = steadySpanAt(reading.clock, out[row]!);
      }
    }
  };
}

/**
 * The fast path, for trips within the span. Gives the first row that needs the clock. It is not a closure, since V8
 * would compile that anew for each file.
 */
function readWhileSteady(
  first: number,
  { from, to, offsetSeconds }: SteadySpan,
  { seconds: pickups, isInstant: isPickupInstant }: Times,
  { seconds: dropoffs, isInstant: isDropoffInstant }: Times,
  pickupSeconds: Float64Array,
  durationSeconds: Float64Array,
): number {
  let row = first;
  for (; row < pickupSeconds.length; row++) {
    const pickup = pickups[row]!;
    const dropoff = dropoffs[row]!;
    if (!(pickup >= from && pickup < to) || dropoff < from || dropoff >= to) break;
    if (isPickupInstant[row] !== isDropoffInstant[row]) break;
    pickupSeconds[row] = isPickupInstant[row] ? pickup : pickup - offsetSeconds;
    durationSeconds[row] = dropoff - pickup;
  }
  return row;
}
