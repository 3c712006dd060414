import { expect, it } from "vitest";
import { BY_ZONE, CHICAGO_TRIPS, inventCity, numbered, squares } from "../../cities/invented.ts";
import { scratchFile } from "../../support/scratch.ts";
import { serveForTest } from "../../support/serving.ts";
import {
  downloadedText,
  eventually,
  expectAccessible,
  figure,
  follow,
  mainText,
  newTab,
  numbersOfChart,
  rowsOf,
  select,
} from "./browser.ts";
import { fileOf, HEADER } from "./waves.ts";

async function opened(test, args, query, options = {}) {
  const server = await serveForTest(args, options);
  await server.finished();
  const page = await newTab(test);
  await page.goto(`${server.url}/?${query}`);
  return page;
}
const choicesOf = (page, name) => select(page, name).locator("option").allTextContents();
const barEdges = (page) =>
  page.locator(".chart rect").evaluateAll((bars) => bars.map((bar) => Number(bar.getAttribute("x"))));

it("follows the chosen months, and says where a figure does not follow a choice", async (test) => {
  const file = fileOf(
    ...[
      ["2025-01-06T08:00", "236,162", 30],
      ["2025-01-13T08:00", "236,162", 30],
      ["2025-01-07T08:00", "236,162", 40],
    ],
    ...[
      ["2025-01-09T08:00", "264,264", 9],
      ["2025-03-03T08:00", "161,237", 70],
    ],
  );
  const page = await opened(test, [file], "months=2025-01");
  await eventually(() => figure(page, "Trips accepted")).toBe("109");
  await page.getByText("leaves out 1 pair with an end off the map, such as Unknown to Unknown, with 9 trips").waitFor();
  expect(await page.locator(".strip title").allTextContents()).toContain("Feb 2025: 0 trips");

  await follow(page, "Demand");
  await select(page, "view").selectOption("weekday");
  await page.getByRole("img", { name: "Trips a day by Weekday" }).waitFor();
  expect((await numbersOfChart(page)).map(([, trips]) => trips)).toEqual(["30", "40", "9.0"]);
  await select(page, "view").selectOption("date");
  await eventually(() => barEdges(page)).toHaveLength(4);
  const [first, ...others] = await barEdges(page);
  expect(others.map((x) => Math.round((x - first) / (others[0] - first)))).toEqual([1, 3, 7]);
  await page.locator(".chart rect").nth(1).tap();
  await page.locator(".readout", { hasText: "2025-01-07: 40" }).waitFor();

  await select(page, "view").selectOption("pickup-zone");
  await select(page, "measure").selectOption("mean_miles");
  await eventually(() => rowsOf(page, "Highest zones")).toEqual([["Upper East Side North", "1.50 mi", "100"]]);
  await select(page, "view").selectOption("pickup-zone-hour");
  await select(page, "zone").selectOption("236");
  await page.getByText("the trips of all hours, unlike").waitFor();
});

it("dims an answer for an earlier choice until the next has come", async (test) => {
  const page = await opened(test, [fileOf(["2025-01-06T08:00", "236,162", 3], ["2025-02-03T08:00", "79,4", 5])], "");
  const pairs = page.locator("section", { hasText: "Busiest pairs" });
  await eventually(() => rowsOf(page, "Busiest pairs")).toHaveLength(2);
  const held = [];
  await page.route(/api\/pairs.*months/, (route) => held.push(route));
  await select(page, "months-to").selectOption("2025-01");
  await eventually(() => pairs.evaluate((section) => getComputedStyle(section).opacity)).toBe("0.6");
  await eventually(() => held.length).toBe(1);
  await held[0].continue();
  await eventually(() => pairs.getAttribute("aria-busy")).toBe("false");
  expect(await rowsOf(page, "Busiest pairs")).toHaveLength(1);
});

it("plays a snapshot while a fast replay expires its hours, and stops at a click", async (test) => {
  const { url } = await serveForTest([fileOf(["2025-01-06T00:00", "236,162", 20_000]), "--speed", "10000"]);
  const page = await newTab(test, /ERR_/);
  await page.goto(url);
  await eventually(async () => Number((await figure(page, "Trips accepted")).replace(",", ""))).toBeGreaterThan(1600);
  await page.getByRole("button", { name: "Play the day" }).click();
  await page.getByText("The day is held").waitFor();
  const hour = () => page.getByRole("slider").getAttribute("aria-valuetext");
  for (let step = 0; step < 8; step++) {
    const before = await hour();
    await eventually(hour).not.toBe(before);
    expect(await rowsOf(page, "Busiest pairs")).toEqual([["Upper East Side North", "Midtown East", "60"]]);
  }
  await page.getByRole("slider").fill("90");
  await page.waitForTimeout(800);
  expect(await page.getByRole("slider").inputValue()).toBe("90");
});

it("warns of a service that one side lacks, and of a month of strays", async (test) => {
  const green = scratchFile(
    "green.csv",
    `${HEADER.replaceAll("tpep", "lpep")}\n2,2025-01-06 08:00:00,2025-01-06 08:10:00,7,7,1,1`,
  );
  const yellow = fileOf(["2025-01-06T08:00", "236,162", 500], ["2025-02-01T00:00", "236,162", 4]);
  const page = await opened(test, [yellow, green], "page=compare&before=2025-01&after=2025-02");
  await page.getByText("There are green trips in 2025-01 and none in 2025-02").waitFor();
  await page.getByText("There are only 4 yellow trips in 2025-02, against 500").waitFor();
});

it("charts all of a large aggregate, its percentiles as a band, and its ratios", async (test) => {
  const module = scratchFile(
    "minutes.mjs",
    `export default {
      name: "minutes", by: { weekday: "weekday", minute: (trip) => trip.pickupTime / 60000 }, sums: { twos: () => 2 },
      percentiles: { past: { of: (trip) => (trip.pickupTime / 60000) % 60, at: [10, 50, 90] } },
      ratios: { rate: { of: "twos", per: "trips" } },
    };`,
  );
  const file = fileOf(["2025-01-06T00:00", "236,162", 21 * 1440]);
  const page = await opened(test, [file], "page=demand&view=minutes&theme=light", { aggregates: [module] });
  const figures = async () => (await rowsOf(page, "The numbers")).map(([, value]) => value);
  expect((await numbersOfChart(page))[0]).toEqual(["Monday", "4,320"]);
  for (const [measure, text] of [
    ["rate", "2"],
    ["past_p50", "29 (5 to 53)"],
  ]) {
    await select(page, "measure").selectOption(measure);
    await page.getByRole("img", { name: `${measure} by weekday` }).waitFor();
    await numbersOfChart(page);
    expect(await figures()).toEqual(Array(7).fill(text));
  }
  await expectAccessible(page);
});

it("offers only what has data, and downloads it with names and in the page's units", async (test) => {
  const { args } = inventCity({
    keys: {
      services: { bike: { ...BY_ZONE, distance: "km" }, scooter: { ...BY_ZONE, pickupTime: "other" } },
      distanceUnit: "km",
    },
    outlines: squares(numbered(3)),
    trips: ["began,ended,from,to,km", "2024-05-06 08:00:00,2024-05-06 08:30:00,1,3,8.05"],
  });
  const page = await opened(test, args, "page=demand&view=pickup-zone");
  await eventually(() => choicesOf(page, "measure")).toEqual([
    "Trips",
    "Mean distance (km)",
    "Mean duration (minutes)",
    "Speed (km/h)",
  ]);
  await eventually(async () => (await choicesOf(page, "view")).join()).not.toMatch(/payment|vendor|base/);
  expect(await mainText(page)).not.toMatch(/tip|pay|scooter/i);
  expect(await downloadedText(page, "Download CSV")).toMatch(
    /^service,pickup_zone,pickup_zone_name,trips,mean_km,mean_minutes,kmh\nbike,1,.+,1,8\.0\d+,30,16\.\d+\n$/,
  );
});

it("shows the fleet, sorts drivers without a figure last, and downloads those that are listed", async (test) => {
  const trips = [
    ["=a", "08:00", "08:00"],
    ["b", "08:00", "08:10"],
    ["b", "08:30", "08:40"],
    ["c", "08:00", "08:10"],
  ];
  const rows = trips.map(([id, from, to]) => `${id},2025-01-06 ${from}:00,2025-01-06 ${to}:00,7,7`);
  const file = scratchFile(
    "trips.csv",
    ["hack_license,pickup_datetime,dropoff_datetime,PULocationID,DOLocationID", ...rows].join("\n"),
  );
  const page = await opened(
    test,
    [file, "--fleet"],
    "page=drivers&sort=utilization&order=asc&months=2025-01&theme=light",
  );
  const ids = async () => (await rowsOf(page, "Drivers")).map(([id]) => id);
  await eventually(ids).toEqual(["b", "c", "=a"]);
  await page.getByRole("heading", { name: "Each driver, in all months" }).waitFor();
  await eventually(() => figure(page, "Vehicles needed")).toBe("3");
  expect(await numbersOfChart(page)).toEqual([
    ["Needed", "8", "3"],
    ["Used", "8", "3"],
  ]);
  expect((await downloadedText(page, "Download CSV")).split("\n").map((row) => row.split(",")[0])).toEqual([
    "driver",
    "b",
    "c",
    "'=a",
    "",
  ]);
  await page.getByLabel("Least trips").fill("2");
  await page.keyboard.press("Enter");
  await eventually(ids).toEqual(["b"]);
  await expectAccessible(page);
});

it("names a rule's meaning and the field at fault", async (test) => {
  const file = scratchFile(
    "trips.csv",
    `${HEADER},passenger_count\n2,2025-01-06 08:00:00,2025-01-06 08:10:00,4,7,1,1,0`,
  );
  const page = await opened(test, [file, "--clean", "no-passengers"], "page=operations");
  await page.getByText("The trip has 0 passengers.").waitFor();
  await eventually(() => rowsOf(page, "Rejected trips")).toEqual([["0", "6 Jan 2025, 08:00:00", "trips.csv", "1"]]);
});

it("keeps the theme after Back", async (test) => {
  const page = await opened(test, [scratchFile("chicago.csv", CHICAGO_TRIPS)], "theme=light");
  await follow(page, "Drivers");
  await page.getByRole("button", { name: "Dark theme" }).click();
  await page.goBack();
  await eventually(() => page.url()).toMatch(/\?theme=dark$/);
  expect(await page.locator("html").getAttribute("data-theme")).toBe("dark");
});
