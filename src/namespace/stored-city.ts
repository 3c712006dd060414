// Finds a namespace's city without opening it. Input files are checked against the city first, so that a bad file
// changes nothing, and even opening LevelDB rewrites its files. So a folder keeps a copy of the city beside the log.
// The settings remain the authority.

import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { DEFAULT_CITY } from "../cities/built-in.ts";
import type { City } from "../cities/city.ts";
import { withExtras, withoutBuiltIn } from "../cities/extras.ts";
import { writeAtomically } from "../files/write.ts";
import type { Reporter } from "../messages/reporter.ts";
import { describeLocation, folderOf, type Location, mayExist, openLog } from "./location.ts";
import { cityIn, readSettings } from "./settings.ts";

const copyPathOf = (location: Location) => join(folderOf(location, "log")!, "city.json");

/** Undefined where there is no such namespace. */
export async function storedCity(location: Location, reporter: Reporter): Promise<City | undefined> {
  if (!mayExist(location)) return undefined;
  if (!location.brokers) return cityInCopy(location);
  // Warnings are muted here, since opening the namespace afterwards gives the same ones.
  const { log, close } = await openLog(location, { ...reporter, warn: reporter.debug });
  const settings = await readSettings(log, describeLocation(location)).finally(close);
  return settings && cityIn(settings);
}

/** Brings a folder's copy up to date. Of the default city, it holds only the extras that were added. */
export async function noteCity(location: Location, city: City): Promise<void> {
  if (location.brokers || !location.dataFolder) return;
  const [copy, extras] = [await cityInCopy(location), withoutBuiltIn(city.extras)];
  const isCurrent = isDeepStrictEqual([withoutBuiltIn(copy.extras), copy.stations], [extras, city.stations]);
  if (copy.id === city.id && isCurrent) return;
  await writeAtomically(copyPathOf(location), JSON.stringify(city.id === DEFAULT_CITY.id ? { extras } : city));
}

function cityInCopy(location: Location): Promise<City> {
  return readFile(copyPathOf(location), "utf8")
    .then(JSON.parse)
    .then((copy) => (copy.id ? { extras: [], ...copy } : withExtras(DEFAULT_CITY, copy.extras)))
    .catch(() => DEFAULT_CITY);
}
