// Which city a command is about, and which outlines it was given.

import { DEFAULT_CITY } from "../cities/built-in.ts";
import type { City } from "../cities/city.ts";
import { type Extra, mergedExtras } from "../cities/extras.ts";
import { type CityWithOutlines, cityNamed } from "../cities/named.ts";
import { withStations } from "../cities/stations.ts";
import { isIanaZone } from "../cities/time-zone-names.ts";
import type { Outline } from "../cities/zones/outlines.ts";
import { InputError } from "../messages/errors.ts";
import type { Reporter } from "../messages/reporter.ts";
import type { Location } from "./location.ts";
import { wantedExtras } from "./settings.ts";
import { storedCity } from "./stored-city.ts";

export interface GeographyRequest {
  location: Location;
  /** What `--city` says. */
  city?: string | undefined;
  zonesPath?: string | undefined;
}

export interface Geography extends CityWithOutlines {
  /** False where neither `--city` nor a namespace has named the city, so that it is only the default. */
  isFixed: boolean;
}

/** The city of `--city`, else the namespace's, else the default. It creates no namespace. */
export async function findCity({ location, city: named }: GeographyRequest, reporter: Reporter): Promise<Geography> {
  if (named === undefined) {
    const stored = await storedCity(location, reporter);
    return { city: stored ?? DEFAULT_CITY, isFixed: stored !== undefined };
  }
  const found = await cityNamed(named, reporter.warn);
  const { id, timeZone } = found.city;
  // Release 0.2.0 took such names, and its namespaces still take their city files.
  if (found.outlines && !isIanaZone(timeZone) && (await storedCity(location, reporter))?.id !== id)
    throw new InputError(
      `${named} has a wrong "timeZone": give an IANA zone, such as Europe/Oslo, and not ${timeZone}.`,
    );
  return { ...found, isFixed: true };
}

/** Its city has the extras and the stations that the namespace will have: the stored ones and the `given` too. */
export async function findCityWithExtras(
  request: GeographyRequest,
  given: Extra[] | undefined,
  reporter: Reporter,
): Promise<Geography> {
  const found = await findCity(request, reporter);
  const stored = request.city === undefined ? undefined : await storedCity(request.location, reporter);
  const known = stored?.id === found.city.id ? withStations(stored, found.city) : found.city;
  const extras = mergedExtras(known.extras, wantedExtras({ city: found.city, extras: given }));
  return { ...found, city: { ...found.city, extras, stations: known.stations } };
}

/** Also reads the outlines of `--zones`. */
export async function findGeography(request: GeographyRequest, reporter: Reporter): Promise<Geography> {
  return withGivenOutlines(await findCity(request, reporter), request.zonesPath, reporter);
}

export async function withGivenOutlines(geography: Geography, zonesPath: string | undefined, { warn }: Reporter) {
  return zonesPath ? { ...geography, outlines: await outlinesAt(geography.city, zonesPath, warn) } : geography;
}

export async function outlinesAt(city: City, path: string, warn?: Reporter["warn"]): Promise<Outline[]> {
  return (await import("../cities/zones/outlines.ts")).readOutlines(city, path, warn);
}
