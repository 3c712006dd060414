// Each limit lets its own number through. test/slow/limits has the refusals as the command gives them.

import { writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { readCityFile } from "../../src/cities/city-file/read.ts";
import { NEW_YORK } from "../../src/cities/new-york/new-york.ts";
import { JsonObjects } from "../../src/files/json-objects.ts";
import { run } from "../../src/index.ts";
import { InputError } from "../../src/messages/errors.ts";
import { loadAggregates } from "../../src/namespace/given-aggregates.ts";
import { linesOnLinks } from "../../src/planning/given-lines.ts";
import { parseLines, readLines } from "../../src/planning/lines-file.ts";
import { readLinks } from "../../src/planning/links-file.ts";
import { JsonTable } from "../../src/sources/reading/json-table.ts";
import { parseMonths } from "../../src/trips/month-ranges.ts";
import { BY_ZONE, inventCity, squares } from "../cities/invented.ts";
import { readExport } from "../support/exports.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";
import { serveForTest } from "../support/serving.ts";

const MEGABYTE = 2 ** 20;
const TRIPS = "pickup_datetime,PULocationID\n2025-01-06 08:00:00,7\n2025-01-06 08:00:00,8\n";

const listOf = (count, itemAt) => Array.from({ length: count }, (_, at) => itemAt(at));
const objectOf = (count, value) => Object.fromEntries(listOf(count, (at) => [`k${at}`, value]));
const ignore = () => {};

const cityWith = (keys, outlines = undefined) => readCityFile(inventCity({ keys, outlines }).cityPath);
const linksOf = (rows) => readLinks(scratchFile("links.csv", `from,to,travel_time\n${rows.join("\n")}\n`), ignore);
const chainOf = (nodes) => linksOf(listOf(nodes - 1, (at) => `${at + 1},${at + 2},1`));
const aggregateWith = (keys) => loadAggregates([{ name: "a", by: {}, ...keys }]);

function cityOfBytes(bytes) {
  const { cityPath, description } = inventCity();
  writeFileSync(cityPath, JSON.stringify(description).padEnd(bytes));
  return readCityFile(cityPath);
}

describe("the limit", () => {
  it.each([
    ["a city file's bytes", MEGABYTE, cityOfBytes, "over 1 MB"],
    ["services", 8, (count) => cityWith({ services: objectOf(count, BY_ZONE) }), "1 to 8 services"],
    ["spellings of payments", 200, (count) => cityWith({ payments: objectOf(count, "card") }), "at most 200"],
    ["a payment's name", 40, (count) => cityWith({ payments: { CC: "x".repeat(count) } }), "up to 40"],
    ["a city's links", 5000, (count) => cityWith({ links: Array(count).fill([1, 3]) }), "at most 5,000"],
    ["a city's name", 100, (count) => cityWith({ name: "x".repeat(count) }), "up to 100"],
    [
      "a zone's name",
      100,
      (count) => cityWith({ zones: { name: "name" } }, squares([{ id: 1, name: "x".repeat(count) }])),
      "over 100 characters",
    ],
    [
      "the names of one column",
      20,
      (count) => cityWith({ services: { cab: { ...BY_ZONE, fare: Array(count).fill("fare") } } }),
      "up to 20 names",
    ],
    ["aggregates", 32, (count) => loadAggregates(listOf(count, (at) => ({ name: `a${at}`, by: {} }))), "takes 32"],
    ["columns in by", 12, (count) => aggregateWith({ by: objectOf(count, "hour") }), "at most 12"],
    ["sums", 32, (count) => aggregateWith({ sums: objectOf(count, "tipCents") }), "at most 32"],
    ["an aggregate's name", 60, (count) => aggregateWith({ name: "a".repeat(count) }), "up to 60"],
    ["keepHours", 8784, (keepHours) => aggregateWith({ window: { minutes: 60, keepHours } }), "to 8784"],
    [
      "the bytes of lines",
      4 * MEGABYTE,
      (bytes) => readLines(scratchFile("lines.txt", "1,2\n#".padEnd(bytes, "x"))),
      "over 4 MB",
    ],
    ["lines in rows", 100, (count) => parseLines("# A line\n1,2\n\n".repeat(count), "mine"), "from 1 to 100"],
    ["lines in JSON", 100, (count) => parseLines(Array(count).fill([1, 2]), "mine"), "from 1 to 100"],
    [
      "the lists in the JSON of lines",
      250_000,
      (count) => parseLines(JSON.stringify({ lines: ["1,2"], points: Array(count - 3).fill([]) }), "mine"),
      "over 250,000 lists",
    ],
    [
      "stops, with those that fill a gap,",
      200,
      async (count) => linesOnLinks(await chainOf(count), parseLines(`1,${count}`, "mine"), ignore),
      "more than 200 stops",
    ],
    ["nodes", 1000, (count) => linksOf(listOf(count - 1, (at) => `0,${at + 1},1`)), "at most 1000"],
    ["rows of links", 20_000, (count) => linksOf(listOf(count, (at) => `0,${1 + (at % 99)},1`)), "over 20,000 rows"],
    ["a link's minutes", 1440, (minutes) => linksOf([`1,2,${minutes}`]), "up to 1440"],
    ["ranges of months", 1200, (count) => parseMonths(Array(count).fill("2024").join()), "at most 1200"],
  ])("on %s is %d", async (_, limit, read, words) => {
    await read(limit);
    const error = await (async () => read(limit + 1))().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toContain(words);
  });

  it("on a link's minutes names the right line of a long file from Windows", async () => {
    // The text is read in pieces of 65,536 characters, and the first ends between a return and its line feed.
    const rows = `${"from,to,travel_time\r\n1,2,1".padEnd(65_535)}\r\n1,2,1441`;
    await expect(readLinks(scratchFile("links.csv", rows), ignore)).rejects.toThrow("Line 3 of");
  });

  it("on a JSON object is 1 MB, and that on keys 1,000", async () => {
    async function objectOfBytes(bytes) {
      const chunks = [Buffer.from(`${"{".padEnd(bytes - 1)}}`)];
      for await (const objects of new JsonObjects().read(chunks)) return [...objects];
    }
    expect(await objectOfBytes(MEGABYTE)).toEqual([{}]);
    await expect(objectOfBytes(MEGABYTE + 1)).rejects.toThrow("over 1 MB");
    const table = new JsonTable(NEW_YORK);
    table.cellsOf(objectOf(1000, 1));
    expect(() => table.cellsOf({ further: 1 })).toThrow("over 1,000 different keys");
  });

  it("on months in the API is 4,000 characters", async () => {
    const server = await serveForTest([scratchFile("trips.csv", TRIPS)]);
    await server.finished();
    const answerTo = (length) => fetch(`${server.url}/api/boroughs?months=${"2025".padEnd(length, "+")}`);
    expect(await (await answerTo(4000)).json()).toMatchObject({ months: ["2025-01"] });
    expect(await (await answerTo(4001)).json()).toMatchObject({
      statusCode: 400,
      message: expect.stringContaining("4000"),
    });
  });

  it("on an aggregate's texts is 200 characters, and that on its sums under 2⁵²", async () => {
    const [out, warnings] = [scratchFolder(), []];
    const aggregates = [
      { name: "texts", by: { text: (trip) => "x".repeat(193 + trip.pickupZone) } },
      { name: "sums", by: { zone: "pickup_zone" }, sums: { sum: (trip) => 2 ** 52 - 8 + trip.pickupZone } },
    ];
    await run([scratchFile("trips.csv", TRIPS)], { aggregates, out, onWarning: (text) => warnings.push(text) });
    expect(readExport(out)).toMatchObject({
      "aggregates/texts.csv": `text,trips\n${"x".repeat(200)},1\n`,
      "aggregates/sums.csv": "zone,trips,sum\n7,1,4503599627370495\n8,1,\n",
    });
    expect(warnings.join("\n")).toMatch(/^texts lacks 1 trip .* up to 200 characters/m);
    expect(warnings.join("\n")).toMatch(/^sums has no sum in 1 row, where that sum is too large/m);
  });
});
