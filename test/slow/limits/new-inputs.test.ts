// The heap's cap is the limit on memory, and the test's timeout that on time.

import { truncateSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { BY_ZONE, inventCity, numbered, squares } from "../../cities/invented.ts";
import { hailstream } from "../../support/cli.ts";
import { parquetOf } from "../../support/replays.ts";
import { folderOf, scratchFile, scratchFolder } from "../../support/scratch.ts";

const MEGABYTE = 2 ** 20;

async function expectRefusal(args, limit, heapMegabytes = 100) {
  const env = { NODE_OPTIONS: `--max-old-space-size=${heapMegabytes}` };
  const { code, stdout, stderr } = await hailstream(args, { env });
  expect({ code, stdout }, stderr.slice(0, 600)).toEqual({ code: 2, stdout: "" });
  expect(stderr).toMatch(/^hailstream: .{1,400}\.\n$/);
  expect(stderr).not.toMatch(/\. [A-Z]/);
  expect(stderr).toContain(limit);
}

const listOf = (count, itemAt) => Array.from({ length: count }, (_, at) => itemAt(at));
const objectOf = (count, value, prefix = "k") => Object.fromEntries(listOf(count, (at) => [prefix + at, value]));
const filling = (megabytes, text) => text.repeat(Math.floor((megabytes * MEGABYTE - 100) / text.length));
const tripsFile = () => scratchFile("trips.csv", "pickup_datetime,PULocationID\n2025-01-06 08:00:00,7\n");

/** The file gets a hole, which takes no room on the disk. */
function grownTo(bytes, path) {
  truncateSync(path, bytes);
  return path;
}

describe("a city file is refused", () => {
  it("over 1 MB", async () => {
    const { args, cityPath } = inventCity();
    grownTo(1000 * MEGABYTE, cityPath);
    await expectRefusal(["run", ...args], "city.json holds over 1 MB");
  });

  it.each([
    ["1,001 zones", { outlines: squares(numbered(1001), { width: 40 }) }, "the limit is 1,000"],
    ["10,000 zones", { outlines: squares(numbered(10_000), { width: 100 }) }, "the limit is 1,000"],
    ["9 services", { keys: { services: objectOf(9, BY_ZONE) } }, "1 to 8 services"],
    ["201 spellings of payments", { keys: { payments: objectOf(201, "card") } }, "at most 200 spellings"],
    ["5,001 links", { keys: { links: Array(5001).fill([1, 2]) } }, "at most 5,000"],
    ["1 MB of links that are no pairs", { keys: { links: Array(500_000).fill(1) } }, "at most 5,000"],
    ["a name of 101 characters", { keys: { name: "x".repeat(101) } }, "up to 100 characters"],
    [
      "1 MB of a column's names that are no texts",
      { keys: { services: { cab: { ...BY_ZONE, fare: Array(500_000).fill(1) } } } },
      "services.cab.fare",
    ],
    ["1 MB of empty services", { keys: { services: objectOf(80_000, {}) } }, "1 to 8 services"],
  ])("with %s", (_, parts, limit) => expectRefusal(["run", ...inventCity(parts).args], limit));
});

describe("aggregates are refused", () => {
  it.each([
    ["33 of them", listOf(33, (at) => ({ name: `a${at}`, by: {} })), "a namespace takes 32"],
    ["13 columns in by", { name: "a", by: objectOf(13, "hour") }, '"by": give at most 12'],
    ["33 sums", { name: "a", by: {}, sums: objectOf(33, "tipCents") }, '"sums": give at most 32'],
    ["a name of 61 characters", { name: "a".repeat(61), by: {} }, "up to 60"],
    ["windows kept for 8,785 hours", { name: "a", by: {}, window: { minutes: 1, keepHours: 8785 } }, "to 8784"],
  ])("with %s", async (_, exported, limit) => {
    const module = scratchFile("own.mjs", `export default ${JSON.stringify(exported)};`);
    await expectRefusal(["run", tripsFile(), "--aggregate", module], limit);
  });
});

it("an aggregate keeps 1,000,000 rows in a small heap, and leaves out the next", async () => {
  const trips = await parquetOf(
    "SELECT TIMESTAMP '2025-01-06' AS pickup_datetime, 7 AS PULocationID FROM range(1000001)",
  );
  const module = scratchFile("own.mjs", 'export default { name: "each", by: { row: (trip) => trip.origin.row } };');
  const { code, stdout, stderr } = await hailstream(
    ["run", scratchFile("trips.parquet", trips), "--aggregate", module, "--threads", "1"],
    { env: { NODE_OPTIONS: "--max-old-space-size=200" } },
  );
  expect(code, stderr.slice(0, 600)).toBe(0);
  expect(stdout + stderr).toContain("each has reached its limit on rows, and has left out 1 trip with a new key.");
}, 300_000);

describe("a file of lines is refused", () => {
  const routes = (path) => {
    const pairs = scratchFile("pairs.csv", "pickup_zone,dropoff_zone,trips\n236,237,5\n");
    return ["routes", "--pairs", pairs, "--lines", path];
  };

  it("over 4 MB", () => expectRefusal(routes(grownTo(1000 * MEGABYTE, scratchFile("lines.txt", ""))), "over 4 MB"));

  it.each([
    ["101 lines", () => "236,237\n".repeat(101), "from 1 to 100"],
    ["4 MB of rows", () => filling(4, "1,2\n"), "from 1 to 100"],
    ["4 MB of quoted rows", () => filling(4, '"1"\n'), "from 1 to 100"],
    ["4 MB of lines in JSON", () => `[${filling(4, "[1,2],")}[1,2]]`, "from 1 to 100"],
    ["201 stops", () => `${"236,237,".repeat(100)}236`, "more than 200 stops"],
    ["4 MB of stops", () => filling(4, "236,237,"), "more than 200 stops"],
    ["4 MB of stops between spaces", () => filling(4, "4 "), "more than 200 stops"],
  ])("with %s", (_, text, limit) => expectRefusal(routes(scratchFile("lines.txt", text())), limit));
});

describe("a graph of --links is refused", () => {
  const HEADER = "from,to,travel_time\n";
  const routes = (path) => ["routes", "--links", path, "--pairs", scratchFile("demand.csv", "from,to,demand\n1,2,5\n")];

  it("over 64 MB", () => expectRefusal(routes(grownTo(1000 * MEGABYTE, scratchFile("links.csv", ""))), "over 64 MB"));

  it.each([
    ["1,001 nodes", () => listOf(1000, (at) => `${at},${at + 1},1\n`).join(""), "at most 1000"],
    ["20,001 rows", () => "1,2,1\n".repeat(20_001), "over 20,000 rows"],
    ["1,441 minutes", () => "1,2,1441\n", "up to 1440"],
  ])("with %s", (_, rows, limit) => expectRefusal(routes(scratchFile("links.csv", HEADER + rows())), limit));

  it.each(["\n", "\r\n"])("with 64 MB of rows that end in %j", (ending) =>
    expectRefusal(routes(scratchFile("links.csv", HEADER + filling(64, `1,2,1${ending}`))), "over 20,000 rows", 300),
  );
});

describe("JSON trips are refused", () => {
  const TRIP = '{"pickup_datetime":"2025-01-06 08:00:00","PULocationID":7';

  it.each([
    ["an object of over 1 MB", () => `${TRIP},"note":"${"x".repeat(MEGABYTE)}"}`, "over 1 MB"],
    ["1,001 keys", () => listOf(999, (at) => `${TRIP},"k${at}":1}\n`).join(""), "over 1,000 different keys"],
  ])("with %s", (_, text, limit) => expectRefusal(["run", scratchFile("trips.json", `${TRIP}}\n${text()}`)], limit));

  it("with an object that is still open after 1,000 MB", () =>
    expectRefusal(["run", grownTo(1000 * MEGABYTE, scratchFile("trips.json", TRIP.padEnd(100_000)))], "over 1 MB"));
});

describe("a Delta table is refused", () => {
  const FIRST = `_delta_log/${"0".repeat(20)}`;
  const tableWith = async (name, content) =>
    folderOf({
      "a.parquet": await parquetOf("SELECT TIMESTAMP '2025-01-06' AS pickup_datetime, 7 AS PULocationID"),
      [name]: content,
    });

  it("with a commit of over 256 MB", async () => {
    const table = await tableWith(`${FIRST}.json`, "");
    grownTo(256 * MEGABYTE + 1, join(table, `${FIRST}.json`));
    await expectRefusal(["run", table], "over 256 MB");
  });

  it("with 500,001 actions in a checkpoint", async () => {
    const actions = await parquetOf(
      "SELECT { path: 'part-' || lpad(range::VARCHAR, 60, '0') || '.parquet' } AS add FROM range(500001)",
    );
    await expectRefusal(["run", await tableWith(`${FIRST}.checkpoint.parquet`, actions)], "over 500,000 actions");
  });

  it("with 10 million actions in a commit", async () => {
    await expectRefusal(["run", await tableWith(`${FIRST}.json`, "{}\n".repeat(10e6))], "over 500,000 actions");
  });

  it("with damage after more empty lines than a list can hold", async () => {
    await expectRefusal(["run", await tableWith(`${FIRST}.json`, `${"\n".repeat(150e6)}{`)], "is damaged", 300);
  });
});

it.each([
  ["stats", "--months", Array(1201).fill("0000..9999").join(), "at most 1200"],
  ["routes", "--last", "1455m", "from 15m to 24h"],
])("%s refuses too much in %s", (command, flag, value, limit) =>
  expectRefusal([command, flag, value, "--data", scratchFolder()], limit),
);

it("run refuses over 64 threads", async () => {
  expect(await hailstream(["run", "--threads", "65"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("Give a whole number from 1 to 64."),
  });
});
