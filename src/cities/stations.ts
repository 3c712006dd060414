import { InputError } from "../messages/errors.ts";
import type { City } from "./city.ts";

/** With these two limits, a city fits in one record of Kafka. */
export const MAX_STATIONS = 10_000;
const MAX_ID_CHARACTERS = 400_000;

export function assertFewStations(ids: string[], holder: string): void {
  if (ids.length <= MAX_STATIONS && ids.join("").length <= MAX_ID_CHARACTERS) return;
  throw new InputError(
    `${holder} is past the limit of 10,000 stations, with 400,000 characters in all their ids: give fewer, or shorter ids.`,
  );
}

/** Gives `city` itself where nothing changes. A station that is given again takes its new place. */
export function withStations(city: City, { stations: given = {} }: Pick<City, "stations">): City {
  if (Object.entries(given).every(([id, point]) => String(city.stations?.[id]) === String(point))) return city;
  const stations = { ...city.stations, ...given };
  assertFewStations(Object.keys(stations), "With those that it has, the namespace");
  return { ...city, stations };
}
