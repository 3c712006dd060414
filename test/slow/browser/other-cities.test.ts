import { expect, it } from "vitest";
import { BY_ZONE, CHICAGO_TRIPS, inventCity, squares } from "../../cities/invented.ts";
import { scratchFile } from "../../support/scratch.ts";
import { serveForTest } from "../../support/serving.ts";
import { eventually, follow, newTab, rowsOf, select, shapesOf } from "./browser.ts";

it("shows a city file's zones, services, units and names, as text", async (context) => {
  const zones = ["<img src=x onerror=alert(1)>", "Two", "Three"].map((name, at) => ({ id: `z${at}`, name }));
  const { args } = inventCity({
    keys: {
      name: "<b>Ville</b>",
      zones: { name: "name" },
      services: { bike: { ...BY_ZONE, distance: "km", total: "price" } },
      distanceUnit: "km",
      currency: "EUR",
    },
    outlines: squares(zones, { corner: [151.2, -33.9] }),
    trips: ["began,ended,from,to,km,price", "2024-05-06 08:00:00,2024-05-06 08:30:00,z0,z2,8.05,3"],
  });
  const { url, finished } = await serveForTest(args);
  await finished();
  const page = await newTab(context);
  await page.goto(url);
  await eventually(async () => (await rowsOf(page, "Busiest pairs")).flat()).toContain("<img src=x onerror=alert(1)>");
  expect(await page.locator("footer").textContent()).toContain("Times are <b>Ville</b>'s.");
  expect(await page.locator("img, b").count()).toBe(0);
  expect((await shapesOf(page, "path.zone")).join()).not.toContain("NaN");

  await follow(page, "Demand");
  await eventually(async () => (await rowsOf(page, "Each service"))[0]).toEqual(
    expect.arrayContaining(["bike", "8.05 km", "16.1 km/h", "€3.00"]),
  );
  await follow(page, "Routes");
  await eventually(() => select(page, "area").inputValue()).toBe("city");
  await page.getByText("One route covers 100.0").waitFor();
});

it("says beside Chicago's waits that its times are rounded, and credits the city", async (context) => {
  const { url, finished } = await serveForTest([scratchFile("chicago.csv", CHICAGO_TRIPS)]);
  await finished();
  const page = await newTab(context);
  await page.goto(`${url}/?page=drivers`);
  await page.getByText("Chicago rounds times to 15 minutes").last().waitFor();
  expect(await page.locator("footer").textContent()).toContain("from the City of Chicago");
});
