// The limits on a followed topic's records. test/live has those of posted trips, and of `Trip` records.

import { describe, expect, it } from "vitest";
import { JsonObjects } from "../../src/files/json-objects.ts";
import { recordOf, topicReader } from "../live/records.ts";

const MEGABYTE = 2 ** 20;
const RIDE = { id: "a", pickup_datetime: "2025-01-06 08:00:00", PULocationID: 4 };

const keysOf = (count, prefix = "k") => Object.fromEntries(Array.from({ length: count }, (_, at) => [prefix + at, 1]));

/** For each record, its trip's id or what it gives in place of a trip. A sound record follows, which must be read. */
async function read(records, options = {}) {
  const changes = await topicReader(options)(...records, recordOf({ ...RIDE, id: "last" }));
  expect(changes.pop()).toMatchObject([{ trip: { id: "last", pickupZone: 4 } }]);
  return changes.map(([change]) => change?.trip?.id ?? change);
}

describe("a followed record", () => {
  it("may have 4 MB", async () => {
    const ofBytes = (bytes) => recordOf(JSON.stringify(RIDE).padEnd(bytes));
    expect(await read([ofBytes(4 * MEGABYTE), ofBytes(4 * MEGABYTE + 1)])).toEqual([
      "a",
      { cause: "it has over 4 MB" },
    ]);
  });

  it("may have 1 MB in one object", async () => {
    const ofBytes = (bytes) =>
      recordOf(
        `${JSON.stringify(RIDE)
          .slice(0, -1)
          .padEnd(bytes - 1)}}`,
      );
    const cause = expect.stringContaining("has an object of over 1 MB");
    expect(await read([ofBytes(MEGABYTE), ofBytes(MEGABYTE + 1)])).toEqual(["a", { cause }]);
  });

  it("is rejected where its batch could not be unpacked, and is not taken for a tombstone", async () => {
    const fault = "its batch unpacks to over 64 MB";
    expect(await read([{ ...recordOf(null, "a"), fault }])).toEqual([{ cause: fault }]);
  });

  it("may have an id of 128 bytes, and a longer one removes nothing", async () => {
    const [longest, tooLong] = ["é".repeat(64), `${"é".repeat(64)}x`];
    const recordsFor = (id) => [recordOf({ ...RIDE, id }), recordOf(null, id), recordOf(null, { id })];
    expect(await read(recordsFor(longest))).toEqual([longest, { removedId: longest }, { removedId: longest }]);
    expect(await read(recordsFor(tooLong))).toEqual([{ cause: "an id has over 128 bytes" }, undefined, undefined]);
  });
});

describe("the keys of a live object", () => {
  it("may be 800, whatever keys came before", async () => {
    const wide = (prefix) => recordOf({ ...keysOf(797, prefix), ...RIDE });
    expect(await read([wide("a"), wide("b"), wide("c")])).toEqual(["a", "a", "a"]);
  });

  const tooWide = { ...RIDE, ...keysOf(998) };
  const rejected = { cause: "it has too many different keys" };

  it.each([
    ["a trip", recordOf(tooWide), rejected],
    ["an update", recordOf({ op: "u", after: tooWide }, { id: "a" }), rejected],
    ["a delete", recordOf({ op: "d", before: tooWide }, { id: "a" }), rejected],
    ["the key of an update", recordOf({ op: "u", after: RIDE }, tooWide), "a"],
    ["the key of a tombstone", recordOf(null, tooWide), undefined],
  ])("stop nothing where %s has over 1,000", async (_, record, change) => {
    expect(await read([record])).toEqual([change]);
  });

  it("are cut after 200 characters, and read 8 objects deep", async () => {
    const nested = (depth) => (depth === 0 ? { z: 7 } : { a: nested(depth - 1) });
    const zoneIn = async (more, name) => {
      const readTopic = topicReader({ flags: { columns: { dropoffZone: [name] } } });
      return (await readTopic(recordOf({ ...RIDE, ...more })))[0][0].trip.dropoffZone;
    };
    expect(await zoneIn({ ["z".repeat(201)]: 7 }, "z".repeat(200))).toBe(7);
    expect(await zoneIn(nested(8), `${"a.".repeat(8)}z`)).toBe(7);
    expect(await zoneIn(nested(9), `${"a.".repeat(9)}z`)).toBe(null);
  });
});

it("reads a record of very many short lists of trips without copying all of it for each", () => {
  const [bytes, startMs] = [Buffer.from('{"trips":[{}]}'.padEnd(100).repeat(40_000)), performance.now()];
  expect(new JsonObjects(true).readAll(bytes)).toHaveLength(40_000);
  expect(performance.now() - startMs).toBeLessThan(10_000);
});
