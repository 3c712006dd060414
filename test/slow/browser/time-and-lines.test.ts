import { parse } from "csv-parse/sync";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { hailstream } from "../../support/cli.ts";
import { readExport } from "../../support/exports.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";
import { serveForTest, startServing } from "../../support/serving.ts";
import {
  downloadedText,
  eventually,
  expectAccessible,
  figure,
  follow,
  newTab,
  rowsOf,
  select,
  shapesOf,
} from "./browser.ts";

import { fileOf, HEADER } from "./waves.ts";

const threeMonths = () =>
  fileOf(
    ["2025-01-06T08:00", "236,162", 30],
    ["2025-02-03T08:00", "236,162", 10],
    ["2025-02-03T09:00", "79,4", 50],
    ["2025-03-03T08:00", "161,237", 70],
  );
const hourMap = (page) => page.getByRole("img", { name: "Map of an hour's pickups" });
const pickupsIn = (map, zone) => map.locator(`[data-zone="${zone}"] title`).textContent();

describe("the present", () => {
  it("moves during a paced replay, in six windows at once", async (test) => {
    const file = fileOf(["2025-01-06T06:00", "236,162", 360], ["2025-01-06T12:00", "132,161", 6000]);
    const page = await newTab(test, /ERR_/);
    const { url } = await serveForTest([file, "--speed", "1500"]);
    await page.goto(url);
    await eventually(() => pickupsIn(hourMap(page), 236)).toMatch(/: \d+$/);
    await eventually(() => pickupsIn(hourMap(page), 132)).toMatch(/: \d+$/);
    await eventually(() => pickupsIn(hourMap(page), 236)).toMatch(/none$/);

    const windows = [page];
    while (windows.length < 6) {
      windows.push(await page.context().newPage());
      await windows.at(-1).goto(url);
    }
    const stateOf = (one) =>
      Promise.all([figure(one, "Trips accepted"), one.getByRole("slider").getAttribute("aria-valuetext")]);
    const before = await Promise.all(windows.map(stateOf));
    for (const [at, one] of windows.entries()) {
      await eventually(() => stateOf(one)).toSatisfy((state) => state.every((text, nth) => text !== before[at][nth]));
      expect(await one.getByRole("status").textContent()).toBe("");
    }
  });

  it("goes back through the day by drag, key and play, and reloads into the same hour", async (test) => {
    const server = await serveForTest([
      fileOf(["2025-01-06T06:00", "236,162", 60], ["2025-01-06T09:00", "132,161", 60]),
    ]);
    await server.finished();
    const page = await newTab(test);
    await page.goto(`${server.url}/?theme=light`);
    await page.getByRole("button", { name: "Last hour" }).click();
    await page.getByText("09:00 to 10:00: 60 trips so far").waitFor();
    await page.getByRole("slider").press("ArrowLeft");
    await page.getByText("08:45 to 09:45: 45 trips").waitFor();
    const strip = page.getByRole("img", { name: "last 24 hours" });
    await strip.click({ position: { x: ((await strip.boundingBox()).width * 82.5) / 96, y: 20 } });
    await page.reload();
    await page.getByText("06:00 to 07:00: 60 trips").waitFor();
    expect(await pickupsIn(hourMap(page), 236)).toBe("Upper East Side North: 60");
    await eventually(() => rowsOf(page, "Busiest pairs")).toEqual([["Upper East Side North", "Midtown East", "60"]]);
    await page.getByRole("button", { name: "Play the day" }).click();
    await page.getByRole("heading", { name: "Pickups in the last hour" }).waitFor();
    await expectAccessible(page);
  });
});

describe("months", () => {
  it("are picked on the chart, match the export, and hold for other pages", async (test) => {
    const [file, data, out] = [threeMonths(), scratchFolder(), scratchFolder()];
    const server = await serveForTest([file]);
    await hailstream(["run", file, "--data", data]);
    await Promise.all([hailstream(["export", out, "--data", data, "--months", "2025-02..2025-03"]), server.finished()]);
    const exported = parse(readExport(out)["pair-frequency.csv"], { columns: true }).map(({ trips }) => trips);
    const page = await newTab(test);
    await page.goto(server.url);
    const strip = page.getByRole("img", { name: "trips by month" });
    await strip.dragTo(strip, { sourcePosition: { x: 100, y: 20 }, targetPosition: { x: 180, y: 20 } });
    await page.reload();
    await eventually(async () => (await rowsOf(page, "Busiest pairs")).map((row) => row[2])).toEqual(
      exported.sort().reverse(),
    );
    await follow(page, "Routes");
    await page.getByText("Feb 2025 to Mar 2025, 130 trips").waitFor();
    await select(page, "area").selectOption("Manhattan");
    await page.getByRole("heading", { name: "of 130 trips" }).waitFor();
    await follow(page, "Demand");
    await select(page, "months-to").selectOption("2025-02");
    await eventually(async () => (await rowsOf(page, "Each service"))[0]?.[1]).toBe("60");
  });

  it("are compared, and reload into the same comparison", async (test) => {
    const server = await serveForTest([threeMonths()]);
    await server.finished();
    const page = await newTab(test);
    await page.goto(`${server.url}/?page=compare&theme=light`);
    await eventually(() => figure(page, "Trips a day")).toBe("70");
    await select(page, "before-to").selectOption("2025-01");
    await select(page, "after-to").selectOption("2025-02");
    await page.reload();
    await eventually(() => rowsOf(page, "Pairs that fell most")).toEqual([
      ["Upper East Side North → Midtown East", "30.0", "10.0", "−20.0"],
    ]);
    expect(await rowsOf(page, "Pairs that rose most")).toEqual([
      ["East Village → Alphabet City", "0.0", "50.0", "+50.0"],
    ]);
    expect(await rowsOf(page, "Zones that rose most")).toEqual([["East Village", "0.0", "50.0", "+50.0"]]);
    await select(page, "zone").selectOption("236");
    await page.locator("output", { hasText: "Upper East Side North: from 30.0 to 10.0 a day" }).waitFor();
    expect(await downloadedText(page, "pairs as CSV")).toContain("79,East Village,4,Alphabet City,0,50,50\n");
    const fillOf = (zone) => page.locator(`[data-zone="${zone}"]`).first().getAttribute("fill");
    expect(await Promise.all([236, 7, 79].map(fillOf))).toEqual(["var(--d0)", "var(--d3)", "var(--d6)"]);
    expect([await figure(page, "Covered before"), await figure(page, "Covered after")]).toEqual([
      "100.0\u00a0%",
      "16.7\u00a0%",
    ]);
    await expectAccessible(page);
  });
});

describe("on the sample", () => {
  let server = null;
  beforeAll(async () => {
    const aggregates = ["docs/examples/airport-tips.mjs"];
    server = await startServing(["sample"], { aggregates });
    await server.finished();
  });
  afterAll(() => server?.stop());

  it("draws a line whose figures are those of routes --lines, by mouse and keyboard, with undo", async (test) => {
    const page = await newTab(test);
    await page.goto(`${server.url}/?page=draw`);
    const drawn = () => new URL(page.url()).searchParams.get("lines");
    const click = async (...zones) => {
      for (const zone of zones) await page.locator(`[data-zone="${zone}"]`).click();
    };
    await click(236, 237, 161, 234);
    await click(161, 162);
    expect(drawn()).toBe("236-237-162-234");
    await click(236, 236);
    expect(drawn()).toBe("237-162-234");
    await page.keyboard.press("Control+z");
    await select(page, "zone").selectOption("79");
    await page.getByRole("button", { name: "Add the stop" }).press("Enter");
    await page.getByRole("button", { name: "Remove Midtown East" }).press("Enter");
    await page.getByRole("button", { name: "Undo" }).press("Enter");
    expect(drawn()).toBe("236-237-162-234-79");

    const { stdout } = await hailstream([
      "routes",
      "--url",
      server.url,
      "--json",
      "--lines",
      scratchFile("lines.txt", drawn()),
    ]);
    const { journeys, vehicles, plannedTrips } = JSON.parse(stdout);
    const figures = async () => Object.fromEntries(await rowsOf(page, "Your lines"));
    const expected = {
      "Mean journey": `${journeys.meanMinutes.toFixed(2)}\u00a0min`,
      Vehicles: String(vehicles),
      Walk: `${((100 * journeys.walking) / plannedTrips).toFixed(1)}\u00a0%`,
    };
    await eventually(figures).toMatchObject(expected);
    await page.reload();
    await eventually(figures).toMatchObject(expected);
  });

  it("starts a drawing from a network's plan, which has a GTFS download", async (test) => {
    const page = await newTab(test);
    await page.goto(`${server.url}/?page=routes&method=network&k=2&last=24h`);
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.getByRole("button", { name: "GTFS" }).click(),
    ]);
    expect(download.suggestedFilename()).toBe("manhattan-network.gtfs.zip");
    await page.getByRole("button", { name: "Edit these lines" }).click();
    await eventually(async () => (await rowsOf(page, "Your lines"))[0]).toSatisfy(
      ([, own, best]) => /\d/.test(own) && own === best,
    );
  });

  it("zooms and pans a map by wheel, drag, touch and keys", async (test) => {
    const page = await newTab(test);
    await page.goto(`${server.url}/?page=draw&lines=236-237`);
    const map = page.getByRole("img", { name: "Map of your lines" });
    const view = async () => (await map.locator("g").first().getAttribute("transform")).match(/[-\d.]+/g).map(Number);
    const line = await shapesOf(page, "path.route");
    await map.press("+");
    await eventually(view).toSatisfy(([, , scale]) => scale === 1.6);
    expect(await shapesOf(page, "path.route")).not.toEqual(line);
    const [x] = await view();
    await map.press("ArrowRight");
    await eventually(async () => (await view())[0]).toBeCloseTo(x - 60);
    await map.dragTo(map, { sourcePosition: { x: 200, y: 200 }, targetPosition: { x: 230, y: 200 } });
    await eventually(async () => (await view())[0]).toBeCloseTo(x - 30);
    await page.mouse.wheel(0, -500);
    await eventually(view).toSatisfy(([, , scale]) => scale > 3);
    await map.press("0");
    await eventually(view).toEqual([0, 0, 1]);

    const [touching, box] = [await page.context().newCDPSession(page), await map.boundingBox()];
    const fingers = (apart) =>
      [-apart, apart].map((aside) => ({ x: box.x + 300 + aside, y: Math.max(box.y, 0) + 100 }));
    await touching.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: fingers(30) });
    await touching.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: fingers(90) });
    await eventually(async () => (await view())[2]).toBeCloseTo(3);
  });

  it("shows a user's aggregate as a map or a chart, and a table", async (test) => {
    const page = await newTab(test);
    await page.goto(`${server.url}/?page=demand&view=airport-tips&theme=light`);
    const { items } = await (await fetch(`${server.url}/api/stats/airport-tips?sort=trips`)).json();
    await eventually(async () => (await rowsOf(page, "airport-tips"))[0]).toContain(
      items[0].trips.toLocaleString("en-US"),
    );
    expect(await pickupsIn(page.getByRole("img", { name: "Map of trips by airport" }), 132)).toMatch(/JFK Airport: \d/);
    await select(page, "by").selectOption("far");
    await page.getByRole("img", { name: "trips by far" }).waitFor();
    await expectAccessible(page);
  });

  it("shows a dash for an aggregate's sum that has overflowed, and charts no total that includes it", async (test) => {
    const page = await newTab(test);
    const listed = (await (await fetch(`${server.url}/api/stats`)).json()).items;
    const { sums } = listed.find(({ name }) => name === "airport-tips");
    const sum = sums.at(-1);
    const rowOf = (airport, far, value) => ({ ...Object.fromEntries(sums.map((one) => [one, value])), airport, far });
    const answers = {
      null: [rowOf("132", "true", null), rowOf("132", "false", 5), rowOf("138", "false", 7)],
      airport: [rowOf("132", undefined, null), rowOf("138", undefined, 7)],
      far: [rowOf(undefined, "true", null), rowOf(undefined, "false", 12)],
    };
    await page.route(/api\/stats\/airport-tips/, (route) => {
      const items = answers[new URL(route.request().url()).searchParams.get("by")];
      return route.fulfill({ json: { total: items.length, items } });
    });
    await page.goto(`${server.url}/?page=demand&view=airport-tips&measure=${sum}`);
    await eventually(async () => (await rowsOf(page, "airport-tips")).map((row) => row.at(-1))).toEqual([
      "–",
      "5",
      "7",
    ]);
    expect(await pickupsIn(page.getByRole("img", { name: `Map of ${sum} by airport` }), 132)).toBe("JFK Airport: –");
    await select(page, "by").selectOption("far");
    const chart = page.getByRole("img", { name: `${sum} by far` });
    await eventually(() => chart.textContent()).toContain("false");
    expect(await chart.textContent()).not.toContain("true");
  });

  it("opens with the lag from before, and the real flow", async (test) => {
    await eventually(
      async () => (await (await fetch(`${server.url}/api/lag/history`)).json()).samples.length,
    ).toBeGreaterThan(2);
    const page = await newTab(test);
    await page.goto(`${server.url}/?page=operations`);
    const curve = page
      .getByRole("img", { name: "Seconds behind" })
      .locator("path[d*=L][d*=',']:not([transform])")
      .first();
    expect((await curve.getAttribute("d")).split("L").length).toBeGreaterThan(2);
    const steps = await page
      .locator(".stages ul")
      .evaluateAll((lists) =>
        lists.map((list) => [...list.querySelectorAll("h3")].map((one) => one.firstChild.textContent)),
      );
    expect(steps).toEqual([["ingest"], ["pairs", "drivers", "stats"], ["boroughs", "compactor"]]);
  });
});

it("draws and lists a route and its exact reverse as one line", async (test) => {
  const server = await serveForTest([fileOf(["2025-01-06T08:00", "74,13", 5], ["2025-01-06T08:00", "13,74", 4])]);
  await server.finished();
  const page = await newTab(test);
  await page.goto(`${server.url}/?page=routes&method=top`);
  await page.getByText("2 routes cover 100.0").waitFor();
  expect(await page.getByRole("listitem").getByRole("button").allTextContents()).toEqual([
    expect.stringContaining("East Harlem North ↔ Battery Park City"),
  ]);
  expect(await shapesOf(page, "path.route")).toHaveLength(1);
});

it("says where there are no months and no windows", async (test) => {
  const server = await serveForTest([
    scratchFile("trips.csv", `${HEADER}\n2,2025-01-06 08:00:00,2025-01-06 07:00:00,1,1,1,1`),
    "--clean",
    "strict",
  ]);
  const page = await newTab(test);
  for (const [query, text] of [
    ["show=now", "No window has trips yet"],
    ["page=demand", "No month has trips yet"],
    ["page=compare", "No month has trips to compare"],
  ]) {
    await page.goto(`${server.url}/?${query}`);
    await page.getByText(text).waitFor();
  }
});
