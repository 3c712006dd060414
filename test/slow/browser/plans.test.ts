import { strFromU8, unzipSync } from "fflate";
import { expect, it } from "vitest";
import { BUS_FEED, feedZip } from "../../planning/feeds.ts";
import { startHailstream } from "../../support/cli.ts";
import { expectValidFeed } from "../../support/gtfs-validator.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";
import { serveForTest } from "../../support/serving.ts";
import {
  downloaded,
  downloadedText,
  eventually,
  expectAccessible,
  figure,
  follow,
  newTab,
  numbersOfChart,
  rowsOf,
  select,
} from "./browser.ts";
import { fileOf } from "./waves.ts";

const someTrips = () =>
  fileOf(
    ["2025-01-06T08:00", "74,13", 50],
    ["2025-01-06T08:00", "13,74", 40],
    ["2025-01-06T08:00", "166,4", 30],
    ["2025-01-06T08:00", "236,162", 20],
  );

async function opened(test, query) {
  const server = await serveForTest([someTrips()]);
  await server.finished();
  const page = await newTab(test, /status of 400/);
  await page.goto(`${server.url}/?${query}`);
  return page;
}
const listed = (page) =>
  page
    .locator(".routes > li")
    .evaluateAll((items) =>
      items.map((item) =>
        [".badge", "strong"].map((part) => item.querySelector(part).textContent.replace(/[↔→]/, "to")),
      ),
    );
const zone = (page, id) => page.locator(`[data-zone="${id}"]`);
const drawn = (page) => new URL(page.url()).searchParams.get("lines");
const stopsOf = (page) => page.locator(".stops span").allTextContents();

it("downloads the plan on the screen while a replay changes it, as a valid feed with its choices", async (test) => {
  const { url } = await serveForTest(["sample", "--speed", "3000"]);
  const page = await newTab(test, /ERR_/);
  await page.goto(`${url}/?page=routes&method=lines&k=5`);
  await eventually(() => listed(page)).toHaveLength(5);
  // The page's plan is held, so that the server's is sure to differ from it.
  await page.route(/api\/routes/, () => {});
  const title = () => page.getByRole("heading", { name: "routes cover" }).textContent();
  const tripsOnServer = async () => (await (await fetch(`${url}/api/routes?method=top`)).json()).plannedTrips;
  const earlier = await tripsOnServer();
  await eventually(tripsOnServer).toBeGreaterThan(earlier + 300);

  const { features } = JSON.parse(await downloadedText(page, "GeoJSON"));
  expect(features.map(({ properties }) => [String(properties.rank), properties.name])).toEqual(await listed(page));
  expect(await title()).toContain(`of ${features[0].properties.plannedTrips.toLocaleString("en-US")} trips`);
  expect(features[0].properties.choices).toMatch(/^area Manhattan; method lines; .*k 5; /);
  const feed = await downloaded(page, "GTFS");
  const rows = strFromU8(unzipSync(feed)["routes.txt"]).trim().split("\n").slice(1);
  expect(rows.map((row) => row.split(",").slice(2, 4))).toEqual(await listed(page));
  expectValidFeed(scratchFile("feed.zip", feed), test.skip);
});

it("numbers routes as their file does, and saves the map with a scale, a legend and names", async (test) => {
  const page = await opened(test, "page=routes&k=3");
  await eventually(async () => (await listed(page)).map(([number]) => number)).toEqual(["1", "3"]);
  const texts = await page.evaluate(
    (file) =>
      [...new DOMParser().parseFromString(file, "image/svg+xml").querySelectorAll("text")].map(
        (text) => text.textContent,
      ),
    await downloadedText(page, "Save as SVG"),
  );
  expect(texts).toEqual(
    expect.arrayContaining([
      "New York: Map of the routes for Manhattan",
      "1 and 2. East Harlem North ↔ Battery Park City",
      "1 mi",
    ]),
  );
  expect(await downloadedText(page, "Save as SVG")).not.toContain("var(");

  const map = page.getByRole("img", { name: "Map of the routes" });
  const named = await map.locator("text").count();
  for (const _ of [1, 2]) await map.press("+");
  await eventually(() => map.locator("text").count()).toBeGreaterThan(named + 5);
  await select(page, "area").selectOption("Queens");
  await eventually(() => map.locator("g").first().getAttribute("transform")).toBe("translate(0,0) scale(1)");
});

it("plans and scores for a number of buses, and shows what more would buy", async (test) => {
  const page = await opened(test, "page=routes&theme=light");
  await page.getByLabel("Buses").fill("20");
  await page.keyboard.press("Enter");
  await eventually(async () => Number(await figure(page, "Vehicles"))).toSatisfy((buses) => buses > 10 && buses <= 20);
  const withWaits = Number.parseFloat(await figure(page, "With waits"));
  const curve = await numbersOfChart(page);
  expect(curve.map(([, buses]) => buses)).toEqual(["20", "25", "30", "40"]);
  expect(Number(curve[3][2])).toBeLessThan(withWaits);
  await page.getByRole("button", { name: "Edit these lines" }).click();
  await eventually(async () => Number.parseFloat((await rowsOf(page, "Your lines"))[1][1])).toBeCloseTo(withWaits, 0);
  await expectAccessible(page);
});

it("shows the command's warnings with a plan", async (test) => {
  const server = await serveForTest([fileOf(["2025-01-06T08:00", "236,162", 1], ["2025-01-06T08:00", "202,236", 500])]);
  await server.finished();
  const { notices } = await (await fetch(`${server.url}/api/routes`)).json();
  expect(notices).not.toEqual([]);
  const page = await newTab(test);
  await page.goto(`${server.url}/?page=routes`);
  await eventually(() => page.locator(".notice").allTextContents()).toEqual(notices);
});

it("picks a filled-in stop up, lists it as such, and keeps the drawing across pages", async (test) => {
  const page = await opened(test, "page=draw");
  await zone(page, 236).dblclick();
  await page.getByText("Click a blue zone to add a stop").waitFor();
  await zone(page, 162).click();
  const line = ["Upper East Side North", "Upper East Side South, filled in", "Midtown East"];
  await eventually(() => stopsOf(page)).toEqual(line);
  await zone(page, 237).click();
  await page.getByRole("button", { name: "Move Upper East Side South", pressed: true }).waitFor();
  expect(drawn(page)).toBe("236-237-162");
  await page.getByRole("button", { name: "Remove Upper East Side South" }).click();
  await eventually(() => stopsOf(page)).toEqual(line);
  expect(await Promise.all([202, 7, 4].map((id) => zone(page, id).getAttribute("fill")))).toEqual([
    "var(--wash)",
    "var(--wash)",
    "var(--q0)",
  ]);

  await follow(page, "Demand");
  await follow(page, "Draw");
  await page.getByText(/every \d+.min/).waitFor();
  expect(JSON.parse(await downloadedText(page, "GeoJSON")).features[0].properties.zones).toBe("236 237 162");
});

it("scores a plan for unserved trips on those trips when it is edited", async (test) => {
  const server = startHailstream([
    "run",
    someTrips(),
    "--serve",
    "--port",
    "0",
    "--offline",
    "--cache",
    scratchFolder(),
    "--gtfs",
    feedZip(BUS_FEED),
  ]);
  const [url] = await server.waitForOutput(/http:\/\/127\.0\.0\.1:\d+/);
  await server.waitForOutput(/accepted/);
  const page = await newTab(test);
  await page.goto(`${url}/?page=routes&method=lines&k=1&unserved=true`);
  await page.getByRole("button", { name: "Edit these lines" }).click();
  await page.getByText(/every \d+.min/).waitFor();
  expect(await select(page, "unserved").inputValue()).toBe("true");
  expect(JSON.parse(await downloadedText(page, "GeoJSON")).features[0].properties.choices).toContain("unserved true");
});
