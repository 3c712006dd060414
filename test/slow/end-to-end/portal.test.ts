import { readdirSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { silentReporter } from "../../../src/messages/reporter.ts";
import { Downloader } from "../../../src/sources/downloads/downloader.ts";
import { officialMonthsOf } from "../../../src/sources/downloads/months.ts";
import { rowsIn } from "../../cities/invented.ts";
import { countInProcess, sendInProcess } from "../../support/replays.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";

const HEADER =
  "trip_id,taxi_id,trip_start_timestamp,trip_end_timestamp,pickup_community_area,dropoff_community_area,company";
const tripAt = (time, id) => ({ time, line: `"${id}","a","${time}.000","${time}.000","8","32","Two\nLines, Inc."` });
const daysOf = (month, count) =>
  Array.from({ length: count }, (_, day) =>
    tripAt(`${month}-${String(day + 1).padStart(2, "0")}T08:00:00`, `${month}/${day}`),
  );
const ONE_DAY = Array.from({ length: 25 }, (_, id) => tripAt("2024-03-09T08:00:00", id));
const TRIPS = [...daysOf("2023-12", 3), ...daysOf("2024-03", 25), ...daysOf("2024-04", 2)];
const csvOf = (trips) => `${[HEADER, ...trips.map(({ line }) => line)].join("\n")}\n`;

/** A Socrata portal that gives ten rows at most. `meddle` may answer for a page, or give other lines for it. */
async function startPortal(meddle = (_page) => undefined, trips = TRIPS) {
  const requests = [];
  let pages = 0;
  const server = createServer((request, response) => {
    const { pathname, searchParams: query } = new URL(request.url, "http://portal");
    requests.push({ pathname, order: query.get("$order"), token: request.headers["x-app-token"] });
    const [, from, to] = /^trip_start_timestamp >= '(.*)' AND trip_start_timestamp < '(.*)'$/.exec(query.get("$where"));
    const matching = trips.filter(({ time }) => time >= from && time < to);
    if (query.get("$select") === "count(*)") return response.end(`"count"\n"${matching.length}"\n`);
    const offset = Number(query.get("$offset"));
    const lines = matching.slice(offset, offset + 10).map(({ line }) => line);
    const meddled = meddle({ nth: ++pages, day: from.slice(0, 10), offset, lines, response }) ?? lines;
    if (Array.isArray(meddled)) response.end(`${[HEADER, ...meddled].join("\n")}\n`);
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  onTestFinished(() => server.close().closeAllConnections());
  const [url, cache] = [`http://127.0.0.1:${server.address().port}`, scratchFolder()];
  const downloader = new Downloader({ mirror: url, cacheFolder: cache }, silentReporter, new AbortController().signal);
  return {
    requests,
    cache,
    flags: ["--mirror", url, "--cache", cache],
    download: async (source = "chicago:2024-03") =>
      readFileSync(await downloader.month(officialMonthsOf(source)[0]), "utf8"),
    cached: () => readdirSync(cache, { recursive: true }).filter((name) => /tripdata.*\.(csv|partial)$/.test(name)),
  };
}

describe("a month of Chicago's portal", () => {
  it("is replayed from its own data set, in a fixed order, with the token, and then from the cache", async () => {
    vi.stubEnv("SOCRATA_APP_TOKEN", "a-token");
    onTestFinished(() => vi.unstubAllEnvs());
    const { flags, requests } = await startPortal();
    const { files, notices } = await countInProcess("chicago:2024-03", "chicago:2023-12", ...flags);
    expect(rowsIn(files, "months.csv")).toEqual(["2023-12,taxi,3", "2024-03,taxi,25"]);
    expect(rowsIn(files, "driver-utilization.csv")).toEqual(["a,28,28,0,0,,0,0"]);
    expect(notices).toContainEqual(
      expect.stringMatching(/^Downloading chicago:2024-03 from .*ajtu-isnz.csv, 25 trips/),
    );
    expect(new Set(requests.map(({ pathname }) => pathname))).toEqual(
      new Set(["/resource/wrvz-psew.csv", "/resource/ajtu-isnz.csv"]),
    );
    expect(new Set(requests.map(({ order, token }) => `${order} ${token}`))).toEqual(
      new Set(["null a-token", ":id a-token"]),
    );
    expect((await countInProcess("chicago:2024-03", ...flags, "--offline")).newTrips).toBe(25);
  });

  it("is sorted together with a file of later trips", async () => {
    const april = scratchFile("april.csv", [HEADER, ...daysOf("2024-04", 2).map(({ line }) => line)].join("\n"));
    const { files } = await countInProcess("chicago:2024-03", april, ...(await startPortal()).flags);
    expect(rowsIn(files, "driver-utilization.csv")).toEqual(["a,27,27,0,0,,0,0"]);
  });

  it.each([
    ["an error", ({ response }) => response.writeHead(503).end()],
    ["a broken connection", ({ response }) => response.write(HEADER, () => response.destroy())],
    ["a web page", ({ response }) => response.end("<html>Down for repairs</html>")],
    [
      "a row that is cut off",
      ({ response, lines }) => response.end([HEADER, ...lines.slice(0, 3)].join("\n").slice(0, -9)),
    ],
    ["no rows", () => []],
    ["too few rows", ({ lines }) => lines.slice(0, 4)],
    ["a gap among its rows", ({ lines }) => lines.toSpliced(4, 2)],
    ["a row twice", ({ lines }) => lines.toSpliced(4, 0, lines[3])],
  ])("is whole though the second page once has %s", async (_fault, fault) => {
    const portal = await startPortal((page) => (page.nth === 2 ? fault(page) : undefined), ONE_DAY);
    expect(await portal.download()).toBe(csvOf(ONE_DAY));
  });

  it.each([
    ["errors", ({ response }) => response.writeHead(500).end(), "it answers 500"],
    ["no rows", () => [], "it stops after 10 of 25 trips"],
    ["gaps", ({ lines }) => lines.toSpliced(4, 2), "its pages do not follow on from one another"],
  ])("stays out of the cache where its later pages always have %s", async (_fault, fault, cause) => {
    const portal = await startPortal((page) => (page.offset > 0 ? fault(page) : undefined), ONE_DAY);
    await expect(portal.download()).rejects.toThrow(cause);
    expect(portal.cached()).toEqual([]);
  });

  it("is asked for day by day, and after a failure only the days that it lacks or that have grown", async () => {
    const [asked, trips] = [[], daysOf("2024-03", 4)];
    let failingDay = "2024-03-03";
    const portal = await startPortal(({ day, response }) => {
      asked.push(day.slice(-2));
      return day === failingDay ? response.writeHead(400).end() : undefined;
    }, trips);
    await expect(portal.download()).rejects.toThrow("answers 400");
    failingDay = "";
    trips.splice(2, 0, tripAt("2024-03-02T23:59:59", "late"));
    expect(await portal.download()).toBe(csvOf(trips));
    expect(asked).toEqual(["01", "02", "03", "02", "03", "04"]);
    expect(portal.cached()).toHaveLength(1);
  });

  it("is not replayed again when a new download has its rows in another order", async () => {
    const [trips, data] = [[...ONE_DAY], ["--data", scratchFolder()]];
    const { flags, cache } = await startPortal(undefined, trips);
    const replay = (...days) => sendInProcess(["chicago:2024-03", ...flags, ...data, ...days]);
    expect((await replay("--to", "2024-03-09")).sent).toBe(25);
    rmSync(cache, { recursive: true });
    trips.reverse().push(tripAt("2024-03-10T08:00:00", "next"));
    const again = await replay("--to", "2024-03-09");
    expect([again.sent, again.notices.at(-1)]).toEqual([
      0,
      "Skipping taxi_tripdata_2024-03.csv: it was already replayed.",
    ]);
    await expect(replay()).rejects.toThrow("these days overlap");
    expect(await replay("--from", "2024-03-10")).toMatchObject({ sent: 1, warnings: [] });
  });

  it("is waited for while the portal answers 202, which uses up no attempt", async () => {
    const statuses = [202, 503, 202, 503, 202, 202];
    const portal = await startPortal(
      ({ response }) =>
        statuses.length > 0 ? response.writeHead(statuses.shift()).end(csvOf(daysOf("2024-03", 1))) : undefined,
      ONE_DAY.slice(0, 1),
    );
    expect(await portal.download()).toBe(csvOf(ONE_DAY.slice(0, 1)));
  });

  it("is not asked for again before the time in Retry-After", async () => {
    let openAtMs: number | undefined;
    const portal = await startPortal(({ nth, response }) => {
      openAtMs ??= Date.now() + 900;
      if (nth === 1) return response.writeHead(429, { "retry-after": "1" }).end();
      return Date.now() < openAtMs ? response.writeHead(400).end() : undefined;
    }, ONE_DAY);
    expect(await portal.download()).toBe(csvOf(ONE_DAY));
  });

  it.each([
    [403, "a-token", "answers 403: check the app token in SOCRATA_APP_TOKEN"],
    [403, "", "answers 403: check the address"],
    [429, "a-token", "nothing else uses the app token in SOCRATA_APP_TOKEN"],
    [429, "", "set SOCRATA_APP_TOKEN"],
    [202, "", "asks for a wait of over 10 minutes"],
  ])("gives up at once on a %i with the token %j that asks for an hour's wait", async (status, token, advice) => {
    vi.stubEnv("SOCRATA_APP_TOKEN", token);
    onTestFinished(() => vi.unstubAllEnvs());
    const headers = { "retry-after": new Date(Date.now() + 3_600_000).toUTCString() };
    const portal = await startPortal(({ response }) => response.writeHead(status, headers).end("{}"));
    await expect(portal.download()).rejects.toThrow(advice);
  });

  it("is not published while it has no trips, or is recent and lacks its last day", async () => {
    const thisMonth = new Date().toISOString().slice(0, 7);
    const portal = await startPortal(undefined, daysOf(thisMonth, 1));
    for (const month of ["2024-05", thisMonth])
      await expect(portal.download(`chicago:${month}`)).rejects.toThrow("is not published");
    expect(portal.cached()).toEqual([]);
  });
});
