import avro from "avsc";
import fc from "fast-check";
import protobuf from "protobufjs";
import { describe, expect, it } from "vitest";
import { cityNamed } from "../../src/cities/named.ts";
import { NEW_YORK } from "../../src/cities/new-york/new-york.ts";
import { loadSchema } from "../../src/engine/registry/schemas.ts";
import { NEVER } from "../../src/engine/runtime/reading.ts";
import { JsonFault } from "../../src/files/json-objects.ts";
import { InputError } from "../../src/messages/errors.ts";
import { topicAddressOf } from "../../src/sources/live/address.ts";
import { objectsIn } from "../../src/sources/live/changes.ts";
import { TypedValues } from "../../src/sources/live/typed-values.ts";
import { WireValues } from "../../src/sources/live/wire-values.ts";
import { topics } from "../../topologies/topics.ts";
import { inventCity } from "../cities/invented.ts";
import { BODIES, tripsOf } from "../live/mds-bodies.ts";
import { recordOf, topicReader } from "../live/records.ts";
import { tripWith } from "../support/single-trips.ts";
import { damagedJson } from "./damaged-json.ts";
import { byteEdits, editedBytes, editedText, editsOf, runs, unlessRefused } from "./fuzzing.ts";

/** 13:00 UTC on 6 January 2025. */
const SECONDS = 1736168400;
/** Without it, a date that damage has made doubtful stops the follower, which asks for the order. */
const flags = { dates: "mdy" };
const values = new TypedValues(NEW_YORK);
const tripType = avro.Type.forSchema(JSON.parse(loadSchema(topics.trips.schema)));
/** What JavaScript says where our code has slipped. It is no cause. */
const SLIP = /Cannot (read|convert)|is not (a function|iterable)|call stack|Invalid (time|count|array|string)/;

/** Reads each damaged record between two sound ones, which must give the trips that they give without it. */
async function assertHarmless(damaged, [before, after], options, count) {
  const expected = await topicReader({ flags, ...options })(before, after);
  expect(expected).toMatchObject([[{ trip: {} }], [{ trip: {} }]]);
  const seen = { read: 0, rejected: 0 };
  const property = fc.asyncProperty(damaged, async (record) => {
    const [first, changes, last] = await topicReader({ flags, ...options })(before, record, after);
    expect([first, last]).toEqual(expected);
    // Only a tombstone, or a list with nothing in it, may pass without a trace.
    if (changes.length === 0) expect(String(record.value)).toMatch(/null|\[\s*\]/);
    for (const { trip, cause, removedId } of changes) {
      seen[cause ? "rejected" : "read"]++;
      // A trip that cannot be written would stop the follower. This schema has only New York's services.
      if (trip) tripType.toBuffer({ ...tripWith(), ...trip, service: "yellow" });
      else expect(cause ?? removedId).toMatch(/./s);
      expect(cause ?? "").not.toMatch(SLIP);
    }
  });
  await fc.assert(property, runs(count));
  expect(Math.min(seen.read, seen.rejected)).toBeGreaterThan(0);
}

describe("a damaged record of JSON", () => {
  const ride = (id, zone) => ({
    ride_id: id,
    pickup_datetime: `2025-01-06 08:${zone}:00`,
    dropoff_datetime: "2025-01-06T09:10:00-05:00",
    PULocationID: zone,
    fare_amount: 12.3,
    payment_type: "card",
    tolls: "6.94",
    rider: { note: 'a "b",\nc' },
  });
  const neighbours = [recordOf(ride("a", 10)), recordOf(ride("c", 30))];

  const row = { ...ride("b", 20), pickup_datetime: 1e6 * SECONDS, fare_amount: "BM4=" };
  const fields = [
    { field: "pickup_datetime", type: "int64", name: "io.debezium.time.MicroTimestamp" },
    { field: "fare_amount", name: "org.apache.kafka.connect.data.Decimal", parameters: { scale: "2" } },
  ];
  const events = fc.constantFrom(
    { schema: { fields: [{ field: "after", fields }] }, payload: { op: "u", before: null, after: row } },
    { schema: { fields }, payload: { ...row, __deleted: "false", __op: "c" } },
    { op: "d", before: { ride_id: "b", trip_distance: { scale: 1, value: "Dw==" } }, after: null },
  );

  it("is a trip or has a cause, and leaves its neighbours alone", async () => {
    const shapes = fc.constantFrom(ride("b", 20), [ride("b", 20), ride("d", 40)], { specversion: "1.0", data: row });
    await assertHarmless(
      damagedJson(shapes).map((text) => recordOf(text)),
      neighbours,
      {},
      100,
    );
  });

  it("does the same as a change event", async () => {
    await assertHarmless(
      damagedJson(events).map((text) => recordOf(text)),
      neighbours,
      {},
      120,
    );
  });

  it("does the same as a tombstone's key", async () => {
    const keys = fc.constantFrom({ ride_id: "b" }, { schema: { fields }, payload: { ride_id: { long: 17 } } }, "b");
    const expected = await topicReader()(...neighbours);
    const property = fc.asyncProperty(damagedJson(keys), async (key) => {
      const [first, changes, last] = await topicReader()(neighbours[0], recordOf(null, key), neighbours[1]);
      expect([first, last]).toEqual(expected);
      for (const change of changes) expect(change).toEqual({ removedId: expect.stringMatching(/./s) });
    });
    await fc.assert(property, runs(40));
  });

  it.each(["1.2", "2.0"])("does the same as a body of MDS %s", async (version) => {
    const { city } = await cityNamed(inventCity({ keys: { services: { cab: "mds" } } }).cityPath);
    const [before, body, after] = tripsOf(3).map((trip) => BODIES[version]([trip]));
    const damaged = damagedJson(fc.constant(body)).map((text) => recordOf(text));
    await assertHarmless(damaged, [recordOf(before), recordOf(after)], { city }, 50);
  });

  it.each([
    ['{"schema":{"fields":[{"field":"a","name":"decimal","scale":{"toString":1}}]},"payload":{"a":"AA=="}}', "[…]"],
    ['{"schema":{"fields":[{"field":"a","name":"date"}]},"payload":{"a":[{"toString":1}]}}', [{ toString: 1 }]],
    [`{"schema":{"type":${"[".repeat(100_000)}${"]".repeat(100_000)}},"payload":{"a":1}}`, 1],
  ])("is read under a schema that makes no sense, case %#", (text, a) => {
    expect(objectsIn(Buffer.from(text), NEW_YORK, values)).toEqual([{ a }]);
  });

  it("gives objects or a fault as the body of a request", async () => {
    const property = fc.asyncProperty(damagedJson(events), async (text) => {
      await unlessRefused(JsonFault, () => objectsIn(Buffer.from(text), NEW_YORK, values));
    });
    await fc.assert(property, runs(300));
  });
});

describe("a damaged record in Confluent's wire format", () => {
  const HEADER = Buffer.of(0, 0, 0, 0, 1);

  async function assertHarmlessUnder(schemaType, schema, bodyOf) {
    const registry = {
      find: async (path) => (path.startsWith("/schemas/ids/1?") ? { schemaType, schema } : {}),
      referencedBy: async () => [],
    };
    const wire = new WireValues(registry, "rides", NEW_YORK, values, NEVER);
    const [before, middle, after] = [10, 20, 30].map((zone) => Buffer.concat([HEADER, bodyOf(`r${zone}`, zone)]));
    const damaged = byteEdits.map((edits) => recordOf(editedBytes(middle, edits, 1)));
    await assertHarmless(damaged, [recordOf(before), recordOf(after)], { wire }, 100);
  }

  it("is a trip or has a cause in Avro, and leaves its neighbours alone", async () => {
    const types = {
      ride_id: "string",
      pickup_datetime: { type: "long", logicalType: "timestamp-millis" },
      PULocationID: ["null", "int"],
      trip_distance: "double",
      fare_amount: { type: "bytes", logicalType: "decimal", precision: 9, scale: 2 },
      payment_type: { type: "enum", name: "Payment", symbols: ["CASH", "CARD"] },
      stops: { type: "array", items: { type: "map", values: { type: "int", logicalType: "date" } } },
      next: ["null", "Ride"],
    };
    const schema = {
      type: "record",
      name: "Ride",
      fields: Object.entries(types).map(([name, type]) => ({ name, type })),
    };
    const type = avro.Type.forSchema(schema);
    await assertHarmlessUnder("AVRO", JSON.stringify(schema), (id, zone) =>
      type.toBuffer({
        ride_id: id,
        pickup_datetime: 1000 * (SECONDS + zone),
        PULocationID: zone,
        trip_distance: 1.5,
        fare_amount: Buffer.of(4, zone),
        payment_type: "CARD",
        stops: [{ day: 20094 }],
        next: null,
      }),
    );
  });

  it("does the same in Protobuf", async () => {
    const schemaWith = (time, money) => `syntax = "proto3"; enum Payment { CASH = 0; CARD = 1; }
      message Ride {
        string ride_id = 1; ${time} pickup_datetime = 2; optional int32 PULocationID = 3; double trip_distance = 4;
        ${money} fare_amount = 5; Payment payment_type = 6; repeated int64 stops = 7; map<string, Ride> others = 8;
      }`;
    const standIns = "message Time { int64 seconds = 1; } message Money { bytes value = 1; int32 scale = 3; }";
    const type = protobuf.parse(schemaWith("Time", "Money") + standIns, { keepCase: true }).root.lookupType("Ride");
    const schema = schemaWith("google.protobuf.Timestamp", "confluent.type.Decimal");
    await assertHarmlessUnder("PROTOBUF", schema, (id, zone) => {
      const message = {
        ride_id: id,
        pickup_datetime: { seconds: SECONDS + zone },
        PULocationID: zone,
        trip_distance: 1.5,
        fare_amount: { value: Buffer.of(4, zone), scale: 2 },
        payment_type: 1,
        stops: [4, 7],
        others: { back: { ride_id: "x" } },
      };
      return Buffer.concat([Buffer.of(0), type.encode(message).finish()]);
    });
  });
});

it("a damaged address of a topic is read or refused, and no refusal shows its password", () => {
  const addresses = fc.constantFrom(
    "kafka://a:9092,b:9092/rides?lost=skip&truncate=skip",
    "kafka://a/rides?registry=http://ann:s3cret@registry",
    "kafka://a/rides?registry=http%3A%2F%2Fann%3As3cret%40registry",
  );
  const edits = editsOf(fc.constantFrom(..."/?&=%@:#\né", ""));
  const property = fc.property(addresses, edits, (address, edit) => {
    try {
      expect(topicAddressOf(editedText(address, edit)).topic).toMatch(/^[\w.-]+$/);
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
      expect(error.message).not.toContain("s3cret");
    }
  });
  fc.assert(property, runs(300));
});
