import { scratchFile } from "../../support/scratch.ts";

export const HEADER =
  "VendorID,tpep_pickup_datetime,tpep_dropoff_datetime,PULocationID,DOLocationID,trip_distance,total_amount";
const wallTime = (ms) => new Date(ms).toISOString().slice(0, 19).replace("T", " ");

/** Each wave is its first pickup, its pair, and its trips, which are a minute apart. */
export function fileOf(...waves) {
  const rows = waves.flatMap(([first, pair, trips]) =>
    Array.from({ length: trips }, (_, nth) => {
      const ms = Date.parse(`${first}Z`) + nth * 60_000;
      return `2,${wallTime(ms)},${wallTime(ms + 600_000)},${pair},1.5,10`;
    }),
  );
  return scratchFile("trips.csv", [HEADER, ...rows].join("\n"));
}
