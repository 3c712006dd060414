import { readFileSync } from "node:fs";

const DRIVERS = ["a/b", "__proto__"];

/** A yellow trip from 236 to 162 every ten minutes, and a last one back. */
export function tripsCsv(count) {
  const time = (minutes) => new Date(Date.UTC(2025, 0, 6, 8, minutes)).toISOString().slice(0, 19).replace("T", " ");
  const rows = Array.from({ length: count }, (_, at) =>
    [DRIVERS[at % 2], time(at * 10), time(at * 10 + 8), at < count - 1 ? "236,162" : "162,236", 1.5].join(),
  );
  return `hack_license,tpep_pickup_datetime,tpep_dropoff_datetime,PULocationID,DOLocationID,trip_distance\n${rows.join("\n")}\n`;
}

/** The examples of docs/api.md in one language. */
export function apiExamples(language) {
  const page = readFileSync(new URL("../../docs/api.md", import.meta.url), "utf8");
  return [...page.matchAll(/^```(\w+)\n(.*?)^```/gms)]
    .filter((block) => block[1] === language)
    .map((block) => block[2]);
}
