// The files that are timed, made from real ones or from nothing.

import { mkdir } from "node:fs/promises";
import { basename, join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { sqlText } from "../src/files/duckdb.ts";
import { NO_VALUES, type Trip } from "../src/trips/trip.ts";

export interface Input {
  files: string[];
  trips: number;
}

const DRIVERS = 13_000;

const connection = await (await DuckDBInstance.create()).connect();

async function save(
  folder: string,
  name: string,
  query: string,
  format = "parquet, compression zstd",
): Promise<string> {
  await mkdir(folder, { recursive: true });
  await connection.run(`COPY (${query}) TO ${sqlText(join(folder, name))} (format ${format})`);
  return join(folder, name);
}

export async function rowsOf(files: string[]): Promise<number> {
  return Number(
    (
      await connection.runAndReadAll(
        `SELECT count(*) FROM read_${files[0]!.split(".").at(-1)}([${files.map(sqlText)}])`,
      )
    ).getRows()[0]![0],
  );
}

/** A month as large as a real one, where none is given. Low zone ids are the busy ones. */
export function inventedMonth(folder: string): Promise<string> {
  const unit = (salt: number) => `(hash(i, ${salt}) % 10000 / 10000)`;
  const zone = (salt: number) => `(1 + 262 * ${unit(salt)} ** 4)::INTEGER`;
  const query = `SELECT TIMESTAMP '2025-01-01' + to_seconds(i * 0.94 // 1) AS tpep_pickup_datetime,
    tpep_pickup_datetime + to_seconds(120 + hash(i) % 1500) AS tpep_dropoff_datetime, (1 + i % 4)::INTEGER AS passenger_count,
    round(9 * ${unit(1)}, 2) AS trip_distance, ${zone(2)} AS PULocationID, ${zone(3)} AS DOLocationID,
    round(3 + 40 * ${unit(1)}, 1) AS fare_amount FROM range(2840000) AS numbers(i)`;
  return save(folder, "yellow_tripdata_2025-01.parquet", query);
}

/** SQL that moves both times back. The caller replaces `%` with the prefix of their columns, such as `tpep_`. */
const shifted = (interval: string) =>
  `* REPLACE (%pickup_datetime - ${interval} AS %pickup_datetime, %dropoff_datetime - ${interval} AS %dropoff_datetime)`;

/**
 * Copies of some official months, each moved back a year, with `repeats` times their rows. After ten years the
 * copies begin again, a few seconds on, since a file with the same content would be skipped.
 */
export async function copiesOf(folder: string, months: string[], copies: number, repeats = 1): Promise<string[]> {
  const files: string[] = [];
  for (let copy = 0; copy < copies; copy++) {
    for (const month of months) {
      const [years, decade] = [copy % 10, Math.floor(copy / 10)];
      const name = basename(month).replace(/\d{4}/, (year) => String(Number(year) - years));
      const columns = shifted(`INTERVAL ${years} YEAR - to_seconds(${decade} + repeat)`).replaceAll(
        "%",
        name.startsWith("green") ? "lpep_" : "tpep_",
      );
      const rows = Array.from(
        { length: repeats },
        (_, repeat) => `SELECT *, ${repeat} AS repeat FROM ${sqlText(month)}`,
      ).join(" UNION ALL ");
      files.push(
        await save(
          join(folder, String(decade)),
          name,
          `SELECT * EXCLUDE (repeat) FROM (SELECT ${columns} FROM (${rows}))`,
        ),
      );
    }
  }
  return files;
}

export function asCsv(folder: string, month: string): Promise<string> {
  return save(folder, basename(month).replace(/parquet$/, "csv"), `FROM ${sqlText(month)}`, "csv");
}

/** A month with an invented driver on each trip. */
export function withDrivers(folder: string, month: string): Promise<string> {
  const query = `SELECT * EXCLUDE (file_row_number), upper(md5((hash(file_row_number) % ${DRIVERS})::VARCHAR)) AS hack_license
    FROM read_parquet(${sqlText(month)}, file_row_number = true)`;
  return save(folder, basename(month), query);
}

/** A yellow month's first trips in order of pickup, as a live feed would send them. Invented drivers take turns. */
export async function firstTripsOf(month: string, count: number): Promise<Trip[]> {
  const query = `SELECT epoch(tpep_pickup_datetime), epoch(tpep_dropoff_datetime - tpep_pickup_datetime) AS seconds,
    PULocationID, DOLocationID, passenger_count, trip_distance, round(100 * fare_amount) FROM ${sqlText(month)}
    WHERE seconds BETWEEN 0 AND 10800 ORDER BY 1 LIMIT ${count}`;
  const drivers = Math.min(DRIVERS, Math.ceil(count / 20));
  return (await connection.runAndReadAll(query)).getRows().map((row, index) => {
    const [wallSeconds, seconds, pickupZone, dropoffZone, passengers, miles, fareCents] = row.map(Number);
    // New York's winter time. Any other offset would time the same.
    const pickupTime = 1000 * (wallSeconds! + 5 * 3600);
    const values = { pickupZone, dropoffZone, passengers, miles, fareCents, driver: `driver-${index % drivers}` };
    return {
      ...NO_VALUES,
      ...values,
      service: "yellow",
      pickupTime,
      dropoffTime: pickupTime + 1000 * seconds!,
      origin: null,
    } as Trip;
  });
}

/** A 2013 `trip_data` file, repeated to about `rows`, each copy 29 hours after the last. */
export async function repeatedCsv(folder: string, csv: string, rows: number): Promise<string> {
  const own = Number(
    (await connection.runAndReadAll(`SELECT count(*) FROM read_csv(${sqlText(csv)})`)).getRows()[0]![0],
  );
  const copies = Math.ceil(rows / own);
  const columns = shifted("to_hours(-29 * copy)").replaceAll("%", "");
  const query = `SELECT * EXCLUDE (copy) FROM (SELECT ${columns} FROM read_csv(${sqlText(csv)}), range(${copies}) AS copies(copy))`;
  return save(folder, "trip_data.csv", query, "csv");
}

/** One official month, moved back into each of `count` months, oldest first. Its last days fall on a shorter month's last. */
export async function monthsOf(folder: string, month: string, count: number): Promise<string[]> {
  const [, year, number] = /(\d{4})-(\d\d)/.exec(basename(month))!;
  const files: string[] = [];
  for (let back = count - 1; back >= 0; back--) {
    const name = new Date(Date.UTC(Number(year), Number(number) - 1 - back)).toISOString().slice(0, 7);
    const pickup = `tpep_pickup_datetime - INTERVAL ${back} MONTH`;
    const dropoff = `${pickup} + (tpep_dropoff_datetime - tpep_pickup_datetime)`;
    const query = `SELECT * REPLACE (${pickup} AS tpep_pickup_datetime, ${dropoff} AS tpep_dropoff_datetime) FROM ${sqlText(month)}`;
    files.push(await save(folder, `yellow_tripdata_${name}.parquet`, query, "parquet"));
  }
  return files;
}
