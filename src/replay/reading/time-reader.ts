import { isMissingMark } from "../../files/numbers.ts";
import { clockSpanAt, DAY_SECONDS, isTime, readingsOf, shortestTrip } from "../../trips/new-york-time.ts";
import type { Query } from "./column-readers.ts";
import { CHUNK_ROWS, type RawChunk } from "./raw-chunk.ts";
import { type DateOrder, DOUBTFUL_DATE, parseTime } from "./time-spellings.ts";

/** Earlier than this, DuckDB has taken the first number of 13-01-13 for a year. */
const YEAR_1000_MS = Date.UTC(1000, 0);

/** How a file's times are read, and what was noticed about them. */
export interface TimeReading {
  utc: boolean;
  order: DateOrder | undefined;
  /** Set by a reader that met a doubtful date with no `order`. The chunk must be read again once there is one. */
  needsOrder: boolean;
  sawUtcLabel: boolean;
  sawTimeOfDay: boolean;
}

/** One end of a chunk's trips. */
interface Times {
  seconds: Float64Array;
  /** 1 where `seconds` is an instant already, and not a wall time. */
  isInstant: Uint8Array;
}

const noTimes = (): Times => ({
  seconds: new Float64Array(CHUNK_ROWS).fill(Number.NaN),
  isInstant: new Uint8Array(CHUNK_ROWS),
});

function timesReader(query: Query, column: number, reading: TimeReading): (chunk: RawChunk) => Times {
  const { type } = query.relation.columns[column]!;
  const isTyped = type.startsWith("TIMESTAMP");
  const text = `c${column}::VARCHAR`;
  const timestamp = isTyped ? `c${column}` : `CASE WHEN strlen(${text}) = 19 THEN TRY_CAST(${text} AS TIMESTAMP) END`;
  const cast = query.select(`(epoch_us(${timestamp}) // 1000)::DOUBLE`);
  const written = isTyped ? undefined : query.select(text);
  if (type.endsWith("TIME ZONE")) reading.sawUtcLabel = true;
  const times = noTimes();
  const { seconds, isInstant } = times;

  function parseCell(row: number, cell: string): void {
    if (!reading.order && DOUBTFUL_DATE.test(cell.trim())) reading.needsOrder = true;
    const time = parseTime(cell, reading.order ?? "mdy");
    if (!time) {
      if (!reading.needsOrder && !isMissingMark(cell)) query.noteGarbage(column, row, cell);
      return;
    }
    seconds[row] = time.seconds - (time.offsetSeconds ?? 0);
    if (time.offsetSeconds) isInstant[row] = 1;
    if (time.offsetSeconds === 0) reading.sawUtcLabel = true;
    if (time.hasTimeOfDay) reading.sawTimeOfDay = true;
  }

  return (chunk) => {
    const ms = chunk.doubles(cast);
    const uncast = chunk.nullRows(cast);
    for (let row = 0; row < ms.length; row++) seconds[row] = Math.floor(ms[row]! / 1000);
    isInstant.fill(reading.utc ? 1 : 0);
    for (const row of uncast) seconds[row] = Number.NaN;
    if (uncast.length < chunk.rows) reading.sawTimeOfDay = true;
    if (written === undefined) return times;

    let textAt: ((row: number) => string) | undefined;
    for (let row = 0; row < ms.length; row++) {
      if (seconds[row]! >= YEAR_1000_MS / 1000) continue;
      seconds[row] = Number.NaN;
      textAt ??= chunk.texts(written);
      const cell = textAt(row);
      if (cell !== "") parseCell(row, cell);
    }
    return times;
  };
}

function firstTimesReader(query: Query, columns: number[], reading: TimeReading): (chunk: RawChunk) => Times {
  const [first, ...others] = columns.map((column) => timesReader(query, column, reading));
  const none = noTimes();
  return (chunk) => {
    const times = first?.(chunk) ?? none;
    for (const other of others.map((read) => read(chunk))) {
      for (let row = 0; row < chunk.rows; row++) {
        if (!Number.isNaN(times.seconds[row])) continue;
        times.seconds[row] = other.seconds[row]!;
        times.isInstant[row] = other.isInstant[row]!;
      }
    }
    return times;
  };
}

function readingsAt({ seconds, isInstant }: Times, row: number): number[] {
  if (!isTime(seconds[row]!)) return [Number.NaN];
  return isInstant[row] ? [seconds[row]!] : readingsOf(seconds[row]!);
}

/** Reads both ends together, since a time near a clock change is settled by the other end of its trip. */
export function tripTimesReader(query: Query, pickupColumns: number[], dropoffColumns: number[], reading: TimeReading) {
  const readPickups = firstTimesReader(query, pickupColumns, reading);
  const readDropoffs = firstTimesReader(query, dropoffColumns, reading);
  // The wall times around the last trip that are at least a day from any clock change, and their offset.
  const calm = { from: 0, to: 0, offsetSeconds: 0 };

  return (chunk: RawChunk, pickupSeconds: Float64Array, durationSeconds: Float64Array): void => {
    const [pickups, dropoffs] = [readPickups(chunk), readDropoffs(chunk)];
    for (let row = 0; row < chunk.rows; row++) {
      const pickup = pickups.seconds[row]!;
      const dropoff = dropoffs.seconds[row]!;
      const isCalm = pickup >= calm.from && pickup < calm.to && !(dropoff < calm.from || dropoff >= calm.to);
      if (isCalm && pickups.isInstant[row] === dropoffs.isInstant[row]) {
        pickupSeconds[row] = pickups.isInstant[row] ? pickup : pickup - calm.offsetSeconds;
        durationSeconds[row] = dropoff - pickup;
        continue;
      }
      const [start, end] = shortestTrip(readingsAt(pickups, row), readingsAt(dropoffs, row));
      pickupSeconds[row] = start;
      durationSeconds[row] = end - start;
      if (Number.isNaN(start)) continue;
      const span = clockSpanAt(start);
      Object.assign(calm, {
        from: span.start + DAY_SECONDS,
        to: span.end - DAY_SECONDS,
        offsetSeconds: span.offsetSeconds,
      });
    }
  };
}
