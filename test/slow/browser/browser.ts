import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import axe from "axe-core";
import { chromium } from "playwright-core";
import { afterAll, expect, onTestFinished } from "vitest";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];
const MISSING = "There is no Chromium on the PATH: install it, or set CHROMIUM_PATH.";
const QUIET_FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];
/** Only catches a hang. */
const PATIENCE_MS = 30_000;

const executablePath =
  process.env.CHROMIUM_PATH ||
  (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => NAMES.map((name) => join(folder, name)))
    .find((path) => existsSync(path));

let launching = null;
afterAll(async () => (await launching)?.close());

/**
 * A tab in the file's one browser. Without a browser the test is skipped, or fails under CI.
 * The test also fails on a console error that is not `tolerated`, and on a request to another host.
 * Open it after its server, so that it closes first.
 */
export async function newTab({ skip }, tolerated = /$^/) {
  if (!executablePath && !process.env.CI) skip(MISSING);
  if (!executablePath) throw new Error(MISSING);
  launching ??= chromium.launch({ executablePath, args: QUIET_FLAGS });
  const context = await (await launching).newContext({ viewport: { width: 1280, height: 720 }, hasTouch: true });
  const page = await context.newPage();
  page.setDefaultTimeout(PATIENCE_MS);
  const [errors, hosts] = [[], new Set()];
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("request", (request) => hosts.add(new URL(request.url().replace(/^blob:/, "")).host));
  onTestFinished(async () => {
    const ownHost = new URL(page.url()).host;
    await context.close();
    expect(errors.filter((text) => !tolerated.test(text))).toEqual([]);
    expect([...hosts].filter((host) => host !== ownHost)).toEqual([]);
  });
  return page;
}

export const eventually = (read, message = undefined) =>
  expect.poll(read, { timeout: PATIENCE_MS, interval: 50, message });

export const select = (page, name) => page.locator(`select[name=${name}]`);

export const follow = (page, name) => page.getByRole("navigation").getByRole("link", { name }).click();

/** The large text under a figure's label. */
export const figure = (page, label) => page.locator(`dt:text-is("${label}") + dd strong`).textContent();

export const rowsOf = (page, name) =>
  page
    .getByRole("table", { name })
    .locator("tbody tr")
    .evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent)));

export const mainText = (page) => page.getByRole("main").textContent();

/** Clicks a button, and gives the file that it saves. */
export async function downloaded(page, name) {
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name }).first().click(),
  ]);
  return readFileSync(await download.path());
}

export const downloadedText = async (page, name) => String(await downloaded(page, name)).replace("\uFEFF", "");

/** Opens the table under the page's first chart. */
export async function numbersOfChart(page) {
  await page.locator("details:not([open]) summary").first().press("Enter");
  await page.getByRole("table", { name: "The numbers" }).waitFor();
  return rowsOf(page, "The numbers");
}

export const shapesOf = (page, selector) =>
  page.locator(selector).evaluateAll((paths) => paths.map((path) => path.getAttribute("d")));

/** For a page in the light theme. It must have no serious violation in either, and fit 400 px. */
export async function expectAccessible(page) {
  await page.evaluate(axe.source);
  const violations = () =>
    page.evaluate(async () =>
      (await window.axe.run({ resultTypes: ["violations"] })).violations
        .filter(({ impact }) => impact === "serious" || impact === "critical")
        .map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
    );
  expect(await violations(), "light").toEqual([]);
  await page.getByRole("button", { name: "Dark theme" }).click();
  await page.locator("html[data-theme=dark]").waitFor();
  expect(await violations(), "dark").toEqual([]);

  await page.setViewportSize({ width: 400, height: 720 });
  await eventually(() => page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(400);
}
