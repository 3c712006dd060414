import { expect, it } from "vitest";
import { hailstream, startHailstream } from "../../support/cli.ts";
import { describeWithKafka, describeWithOwnKafka, ownBroker } from "../../support/kafka.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { serveForTest } from "../../support/serving.ts";
import { foreignTopic } from "../live/topics.ts";
import { eventually, figure, follow, mainText, newTab, rowsOf } from "./browser.ts";
import { fileOf } from "./waves.ts";

const FAILED_REQUESTS = /^Failed to load resource/;
const longFile = () => fileOf(["2025-01-06T06:00", "236,162", 9000]);
const statuses = (page) => page.locator("[class^=status-]").count();
const outage = (page) => page.getByRole("status").textContent();

async function startCommand(...args) {
  const running = startHailstream([...args, "--port", "0", "--offline", "--cache", scratchFolder()]);
  const [url] = await running.waitForOutput(/http:\/\/127\.0\.0\.1:\d+/);
  return Object.assign(running, { url });
}

describeWithOwnKafka("a killed broker", () => {
  it("gives a notice, and no status or rate", async (test) => {
    const broker = await ownBroker();
    const { url } = await startCommand("run", longFile(), "--brokers", broker.address, "--speed", "600", "--serve");
    const page = await newTab(test, FAILED_REQUESTS);
    await page.goto(url);
    await eventually(async () => Number(await figure(page, "Rate"))).toBeGreaterThan(0);
    expect(await statuses(page)).toBe(1);
    await broker.kill();
    await eventually(() => outage(page)).toMatch(/Kafka cannot be reached|The log does not answer/);
    expect([await figure(page, "Lag"), await figure(page, "Rate"), await statuses(page)]).toEqual(["–", "–", 0]);
    await follow(page, "Operations");
    await page.getByText("Their state is not known").waitFor();
    expect(await statuses(page)).toBe(0);
  });
});

it("says that a frozen server cannot be reached, dims the figures, and goes on when it thaws", async (test) => {
  const { url, pid } = await startCommand("run", longFile(), "--speed", "600", "--serve");
  const page = await newTab(test, FAILED_REQUESTS);
  const opacity = () => page.locator(".figures").evaluate((figures) => getComputedStyle(figures).opacity);
  await page.goto(url);
  await eventually(() => statuses(page)).toBe(1);
  process.kill(pid, "SIGSTOP");
  await eventually(() => outage(page)).toContain("The server cannot be reached");
  expect([await statuses(page), await opacity()]).toEqual([0, "0.6"]);
  const accepted = Number(await figure(page, "Trips accepted"));
  process.kill(pid, "SIGCONT");
  await eventually(() => outage(page)).toBe("");
  await eventually(async () => Number(await figure(page, "Trips accepted"))).toBeGreaterThan(accepted);
});

it("shows an interrupted replay as not sending, at its share of the chosen days", async (test) => {
  const data = ["--data", scratchFolder()];
  // 1,080 of the file's 9,000 trips are of the first day.
  const first = await startCommand("run", longFile(), ...data, "--to", "2025-01-06", "--speed", "600", "--serve");
  const replay = async (url) => (await (await fetch(`${url}/api/replays`)).json()).items[0];
  await eventually(async () => (await replay(first.url))?.sentTrips).toBeGreaterThan(0);
  await first.kill();
  const { url } = await startCommand("serve", ...data);
  const page = await newTab(test, FAILED_REQUESTS);
  await page.goto(url);
  await page.getByText("Not sending").waitFor();
  const { sentTrips } = await replay(url);
  expect(await figure(page, "Progress")).toBe(`${((100 * sentTrips) / 1080).toFixed(1)}\u00a0%`);
  await eventually(() => figure(page, "Rate")).toBe("0");
  expect(await mainText(page)).toContain("Stream's clock");
});

it("opens a paced replay of an older month on the totals, and lists the sources", async (test) => {
  const data = ["--data", scratchFolder()];
  // It takes ten trips in an hour to settle the stream's clock. With fewer, the older month would soon take it over.
  await hailstream(["run", fileOf(["2025-02-27T08:00", "79,4", 5], ["2025-03-03T08:00", "79,4", 10]), ...data]);
  expect((await hailstream(["remove", "--to", "2025-02-28", "--yes", ...data])).stderr).not.toMatch(/^hailstream:/m);
  const { url } = await serveForTest([longFile(), ...data, "--speed", "600"]);
  const page = await newTab(test, FAILED_REQUESTS);
  await page.goto(url);
  await page.getByText("older than the newest here, of 3 March 2025").waitFor();
  await page.getByRole("button", { name: "Totals", pressed: true }).waitFor();
  await follow(page, "Operations");
  await eventually(() => rowsOf(page, "Replays")).toEqual([
    ["trips.csv", expect.any(String), expect.stringMatching(/^Sending, at/)],
    ["trips.csv", "15", "Some have been removed since"],
  ]);
  await eventually(async () => (await (await fetch(`${url}/api/replays`)).json()).items[0].sentTrips).toBeGreaterThan(
    30,
  );
  await follow(page, "Overview");
  await page.getByText("older than the newest here, of 3 March 2025").waitFor();
});

describeWithKafka("a followed topic", () => {
  it("is listed with its lag", async (test) => {
    const { topic, source, send } = await foreignTopic();
    await send([{ ride_id: "a", pickup_datetime: "2025-01-06 08:00:00", PULocationID: 4 }]);
    const { url } = await startCommand("run", source, "--serve");
    const page = await newTab(test, FAILED_REQUESTS);
    await page.goto(`${url}/?page=operations`);
    await eventually(() => rowsOf(page, "Followed topics")).toEqual([[topic, "0", "0", "0\u00a0s", "OK"]]);
  });
});
