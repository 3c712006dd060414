import { describe, expect, it } from "vitest";
import { BuiltInRegistry, SCHEMAS_TOPIC } from "../../src/engine/registry/built-in.ts";
import { loadSchema } from "../../src/engine/registry/schemas.ts";
import { PICKUP, recordOf, registryWithTrips, SERVICE, TRIPS, time, tripSchema } from "./served.ts";

const field = (name, type, more = {}) => ({ name, type, ...more });

describe("the built-in registry", () => {
  it("makes no new version for white space or the order of keys, and keeps the text as first given", async () => {
    const { registry } = await registryWithTrips();
    const schema = '{"type":"record","name":"A","fields":[{"name":"n","type":"long","default":9223372036854775807}]}';
    const { fields, ...rest } = JSON.parse(schema);
    expect(await registry.submit({ subject: "a", schema })).toBe(2);
    expect(await registry.submit({ subject: "a", schema: JSON.stringify({ fields, ...rest }, null, 2) })).toBe(2);
    expect((await registry.versions()).filter(({ subject }) => subject === "a")).toEqual([
      { subject: "a", schema, id: 2, version: 1 },
    ]);
  });

  it("gives each schema its own id when two processes register many at once", async () => {
    const { log, registry } = await registryWithTrips();
    const both = [registry, new BuiltInRegistry(log)];
    const schemas = Array.from({ length: 20 }, (_, at) => tripSchema(field(`f${at}`, "int", { default: 0 })));
    const ids = await Promise.all(schemas.map((schema, at) => both[at % 2].submit({ subject: TRIPS, schema })));
    expect(new Set(ids).size).toBe(20);
    expect((await registry.versions()).map(({ version }) => version)).toEqual(
      Array.from({ length: 21 }, (_, at) => at + 1),
    );
  });

  it("applies each of Confluent's levels, as another process stored it", async () => {
    const { log, registry } = await registryWithTrips();
    const [a, b] = [field("a", "int"), field("b", "int")];
    const c = field("c", "int", { default: 0 });
    const earlier = [recordOf(a, b), recordOf(a, { ...b, default: 0 }, c)];
    const candidates = {
      addsOptional: recordOf(a, b, c, field("d", ["int", "null"], { default: null })),
      addsRequired: recordOf(a, b, field("d", "int")),
      widens: recordOf(field("a", "long"), b),
      dropsWhatFirstNeeds: recordOf(a),
      needsWhatFirstLacks: recordOf(a, b, field("c", "int")),
      retypes: recordOf(field("a", "string"), b),
    };
    for (const schema of earlier) await registry.submit({ subject: "s", schema });
    const allowed = {
      NONE: Object.keys(candidates),
      BACKWARD: ["addsOptional", "widens", "dropsWhatFirstNeeds", "needsWhatFirstLacks"],
      BACKWARD_TRANSITIVE: ["addsOptional", "widens", "dropsWhatFirstNeeds"],
      FORWARD: ["addsOptional", "addsRequired", "dropsWhatFirstNeeds", "needsWhatFirstLacks"],
      FORWARD_TRANSITIVE: ["addsOptional", "addsRequired", "needsWhatFirstLacks"],
      FULL: ["addsOptional", "dropsWhatFirstNeeds", "needsWhatFirstLacks"],
      FULL_TRANSITIVE: ["addsOptional"],
    };
    for (const [level, expected] of Object.entries(allowed)) {
      await new BuiltInRegistry(log).setLevel(null, level);
      const passed = [];
      for (const [name, schema] of Object.entries(candidates)) {
        if (!(await registry.objection({ subject: "s", schema }))) passed.push(name);
      }
      expect(passed, level).toEqual(expected);
    }
    await registry.setLevel("s", "NONE");
    expect(await registry.submit({ subject: "s", schema: candidates.retypes })).toBe(4);
  });

  it("follows aliases and records that hold themselves, and names a nested field", async () => {
    const { registry } = await registryWithTrips();
    const withLeg = (inner) =>
      recordOf(
        field("next", ["null", "Trip"]),
        field("legs", { type: "array", items: { type: "record", name: "Leg", fields: [inner] } }),
      );
    await registry.submit({ subject: "s", schema: withLeg(field("miles", "float")) });
    await registry.submit({ subject: "s", schema: withLeg(field("length", "double", { aliases: ["miles"] })) });
    await expect(registry.submit({ subject: "s", schema: withLeg(field("length", "int")) })).rejects.toThrow(
      "it cannot read what version 2 wrote, because field legs.length is written as double and read as int.",
    );
  });
});

describe("a schema in another spelling", () => {
  // Java's Avro leaves out a namespace that a type inherits.
  const javasTrip = loadSchema("Trip").replace('"Service","namespace":"hailstream"', '"Service"');

  it("is found as Java prints our Trip", async () => {
    const { registry } = await registryWithTrips();
    expect(javasTrip).not.toBe(loadSchema("Trip"));
    expect(await registry.lookUp({ subject: TRIPS, schema: javasTrip })).toMatchObject({ id: 1, version: 1 });
  });

  it("is refused where only its literal form is too deep to compare", async () => {
    const { registry } = await registryWithTrips();
    const schema = `{"type":"record","name":"a.A","fields":[],"namespace":${"[".repeat(50_000)}${"]".repeat(50_000)}}`;
    await expect(registry.submit({ subject: "s", schema })).rejects.toThrow("is not valid Avro");
  });

  it("is the same where only names and empty attributes are written differently", async () => {
    const { registry } = await registryWithTrips();
    const written = `{"type":"record","name":"a.A","aliases":["b.Y","a.Z"],"fields":[
      {"name":"e","type":{"type":"enum","name":"E","namespace":"a","symbols":["X"],"aliases":[]},"order":"ascending"},
      {"name":"f","type":["null","a.E"],"default":null,"aliases":[]},
      {"name":"d","type":{"type":"double"},"default":1.0}]}`;
    const printed = `{"type":"record","name":"A","namespace":"a","fields":[
      {"name":"e","type":{"type":"enum","name":"E","symbols":["X"]}},
      {"name":"f","type":["null","E"],"default":null},
      {"name":"d","type":"double","default":1}],"aliases":["Z","b.Y"]}`;
    expect(await registry.register([written, printed].map((schema) => ({ subject: "s", schema })))).toEqual([2, 2]);
  });

  it("is another where a default, a logical type, a doc or a namespace differs", async () => {
    const { registry } = await registryWithTrips();
    const schemas = [
      field("a", "long"),
      field("a", "long", { default: 0 }),
      field("a", "long", { default: 1 }),
      field("a", "long", { doc: "A count." }),
      field("a", time("timestamp-millis")),
      field("a", time("timestamp-micros")),
      field("a", SERVICE.type),
      field("a", { ...SERVICE.type, namespace: "" }),
    ].map((one) => ({ subject: "s", schema: recordOf(one) }));
    expect(await registry.register(schemas)).toEqual([2, 3, 4, 5, 6, 7, 8, 9]);
  });

  it("keeps the id that an earlier release gave it", async () => {
    const { log, registry } = await registryWithTrips();
    const value = Buffer.from(JSON.stringify({ subject: TRIPS, schema: javasTrip, id: 2, version: 2 }));
    const entries = [{ key: `version/${TRIPS}/2`, value }];
    const writer = await log.openWriter("an earlier release");
    await writer.commit({ batches: [{ topic: SCHEMAS_TOPIC.name, partition: 0, entries }] });
    await writer.close();
    expect(await registry.submit({ subject: TRIPS, schema: javasTrip })).toBe(2);
    expect(await registry.submit({ subject: "other", schema: javasTrip })).toBe(2);
    expect(await registry.register([{ subject: TRIPS, schema: loadSchema("Trip") }])).toEqual([1]);
  });
});

describe("the subject of one of hailstream's topics", () => {
  it("takes producers' schemas that conflict with each other, and then hailstream's old and new ones", async () => {
    const { registry } = await registryWithTrips();
    await registry.setLevel(null, "FULL_TRANSITIVE");
    const schemas = [
      tripSchema(),
      tripSchema(field("colour", "string", { default: "" })),
      tripSchema(field("colour", "int", { default: 0 }), field("fareCents", "int")),
      tripSchema(field("pickupTime", time("timestamp-micros"))),
      loadSchema("Trip").replaceAll('"hailstream"', '"acme"'),
      loadSchema("Trip"),
    ];
    const ids = [];
    for (const schema of schemas) ids.push(await registry.submit({ subject: TRIPS, schema }));
    expect(ids).toEqual([2, 3, 4, 5, 6, 1]);
    const releases = [loadSchema("Trip"), tripSchema(field("colour", "boolean"))];
    expect(await registry.register(releases.map((schema) => ({ subject: TRIPS, schema })))).toEqual([1, 7]);
  });

  it("refuses at any level a schema with records that ingest could not read, and names the field", async () => {
    const { registry } = await registryWithTrips();
    await registry.setLevel(TRIPS, "NONE");
    for (const [schema, cause] of [
      [recordOf(SERVICE), "field pickupTime is missing"],
      [tripSchema(field("pickupTime", "string")), "field pickupTime is string, and must be timestamp-millis"],
      [tripSchema(field("pickupTime", ["null", PICKUP.type])), "field pickupTime is null"],
      [tripSchema(field("service", "string")), "field service is string, and must be an enum of yellow, green"],
      [tripSchema(field("service", { ...SERVICE.type, symbols: ["yellow", "boat"] })), "field service is boat"],
      [tripSchema(field("pickupZone", "long")), "field pickupZone is long, and must be int"],
      [tripSchema(field("fareCents", "double")), "field fareCents is double, and must be null or long"],
      ['"string"', "the value is string, and must be record"],
    ]) {
      await expect(registry.submit({ subject: TRIPS, schema })).rejects.toThrow(cause);
    }
    expect(await registry.versions()).toHaveLength(1);
  });

  it("wants a default for an extra field, unless its level is relaxed", async () => {
    const { registry } = await registryWithTrips();
    const registration = { subject: TRIPS, schema: tripSchema(field("colour", "string")) };
    await expect(registry.submit(registration)).rejects.toThrow(
      "field colour is not one of hailstream's, and so needs a default",
    );
    await registry.setLevel(TRIPS, "NONE");
    expect(await registry.submit(registration)).toBe(2);
  });
});
