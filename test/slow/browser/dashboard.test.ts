import { parse } from "csv-parse/sync";
import { stringify } from "csv-stringify/sync";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { NEW_YORK } from "../../../src/cities/new-york/new-york.ts";
import { VIEWS } from "../../../src/trips/statistics/views.ts";
import { tripsCsv } from "../../support/api.ts";
import { argsOfCase, readExport } from "../../support/exports.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";
import { serveForTest, startServing } from "../../support/serving.ts";
import { describeWithData } from "../../support/shared-data.ts";
import { AWKWARD_IDS } from "../../support/trips.ts";
import { eventually, expectAccessible, figure, follow, mainText, newTab, rowsOf, select, shapesOf } from "./browser.ts";

const withCommas = (value) => Number(value).toLocaleString("en-US");

describe("the dashboard, on a few trips", () => {
  it("follows a paced replay without moving focus or scroll, and survives a restart", async (test) => {
    const page = await newTab(test, /^Failed to load resource: (net::ERR_|.* 503)/);
    const args = [scratchFile("trips.csv", tripsCsv(900)), "--data", scratchFolder(), "--speed", "3000"];
    const first = await serveForTest(args);
    const accepted = async () => Number(await figure(page, "Trips accepted"));
    await page.goto(`${first.url}/?show=totals`);
    await eventually(accepted).toBeGreaterThan(0);

    await page.getByRole("heading", { name: "Trips between boroughs" }).waitFor();
    const pairs = page.getByRole("table", { name: "Busiest pairs" });
    const focused = await pairs.locator("..").elementHandle();
    await focused.focus();
    await page.evaluate(() => scrollTo(0, 120));
    const [countBefore, pairsBefore] = [await accepted(), await pairs.textContent()];
    await eventually(accepted).toBeGreaterThan(countBefore);
    await eventually(() => pairs.textContent()).not.toBe(pairsBefore);
    expect(await focused.evaluate((element) => [element === document.activeElement, scrollY])).toEqual([true, 120]);

    await first.stop();
    const notice = page.getByRole("status").getByText("The server cannot be reached");
    await notice.waitFor();
    const [lastCount, lastPairs] = [await accepted(), await pairs.textContent()];
    expect(lastCount).toBeGreaterThan(countBefore);
    await serveForTest(args, { port: Number(new URL(first.url).port) });
    await notice.waitFor({ state: "hidden" });
    await eventually(accepted).toBeGreaterThan(lastCount);
    await eventually(() => pairs.textContent()).not.toBe(lastPairs);
  });

  it("shows a driver id that is an HTML tag as text, and finds it", async (test) => {
    const tag = "<img src=x onerror=alert(1)>";
    const { url } = await serveForTest([scratchFile("trips.csv", tripsCsv(6).replaceAll("a/b", tag))]);
    const page = await newTab(test);
    const ids = async () => (await rowsOf(page, "Drivers")).map(([id]) => id).sort();
    await page.goto(`${url}/?page=drivers`);
    await eventually(ids).toEqual([tag, "__proto__"]);
    await page.getByLabel("Search by id").fill("<img");
    await eventually(ids).toEqual([tag]);
    expect(await page.locator("main img").count()).toBe(0);
  });

  it("shows every awkward id and vendor as text", async (test) => {
    const rows = AWKWARD_IDS.map((id) => [id, id, "2025-01-06 08:00:00", "2025-01-06 08:10:00", 7]);
    const header = ["hack_license", "VendorID", "pickup_datetime", "dropoff_datetime", "PULocationID"];
    const { url } = await serveForTest([scratchFile("trips.csv", stringify([header, ...rows]))]);
    const page = await newTab(test);
    for (const address of ["page=drivers", "page=demand&view=vendor"]) {
      await page.goto(`${url}/?${address}`);
      // A chart breaks a label into lines of its own.
      const shown = async () => (await page.locator("main").textContent()).replaceAll("\n", "");
      for (const id of AWKWARD_IDS) await eventually(shown).toContain(id.replaceAll("\n", ""));
      expect(await page.locator("main img").count()).toBe(0);
    }
  });

  it("warns where utilization leaves out many trips", async (test) => {
    const rows = ["08:00:00,2025-01-06 08:30:00", "08:10:00,2025-01-06 08:20:00"].map(
      (times) => `a,2025-01-06 ${times},7`,
    );
    const file = scratchFile(
      "trips.csv",
      ["hack_license,pickup_datetime,dropoff_datetime,PULocationID", ...rows].join("\n"),
    );
    const { url } = await serveForTest([file]);
    const page = await newTab(test);
    await page.goto(`${url}/?page=drivers`);
    await eventually(() => mainText(page)).toContain("leave out 1 of 2 trips (50.0 %): 0 late and 1 overlapping");
  });

  it("says which files have driver ids, where these have none", async (test) => {
    const { url } = await serveForTest([scratchFile("trips.csv", tripsCsv(6).replace("hack_license", "remark"))]);
    const page = await newTab(test);
    await page.goto(`${url}/?page=drivers`);
    await eventually(() => mainText(page)).toMatch(/no driver.*2013/is);
    expect(await page.getByRole("table").count()).toBe(0);
  });
});

describe("the dashboard, on the sample", () => {
  /** What each page shows last. */
  const LANDMARKS = {
    overview: ['table[aria-label="Busiest pairs"]', 'h2:text("Trips between boroughs")'],
    routes: ["path.route"],
    draw: ["path.route", 'table[aria-label^="Your lines"]'],
    compare: ["fieldset svg"],
    demand: ['table[aria-label="Each service"]', "main svg"],
    drivers: ['table[aria-label="Drivers"]'],
    operations: ['table[aria-label="Partitions"]', 'table[aria-label="Rejected trips"] td'],
  };
  let server = null;
  beforeAll(async () => {
    server = await startServing(["sample"]);
    await server.finished();
  });
  afterAll(() => server?.stop());

  it("redraws the map for another method, reloads into the same view, and lights a focused route", async (test) => {
    const page = await newTab(test);
    const routes = () => shapesOf(page, "path.route");
    await page.goto(`${server.url}/?page=routes&area=Bronx&k=3`);
    await eventually(routes).not.toHaveLength(0);
    const optimal = await routes();
    await select(page, "method").selectOption("top");
    await eventually(routes).toSatisfy((shapes) => shapes.length > 1 && String(shapes) !== String(optimal));
    const top = await routes();

    await page.reload();
    await eventually(routes).toEqual(top);
    const choices = await Promise.all(["area", "method", "k"].map((name) => select(page, name).inputValue()));
    expect(choices).toEqual(["Bronx", "top", "3"]);

    const widths = () =>
      page
        .locator("path.route")
        .evaluateAll((paths) => paths.map((path) => Number.parseFloat(getComputedStyle(path).strokeWidth)));
    expect(new Set(await widths()).size).toBe(1);
    await page.getByRole("listitem").getByRole("button").first().focus();
    await page.keyboard.press("Tab");
    await eventually(widths).toSatisfy(([first, second]) => second > first);
  });

  it.for(Object.keys(LANDMARKS))(
    "has no serious violation on %s in either theme, and fits 400 px",
    async (name, test) => {
      const page = await newTab(test);
      await page.goto(`${server.url}/?page=${name}&area=Bronx&k=3&lines=3-32-185&route=1&theme=light`);
      for (const landmark of LANDMARKS[name]) await page.locator(landmark).first().waitFor({ state: "attached" });
      await expectAccessible(page);
    },
  );

  it("offers the other theme after the system's has changed", async (test) => {
    const page = await newTab(test);
    await page.emulateMedia({ colorScheme: "light" });
    // A busy page runs its effects late, and the change must not be missed before then.
    await page.addInitScript(() => {
      const later = window.setTimeout;
      window.setTimeout = (work, ms = 0, ...args) => later(work, ms + 1000, ...args);
    });
    await page.goto(`${server.url}/?page=demand`);
    await page.getByRole("button", { name: "Dark theme" }).waitFor();
    await page.emulateMedia({ colorScheme: "dark" });
    await page.getByRole("button", { name: "Light theme" }).click();
    expect(page.url()).toContain("theme=light");
  });

  it("draws each of the 24 views of demand, within 400 px", async (test) => {
    const page = await newTab(test);
    await page.setViewportSize({ width: 400, height: 720 });
    await page.goto(`${server.url}/?page=demand`);
    expect(VIEWS).toHaveLength(24);
    for (const { name, title, dimensions } of VIEWS) {
      await select(page, "view").selectOption(name);
      const section = page.locator("section", { has: page.getByRole("heading", { name: title, exact: true }) });
      const isMap = dimensions.some((dimension) => dimension.endsWith("_zone"));
      const marks = section.locator(isMap ? 'path.zone:not([fill="var(--land)"])' : "svg rect");
      await eventually(() => marks.count(), name).toBeGreaterThan(0);
      expect(await page.evaluate(() => document.documentElement.scrollWidth), name).toBeLessThanOrEqual(400);
    }
  });
});

describeWithData("the dashboard, on green-2023", () => {
  it("shows the export's figures on each page", async (test) => {
    const server = await serveForTest(argsOfCase("green-2023"), { exporting: true });
    const page = await newTab(test);
    await server.finished();
    const files = readExport(server.outFolder);
    const busiest = (name) => parse(files[name], { columns: true }).sort((a, b) => b.trips - a.trips);
    const zoneName = (id) => NEW_YORK.zones.find((zone) => zone.id === Number(id))?.name;
    const { read, accepted, rejected } = JSON.parse(files["summary.json"]);

    await page.goto(server.url);
    await eventually(() => figure(page, "Trips accepted")).toBe("203,770");
    await eventually(() => figure(page, "Trips rejected")).toBe(withCommas(read - accepted));
    const pairs = busiest("pair-frequency.csv")
      .map((row) => [zoneName(row.pickup_zone), zoneName(row.dropoff_zone), withCommas(row.trips)])
      .filter(([from, to]) => from && to);
    await eventually(() => rowsOf(page, "Busiest pairs")).toEqual(pairs.slice(0, 10));
    expect(pairs[0]).toEqual(["East Harlem North", "East Harlem South", "5,786"]);

    await follow(page, "Routes");
    const plan = JSON.parse(files["routes/manhattan/optimal.json"]);
    await eventually(() => mainText(page)).toContain(`of ${withCommas(plan.plannedTrips)} trips`);
    await eventually(() => figure(page, "Mean journey")).toBe(`${plan.journeys.meanMinutes.toFixed(1)}\u00a0min`);
    const listed = page.getByRole("listitem").getByRole("button");
    const ways = plan.routes.map(({ zones }) => [zones, zones.toReversed()].map(String).sort()[0]);
    expect(await listed.count()).toBe(new Set(ways).size);
    expect(await mainText(page)).not.toContain(plan.routes[0].names.join(" · "));
    await listed.first().click();
    await eventually(() => mainText(page)).toContain(plan.routes[0].names.join(" · "));

    await follow(page, "Demand");
    await select(page, "view").selectOption("pickup-zone");
    const zones = busiest("stats/pickup-zone.csv").map((row) => [zoneName(row.pickup_zone), withCommas(row.trips)]);
    await eventually(async () => (await rowsOf(page, "Highest zones")).slice(0, 10)).toEqual(zones.slice(0, 10));
    const [{ revenue, mean_fare }] = busiest("stats/overall.csv");
    await eventually(async () => (await rowsOf(page, "Each service"))[0]).toEqual(
      expect.arrayContaining(["203,770", `$${withCommas(Math.round(revenue))}`, `$${Number(mean_fare).toFixed(2)}`]),
    );

    await follow(page, "Drivers");
    expect(busiest("driver-utilization.csv")).toEqual([]);
    await eventually(() => mainText(page)).toMatch(/no driver/i);

    await follow(page, "Operations");
    const chart = page.locator("section", { hasText: "Rejections by rule" }).locator("svg text");
    await eventually(() => chart.allTextContents()).toEqual(
      expect.arrayContaining(Object.entries(rejected).flatMap(([rule, trips]) => [rule, withCommas(trips)])),
    );
  });
});
