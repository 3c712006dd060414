// DuckDB doing the same work as `hailstream run`, as a whole command: one batch query for the sums that pairs, boroughs,
// months and views follow from. It prints the number of trips in the pairs.

import { createRequire } from "node:module";

const { DuckDBInstance } = createRequire(import.meta.url)("@duckdb/node-api");
const paths = process.argv.slice(2).map((path) => `'${path.replaceAll("'", "''")}'`);
const connection = await (await DuckDBInstance.create()).connect();
const rowsOf = async (sql) => (await connection.runAndReadAll(sql)).getRows();

await connection.run(`CREATE VIEW files AS FROM read_${process.argv[2].split(".").at(-1)}([${paths}])`);
const names = (await rowsOf("DESCRIBE files")).map(([name]) => name);
const [pickup, dropoff] = ["pickup", "dropoff"].map((end) => names.find((name) => name.endsWith(`_${end}_datetime`)));
const isWide = names.includes("payment_type");
const ifWide = (sql) => (isWide ? sql : "");

const trips = `SELECT *,
  date_trunc('month', ${pickup}) AS month,
  date_trunc('hour', ${pickup}) AS wall_hour,
  hour(${pickup}) AS hour,
  epoch(${dropoff}) - epoch(${pickup}) AS seconds,
  CASE WHEN hour >= 20 OR hour < 6 THEN 0 WHEN isodow(${pickup}) > 5 THEN 1 WHEN hour < 10 THEN 2 WHEN hour < 16 THEN 3 ELSE 4 END AS daypart,
  isodow(${dropoff} + INTERVAL 4 HOUR) > 5 AND hour(${dropoff} + INTERVAL 4 HOUR) < 8 AS nightlife
  FROM files`;
const groups = [
  "(month, PULocationID, DOLocationID, daypart)",
  "(wall_hour)",
  `(month, PULocationID, hour ${ifWide(", payment_type")})`,
  `(month, DOLocationID, hour, nightlife ${ifWide(", payment_type")})`,
  ...(isWide ? ["(month, VendorID)"] : []),
];
await connection.run(`CREATE TABLE sums AS
  SELECT month, PULocationID, DOLocationID, daypart, wall_hour, hour, nightlife ${ifWide(", payment_type, VendorID")},
    count(*) AS trips, sum(seconds), sum(passenger_count), sum(trip_distance), sum(fare_amount) ${ifWide(", sum(tip_amount), sum(total_amount)")}
  FROM (${trips}) WHERE seconds BETWEEN 0 AND 14400 GROUP BY GROUPING SETS (${groups})`);
console.log(String((await rowsOf("SELECT sum(trips) FROM sums WHERE daypart IS NOT NULL"))[0][0]));
