import { isMissingMark } from "../../files/numbers.ts";
import { clockSpanAt, DAY_SECONDS, isTime, readingsOf, shortestTrip } from "../../trips/new-york-time.ts";
import type { Query } from "./column-readers.ts";
import type { Layout } from "./layout.ts";
import { CHUNK_ROWS, type RawChunk } from "./raw-chunk.ts";
import { type DateOrder, doubtfulDateIn, parseSplitTime, parseTime } from "./time-spellings.ts";

/** The one spelling left to DuckDB. It would misread others: 13-01-13 as the year 13, and an offset as none. */
const PLAIN_TIME = "____-__-_____:__:__";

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

/** Fills in the rows that have no time yet. */
type TimesFiller = (chunk: RawChunk, times: Times) => void;

const isTyped = (query: Query, column: number) => query.relation.columns[column]!.type.startsWith("TIMESTAMP");

/** Takes what DuckDB can read by itself: a typed column, or text in the plain spelling. */
function castTimes(query: Query, column: number, reading: TimeReading): TimesFiller {
  const text = `c${column}::VARCHAR`;
  const timestamp = isTyped(query, column)
    ? `c${column}`
    : `CASE WHEN ${text} LIKE '${PLAIN_TIME}' THEN TRY_CAST(${text} AS TIMESTAMP) END`;
  const cast = query.select(`coalesce((epoch_us(${timestamp}) // 1000)::DOUBLE, 'NaN')`);
  const isZoned = query.relation.columns[column]!.type.endsWith("TIME ZONE");
  const holdsInstants = isZoned && query.relation.namesTimeZone;
  if (isZoned && !holdsInstants) reading.sawUtcLabel = true;

  return (chunk, { seconds, isInstant }) => {
    const ms = chunk.doubles(cast);
    for (let row = 0; row < ms.length; row++) {
      if (Number.isNaN(ms[row]) || !Number.isNaN(seconds[row])) continue;
      seconds[row] = Math.floor(ms[row]! / 1000);
      if (holdsInstants) isInstant[row] = 1;
      reading.sawTimeOfDay = true;
    }
  };
}

/** Parses every other spelling. `clockColumn` holds the time of day, where that is apart from the date. */
function parsedTimes(query: Query, column: number, reading: TimeReading, clockColumn?: number): TimesFiller {
  // A zoned column as text would be in the machine's zone.
  const selectText = (at: number) =>
    query.select(isTyped(query, at) ? `make_timestamp(epoch_us(c${at}))::VARCHAR` : `c${at}::VARCHAR`);
  const written = selectText(column);
  const clock = clockColumn === undefined ? undefined : selectText(clockColumn);

  return (chunk, { seconds, isInstant }) => {
    let textAt: ((row: number) => string) | undefined;
    const clockAt = clock === undefined ? undefined : chunk.texts(clock);
    for (let row = 0; row < chunk.rows; row++) {
      if (!Number.isNaN(seconds[row])) continue;
      textAt ??= chunk.texts(written);
      const cell = textAt(row);
      if (cell === "") continue;
      if (!reading.order && doubtfulDateIn(cell)) {
        reading.needsOrder = true;
        return;
      }
      const order = reading.order ?? "mdy";
      const time = clockAt ? parseSplitTime(cell, clockAt(row), order) : parseTime(cell, order);
      if (!time) {
        if (!isMissingMark(cell)) query.noteGarbage(column, row, clockAt ? `${cell} ${clockAt(row)}` : cell);
        continue;
      }
      seconds[row] = time.seconds - (time.offsetSeconds ?? 0);
      if (time.offsetSeconds) isInstant[row] = 1;
      if (time.offsetSeconds === 0) reading.sawUtcLabel = true;
      if (time.hasTimeOfDay) reading.sawTimeOfDay = true;
    }
  };
}

function timesReader(query: Query, { fields }: Layout, end: "pickup" | "dropoff", reading: TimeReading) {
  const columns = fields[`${end}Time`] ?? [];
  const clockColumn = fields[`${end}Clock`]?.[0];
  const fillers = columns.flatMap((column) => {
    // Of the names for a time, the one for a date comes last.
    if (clockColumn !== undefined && column === columns.at(-1))
      return [parsedTimes(query, column, reading, clockColumn)];
    const cast = castTimes(query, column, reading);
    return isTyped(query, column) ? [cast] : [cast, parsedTimes(query, column, reading)];
  });
  const times: Times = { seconds: new Float64Array(CHUNK_ROWS), isInstant: new Uint8Array(CHUNK_ROWS) };
  return (chunk: RawChunk): Times => {
    times.seconds.fill(Number.NaN);
    times.isInstant.fill(reading.utc ? 1 : 0);
    for (const fill of fillers) fill(chunk, times);
    return times;
  };
}

function readingsAt({ seconds, isInstant }: Times, row: number): number[] {
  if (!isTime(seconds[row]!)) return [Number.NaN];
  return isInstant[row] ? [seconds[row]!] : readingsOf(seconds[row]!);
}

/** Reads both ends together, since a time near a clock change is settled by the other end of its trip. */
export function tripTimesReader(query: Query, layout: Layout, reading: TimeReading) {
  const readPickups = timesReader(query, layout, "pickup", reading);
  const readDropoffs = timesReader(query, layout, "dropoff", reading);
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
