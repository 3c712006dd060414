// The floor for a stream in Node: 32-bit columns from DuckDB, one pass, and dense arrays. It makes the sums of
// duckdb-same-work.js for yellow months of seven columns, each file as one month. It has no log, no time zone and no tables.

import { createRequire } from "node:module";

const duckdb = createRequire(import.meta.url)("@duckdb/node-bindings");
const [ZONES, SUMS, WEEK_HOURS] = [266, 5, 168];
const DAYPARTS = Int32Array.from({ length: WEEK_HOURS }, (_, weekHour) => {
  const hour = weekHour % 24;
  return hour >= 20 || hour < 6 ? 0 : weekHour >= 120 ? 1 : hour < 10 ? 2 : hour < 16 ? 3 : 4;
});
const NIGHTLIFE = Int32Array.from({ length: WEEK_HOURS }, (_, hour) =>
  Number(hour >= 116 && (hour + 4) % 24 < 8 && hour < 164),
);
const COLUMNS = [
  "epoch_ms(tpep_pickup_datetime) // 1000",
  "(epoch_ms(tpep_dropoff_datetime) - epoch_ms(tpep_pickup_datetime)) // 1000",
  ...["PULocationID", "DOLocationID", "passenger_count", "100 * trip_distance", "100 * fare_amount"],
].map((sql) => `coalesce((${sql})::INTEGER, 0)`);

function addUp([pickups, durations, from, to, passengers, centimiles, cents], { pairs, hours, starts, ends }) {
  function add(sums, key, trip) {
    sums[SUMS * key]++;
    sums[SUMS * key + 1] += durations[trip];
    sums[SUMS * key + 2] += passengers[trip];
    sums[SUMS * key + 3] += centimiles[trip];
    sums[SUMS * key + 4] += cents[trip];
  }
  for (let trip = 0; trip < pickups.length; trip++) {
    if (durations[trip] < 0 || durations[trip] > 14_400) continue;
    const hour = (pickups[trip] / 3600) | 0;
    const endHour = ((pickups[trip] + durations[trip]) / 3600) | 0;
    // 1970 began on a Thursday.
    add(pairs, (from[trip] * ZONES + to[trip]) * 5 + DAYPARTS[(hour + 72) % WEEK_HOURS], trip);
    add(hours, hour & 1023, trip);
    add(starts, from[trip] * 24 + (hour % 24), trip);
    add(ends, (to[trip] * 24 + (hour % 24)) * 2 + NIGHTLIFE[(endHour + 72) % WEEK_HOURS], trip);
  }
}

const connection = await duckdb.connect(await duckdb.open(":memory:"));
let trips = 0;
for (const path of process.argv.slice(2)) {
  const sumsFor = (keys) => new Float64Array(SUMS * keys);
  const month = {
    pairs: sumsFor(ZONES * ZONES * 5),
    hours: sumsFor(1024),
    starts: sumsFor(ZONES * 24),
    ends: sumsFor(ZONES * 48),
  };
  const query = await duckdb.prepare(
    connection,
    `SELECT ${COLUMNS} FROM read_parquet('${path.replaceAll("'", "''")}')`,
  );
  const result = await duckdb.execute_prepared_streaming(query);
  for (let chunk = await duckdb.fetch_chunk(result); chunk && duckdb.data_chunk_get_size(chunk) > 0; ) {
    const [next, rows] = [duckdb.fetch_chunk(result), duckdb.data_chunk_get_size(chunk)];
    const columns = COLUMNS.map((_, column) => {
      const { buffer, byteOffset } = duckdb.vector_get_data(duckdb.data_chunk_get_vector(chunk, column), 4 * rows);
      return new Int32Array(buffer, byteOffset, rows);
    });
    addUp(columns, month);
    chunk = await next;
  }
  for (let at = 0; at < month.pairs.length; at += SUMS) trips += month.pairs[at];
}
console.log(String(trips));
