import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { strFromU8, unzipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { planRoutes } from "../../../src/index.ts";
import { expectValidFeed } from "../../support/gtfs-validator.ts";
import { command } from "../../support/in-process.ts";
import { countInProcess } from "../../support/replays.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";
import { serveForTest } from "../../support/serving.ts";
import { dataPath, describeWithData, expectedPath } from "../../support/shared-data.ts";

const PAIRS = "pickup_zone,dropoff_zone,trips\n236,162,1000\n162,236,40\n237,236,3\n";
/** A Monday morning's trip of 20 minutes, and a Tuesday night's of 10. */
const TRIPS = `VendorID,tpep_pickup_datetime,tpep_dropoff_datetime,PULocationID,DOLocationID,trip_distance,total_amount
2,2025-01-06 08:00:00,2025-01-06 08:20:00,236,162,2,12
2,2025-01-07 23:00:00,2025-01-07 23:10:00,236,162,2,12
`;
const LINKS = "from,to,travel_time\n1,2,4\n2,1,4\n2,3,1.5\n3,4,2\n2,5,3\n";
const DEMAND = "from,to,demand\n1,4,10\n5,1,2.5\n";

const routes = (...args) => command(["routes", ...args, "--offline", "--cache", scratchFolder()]);
const onPairs = (...args) => routes("--pairs", scratchFile("pairs.csv", PAIRS), ...args);
const onLinks = (links, ...args) =>
  routes("--links", scratchFile("links.csv", links), "--pairs", scratchFile("demand.csv", DEMAND), ...args);
const linesOf = (text) => ["--lines", scratchFile("lines.txt", text)];
async function planOf(running) {
  const { code, stdout, stderr } = await running;
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}
const zonesOf = (plan) => plan.routes.map(({ zones }) => zones);

describe("--lines", () => {
  it("takes ids, names and hyphens, and fills a gap with a notice", async () => {
    const text = '\uFEFF# Mine\r\n236-237-162\r\n\r\n"upper east side north", Midtown East,,\r\n237 236 # back\r\n';
    const running = onPairs(...linesOf(text), "--json");
    const plan = await planOf(running);
    expect(plan).toMatchObject({ method: "given", twoWay: true, coveredTrips: 1043, journeys: { direct: 1043 } });
    expect(zonesOf(plan)).toEqual([
      [236, 237, 162],
      [236, 237, 162],
      [237, 236],
    ]);
    expect((await running).stderr).toMatch(
      /Row 4 .* not neighbours, so it also stops in Upper East Side South \(237\)/,
    );
  });

  it.each([
    ["236,237\n236,Atlantis", /Row 2 .* "Atlantis", which is no zone/],
    ["236,7", /Row 1 .* Astoria \(7\), which is outside Manhattan: choose the area city/],
    ["236,202", /Row 1 .* cut off from the rest of Manhattan/],
    ["236,236", /Row 1 .* fewer than two stops/],
    ["\n", /no lines/],
    ['{"routes": [{"zones": [236, null]}]}', /Route 1 .* no list of zones/],
    ['{"routes": [{"zones": [32, 8], "names": ["Loop", "Near North Side"]}]}', /calls zone 32 "Loop"/],
  ])("refuses %j", async (text, message) => {
    expect(await onPairs(...linesOf(text))).toMatchObject({
      code: 2,
      stdout: "",
      stderr: expect.stringMatching(message),
    });
  });

  it("gives a found network its own figures again, from its JSON and its GeoJSON", async () => {
    const out = scratchFolder();
    const found = await planOf(
      onPairs("--method", "network", "--k", "2", "--area", "city", "--hours", "2", "--out", out, "--json"),
    );
    for (const name of ["network.json", "network.geojson"]) {
      const given = await planOf(onPairs("--lines", join(out, "routes/city", name), "--hours", "2", "--json"));
      expect(given).toEqual({ ...found, method: "given", options: { detour: 1.4 } });
    }
  });

  it("is a row of --compare, beside the journeys of every method", async () => {
    const { stdout } = await onPairs("--compare", "--min-stops", "14", ...linesOf("236,237,162"));
    expect(stdout).toContain("go on foot are as if nobody had to wait.");
    expect(stdout).toMatch(/^given +\d+\.\d\d min +- +\d+\.\d\d min +100\.0 %/m);
    expect(stdout).toContain("No line has at least 14 stops and at most 13: raise --max-stops");
  });

  it("is scored by the API and the library as by the command", async () => {
    const trips = scratchFile("trips.csv", TRIPS);
    const [data, server] = [scratchFolder(), await serveForTest([trips])];
    await Promise.all([countInProcess(trips, "--data", data), server.finished()]);
    const post = (body, query = "") =>
      fetch(`${server.url}/api/routes/score${query}`, {
        method: "POST",
        headers: { "content-type": "application/json" },
        body,
      });
    const served = await (await post('{"lines": [[236, "Midtown East"]]}', "?share=0.5")).json();
    expect({ ...served, notices: [] }).toEqual(
      await planOf(routes("--data", data, ...linesOf("236,162"), "--share", "0.5", "--json")),
    );
    expect(served.notices).toEqual([expect.stringContaining("not neighbours")]);
    expect(await (await post("236,7")).json()).toMatchObject({ statusCode: 400, message: /Row 1 of the body/ });
    expect((await post("236,237", "?format=gtfs")).headers.get("content-type")).toBe("application/zip");

    const pairs = [{ pickupZone: 236, dropoffZone: 162, trips: 900 }];
    expect(await planRoutes(pairs, { lines: [[236, 237, 162]], hours: 1 })).toMatchObject({
      routes: [{ peakRidersPerHour: 900, headwayMinutes: 4 }],
    });
    expect(zonesOf(await planRoutes(pairs, { method: "network", k: 1 }))).toEqual([[162, 237, 236]]);
  });
});

it("measures the pace and the hours of the chosen trips", async () => {
  const data = scratchFolder();
  await countInProcess(scratchFile("trips.csv", TRIPS), "--data", data);
  const routeFor = async (...args) =>
    (await planOf(routes("--data", data, ...linesOf("236,237,162"), "--json", ...args))).routes[0];
  expect(await routeFor()).toMatchObject({ minutes: expect.closeTo(17, 1), peakRidersPerHour: 0.0417 });
  expect(await routeFor("--daypart", "morning")).toMatchObject({
    minutes: expect.closeTo(22, 1),
    peakRidersPerHour: 0.175,
  });
  expect((await routes("--data", data, "--daypart", "morning", "--kmh", "9", "--min-stops", "2")).stderr).toMatch(
    /have 8: give --hours 8.*--kmh has no effect/s,
  );
  const last = await routeFor("--last", "2h", "--kmh", "6", "--stop-seconds", "0");
  expect(last).toMatchObject({ minutes: expect.closeTo(last.metres / 100, 1), peakRidersPerHour: 0.5 });
});

describe("--links", () => {
  it("plans and scores on any graph, with no halts and no walking", async () => {
    const found = await planOf(onLinks(LINKS, "--k", "2", "--json"));
    expect(zonesOf(found)).toEqual([
      [1, 2, 3, 4],
      [1, 2, 5],
    ]);
    expect(found.journeys).toEqual({
      meanMinutes: 7.4,
      boundMinutes: 7.4,
      direct: 12.5,
      oneTransfer: 0,
      moreTransfers: 0,
      walking: 0,
    });
    const { stdout } = await onLinks(LINKS, ...linesOf("1-2-3-4\n2-5"));
    expect(stdout).toContain("The mean journey takes 8.40 min.");
    expect(stdout).toContain("0.0 % walk, if nobody has to wait.");
  });

  it.each([
    [LINKS, ["--k", "1", "--max-stops", "4"], /cannot join all 5 nodes: raise --k or --max-stops/],
    [LINKS, ["--k", "1"], /no way for 1 line .* raise --k/],
    [LINKS, ["--min-stops", "5"], /lower --min-stops/],
    [LINKS, ["--method", "top"], /needs zones/],
    [`${LINKS}6,7,1\n`, [], /do not join node 6/],
    [`${LINKS}4,5,soon\n`, [], /Line 7 .* "soon" as its travel_time/],
    ["from,to,travel_time\n1,4,1\n", [], /Line 3 .* node "5"/],
  ])("refuses what cannot be planned (%#)", async (links, args, message) => {
    expect(await onLinks(links, ...args)).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
  });

  it("reads a column's commas alike, names nodes as written, and makes the detour that joining takes", async () => {
    const links = "from;to;travel_time\n1;2;0,750\n2;4;1,250\n4;5;2,5\n5;10;1\n10;A;1\n";
    const { routes } = await planOf(onLinks(links, ...linesOf('{"lines": [[1, 2, 4, 5, 10, "A"]]}'), "--json"));
    expect(routes).toMatchObject([{ linkSeconds: [45, 75, 150, 60, 60] }]);
    const ring = "from,to,travel_time\n1,4,1\n1,5,1\n1,2,1\n2,3,900\n3,4,900\n4,6,1\n";
    expect(zonesOf(await planOf(onLinks(ring, "--k", "1", "--json")))).toEqual([[5, 1, 2, 3, 4, 6]]);
  });

  it("refuses lines that leave a node out", async () => {
    expect((await onLinks(LINKS, ...linesOf("1-2-3-4"))).stderr).toContain("do not join node 5");
  });
});

describe("a plan's GTFS feed", () => {
  async function nightFeed() {
    const [data, out] = [scratchFolder(), scratchFolder()];
    await countInProcess(scratchFile("trips.csv", TRIPS), "--data", data);
    await routes("--data", data, ...linesOf("236,237,162"), "--daypart", "night", "--out", out);
    return join(out, "routes/manhattan/given.gtfs.zip");
  }

  it("runs in the daypart's hours, is the same each time, and reads back as one-seat rides", async () => {
    const [feed, again] = await Promise.all([nightFeed(), nightFeed()]);
    expect(readFileSync(feed)).toEqual(readFileSync(again));
    const files = unzipSync(readFileSync(feed));
    expect(strFromU8(files["calendar.txt"])).toContain("night,1,1,1,1,1,1,1,");
    expect(strFromU8(files["frequencies.txt"])).toContain("1-1,00:00:00,06:00:00,900,0\n1-1,20:00:00,24:00:00,900,0\n");
    expect(strFromU8(files["stop_times.txt"])).toContain("1-1,00:12:00,00:12:00,236,3");
    expect(await planOf(onPairs("--gtfs", feed, "--method", "top", "--json"))).toMatchObject({ oneSeatTrips: 1043 });
  });

  it("has no error in a validator that is not ours", async ({ skip }) => {
    expectValidFeed(await nightFeed(), skip);
  });
});

describeWithData("the known answers for networks", () => {
  it.each(["measured", "pairs"])("match for %s", async (name) => {
    const read = (file) => JSON.parse(readFileSync(expectedPath("network", file), "utf8"));
    const [data, { journeys, minutes }] = [scratchFolder(), read(`${name}.json`)];
    let last = {};
    for (const args of read("cases.json")[name])
      last = await command([...args.map((arg) => (existsSync(dataPath(arg)) ? dataPath(arg) : arg)), "--data", data]);
    const plan = await planOf(last);
    const near = (value) => expect.closeTo(value, 2);
    expect(plan.journeys).toMatchObject({
      ...journeys,
      meanMinutes: near(journeys.meanMinutes),
      boundMinutes: near(journeys.boundMinutes),
    });
    expect(plan.routes.map((route) => route.minutes)).toEqual(minutes.map(near));
  });

  it("reach the best known mean journey on Mandl's network", async () => {
    const files = [
      "--links",
      dataPath("benchmarks/mandl1_links.csv"),
      "--pairs",
      dataPath("benchmarks/mandl1_demand.csv"),
    ];
    const { journeys } = await planOf(routes(...files, "--k", "6", "--max-stops", "8", "--json"));
    expect(journeys).toMatchObject({ meanMinutes: expect.closeTo(10.18, 2), boundMinutes: expect.closeTo(10.01, 2) });
  });
});

it("plans and compares anew after a correction that keeps the number of trips", async () => {
  const { url } = await serveForTest([], { accepts: true });
  const ask = async (path) => (await fetch(`${url}/api/${path}`)).json();
  async function routesAfter(DOLocationID) {
    const trip = { id: 1, pickup_datetime: "2025-01-06 08:00:00", PULocationID: 236, DOLocationID };
    const headers = { "content-type": "application/json" };
    await fetch(`${url}/api/trips`, { method: "POST", headers, body: JSON.stringify(trip) });
    await ask("caught-up");
    return {
      top: zonesOf(await ask("routes?method=top&minStops=2")),
      optimal: zonesOf(await ask("routes?method=optimal")),
      compared: zonesOf((await ask("compare?before=2025-01&after=2025")).routes),
    };
  }
  const [first, second] = [await routesAfter(237), await routesAfter(162)];
  expect([first.top, second.top]).toEqual([[[236, 237]], [[236, 237, 162]]]);
  expect(second.optimal).not.toEqual(first.optimal);
  expect([first.compared, second.compared]).toEqual([first.optimal, second.optimal]);
});
