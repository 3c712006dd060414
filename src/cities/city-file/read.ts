import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { listOfColumns } from "../../files/header.ts";
import { readWhole } from "../../files/read.ts";
import { decodeText, encodingLabelled } from "../../files/text.ts";
import { InputError, messageOf } from "../../messages/errors.ts";
import type { Reporter } from "../../messages/reporter.ts";
import { BUILT_IN } from "../built-in.ts";
import type { City } from "../city.ts";
import { cityOf } from "../description.ts";
import { withExtras } from "../extras.ts";
import { zoneCoder } from "../places.ts";
import type { Outline } from "../zones/outlines.ts";
import { type CityFile, checkedKeys, mistakeIn } from "./keys.ts";
import { stationsOf } from "./stations.ts";
import { plainName, zonesOf } from "./zones.ts";

const MAX_FILE_BYTES = 2 ** 20;

export async function readCityFile(path: string, warn: Reporter["warn"]): Promise<{ city: City; outlines: Outline[] }> {
  const file = checkedKeys(await readJson(path), path);
  const { drawn, ...geography } = await zonesOf(file, path, warn);
  const { timeZone, utcIsLocal, distanceUnit, currency, idleBy, coordinatesFillZones, services } = file;
  const encoding = encodingLabelled(file.encoding);
  const city = cityOf({
    // Left out at their defaults, so that the cities of release 0.2.0 keep their ids.
    durationUnit: file.durationUnit === "seconds" ? undefined : file.durationUnit,
    encoding: encoding === "utf-8" ? undefined : encoding,
    ...{ id: "", name: plainName(file.name), timeZone, utcIsLocal, distanceUnit, currency, idleBy },
    ...{ ...geography, coordinatesFillZones, services, links: linksOf(file, geography.zones, path) },
    payments: Object.fromEntries(Object.entries(file.payments).map(([spelling, name]) => [spelling, plainName(name)])),
    wording: {
      outlines: "the outlines that the city file names",
      noDrivers:
        "These trips carry no ids to follow. Idle time needs a driver or taxi column in the city file, and idleBy to name it.",
    },
  });
  assertDistinctKeys(city, path);
  // The id is a hash of the city's content. A file that is moved stays the same city, and one that is changed does not.
  const id = createHash("sha256")
    .update(JSON.stringify({ ...city, wording: undefined, extras: undefined }))
    .digest("hex")
    .slice(0, 16);
  const stations = await stationsOf(file, path, warn);
  const { west, south, east, north } = city.outlines.region!;
  const far = Object.entries(stations ?? {}).filter(([, [x, y]]) => x < west || x > east || y < south || y > north);
  if (far.length > 0)
    warn(
      `The stations ${listOfColumns(far.map(([name]) => name))} lie far from every zone: check their longitude and latitude.`,
    );
  const extras = Object.entries(file.extras).map(([name, { type, column }]) => ({ name, type, columns: column }));
  return { city: withExtras({ ...city, id, stations }, extras), outlines: drawn };
}

async function readJson(path: string): Promise<unknown> {
  if (!existsSync(path)) {
    const names = BUILT_IN.map(({ city }) => city.id).join(", ");
    throw new InputError(`There is no city or file "${path}": give --city ${names}, or the path of a city file.`);
  }
  const text = decodeText(await readWhole(path, MAX_FILE_BYTES));
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InputError(
      `${path} is not valid JSON (${plainName(messageOf(error))}): mend it, as docs/cities.md shows.`,
    );
  }
}

function linksOf({ links }: CityFile, zones: City["zones"], path: string): City["links"] {
  const zoneOfCode = zoneCoder(zones);
  return links.map((codes) => {
    const [from, to] = codes.map(zoneOfCode);
    if (from && to && from !== to) return [from, to];
    const shown = JSON.stringify(codes.map((code) => code.slice(0, 40)));
    throw mistakeIn(path, "links", `${shown} is not two different ids of the outlines, so check them against zones.id`);
  });
}

/** Results join names into keys, and two sets of names must never make the same key. */
function assertDistinctKeys({ boroughs, payments }: City, path: string): void {
  const joined = [
    { key: "zones.borough", mark: ">", firsts: boroughs },
    { key: "payments", mark: "/", firsts: payments },
  ];
  for (const { key, mark, firsts } of joined) {
    if (!boroughs.some((borough) => borough.includes(mark))) continue;
    const keys = firsts.flatMap((first) => boroughs.map((borough) => first + mark + borough));
    if (new Set(keys).size < keys.length) throw mistakeIn(path, key, `leave "${mark}" out of the names`);
  }
}
