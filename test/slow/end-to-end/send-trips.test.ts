import { readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { Outbox } from "../../../src/engine/runtime/outbox.ts";
import { run, sendTrips, updates } from "../../../src/index.ts";
import { silentReporter } from "../../../src/messages/reporter.ts";
import { withNamespace } from "../../../src/namespace/opening.ts";
import { topics } from "../../../topologies/topics.ts";
import { geoJsonOf, rectangle } from "../../cities/invented-outlines.ts";
import { tripsCsv } from "../../support/api.ts";
import { command } from "../../support/in-process.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";
import { tripsWithIds, tripWith } from "../../support/single-trips.ts";

const FROM_A_POINT = tripWith({ pickupZone: null, pickupLongitude: -73.995, pickupLatitude: 40.705 });
const zonesFile = () =>
  scratchFile("zones.geojson", geoJsonOf([{ LocationID: 4 }, [rectangle(-74, 40.7, -73.99, 40.71)]]));

async function pairsIn(data) {
  const pairs = {};
  for await (const { key, value } of updates("pair-frequency", { data })) pairs[key] = value.trips;
  return pairs;
}

describe("sendTrips, to a folder with an aggregate,", () => {
  const zones = { name: "zones", by: { zone: (trip) => trip.pickupZone } };

  it("writes nothing without its definition, and counts in it with one", async () => {
    const data = scratchFolder();
    await sendTrips([tripWith()], { data, aggregates: [zones] });
    await expect(sendTrips([tripWith()], { data })).rejects.toThrow("has the aggregate zones");
    await sendTrips([tripWith()], { data, aggregates: [zones] });
    expect(await pairsIn(data)).toEqual({ "237>236": 2 });
    expect((await command(["stats", "zones", "--csv", "--data", data])).stdout).toBe("zone,trips\n237,2\n");
  });

  it("does not throw once its trips are written, though it is stopped before they are counted", async () => {
    const [data, stop, warnings] = [scratchFolder(), new AbortController(), []];
    const aggregates = [{ name: "stops", by: {}, where: () => !stop.abort() }];
    const onWarning = (text) => warnings.push(text);
    expect(await sendTrips([tripWith()], { data, aggregates, signal: stop.signal, onWarning })).toBe(1);
    expect(warnings).toEqual([expect.stringContaining("The trips were sent, and will be counted")]);
    await sendTrips([], { data, aggregates });
    expect(await pairsIn(data)).toEqual({ "237>236": 1 });
  });
});

describe("sendTrips, given coordinates,", () => {
  it("locates them by the option zones, which the namespace then keeps", async () => {
    const data = scratchFolder();
    await sendTrips([FROM_A_POINT], { data, zones: zonesFile() });
    await sendTrips([FROM_A_POINT], { data });
    expect(await pairsIn(data)).toEqual({ "4>236": 2 });
  });

  it("writes nothing where there are no outlines, unless zone ids make them needless", async () => {
    const data = scratchFolder();
    const refusal = /Trip 1 has coordinates .* none was sent: .* option zones/;
    await expect(sendTrips([tripWith(), FROM_A_POINT], { data })).rejects.toThrow(refusal);
    expect(readdirSync(data)).toEqual([]);

    await sendTrips([{ ...FROM_A_POINT, pickupZone: 7 }, tripWith({ pickupZone: null, pickupLongitude: 0 })], { data });
    const toImpossibleZone = tripWith({ dropoffZone: 999, dropoffLongitude: -73.995, dropoffLatitude: 40.705 });
    await expect(sendTrips([tripWith(), toImpossibleZone], { data })).rejects.toThrow(refusal);
    expect(await pairsIn(data)).toEqual({ "7>236": 1, "264>236": 1 });
  });
});

it("rejected trips use up no limit on ids, and a vendor past its limit costs no trip", async () => {
  const [data, warnings] = [scratchFolder(), []];
  const options = { data, onWarning: (text) => warnings.push(text) };
  const in1970 = tripsWithIds("vendor", 1000).map((trip) => ({
    ...trip,
    vendor: `old ${trip.vendor}`,
    pickupTime: 0,
    dropoffTime: 1000,
  }));
  await sendTrips([...in1970, ...tripsWithIds("vendor", 1000)], options);
  expect(warnings).toEqual([]);
  await sendTrips([tripWith({ vendor: "one more" }), tripWith({ vendor: "id7" })], options);
  expect(warnings).toEqual([expect.stringContaining("Trips with a new vendor are counted with none")]);
  const summary = await run([], { data });
  expect(summary).toMatchObject({ accepted: 1002, rejected: { "outside-period": 1000 }, missing: { vendor: 1 } });
});

it("a folder that holds coordinates and no outlines names its cure, and then counts every trip once", async () => {
  const data = scratchFolder();
  const request = { location: { namespace: "hailstream", dataFolder: data }, settings: {} };
  await withNamespace(request, "create", "write", silentReporter, async (namespace) => {
    const outbox = new Outbox(namespace);
    outbox.emit(topics.trips, FROM_A_POINT, { partition: 0 });
    const writer = await namespace.log.openWriter("producer");
    await writer.commit({ batches: outbox.take() });
    await writer.close();
  });

  const replay = ["run", scratchFile("trips.csv", tripsCsv(3)), "--data", data];
  for (const args of [replay, ["export", scratchFolder(), "--data", data]]) {
    expect(await command(args)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("once with --zones FILE"),
    });
  }
  expect(await command([...replay, "--zones", zonesFile()])).toMatchObject({ code: 0 });
  expect(await pairsIn(data)).toEqual({ "4>236": 1, "236>162": 2, "162>236": 1 });
});
