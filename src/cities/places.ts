// A place is what is known of one end of a trip, as one small integer, whatever ids the city's zones have. The zones
// come first, from 1 in order of id. Then come a missing place, a point in no outline, and each borough, for points that
// outlines of boroughs alone have located. Tables turn a place into a zone and a borough with no branch.

import { type City, perCity, UNKNOWN_BOROUGH } from "./city.ts";
import { idFinder } from "./id-finder.ts";
import type { Zone } from "./zones/gazetteer.ts";

export interface Places {
  count: number;
  lastZone: number;
  missing: number;
  outside: number;
  /** By place, its zone's id. */
  zones: number[];
  /** By place, an index into the city's boroughs. */
  boroughs: Int32Array;
  /** The place of each zone id that a trip may name. */
  byZone: Map<number, number>;
  /** Whether each zone id equals its place, so that a column of ids needs no look-up. */
  areZoneIds: boolean;
}

export const placesOf = perCity(({ zones, boroughs, missingZone, outsideZone }): Places => {
  const ids = [missingZone, ...zones.map(({ id }) => id), missingZone, outsideZone];
  const byZone = new Map(ids.map((id) => [id, ids.indexOf(id, 1)]));
  const names = [UNKNOWN_BOROUGH, ...zones.map(({ borough }) => borough), UNKNOWN_BOROUGH, UNKNOWN_BOROUGH];
  names.push(...boroughs.slice(0, -1));
  return {
    count: names.length,
    lastZone: zones.length,
    missing: zones.length + 1,
    outside: zones.length + 2,
    zones: names.map((_, place) => ids[place] ?? missingZone),
    boroughs: Int32Array.from(names, (name) => boroughs.indexOf(name)),
    byZone,
    areZoneIds: [...byZone].every(([id, place]) => id === place),
  };
});

/** Undefined for an id that the city does not have. */
export function placeOfZone(city: City, id: number): number | undefined {
  return placesOf(city).byZone.get(id);
}

export function placeOfBorough(city: City, borough: string): number {
  const { missing, outside } = placesOf(city);
  return borough === UNKNOWN_BOROUGH ? missing : outside + 1 + city.boroughs.indexOf(borough);
}

/** For a place that is a zone. */
export function zoneAt(city: City, place: number): Zone {
  return city.zones[place - 1]!;
}

export function zoneById(city: City, id: number): Zone | undefined {
  return city.zones[(placeOfZone(city, id) ?? 0) - 1];
}

export function zoneName(city: City, id: number): string {
  const isOutside = id === city.outsideZone && id !== city.missingZone;
  return zoneById(city, id)?.name ?? (isOutside ? "Outside the city" : "Unknown");
}

export function boroughOfZone(city: City, id: number): string {
  return zoneById(city, id)?.borough ?? UNKNOWN_BOROUGH;
}

export const codeOfZone = ({ id, code }: Zone) => code ?? String(id);

/** Gives a function from an id as the outlines and trip files write it to the zone's number. */
export function zoneCoder(zones: City["zones"]): (code: string) => number | undefined {
  const indexOf = idFinder(zones.map(codeOfZone));
  return (code) => zones[indexOf(code) ?? -1]?.id;
}

export const zoneCoderOf = perCity(({ zones }) => zoneCoder(zones));

/** Which ids are valid, worded to follow "zone id" in a message. */
export function describeZoneIds(city: City): string {
  const { areZoneIds, outside } = placesOf(city);
  return areZoneIds ? `from 1 to ${outside}` : "that `hailstream zones` lists";
}

/** Gives a function from any place to its zone's id. */
export const zoneIdAt = (city: City) => (place: number) => placesOf(city).zones[place]!;
export const boroughAt = (city: City) => (place: number) => city.boroughs[placesOf(city).boroughs[place]!]!;
