import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { parquetOf, readTrips } from "./read-trips.ts";

const PICKUP = "2024-01-15T19:05:09Z";
const TIME = "TIMESTAMP '2024-01-15 14:05:09'";
const readQuery = async (select) => readTrips(await parquetOf(select));
const readArrow = (name, options = {}) =>
  readTrips(fileURLToPath(new URL(`arrow/${name}.parquet`, import.meta.url)), options);

it.each([
  "TIMESTAMP_MS '2024-01-15 14:05:09.999'",
  "TIMESTAMP '2024-01-15 14:05:09.999999'",
  "TIMESTAMP_NS '2024-01-15 14:05:09.999999999'",
  "'01/15/2024 02:05:09 PM'",
  "'2024-01-15 14:05:09'::BLOB",
  "1705327509000::BIGINT",
  "1705327509::DOUBLE",
])("reads the time %s", async (time) => {
  expect((await readQuery(`SELECT ${time} pickup_datetime, 4 PULocationID`)).column("pickup")).toEqual([PICKUP]);
});

it.each(["DATE '2024-01-15'", "TIMESTAMP '2024-01-15'"])("joins %s with a time of day", async (date) => {
  const { column } = await readQuery(`SELECT ${date} pickup_date, TIME '14:05:09' pickup_time, 4 PULocationID`);
  expect(column("pickup")).toEqual([PICKUP]);
});

it("reads times in New York's zone with no warning", async () => {
  const { column, warnings } = await readArrow("new-york");
  expect([column("pickup"), warnings]).toEqual([[PICKUP, PICKUP], []]);
});

it.each(["utc", "int96"])(
  "reads %s times as New York's with a warning, unless --times says otherwise",
  async (name) => {
    const { trips, warnings } = await readArrow(name);
    expect([trips[0].pickup, warnings]).toEqual([PICKUP, [expect.stringContaining("--times utc")]]);
    expect((await readArrow(name, { times: "utc" })).trips[0].pickup).toBe("2024-01-15T14:05:09Z");
  },
);

it("converts a column of another zone with a warning, unless --times wall keeps its clock's times", async () => {
  const { trips, warnings } = await readArrow("kolkata");
  expect([trips[0].pickup, warnings]).toEqual(["2024-01-15T08:35:09Z", [expect.stringContaining("+05:30")]]);
  const wall = await readArrow("kolkata", { times: "wall" });
  expect([wall.trips[0].pickup, wall.warnings]).toEqual([PICKUP, []]);
});

it.each(["DOUBLE", "FLOAT", "DECIMAL(9, 3)", "DECIMAL(38, 9)", "DECIMAL(38, 18)", "VARCHAR"])(
  "rounds every half cent of a %s away from zero",
  async (type) => {
    const { column } = await readQuery(
      `SELECT ${TIME} pickup_datetime, 4 PULocationID, (range * 0.01 + 0.005)::VARCHAR::${type} total_amount FROM range(3000)`,
    );
    expect(column("totalCents")).toEqual(Array.from({ length: 3000 }, (_, cents) => cents + 1));
  },
);

it.each(["UTINYINT", "BIGINT", "FLOAT", "DECIMAL(38, 9)", "DOUBLE::VARCHAR", "VARCHAR::BLOB", "VARCHAR::ENUM('2')"])(
  "reads codes stored as %s",
  async (type) => {
    const codes = ["PULocationID", "VendorID", "payment_type", "RatecodeID"].map((name) => `2::${type} ${name}`);
    const { trips } = await readQuery(`SELECT ${TIME} pickup_datetime, ${codes} FROM range(100)`);
    expect(trips.at(-1)).toMatchObject({ pickupZone: 2, vendor: "2", payment: 2, rateCode: 2 });
  },
);

it("reads columns of the null type as missing", async () => {
  const { trips, warnings } = await readArrow("null-type");
  expect(trips[0]).toEqual({ service: 2, row: 1, findings: 0, pickup: PICKUP, pickupZone: 4 });
  expect(warnings).toEqual([]);
});

it("adds the fee from either of airport_fee and Airport_fee", async () => {
  const { column, warnings } = await readArrow("airport-fees");
  expect([column("totalCents"), warnings]).toEqual([[1125, 1175], []]);
});
