// The keys of a city file, and what is said of a mistake in each. schemas/city.schema.json is made from them.

import { dirname, isAbsolute, join } from "node:path";
import { z } from "zod";
import { encodingLabelled } from "../../files/text.ts";
import { InputError } from "../../messages/errors.ts";
import { DISTANCE_UNITS, IDLE_BY, SECONDS_PER_UNIT } from "../city.ts";
import { clockNamed } from "../clock.ts";
import { EXTRA_TYPES, extraNameFault, MAX_EXTRAS } from "../extras.ts";
import { FIELDS } from "../fields.ts";
import { MDS } from "../mds.ts";
import { MAX_CRS_CHARACTERS } from "../zones/crs.ts";

export const MAX_NAME_CHARACTERS = 100;
export const MAX_ZONES = 1000;
const MAX_SERVICES = 8;
const MAX_SPELLINGS = 200;
/** Services are the symbols of an Avro enum. */
const SERVICE_NAME = /^[A-Za-z][A-Za-z0-9_]{0,39}$/;

const text = (cure: string, maxCharacters = MAX_NAME_CHARACTERS) =>
  z.string({ error: cure }).trim().min(1, cure).max(maxCharacters, `${cure}, of up to ${maxCharacters} characters`);
const oneOf = <const Choices extends readonly string[]>(choices: Choices) =>
  z.enum(choices, { error: `choose from ${choices.join(", ")}` });
const yesOrNo = z.boolean({ error: "give true or false" });

function object<Shape extends z.ZodRawShape>(shape: Shape) {
  return z.strictObject(shape, { error: `give an object with keys among ${Object.keys(shape).join(", ")}` });
}

/** Only named zones are allowed. Newer versions of Node would also take a bare offset such as +01:00. */
const isTimeZone = (name: string) => /^[a-z]/i.test(name) && clockNamed(name) !== undefined;

const COLUMN_CURE = "give a column's name, or a list of up to 20 names";
const columnName = text(COLUMN_CURE).regex(/[\p{L}\p{N}]/u, COLUMN_CURE);
const columnNames = z.union(
  [columnName.transform((name) => [name]), z.array(columnName).min(1, COLUMN_CURE).max(20, COLUMN_CURE)],
  { error: COLUMN_CURE },
);
const fields = FIELDS.filter((field) => field !== "rateCode" && field !== "service");

const service = object(Object.fromEntries(fields.map((field) => [field, columnNames.optional()])))
  .refine((has) => has.pickupTime, {
    path: ["pickupTime"],
    error: "name the column with the time at which a trip began",
  })
  .refine(
    (has) => has.pickupZone ?? has.pickupLongitude ?? has.pickupLatitude ?? has.pickupPoint ?? has.pickupStation,
    {
      path: ["pickupZone"],
      error: "name its column, or those of pickupLongitude and pickupLatitude, of pickupPoint or of pickupStation",
    },
  )
  .refine((has) => has.dropoffTime ?? !has.dropoffTimeOfDay, {
    path: ["dropoffTime"],
    error: "name the column with the date of dropoffTimeOfDay, which may be that of pickupTime",
  })
  .superRefine((has, context) => {
    for (const pair of ["pickup", "dropoff"].map((end) => [`${end}Longitude`, `${end}Latitude`])) {
      const lacking = pair.filter((field) => !has[field]);
      if (lacking.length === 1)
        context.addIssue({ code: "custom", path: lacking, message: `name the columns of both ${pair.join(" and ")}` });
    }
  });

const SERVICES_CURE = `give an object of 1 to ${MAX_SERVICES} services, each with its columns`;
const EXTRAS_CURE = `give up to ${MAX_EXTRAS}, as in { "member": { "column": "member_casual", "type": "text" } }`;
const LINKS_CURE = 'give a list of pairs of zone ids, such as [["A", "B"]]';
const TIME_ZONE_CURE = "give an IANA zone, such as Europe/Oslo";
const CURRENCY_CURE = "give an ISO code, such as EUR";
const CRS_CURE = 'give an EPSG code such as "EPSG:25833", or a proj4 or WKT text';
const zoneId = z.union([z.string(), z.number()], { error: LINKS_CURE }).transform(String);
const property = text("give the name of a property of the outlines");

const AROUND_CURE = "give a longitude and a latitude, as in [10.75, 59.92]";
const H3_CURE = "give a resolution from 0 to 15, such as 8";
const KM_CURE = "give a distance above 0 and up to 1,000";
const ENCODING_CURE = "give a label such as shift_jis, euc-kr or windows-1250";
const degrees = (most: number) => z.number({ error: AROUND_CURE }).min(-most, AROUND_CURE).max(most, AROUND_CURE);
const stationColumn = text("give the name of a column or a property of the stations");

const OUTLINE_ZONES = object({
  file: text('give the path of the outlines, from this file\'s folder, or else "h3", "around" and "km"', 4096),
  id: property,
  name: property.optional(),
  borough: property.optional(),
  crs: z.union([text(CRS_CURE, MAX_CRS_CHARACTERS), z.int().transform(String)], { error: CRS_CURE }).optional(),
});
const H3_ZONES = object({
  h3: z.int({ error: H3_CURE }).min(0, H3_CURE).max(15, H3_CURE),
  around: z.tuple([degrees(180), degrees(90)], { error: AROUND_CURE }),
  km: z.number({ error: KM_CURE }).positive(KM_CURE).max(1000, KM_CURE),
});
export type OutlineZones = z.output<typeof OUTLINE_ZONES>;
export type H3Zones = z.output<typeof H3_ZONES>;

const CITY_FILE = object({
  $schema: z.string({ error: "give an address or a path" }).optional(),
  name: text("give the city's name"),
  timeZone: text(TIME_ZONE_CURE).refine(isTimeZone, TIME_ZONE_CURE),
  zones: z.union([OUTLINE_ZONES, H3_ZONES]),
  stations: object({
    file: text("give the path of the stations, from this file's folder", 4096),
    id: stationColumn,
    longitude: stationColumn.optional(),
    latitude: stationColumn.optional(),
  }).optional(),
  links: z
    .array(z.tuple([zoneId, zoneId], { error: LINKS_CURE }), { error: LINKS_CURE })
    .max(5000, "give at most 5,000")
    .default([]),
  services: z
    .record(
      z
        .string()
        .regex(SERVICE_NAME)
        .refine((name) => !(name in Object.prototype)),
      z.union([z.literal(MDS), service]),
      {
        error: ({ code }) =>
          code === "invalid_key"
            ? "name a service with a letter, then letters, digits or _, such as e_bike"
            : SERVICES_CURE,
      },
    )
    .refine((all) => Object.keys(all).length >= 1 && Object.keys(all).length <= MAX_SERVICES, SERVICES_CURE),
  payments: z
    .record(z.string(), text("give the name to show", 40), { error: 'give an object such as { "CC": "card" }' })
    .refine((all) => Object.keys(all).length <= MAX_SPELLINGS, `give at most ${MAX_SPELLINGS} spellings`)
    .default({}),
  extras: z
    .record(
      z.string().refine((name) => !extraNameFault(name)),
      object({ column: columnNames, type: oneOf(EXTRA_TYPES) }),
      { error: ({ code, input }) => (code === "invalid_key" ? extraNameFault(String(input)) : EXTRAS_CURE) },
    )
    .default({}),
  idleBy: oneOf(IDLE_BY).default("driver"),
  distanceUnit: oneOf(DISTANCE_UNITS).default("miles"),
  durationUnit: oneOf(Object.keys(SECONDS_PER_UNIT) as (keyof typeof SECONDS_PER_UNIT)[]).default("seconds"),
  encoding: text(ENCODING_CURE).refine(encodingLabelled, ENCODING_CURE).default("utf-8"),
  currency: text(CURRENCY_CURE)
    .toUpperCase()
    .regex(/^[A-Z]{3}$/, CURRENCY_CURE)
    .default("USD"),
  coordinatesFillZones: yesOrNo.default(true),
  utcIsLocal: yesOrNo.default(false),
});

export type CityFile = z.output<typeof CITY_FILE>;

/** What `npm run city-schema` writes. */
export const citySchemaText = () =>
  JSON.stringify({ title: "A city for hailstream", ...z.toJSONSchema(CITY_FILE, { io: "input" }) }, null, 2);

/** For a file that the city file at `path` names. */
export const pathBeside = (path: string, file: string) => (isAbsolute(file) ? file : join(dirname(path), file));

export function mistakeIn(path: string, key: string, cure: string): InputError {
  return new InputError(`${path} has a wrong "${key}": ${cure}.`);
}

/** Where a key has two forms, the mistakes of the one that was meant. A service that is not "mds" means columns. */
function ofMeantForm(issue: z.core.$ZodIssue, json: unknown): z.core.$ZodIssue[] {
  if (issue.code !== "invalid_union") return [issue];
  if (issue.path.join() === "zones") {
    const zones = Object(Object(json).zones);
    const meansCells = !("file" in zones) && Object.keys(H3_ZONES.shape).some((key) => key in zones);
    return issue.errors[Number(meansCells)]!.map((inner) => ({ ...inner, path: ["zones", ...inner.path] }));
  }
  if (issue.path.length !== 2 || issue.path[0] !== "services") return [issue];
  return issue.errors[1]!.map((inner) => {
    const isNoObject = inner.code === "invalid_type" && inner.path.length === 0;
    const message = isNoObject ? inner.message.replace("give", `give "${MDS}", or`) : inner.message;
    return { ...inner, message, path: [...issue.path, ...inner.path] };
  });
}

export function checkedKeys(json: unknown, path: string): CityFile {
  // Zod would first list the mistakes of every service, and 1 MB of them fills the memory.
  if (Object.keys(Object(json).services ?? {}).length > MAX_SERVICES) throw mistakeIn(path, "services", SERVICES_CURE);
  if (Object.keys(Object(json).extras ?? {}).length > MAX_EXTRAS) throw mistakeIn(path, "extras", EXTRAS_CURE);
  const { data, error } = CITY_FILE.safeParse(json);
  if (data) return data;
  // A misspelled key also leaves the right one missing, and it is the misspelling that needs mending.
  const issues = error.issues.flatMap((issue) => ofMeantForm(issue, json));
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0]!;
  const keyOf = (parts: PropertyKey[]) => parts.map((part) => String(part).slice(0, 60)).join(".");
  if (issue.code === "unrecognized_keys")
    throw new InputError(`${path} has the unknown key "${keyOf([...issue.path, issue.keys[0]!])}": ${issue.message}.`);
  if (issue.path.length === 0) throw new InputError(`${path} is no city file: ${issue.message}.`);
  const value = issue.path.reduce<unknown>((inner, key) => Reflect.get(Object(inner), key), json);
  if (value === undefined) throw new InputError(`${path} lacks "${keyOf(issue.path)}": ${issue.message}.`);
  throw mistakeIn(path, keyOf(issue.path), issue.message);
}
