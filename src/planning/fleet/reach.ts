// Where an empty vehicle can get to within the hour. docs/fleet.md has the rule.

import { type City, perCity, WHOLE_CITY } from "../../cities/city.ts";
import { graphOf } from "../areas.ts";

export const HOUR_MINUTES = 60;
/** 15 km/h. */
const METRES_PER_MINUTE = 250;

/** A zone's place and a minute of the hour, as one number. Stored counts use it. */
export const zoneMinuteOf = (city: City, place: number, minute: number) => minute * (city.zones.length + 1) + place;

/** The places that are less than an hour from one, the nearest first. It is the first of them. */
export interface Reach {
  places: Int32Array;
  minutes: Int32Array;
}

export const hasLinks = (city: City) => [...graphOf(city, WHOLE_CITY).values()].some((links) => links.length > 0);

/** Gives a function from a place to its reach. */
export const reachesIn = perCity((city) => {
  const graph = graphOf(city, WHOLE_CITY);
  const reaches: Reach[] = [];

  function search(start: number): Reach {
    const minutesTo = new Map<number, number>();
    const arrivals = Array.from({ length: HOUR_MINUTES }, (_, minute) => (minute === 0 ? [start] : []));
    for (const [minute, places] of arrivals.entries()) {
      for (const place of places) {
        if (minutesTo.has(place)) continue;
        minutesTo.set(place, minute);
        for (const { to, metres } of graph.get(place) ?? [])
          arrivals[minute + Math.max(1, Math.round(metres / METRES_PER_MINUTE))]?.push(to);
      }
    }
    return { places: Int32Array.from(minutesTo.keys()), minutes: Int32Array.from(minutesTo.values()) };
  }

  return (place: number): Reach => {
    reaches[place] ??= search(place);
    return reaches[place];
  };
});
