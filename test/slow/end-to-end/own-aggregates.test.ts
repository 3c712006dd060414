import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { run, updates } from "../../../src/index.ts";
import { example } from "../../aggregates/examples.ts";
import { startHailstream } from "../../support/cli.ts";
import { readExport } from "../../support/exports.ts";
import { command } from "../../support/in-process.ts";
import { countRequest, requestOf } from "../../support/replays.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";

const HEADER =
  "pickup_datetime,dropoff_datetime,PULocationID,DOLocationID,trip_distance,payment_type,tip_amount,VendorID";
const fileOf = (...rows) => scratchFile("trips.csv", `${[HEADER, ...rows].join("\n")}\n`);
const TRIPS = [
  "2025-01-06 08:00:00,2025-01-06 08:40:30,132,236,17.5,1,12.00,2",
  "2025-01-06 08:10:00,2025-01-06 08:45:00,132,161,16,1,10.50,",
  "2025-01-06 09:00:00,2025-01-06 09:20:00,138,236,8,1,,1",
  "2025-02-03 09:00:00,2025-02-03 09:20:00,138,236,8,2,0,1",
  "2025-02-03 10:00:00,2025-02-03 10:05:00,236,237,1,1,2.00,=2+5",
];
/** New York is five hours behind UTC in January. */
const tripsAt = (time, count, zone = 1) =>
  Array(count).fill(`2025-01-06 ${time}:00,2025-01-06 ${time}:30,${zone},2,1,1,0,1`);

async function counted(aggregates, rows = TRIPS, options = {}) {
  const flags = Object.entries(options).flatMap(([name, value]) => [`--${name}`, value]);
  const { summary, warnings, leftOut, files } = await countRequest({
    ...requestOf([fileOf(...rows), ...flags]),
    aggregates,
  });
  return {
    summary,
    warnings: [...warnings, ...leftOut],
    lines: (name) => files[`aggregates/${name}.csv`]?.trimEnd().split("\n"),
  };
}

describe("an aggregate of one's own", () => {
  it("gives the tables of the manual's examples, and keeps texts and nulls apart", async () => {
    const vendors = {
      name: "vendors",
      by: { vendor: "vendor", count: (trip) => -trip.dropoffZone },
      sums: { none: () => null },
    };
    const { lines, warnings } = await counted([example("airport-tips"), example("borough-flows"), vendors]);
    expect(lines("airport-tips")).toEqual([
      "month,airport,far,trips,tip_cents,minutes",
      "2025-01,132,true,2,2250,75",
      "2025-01,138,false,1,0,20",
    ]);
    expect(lines("borough-flows")).toEqual([
      "weekday,hour,from,to,trips,riders,seconds",
      "1,8,Queens,Manhattan,2,0,4530",
      "1,9,Queens,Manhattan,2,0,2400",
      "1,10,Manhattan,Manhattan,1,0,300",
    ]);
    expect(lines("vendors")).toEqual([
      "vendor,count,trips,none",
      ",-161,1,0",
      "1,-236,2,0",
      "2,-236,1,0",
      "'=2+5,-237,1,0",
    ]);
    expect(warnings).toEqual([
      "No trip of borough-flows has had a value for riders, so that sum is 0.",
      "No trip of vendors has had a value for none, so that sum is 0.",
    ]);
  });

  it("loses only the trips that its functions fail on, and says so with the first error", async () => {
    const write = (trip) => Object.assign(trip, { miles: 0 }).miles;
    const { lines, summary, warnings } = await counted([
      { name: "throws", by: { vendor: (trip) => trip.vendor.length } },
      { name: "fraction", by: {}, sums: { miles: (trip) => trip.miles } },
      { name: "misspelt", where: (trip) => trip.mile, by: {} },
      { name: "writes", by: { write } },
    ]);
    expect(summary.accepted).toBe(5);
    expect(lines("throws")).toEqual(["vendor,trips", "1,3", "4,1"]);
    expect(lines("fraction")).toEqual(["trips,miles", "4,33"]);
    expect(warnings).toEqual([
      "fraction lacks 1 trip that it could not count. The first error: sums.miles failed on row 1 of trips.csv: it gave 17.5, and not a whole number or null.",
      expect.stringMatching(/^misspelt lacks 5 trips .* where failed .* it gave undefined/),
      expect.stringMatching(/^throws lacks 1 trip .* by.vendor failed on row 2 of trips.csv: Cannot read/),
      expect.stringMatching(/^writes lacks 5 trips/),
    ]);
  });

  it("leaves out new keys past the limit on rows, and goes on counting the others", async () => {
    vi.stubEnv("HAILSTREAM_MAX_AGGREGATE_ROWS", "2");
    onTestFinished(() => void vi.unstubAllEnvs());
    const { lines, warnings } = await counted([{ name: "zones", by: { zone: "pickup_zone" } }]);
    expect(lines("zones")).toEqual(["zone,trips", "132,2", "138,2"]);
    expect(warnings).toContain("zones has reached its limit on rows, and has left out 1 trip with a new key.");
  });

  it("loses only the trips for which a function gives a promise that rejects", async () => {
    const by = { late: (trip) => (trip.pickupZone === 236 ? Promise.reject(new Error("too late")) : "no") };
    const { lines, warnings } = await counted([{ name: "promises", by }]);
    expect(lines("promises")).toEqual(["late,trips", "no,4"]);
    expect(warnings.join()).toContain("promises lacks 1 trip that it could not count.");
  });

  it("keeps its clock across a restart, though the trips that moved it were left out", async () => {
    vi.stubEnv("HAILSTREAM_MAX_AGGREGATE_ROWS", "1");
    onTestFinished(() => void vi.unstubAllEnvs());
    const [data, recent] = [scratchFolder(), { name: "recent", by: {}, window: { minutes: 15 } }];
    for (const rows of [tripsAt("08:00", 10), tripsAt("12:00", 10), tripsAt("08:05", 1)])
      await counted([recent], rows, { data });
    const clocks = [];
    for await (const { value } of updates("aggregates", { data })) clocks.push(value.clock);
    expect(clocks.at(-1)).toBe(Date.parse("2025-01-06T17:15:00Z"));
  });

  it.each([
    [{ name: "Tips", by: {} }, '"name": give up to 60 lower-case'],
    [{ name: "pair-frequency", by: {} }, '"name": hailstream has a topic or a view called pair-frequency'],
    [{ name: "hour", by: {} }, '"name": hailstream has a topic or a view called hour'],
    [{ name: "a" }, '"by": give an object of columns'],
    [
      { name: "a", by: {}, sum: {} },
      '"sum": the keys are name, where, by, sums, percentiles, distinct, ratios, window',
    ],
    [
      { name: "a", by: { zone: "pickupZone" } },
      '"by.zone": give a function of a trip that is not async, or one of service,',
    ],
    [{ name: "a", by: { "a b": "hour" } }, '"by.a b": begin a column'],
    [{ name: "a", by: { trips: "hour" } }, '"by.trips": that name is taken'],
    [{ name: "a", by: { x: "hour" }, sums: { x: "tipCents" } }, '"sums.x": that name is taken'],
    [{ name: "a", by: {}, sums: { x: "miles" } }, '"sums.x": give a function'],
    [{ name: "a", by: {}, where: async () => true }, '"where": give a function of a trip that is not async'],
    [{ name: "a", by: {}, window: { minutes: 7 } }, '"window.minutes": choose from 1, 2, 3'],
    [{ name: "a", by: {}, window: { minutes: 5, on: "end" } }, '"window.on"'],
    [{ name: "a", by: {}, window: { minutes: 5, keepHours: 0 } }, '"window.keepHours"'],
  ])("is refused by its key where it is %j", async (definition, cause) => {
    await expect(counted([definition])).rejects.toThrow(`The option aggregates[0] has a wrong ${cause}`);
  });

  it("exits 2 for a module that is wrong, and creates nothing", async () => {
    const folder = scratchFolder();
    const module = scratchFile("broken.mjs", "export default { name: ");
    const { code, stderr } = await command(["run", "--aggregate", module, "--data", folder]);
    expect([code, readExport(folder)]).toEqual([2, {}]);
    expect(stderr).toContain(`${module} cannot be loaded (`);
  });
});

describe("a namespace with an aggregate", () => {
  const zones = { name: "zones", by: { zone: "pickup_zone" } };

  it("that keeps no trips counts a later one from then on, needs it ever after, and loses it by a reset", async () => {
    const data = scratchFolder();
    await counted([], TRIPS.slice(0, 2), { data, "keep-trips": "none" });
    const added = await counted([zones], TRIPS.slice(2), { data });
    expect(added.lines("zones")).toEqual(["zone,trips", "138,2", "236,1"]);
    expect(added.warnings).toContainEqual(
      expect.stringMatching(/^zones counts only the trips that came after .* it lacks 2 trips.$/),
    );

    const changed = { ...zones, by: { zone: "dropoff_zone" } };
    await expect(counted([], TRIPS, { data })).rejects.toThrow(
      "has the aggregate zones: give its module with --aggregate",
    );
    await expect(counted([changed], TRIPS, { data })).rejects.toThrow("defines zones otherwise than");

    const printed = await command(["stats", "zones", "--csv", "--borough", "Queens", "--data", data]);
    expect(printed).toMatchObject({
      code: 0,
      stdout: "zone,trips\n138,2\n",
      stderr: expect.stringContaining("counts only"),
    });
    expect((await command(["reset", "--aggregate", "pair-frequency", "--yes", "--data", data])).code).toBe(2);
    expect((await command(["reset", "--aggregate", "zones", "--yes", "--data", data])).code).toBe(0);
    const again = await counted([changed], tripsAt("12:00", 1), { data });
    expect([again.summary.accepted, again.lines("zones")]).toEqual([6, ["zone,trips", "2,1"]]);
  });

  it("has null for a sum that is too large, and the exact sum once it fits again, however trips are batched", async () => {
    const aggregate = {
      name: "large",
      by: {},
      sums: { time: "pickupTime", signed: (trip) => (trip.pickupZone === 1 ? 2 ** 53 - 1 : 2 - 2 ** 53) },
    };
    const [up, down] = [tripsAt("08:00", 1500, 1), tripsAt("09:00", 1500, 4)];
    const atOnce = await counted([aggregate], [...up, ...down]);
    expect(atOnce.lines("large")).toEqual(["trips,time,signed", "3000,,1500"]);
    expect(atOnce.warnings).toEqual([expect.stringMatching(/^large has no time in 1 row/)]);

    const data = scratchFolder();
    expect((await counted([aggregate], up, { data })).lines("large")[1]).toBe("1500,2604252600000000,");
    const inTwo = await counted([aggregate], down, { data });
    expect([inTwo.lines("large"), inTwo.warnings.at(-1)]).toEqual([atOnce.lines("large"), atOnce.warnings[0]]);
    expect((await command(["stats", "large", "--data", data])).stdout).toMatch(/3,000 +– +1,500/);
  });

  it("warns once of a module that has changed outside the definition, where it cannot count again", async () => {
    const data = scratchFolder();
    const moduleWith = (zone) =>
      scratchFile(
        "one.mjs",
        `const ZONE = ${zone};\nexport default { name: "one", by: {}, where: (trip) => trip.pickupZone === ZONE };`,
      );
    await counted([moduleWith(132)], TRIPS, { data, "keep-trips": "none" });
    const changed = (at) => counted([moduleWith(138)], tripsAt(at, 1), { data });
    expect((await changed("12:00")).warnings).toContainEqual(
      expect.stringContaining("has changed outside the definition of one"),
    );
    expect((await changed("13:00")).warnings.filter((text) => text.includes("outside"))).toEqual([]);
  });

  it("expires windows by its own clock, with tombstones, and takes late trips until then", async () => {
    const data = scratchFolder();
    const quarters = { ...zones, window: { minutes: 15, keepHours: 1 } };
    const send = async (...rows) => (await counted([quarters], rows, { data })).lines("zones").slice(1);
    // The stray at 23:00 is in no busy hour, so it cannot move the clock.
    expect(await send(...tripsAt("08:00", 10), ...tripsAt("08:20", 1, 4), ...tripsAt("23:00", 1))).toEqual([
      "2025-01-06T13:00:00Z,1,10",
      "2025-01-06T13:15:00Z,4,1",
      "2025-01-07T04:00:00Z,1,1",
    ]);
    expect(await send(...tripsAt("09:00", 9), ...tripsAt("08:25", 1, 4), ...tripsAt("08:05", 1))).toEqual([
      "2025-01-06T13:15:00Z,4,2",
      "2025-01-06T14:00:00Z,1,9",
      "2025-01-07T04:00:00Z,1,1",
    ]);
    const last = new Map();
    for await (const { key, value } of updates("zones", { data })) last.set(key, value);
    expect(last.get('["2025-01-06T13:00:00Z","1"]')).toBeNull();

    const lastOf = (span) => command(["stats", "zones", "--last", span, "--csv", "--data", data]);
    expect((await lastOf("1h")).stdout).toBe("zone,trips\n1,9\n4,2\n");
    expect((await lastOf("45m")).stdout).toBe("zone,trips\n1,9\n");
    expect(await lastOf("20m")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("whole windows, from 15m to 1h"),
    });
  });

  it("is served, tailed and exported with no module", async () => {
    const [data, here, remote] = [scratchFolder(), scratchFolder(), scratchFolder()];
    await run([fileOf(...TRIPS)], { data, aggregates: [example("airport-tips")] });
    expect((await command(["export", here, "--data", data])).code).toBe(0);
    const [, url] = await startHailstream(["serve", "--data", data, "--port", "0"]).waitForOutput(
      /(http:\/\/[\d.:]+\d)/,
    );
    const answer = await (await fetch(`${url}/api/stats/airport-tips?sort=tip_cents&limit=1`)).json();
    const first = { month: "2025-01", airport: "132", far: "true", trips: 2, tip_cents: 2250, minutes: 75 };
    expect(answer).toMatchObject({ total: 2, items: [first], dimensions: ["month", "airport", "far"] });
    expect((await (await fetch(`${url}/api/stats`)).json()).items.at(-1).name).toBe("airport-tips");
    const tailed = await command(["tail", "airport-tips", "--exit", "--url", url]);
    expect(JSON.parse(tailed.stdout.split("\n")[0])).toEqual({ key: '["2025-01","132","true"]', value: first });
    await command(["export", remote, "--url", url]);
    expect(readExport(remote)).toEqual(readExport(here));
    expect(readFileSync(join(here, "aggregates", "airport-tips.csv"), "utf8")).toContain("2025-01,138,false,1,0,20");
  });
});
