import { describe, expect, it } from "vitest";
import { JsonObjects } from "../../src/files/json-objects.ts";
import { inventCity } from "../cities/invented.ts";
import { readExport } from "../support/exports.ts";
import { command } from "../support/in-process.ts";
import { countInProcess, refusalOf } from "../support/replays.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";
import { serveForTest } from "../support/serving.ts";
import { post } from "./feeds.ts";
import { BODIES, PLAIN_COLUMNS, plainLines, tripsOf } from "./mds-bodies.ts";

const KEYS = { idleBy: "taxi", payments: { credit_card: "card", cash: "cash" } };
/** Its unit of distance is not that of MDS. */
const mdsCity = (services = { cab: "mds" }) => ["--city", inventCity({ keys: { ...KEYS, services } }).cityPath];
const pretty = (body) => JSON.stringify(body, null, 2);
const fileOf = (text) => scratchFile("trips.json", text);
const tablesOf = (files) => Object.fromEntries(Object.entries(files).filter(([name]) => !/^routes\//.test(name)));

describe.each(["1.2", "2.0"])("a body of MDS %s", (version) => {
  const bodyOf = BODIES[version];

  it("gives the export of the same trips in plain CSV, as a file and over HTTP", async () => {
    const trips = tripsOf(30);
    const keys = { ...KEYS, distanceUnit: "metres", services: { cab: PLAIN_COLUMNS[version] } };
    const plain = await countInProcess(...inventCity({ keys, trips: plainLines(trips) }).args);
    expect(plain.summary).toMatchObject({ read: 30, accepted: 30 });

    const { files, warnings } = await countInProcess(fileOf(pretty(bodyOf(trips))), ...mdsCity());
    expect(files).toEqual(plain.files);
    expect(warnings).toEqual([]);

    const [{ url }, out] = [await serveForTest(mdsCity(), { accepts: true }), scratchFolder()];
    expect(await post(url, bodyOf([]))).toMatchObject({ status: 200, sent: 0 });
    expect(await post(url, bodyOf(trips))).toMatchObject({ status: 200, sent: 30 });
    expect(await post(url, pretty(bodyOf(trips.slice(20))))).toMatchObject({ status: 200, sent: 10 });
    expect((await command(["export", out, "--wait", "--url", url])).code).toBe(0);
    expect(tablesOf(readExport(out))).toEqual(tablesOf(plain.files));
  });

  it("may have several MB, other keys around its list, and other bodies around it", async () => {
    const trips = tripsOf(4010);
    const around = { notes: [{ trips: [{}] }, 'a "trips": [{'], links: { next: null } };
    const big = pretty({ ...around, ...bodyOf(trips.slice(5, -5)), last: [{ page: 1 }] });
    expect(big.length).toBeGreaterThan(3 * 2 ** 20);
    const bodies = [pretty(bodyOf(trips.slice(0, 5))), big, pretty(bodyOf([])), pretty(bodyOf(trips.slice(-5)))];
    const { summary } = await countInProcess(fileOf(bodies.join("\n")), ...mdsCity());
    expect(summary).toMatchObject({ read: 4010, accepted: 4010 });
    expect(new JsonObjects(true).readAll(Buffer.from(`[${bodies.join()}]`))).toHaveLength(4010);
  });

  it("is read alike wherever its chunks end", async () => {
    const text = [pretty({ ...bodyOf(tripsOf(2)), links: {} }), pretty(bodyOf([]))].join("\n").repeat(2);
    async function* bytes() {
      for (const character of text) yield Buffer.from(character);
    }
    const objects = [];
    for await (const some of new JsonObjects(true).read(bytes())) objects.push(...some);
    expect(objects).toHaveLength(4);
    expect(objects).toEqual(new JsonObjects(true).readAll(Buffer.from(text)));
  });

  it("counts where an object stands in place of a trip's type or a point's time", async () => {
    const body = bodyOf(tripsOf(2));
    const [trip] = body.trips ?? body.data.trips;
    trip.trip_type = [{ toString: 1 }];
    for (const { properties } of trip.route?.features ?? []) properties.timestamp = { toString: 1 };
    expect((await countInProcess(fileOf(pretty(body)), ...mdsCity())).summary).toMatchObject({ read: 2 });
  });

  it("may be empty, beside a file that is not", async () => {
    const files = [[], tripsOf(2)].map((trips) => fileOf(pretty(bodyOf(trips))));
    expect((await countInProcess(...files, ...mdsCity())).summary).toMatchObject({ read: 2, accepted: 2 });
  });

  it("names the line where it is cut off: in a trip, between two, or after its list", async () => {
    const text = pretty({ ...bodyOf(tripsOf(3)), links: { next: null } });
    const lastTrip = text.lastIndexOf("{", text.lastIndexOf('"provider_id"'));
    for (const [end, named] of [
      [lastTrip + 50, lastTrip],
      [lastTrip, lastTrip],
      [text.length - 5, text.lastIndexOf("]")],
    ]) {
      const line = text.slice(0, named).split("\n").length;
      expect(await refusalOf(fileOf(text.slice(0, end)), ...mdsCity())).toMatch(
        new RegExp(`trips.json is cut off .*in line ${line}:`),
      );
    }
  });
});

describe("a trip of MDS", () => {
  it("is rejected if its type carries nobody, alone or in a list", async () => {
    const nobody = ["empty", "reservation"].flatMap((type) => [type, [type]]);
    const types = [...nobody, ["shared", "empty"], "private", ["shared"], ["rider"], [], undefined];
    const body = BODIES["2.0"](tripsOf(types.length));
    for (const [at, trip] of body.trips.entries()) trip.trip_type = types[at];
    const { rejected, summary } = await countInProcess(fileOf(pretty(body)), ...mdsCity(), "--clean", "none");
    expect(rejected).toEqual(Array.from({ length: 5 }, (_, at) => `no-rider trips.json ${at + 1}`));

    const { url } = await serveForTest(mdsCity(), { accepts: true });
    await post(url, body);
    await fetch(`${url}/api/caught-up`);
    expect(await (await fetch(`${url}/api/summary`)).json()).toMatchObject({ accepted: 5, rejected: summary.rejected });
  });

  it("is no body for holding other trips further in", () => {
    const trip = { start_time: 1, journey: { trips: [{ note: "x" }] } };
    expect(new JsonObjects(true).readAll(Buffer.from(JSON.stringify(trip)))).toEqual([trip]);
  });
});

describe("a wrong service in a city file", () => {
  it.each([
    ["MDS2", /wrong "services.cab": give "mds", or an object/],
    [{ pickupTme: "began" }, /unknown key "services.cab.pickupTme"/],
  ])("is named, with its cure: %j", async (cab, message) => {
    expect(await refusalOf(fileOf("[]"), ...mdsCity({ cab }))).toMatch(message);
  });
});
