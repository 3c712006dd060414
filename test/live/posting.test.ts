import { describe, expect, it, onTestFinished, vi } from "vitest";
import { EmbeddedLog } from "../../src/engine/embedded/embedded-log.ts";
import { inventCity } from "../cities/invented.ts";
import { tripsText } from "../history/histories.ts";
import { readExport } from "../support/exports.ts";
import { command } from "../support/in-process.ts";
import { runInProcess } from "../support/replays.ts";
import { scratchFolder } from "../support/scratch.ts";
import { serveForTest } from "../support/serving.ts";
import { jsonLines, jsonLinesFile, post, ridesOf, untidy, withoutRejectedRows } from "./feeds.ts";

const RIDE = { id: 1, pickup_datetime: "2025-01-06 08:00:00", PULocationID: 4, DOLocationID: 7 };

async function accepting(...args) {
  const { url } = await serveForTest(args, { accepts: true });
  async function get(path) {
    await fetch(`${url}/api/caught-up`);
    return (await fetch(`${url}/api/${path}`)).json();
  }
  return { url, get };
}

describe("POST /api/trips", () => {
  it("gives the export of a file of each id's last version, from objects, lists and lines", async () => {
    const rides = ridesOf(tripsText({ seed: 1, day: "2025-01-30", trips: 300 }));
    const [{ url }, out, [first, ...others]] = [await accepting(), scratchFolder(), untidy(rides)];
    expect(await post(url, first)).toMatchObject({ status: 200, sent: 1 });
    expect(await post(url, others.splice(0, 150))).toMatchObject({ sent: 150 });
    expect(await post(url, jsonLines(others), "application/x-ndjson; charset=utf-8")).toMatchObject({
      sent: others.length,
    });
    expect((await command(["export", out, "--wait", "--url", url])).code).toBe(0);
    const { files } = await runInProcess(jsonLinesFile(rides));
    expect(withoutRejectedRows(readExport(out))).toEqual(withoutRejectedRows(files));
    expect(await (await fetch(`${url}/metrics`)).text()).toMatch(
      /^hailstream_known_id_records_total\{.*"repeated"\} [1-9]/m,
    );
  });

  it("reads trips with general names after one with specific names", async () => {
    const { url, get } = await accepting();
    const general = (id) => ({ id, start_time: "2025-01-06 09:00:00", PULocationID: 4, DOLocationID: 7 });
    for (const body of [general(2), [RIDE, general(3)], general(4)]) expect((await post(url, body)).status).toBe(200);
    expect((await get("pairs")).items).toMatchObject([{ pickupZone: 4, dropoffZone: 7, trips: 4 }]);
  });

  it("sends none of a body that it refuses, and says why", async () => {
    const { url, get } = await accepting();
    const cause = 'its pickup time "soon" is not understood';
    expect(await post(url, [RIDE, { ...RIDE, pickup_datetime: "soon" }])).toMatchObject({
      status: 400,
      index: 1,
      cause,
    });
    const manyKeys = Object.fromEntries(Array.from({ length: 1001 }, (_, at) => [`k${at}`, 1]));
    const refusals = [
      [[{ fare: 1 }], 400, "it has no pickup time"],
      [[{ ...RIDE, id: "x".repeat(129) }], 400, "an id has over 128 bytes"],
      [[[RIDE, { ...RIDE, ...manyKeys }]], 400, "Trip 1 cannot be read, since it has too many different keys"],
      [[{ ...RIDE, note: "x".repeat(2 ** 20) }], 400, "over 1 MB"],
      [[`${JSON.stringify(RIDE)}\n{"id":`], 400, "The body is cut off or damaged in line 2"],
      [[{ ...RIDE, pickup_datetime: "03/04/2025 08:00" }], 400, "give --dates mdy or --dates dmy"],
      [[{ ...RIDE, PULocationID: null, pickup_longitude: -73.98, pickup_latitude: 40.75 }], 400, "--zones"],
      [[RIDE, "text/plain"], 415, "Unsupported Media Type"],
      [["id=1", "application/x-www-form-urlencoded"], 415, "Unsupported Media Type"],
      [[" ".repeat(4 * 2 ** 20 + 1)], 413, "too large"],
    ];
    for (const [request, status, text] of refusals)
      expect(await post(url, ...request)).toMatchObject({ status, message: expect.stringContaining(text) });
    expect(await get("summary")).toMatchObject({ read: 0 });
  });

  it("answers 429 while the backlog is past its limit", async () => {
    const { url } = await accepting();
    const hasRoom = vi.spyOn(EmbeddedLog.prototype, "hasRoom").mockResolvedValueOnce(false);
    onTestFinished(() => hasRoom.mockRestore());
    expect(await post(url, RIDE)).toMatchObject({ status: 429, retryAfter: "1" });
    expect(await post(url, RIDE)).toMatchObject({ sent: 1 });
  });

  it("finds columns by the city file and --column, through envelopes and any depth of other keys, and keeps text as it is", async () => {
    const { url, get } = await accepting(
      "--city",
      inventCity().cityPath,
      "--column",
      "id=ref",
      "--column",
      "driver=crew.name",
    );
    const ride = {
      ref: "9007199254740993",
      began: "2024-05-06 08:00",
      ended: "2024-05-06 08:10",
      from: 1,
      to: 2,
      crew: { name: '=1+1,"x"\n' },
    };
    const deep = `{"deep":${'{"a":'.repeat(5000)}1${"}".repeat(5000)},${JSON.stringify({ ...ride, ref: "other", crew: null }).slice(1)}`;
    await post(url, { specversion: "1.0", id: "an event", type: "ride", data: ride });
    await post(
      url,
      JSON.stringify({ schema: null, payload: { ...ride, to: 3 } }).replace('"9007199254740993"', "9007199254740993"),
    );
    expect(await post(url, deep)).toMatchObject({ sent: 1 });
    expect((await get("pairs")).items.map((pair) => [pair.dropoffZone, pair.trips]).sort()).toEqual([
      [2, 1],
      [3, 1],
    ]);
    expect((await get("drivers")).items).toMatchObject([{ driver: '=1+1,"x"', trips: 1 }]);
  });

  it("is not there without --accept-trips, and serve refuses the flags for it", async () => {
    expect(await post((await serveForTest([jsonLinesFile([RIDE])])).url, RIDE)).toMatchObject({ status: 404 });
    expect((await command(["serve", "--data", scratchFolder(), "--service", "green"])).stderr).toContain(
      "add --accept-trips",
    );
    expect((await command(["run", "--accept-trips"])).stderr).toContain("add --serve");
  });
});
