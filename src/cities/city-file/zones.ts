// A city file's zones, from its outlines or from H3 cells.

import { listOfColumns } from "../../files/header.ts";
import { InputError } from "../../messages/errors.ts";
import type { Reporter } from "../../messages/reporter.ts";
import { type City, OUTLINE_FORMATS, UNKNOWN_BOROUGH, WHOLE_CITY } from "../city.ts";
import { WHOLE_NUMBER } from "../id-finder.ts";
import { definitionOf, meansDegrees } from "../zones/crs.ts";
import { boxOfAll } from "../zones/geometry.ts";
import { joinParts, type Outline, readShapes } from "../zones/outlines.ts";
import { NoOutlinesError, type Shape, valuesOf } from "../zones/shapes.ts";
import { surveyZones } from "../zones/survey.ts";
import { type CityFile, MAX_NAME_CHARACTERS, MAX_ZONES, mistakeIn, type OutlineZones, pathBeside } from "./keys.ts";

const MAX_ZONE_ID = 2 ** 31 - 1;
const REGION_MARGIN_DEGREES = 0.5;

/** For a name that goes to terminals and into tables: one line, with no control characters. */
export function plainName(text: string): string {
  return text
    .replace(/[\p{Cc}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]+/gu, " ")
    .trim()
    .normalize();
}

type Zones = Pick<City, "zones" | "middle" | "outlines"> & { drawn: Outline[] };

export async function zonesOf({ name, zones }: CityFile, path: string, warn: Reporter["warn"]): Promise<Zones> {
  const borough = plainName(name);
  if ("file" in zones) return zonesOfOutlines(zones, borough, path, warn);
  assertFreeNames([borough], "name", path);
  const cells = (await import("./cells.ts")).zonesOfCells(zones, borough, path);
  const { middle, region } = extentOf(cells.drawn, borough);
  return { ...cells, middle, outlines: { idNames: ["h3", "id"], projection: undefined, region } };
}

async function zonesOfOutlines(keys: OutlineZones, cityName: string, path: string, warn: Reporter["warn"]) {
  const crs = keys.crs === undefined ? undefined : await definitionOf(keys.crs);
  if (keys.crs !== undefined && !crs)
    throw mistakeIn(path, "zones.crs", "give a code that EPSG lists, or else the proj4 or WKT text");
  const source = { idNames: [keys.id], projection: crs && !meansDegrees(crs) ? crs : undefined, region: undefined };
  const shapes = await readShapes(pathBeside(path, keys.file), { ...source, crs, warn }).catch((error) => {
    if (!(error instanceof InputError)) throw error;
    const cure = error instanceof NoOutlinesError ? `: use ${OUTLINE_FORMATS}.` : "";
    throw new InputError(`In "zones.file" of ${path}, ${error.message}${cure}`);
  });

  const valuesOfKey = (key: Property) => propertyValues(shapes, keys, key, path);
  const [codes, names, boroughs] = [valuesOfKey("id") as string[], valuesOfKey("name"), valuesOfKey("borough")];
  const numberOf = numbering(codes);
  const identities = codes.map((code, at) => ({
    zone: numberOf(code),
    name: names[at] ?? code,
    borough: boroughs[at] ?? cityName,
  }));
  const drawn = joinParts(shapes, identities, ({ zone }) => zone);
  if (drawn.length > MAX_ZONES) {
    const count = drawn.length.toLocaleString("en-US");
    throw mistakeIn(path, "zones.id", `it gives ${count} zones and the limit is 1,000, so use larger zones`);
  }
  const drawnBoroughs = drawn.map(({ borough }) => borough);
  assertFreeNames(drawnBoroughs, keys.borough ? "zones.borough" : "name", path);

  const { middle, region } = extentOf(drawn, cityName);
  const zones = surveyZones(drawn, middle).map((zone) => {
    const code = codes[identities.findIndex((identity) => identity.zone === zone.id)]!;
    return code === String(zone.id) ? zone : { ...zone, code };
  });
  return { zones, middle, outlines: { ...source, region }, drawn };
}

function extentOf(drawn: Outline[], name: string) {
  const { west, south, east, north } = boxOfAll(drawn);
  const margin = REGION_MARGIN_DEGREES;
  return {
    middle: { longitude: (west + east) / 2, latitude: (south + north) / 2 },
    region: { name, west: west - margin, south: south - margin, east: east + margin, north: north + margin },
  };
}

type Property = "id" | "name" | "borough";

/** Each shape's value of a property. Only a name may be missing from some shapes. */
function propertyValues(shapes: Shape[], keys: OutlineZones, key: Property, path: string): (string | undefined)[] {
  const property = keys[key];
  if (property === undefined) return [];
  const mistake = (cure: string) => mistakeIn(path, `zones.${key}`, cure);
  const values = shapes.map((shape) => plainName(valuesOf(shape, [property])[0] ?? "") || undefined);
  if (values.every((value) => value === undefined)) {
    const present = [...new Set(shapes.flatMap(({ propertyNames }) => propertyNames))];
    throw mistake(`no outline has a value for "${property}", so choose from ${listOfColumns(present)}`);
  }
  const lacking = key === "name" ? undefined : shapes[values.indexOf(undefined)];
  if (lacking) throw mistake(`${lacking.label} of the outlines has no "${property}", so give it one or remove it`);
  const tooLong = shapes[values.findIndex((value = "") => value.length > MAX_NAME_CHARACTERS)];
  if (tooLong)
    throw mistake(
      `"${property}" has over ${MAX_NAME_CHARACTERS} characters in ${tooLong.label} of the outlines, so choose a shorter property`,
    );
  return values;
}

/** Gives each id a number: its own if all are positive whole numbers, and otherwise from 1 in their order as text. */
function numbering(codes: string[]): (code: string) => number {
  const asNumber = (code: string) => (WHOLE_NUMBER.test(code) ? Number.parseInt(code, 10) : 0);
  if (codes.every((code) => asNumber(code) >= 1 && asNumber(code) <= MAX_ZONE_ID)) return asNumber;
  const numbers = new Map([...new Set(codes)].sort().map((code, at) => [code, at + 1]));
  return (code) => numbers.get(code)!;
}

function assertFreeNames(boroughs: string[], key: string, path: string): void {
  const reserved = [UNKNOWN_BOROUGH, WHOLE_CITY].find((name) => boroughs.includes(name));
  if (reserved)
    throw mistakeIn(path, key, `results have their own use for the borough "${reserved}", so give it another name`);
}
