// Turns the times and decimals of a schema into text, as a file would spell them.

import { isDeepStrictEqual } from "node:util";
import type { City } from "../../cities/city.ts";
import { clockOf, DAY_SECONDS, isTime } from "../../cities/clock.ts";
import type { JsonObject } from "../../files/json-objects.ts";
import { isObject, isPlain, MAX_DEPTH, unwrapped } from "../reading/json-table.ts";
import { formatOffset } from "../reading/time-labels.ts";
import type { TimeMeaning } from "../reading/time-reader.ts";

/** How a time is counted from 1970. A `labelled` one may be either of the others, so it is read as a time labelled UTC is. */
interface TimeType {
  perSecond: number;
  kind: "instant" | "wall" | "labelled" | "date" | "time-of-day";
}

const CONNECT = "org.apache.kafka.connect.data.";
const DEBEZIUM = "io.debezium.time.";
const TIME_TYPES = new Map<unknown, TimeType>([
  ...(["millis", "micros", "nanos"] as const).flatMap((unit, at): [string, TimeType][] => {
    const [perSecond, prefix] = [1000 ** (at + 1), DEBEZIUM + ["", "Micro", "Nano"][at]];
    return [
      [`timestamp-${unit}`, { perSecond, kind: "instant" }],
      [`local-timestamp-${unit}`, { perSecond, kind: "wall" }],
      [`time-${unit}`, { perSecond, kind: "time-of-day" }],
      [`${prefix}Timestamp`, { perSecond, kind: "wall" }],
      [`${prefix}Time`, { perSecond, kind: "time-of-day" }],
    ];
  }),
  [`${DEBEZIUM}ZonedTimestamp`, { perSecond: 1, kind: "instant" }],
  [`${DEBEZIUM}IsoTimestamp`, { perSecond: 1, kind: "wall" }],
  [`${CONNECT}Timestamp`, { perSecond: 1000, kind: "labelled" }],
  [`${CONNECT}Time`, { perSecond: 1000, kind: "time-of-day" }],
  ...["date", `${DEBEZIUM}Date`, `${CONNECT}Date`].map((name): [string, TimeType] => [
    name,
    { perSecond: 1 / DAY_SECONDS, kind: "date" },
  ]),
]);
/** More than any database's decimals take. */
const MAX_DECIMAL = { bytes: 64, scale: 100 };
/** A record may bring its own schema, and one that is nested without end would overflow the stack. */
const MAX_SCHEMA_DEPTH = 100;

/** A type of time, or a decimal's scale. */
type FieldType = TimeType | { scale: number };
/** By a field's name. Null where two fields of that name differ. */
export type FieldTypes = Map<string, FieldType | null>;
const NO_TYPES: FieldTypes = new Map();

/** Takes a schema of Avro, of Kafka Connect or of JSON Schema. The three name the same things under different keys. */
export function fieldTypesIn(whole: unknown): FieldTypes {
  const types: FieldTypes = new Map();
  function visit(schema: unknown, field: string, depth: number): void {
    if (depth > MAX_SCHEMA_DEPTH) return;
    if (Array.isArray(schema)) for (const branch of schema) visit(branch, field, depth + 1);
    if (!isObject(schema)) return;
    const type = typeNamedBy(schema);
    if (type) types.set(field, !types.has(field) || isDeepStrictEqual(types.get(field), type) ? type : null);
    for (const one of Array.isArray(schema.fields) ? schema.fields.map(Object) : [])
      visit(one.field === undefined ? one.type : one, one.field ?? one.name ?? "", depth + 1);
    for (const [name, one] of Object.entries(Object(schema.properties))) visit(one, name, depth + 1);
    visit(schema.oneOf ?? schema.type, field, depth + 1);
  }
  visit(whole, "", 0);
  return types;
}

function typeNamedBy(schema: JsonObject): FieldType | undefined {
  const names = [schema["connect.name"], schema.logicalType, schema.title, schema.name];
  if (!names.includes("decimal") && !names.includes(`${CONNECT}Decimal`))
    return names.map((name) => TIME_TYPES.get(name)).find(Boolean);
  const scale = schema.scale ?? Object(schema.parameters ?? schema["connect.parameters"]).scale ?? 0;
  return { scale: isPlain(scale) ? Number(scale) : Number.NaN };
}

export class TypedValues {
  constructor(
    private readonly city: City,
    private readonly meaning: TimeMeaning | undefined,
  ) {}

  /** A copy of a value, with text for each time, decimal and run of bytes. */
  spelled(wrapped: unknown, types = NO_TYPES, field = "", depth = 0): unknown {
    const [value, type] = [unwrapped(wrapped), types.get(field)];
    if (type && isPlain(value) && "kind" in type) return this.timeText(value, type);
    if (type && "scale" in type) return decimalText(value, type.scale);
    if (value instanceof Uint8Array) return Buffer.from(value).toString("hex");
    if (!isObject(value) || depth > MAX_DEPTH + 1) return value;
    // Debezium's VariableScaleDecimal, and Confluent's for Protobuf.
    if (typeof value.scale === "number" && "value" in value) return decimalText(value.value, value.scale);
    return Object.fromEntries(
      Object.entries(value).map(([key, inner]) => [key, this.spelled(inner, types, key, depth + 1)]),
    );
  }

  /** With the city's own offset, since a label of UTC is not believed everywhere. `--times wall` wants the time in UTC. */
  instantText(seconds: number): string {
    const offsetSeconds = this.meaning === "wall" ? 0 : clockOf(this.city).spanAt(seconds).offsetSeconds;
    return textOf(seconds + offsetSeconds) + formatOffset(offsetSeconds);
  }

  private timeText(value: unknown, { perSecond, kind }: TimeType): unknown {
    const text = String(value);
    // Nanoseconds are cut to microseconds, since a double would round them, at times into the next second.
    const counted = perSecond === 1e9 ? Number(text.slice(0, -3)) / 1e6 : Number(text) / perSecond;
    const seconds = Math.floor(
      /^-?\d+$/.test(text) ? counted : /^\d{4}-.*Z$/.test(text) ? Date.parse(text) / 1000 : Number.NaN,
    );
    if (!isTime(seconds)) return value;
    if (kind === "instant") return this.instantText(seconds);
    if (kind === "date") return textOf(seconds).slice(0, 10);
    return kind === "time-of-day" ? textOf(seconds).slice(11) : textOf(seconds) + (kind === "labelled" ? "Z" : "");
  }
}

const textOf = (seconds: number) => new Date(1000 * seconds).toISOString().slice(0, 19).replace("T", " ");

/** Its digits are a big-endian two's complement, as bytes or in Base64. Kafka Connect can also write a plain number. */
function decimalText(value: unknown, scale: number): unknown {
  const bytes = typeof value === "string" ? Buffer.from(value, "base64") : value;
  if (!(bytes instanceof Uint8Array)) return value;
  if (bytes.length === 0 || bytes.length > MAX_DECIMAL.bytes || !(Math.abs(scale) <= MAX_DECIMAL.scale)) return "[…]";
  const whole = BigInt.asIntN(8 * bytes.length, BigInt(`0x${Buffer.from(bytes).toString("hex")}`));
  if (scale <= 0) return `${whole}${"0".repeat(-scale)}`;
  const digits = String(whole < 0n ? -whole : whole).padStart(scale + 1, "0");
  return `${whole < 0n ? "-" : ""}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}
