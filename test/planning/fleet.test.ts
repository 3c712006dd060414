import fc from "fast-check";
import { expect, it } from "vitest";
import { NEW_YORK } from "../../src/cities/new-york/new-york.ts";
import { graphOf } from "../../src/planning/areas.ts";
import { fewestVehicles } from "../../src/planning/fleet/fewest-vehicles.ts";
import { zoneMinuteOf } from "../../src/planning/fleet/reach.ts";
import { shortestMetres } from "./plain-checker.ts";

const MINUTES = shortestMetres(
  new Map(
    [...graphOf(NEW_YORK, "city")].map(([zone, links]) => [
      zone,
      links.map(({ to, metres }) => ({ to, metres: Math.max(1, Math.floor(metres / 250 + 0.5)) })),
    ]),
  ),
);

/** Kuhn's matching of each trip to one that its vehicle takes next. */
function vehiclesByMatching(trips) {
  const canFollow = (first, next) => first.end + 2 + MINUTES[first.to][next.from] <= next.start;
  const before = new Map();
  const match = (first, seen) =>
    trips.some((next) => {
      if (seen.has(next) || !canFollow(first, next)) return false;
      seen.add(next);
      return (!before.has(next) || match(before.get(next), seen)) && before.set(next, first);
    });
  return trips.filter((trip) => !match(trip, new Set())).length;
}

function countsOf(zoneMinutes) {
  const codes = [...new Set(zoneMinutes)].sort((a, b) => a - b);
  return { codes, counts: codes.map((code) => zoneMinutes.filter((one) => one === code).length) };
}

it("needs as many vehicles as a plain matching of trip to trip", () => {
  // Neighbours in Midtown, some zones farther off, and an island that no link reaches.
  const zone = fc.constantFrom(161, 162, 163, 230, 237, 170, 164, 100, 79, 74, 13, 7, 132, 103);
  const trip = fc.record({ from: zone, to: zone, start: fc.nat(59), minutes: fc.nat(20), copies: fc.nat(3) });
  const property = fc.property(fc.array(trip, { maxLength: 90, size: "max" }), (drawn) => {
    const trips = drawn.flatMap((one) =>
      Array.from({ length: one.copies }, () => ({ ...one, end: one.start + one.minutes })),
    );
    const pickups = countsOf(trips.map(({ from, start }) => zoneMinuteOf(NEW_YORK, from, start)));
    const freed = countsOf(
      trips.filter(({ end }) => end < 58).map(({ to, end }) => zoneMinuteOf(NEW_YORK, to, end + 2)),
    );
    expect(fewestVehicles(NEW_YORK, pickups, freed)).toBe(vehiclesByMatching(trips));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
