import { describe, expect, it } from "vitest";
import { NEW_YORK } from "../../src/cities/new-york/new-york.ts";
import { type Outline, readOutlines } from "../../src/cities/zones/outlines.ts";
import { InputError } from "../../src/messages/errors.ts";
import { silentReporter } from "../../src/messages/reporter.ts";
import { pairIndex } from "../../src/planning/demand.ts";
import { readPairs } from "../../src/planning/pairs-file.ts";
import { loadTransit } from "../../src/planning/transit/transit.ts";
import { planWithTransit } from "../../src/planning/transit/transit-plan.ts";
import { rectangle } from "../cities/invented-outlines.ts";
import { dataPath, describeWithData } from "../support/shared-data.ts";
import { BUS_FEED, feedFolder, feedZip } from "./feeds.ts";
import { demandOf } from "./made-up.ts";

/** Zones 1 to 4 from south to north, each 0.01° or 1,110 m tall. */
const STRIPS: Outline[] = [1, 2, 3, 4].map((zone) => ({
  zone,
  name: null,
  borough: "Manhattan",
  polygons: [[rectangle(-74, 40.69 + zone / 100, -73.98, 40.7 + zone / 100)]],
}));
const stopsAt = (...latitudes) =>
  `stop_id,stop_lat,stop_lon\n${latitudes.map((latitude, at) => `${"abcd"[at]},${latitude},-73.99\n`).join("")}`;

const CALENDAR = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n";
const CALENDAR_DATES = "service_id,date,exception_type\n";

async function load(paths, outlines: Outline[] | undefined = undefined) {
  const warnings: string[] = [];
  const transit = await loadTransit(NEW_YORK, paths, outlines, {
    ...silentReporter,
    warn: (text) => warnings.push(text),
  });
  const ids = NEW_YORK.zones.map(({ id }) => id);
  const rides = ids.flatMap((from) =>
    ids.filter((to) => transit.oneSeat[pairIndex(from, to)]).map((to) => `${from}>${to}`),
  );
  return { transit, rides, warnings };
}

describe("a GTFS feed", () => {
  it("is read in any form that the reference allows", async () => {
    const files = {
      "stops.txt":
        '\uFEFFstop_lon,stop_name,stop_id,stop_lat,parent_station\r\n-73.99,"First, ""A""",a,40.705,\r\n,,node,,\r\n,,b,,s\r\n-73.99,,s,40.715,\r\n-73.99,,c,40.725,\r\n\r\n',
      "routes.txt": 'route_long_name,route_short_name,route_id\n"Up, up",,r\nIdle,,idle',
      "trips.txt": '\uFEFF"trip_id","route_id"\n"t","r"\n',
      "stop_times.txt": "stop_sequence, stop_id, trip_id\n10,c,t\n0,a,t\n9,b,t\n",
    };
    const { transit, rides, warnings } = await load([feedZip(files, "gtfs/")], STRIPS);
    expect(rides).toEqual(["1>2", "1>3", "2>3"]);
    const coordinates = [40.705, 40.715, 40.725].map((latitude) => [-73.99, latitude]);
    expect(transit.lines).toEqual([{ feed: "feed.zip", name: "Up, up", zones: [1, 2, 3], coordinates }]);
    expect(warnings).toEqual([]);
    expect((await load([feedFolder(files)], STRIPS)).rides).toEqual(rides);
  });

  it("gives no ride where a trip does not pick up or set down, nor across two trips", async () => {
    const feed = feedFolder({
      ...BUS_FEED,
      "stops.txt": stopsAt(40.705, 40.715, 40.725, 40.735),
      "trips.txt": "route_id,trip_id\nr,t\nr,u\n",
      "stop_times.txt":
        "trip_id,stop_id,stop_sequence,pickup_type,drop_off_type\nt,a,1,2,\nt,b,2,1,0\nt,c,3,,1\nt,d,4,0,3\nu,d,1,,\nu,c,2,,\n",
    });
    expect((await load([feed], STRIPS)).rides).toEqual(["1>2", "1>4", "3>4", "4>3"]);
  });

  it("serves the zones within 100 m of a stop, though one stop is no ride", async () => {
    // The first stop is 89 m from zone 2, the second 111 m from zone 3, and the third out of town.
    const feed = feedFolder({ ...BUS_FEED, "stops.txt": stopsAt(40.7092, 40.731, 41) });
    expect((await load([feed], STRIPS)).rides).toEqual(["1>4", "2>4"]);
  });

  it("is placed approximately, with a warning, where there are no outlines of zones", async () => {
    for (const outlines of [undefined, [{ ...STRIPS[0]!, zone: null }]]) {
      const { transit, rides, warnings } = await load([feedZip(BUS_FEED)], outlines);
      expect(rides).toEqual(["236>162", "236>237", "237>162"]);
      expect(transit.approximate).toBe(true);
      expect(warnings).toEqual([expect.stringMatching(/approximate.*--zones/)]);
    }
  });

  it("loses a few rows that name a route, trip or stop which it lacks, with a warning for each table", async () => {
    const feed = feedFolder({
      ...BUS_FEED,
      "stops.txt": stopsAt(40.705, 40.715, 40.725, 40.735),
      "trips.txt": "route_id,trip_id\nr,t\ngone,u\n",
      "stop_times.txt": "trip_id,stop_id,stop_sequence\nt,a,1\nt,x,2\nt,c,3\nu,d,1\nu,a,2\nv,b,1\n",
    });
    const { rides, warnings } = await load([feed], STRIPS);
    expect(rides).toEqual(["1>3"]);
    expect(warnings).toEqual([
      `trips.txt in ${feed} has one row that is left out, for the route_id "gone", which is not in routes.txt.`,
      `stop_times.txt in ${feed} has 2 rows that are left out, the first for the stop_id "x", which is not in stops.txt.`,
    ]);
  });

  it("is refused where such rows are over 100 and over a tenth of a table", async () => {
    const withOrphans = (orphans, sound) =>
      feedFolder({
        ...BUS_FEED,
        "stop_times.txt": `trip_id,stop_id,stop_sequence\n${"t,a,1\n".repeat(sound)}${"x,a,1\n".repeat(orphans)}`,
      });
    expect((await load([withOrphans(100, 200)])).warnings[0]).toContain("has 100 rows that are left out");
    expect((await load([withOrphans(101, 1000)])).warnings[0]).toContain("has 101 rows that are left out");
    await expect(load([withOrphans(101, 800)])).rejects.toThrow("too many rows are like it");
  });

  // 6 January 2025 is a Monday.
  it.each([
    ["one Monday", true, "s,1,0,0,0,0,0,0,20250106,20250106", ""],
    ["one Sunday, in dates that a data frame wrote", true, "s,0,0,0,0,0,0,1,2025-01-06,20250112.0", ""],
    ["one of two Mondays removed", true, "s,1,0,0,0,0,0,0,20250106,20250113", "s,20250106,2"],
    ["no weekday, but an added date", true, "s,0,0,0,0,0,0,0,20250101,20251231", "s,20250704,1"],
    ["an added date alone", true, "", "s,20250704,1"],
    ["empty calendars", true, "", ""],
    ["no weekday", false, "s,0,0,0,0,0,0,0,20250101,20251231", ""],
    ["weekends, from a Monday to a Friday", false, "s,0,0,0,0,0,1,1,20250106,20250110", ""],
    ["an end before its start", false, "s,1,1,1,1,1,1,1,20250201,20250101", ""],
    ["every date removed", false, "s,1,0,0,0,0,0,0,20250106,20250113", "s,20250106,2\ns,20250113,2"],
    ["no row in the calendars", false, "other,1,1,1,1,1,1,1,20250101,20251231", ""],
  ])("gives a ride on a service with %s: %s", async (_, runs, calendar, dates) => {
    const feed = feedZip({
      ...BUS_FEED,
      "stops.txt": stopsAt(40.705, 40.705, 40.715),
      "trips.txt": "route_id,trip_id,service_id\nr,t,s\n",
      "calendar.txt": CALENDAR + calendar,
      "calendar_dates.txt": dates && CALENDAR_DATES + dates,
    });
    const { rides, transit, warnings } = await load([feed], STRIPS);
    expect([rides.includes("1>2"), transit.lines.length]).toEqual([runs, runs ? 1 : 0]);
    expect(warnings.some((text) => text.includes('the service "s": they give no ride'))).toBe(!runs);
  });

  it.each([
    ["trips.txt", undefined, /has no trips\.txt/],
    ["routes.txt", "", /routes\.txt in .* is empty/],
    ["routes.txt", 'route_id\n"r\n', /Row 2 of routes\.txt .* quote/],
    ["stops.txt", "stop_id,stop_lon\n", /stops\.txt in .* has no column stop_lat/],
    ["stops.txt", stopsAt("north"), /Row 2 of stops\.txt .* "north" as its stop_lat/],
    ["trips.txt", "route_id,trip_id\nx,t\n", /trips\.txt .* "x" as its route_id/],
    [
      "stop_times.txt",
      "trip_id,stop_id,stop_sequence\nt,a,1\nt,x,2\nt,y,3\n",
      /Row 3 of stop_times\.txt .* stop_id.* too many/,
    ],
    ["calendar.txt", `${CALENDAR}s,1,1,1,1,1,0,0,1/6/2025,20250131`, /calendar\.txt .* "1\/6\/2025" as its start_date/],
    ["calendar_dates.txt", `${CALENDAR_DATES}s,20250106,3`, /calendar_dates\.txt .* "3" as its exception_type/],
    ["stop_times.txt", "trip_id,stop_id,stop_sequence\nt,a,\n", /stop_times\.txt .* stop_sequence/],
  ])("names the file and the column where %s is %j", async (name, text, message) => {
    const error = await load([feedFolder({ ...BUS_FEED, [name]: text })]).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });
});

describe("a plan with transit", () => {
  const demand = demandOf({ "236>162": 10, "162>236": 4, "237>236": 3, "236>236": 2 });
  const request = { area: "Manhattan", method: "top", minStops: 2 } as const;

  it("counts one-seat rides, or plans for the trips that have none", async () => {
    const { transit } = await load([feedZip(BUS_FEED)]);
    const all = await planWithTransit(NEW_YORK, { demand }, request, structuredClone(transit), { unserved: false });
    expect(all).toMatchObject({ plannedTrips: 17, oneSeatTrips: 10 });
    expect(all.routes.map((route) => route.unservedTrips)).toEqual([0, 7, 3]);
    expect(all.routes[0]!.similarLines).toEqual([{ feed: "feed.zip", name: "M0", sharedZones: 3 }]);
    expect(all.busiestUnservedPairs).toMatchObject([
      { pickupZone: 162, dropoffZone: 236, trips: 4 },
      { pickupZone: 237, dropoffZone: 236, trips: 3 },
    ]);
    expect(await planWithTransit(NEW_YORK, { demand }, request, transit, { unserved: true })).toMatchObject({
      plannedTrips: 7,
      coveredTrips: 7,
      oneSeatTrips: 0,
      oneSeatTripsLeftOut: 10,
      funnel: { sameZone: 2 },
    });
    const none = await planWithTransit(NEW_YORK, { demand: demandOf({ "236>162": 1 }) }, request, transit, {
      unserved: true,
    });
    expect(none).toMatchObject({ routes: [], note: "Every trip has a one-seat ride already." });
  });

  it("warns of isolated zones by their share of all trips, served or not", async () => {
    const { transit } = await load([feedZip(BUS_FEED)]);
    const noticesWith = async (isolatedTrips) => {
      const trips = { demand: demandOf({ "236>162": 80, "162>236": 5, "236>103": isolatedTrips }) };
      return (await planWithTransit(NEW_YORK, trips, request, transit, { unserved: true })).notices;
    };
    expect(await noticesWith(5)).toEqual([]);
    expect(await noticesWith(15)).toEqual([expect.stringMatching(/^15 % of the trips in Manhattan/)]);
  });

  it("counts a line's trips as the method does, both ways and within the detour", async () => {
    const { transit } = await load([feedZip(BUS_FEED)]);
    const everyPair = demand.map((_, pair) => pair % 7);
    const lines = { area: "Manhattan", method: "lines", k: 3, effort: 0.001 } as const;
    const { routes } = await planWithTransit(NEW_YORK, { demand: everyPair }, lines, transit, { unserved: true });
    expect(routes).toHaveLength(3);
    expect(routes.map((route) => route.unservedTrips)).toEqual(routes.map((route) => route.coverageCount));
  });
});

describeWithData("New York's feeds", () => {
  const feed = (name) => dataPath("gtfs", `${name}.zip`);
  const readZones = () => readOutlines(NEW_YORK, dataPath("zones", "taxi_zones.zip"));

  it("give Manhattan's trips of June 2017 the known shares of one-seat rides", async () => {
    const [outlines, demand] = await Promise.all([
      readZones(),
      readPairs(NEW_YORK, dataPath("demand", "yellow_2017-06_pairs.csv")),
    ]);
    const [subway, bus] = [feed("subway_2018"), feed("bus_manhattan_2016_weekday")];
    for (const [paths, known] of [
      [[subway], 57.5],
      [[bus], 82.2],
      [[subway, bus], 88.2],
    ] as const) {
      const { transit } = await load(paths, outlines);
      const plan = await planWithTransit(NEW_YORK, { demand }, { area: "Manhattan", method: "top" }, transit, {
        unserved: false,
      });
      expect(Math.abs((100 * plan.oneSeatTrips) / plan.plannedTrips - known)).toBeLessThan(0.5);
      expect(transit.oneSeat[pairIndex(236, 13)]).toBe(0);
    }
  }, 60_000);

  it("include a ferry, and a sample from another state", async () => {
    const { transit, warnings } = await load([feed("nyc_ferry_2025"), feed("sample-feed-1")], await readZones());
    expect(transit.lines.map(({ name }) => name)).toContain("ER");
    expect(warnings).toEqual([expect.stringMatching(/No trip of .*sample-feed-1\.zip stops in a taxi zone/)]);
  });
});
