import { type City, SECONDS_PER_UNIT } from "../../cities/city.ts";
import { possibleSeconds } from "../../trips/single-trips.ts";
import { anyNumbers, firstOf, type Pass } from "./column-readers.ts";
import type { Layout } from "./layout.ts";
import { CHUNK_ROWS } from "./scans/scan.ts";

/** A measured duration disagrees with the two times if it is this many times longer or shorter. Rounded times seldom do that. */
const DISAGREEING_FACTOR = 3;
/** Live records may come one by one, and one odd trip says nothing of a unit. */
const MIN_LIVE_TRIPS = 10;

export interface SecondsReading {
  city: City;
  layout: Layout;
  /** Set for live records, which come a few at a time. */
  isLive?: boolean;
  /** Of the trips so far that have both two times and a measured duration. */
  durationTally: { compared: number; disagreeing: number };
  noteOddDurations(column: number): void;
}

/** Reads the field `seconds`. A trip with no drop-off time ends that long after its pickup. */
export function secondsReader(pass: Pass, columns: number[], reading: SecondsReading) {
  const { city, layout, durationTally: tally } = reading;
  const read = firstOf(
    columns.map((column) => {
      const readNumbers = anyNumbers(pass, column, "hundredths", Number.NaN);
      const unit = layout.mds?.ownColumns.includes(column) ? undefined : city.durationUnit;
      const factor = pass.relation.columns[column]!.secondsPerUnit ?? SECONDS_PER_UNIT[unit ?? "seconds"];
      return (out: Float64Array) => {
        readNumbers(out);
        if (factor !== 1) for (let row = 0; row < out.length; row++) out[row]! *= factor;
      };
    }),
  );
  const written = new Float64Array(CHUNK_ROWS);
  return (durations: Float64Array, measured: Float64Array | undefined): void => {
    read(written.subarray(0, durations.length));
    for (let row = 0; row < durations.length; row++) {
      const ratio = written[row]! / durations[row]!;
      if (durations[row]! > 0 && ratio >= 0) {
        tally.compared++;
        if (Math.max(ratio, 1 / ratio) > DISAGREEING_FACTOR) tally.disagreeing++;
      }
      const seconds = possibleSeconds(Math.round(written[row]!));
      if (Number.isNaN(durations[row])) durations[row] = seconds;
      if (measured) measured[row] = seconds;
    }
    if (tally.disagreeing > tally.compared / 2 && tally.compared >= (reading.isLive ? MIN_LIVE_TRIPS : 1))
      reading.noteOddDurations(columns[0]!);
  };
}
