// A file in a layout that nobody has foreseen would be counted with its places or times missing. This warns of it.

import { quirksOf } from "../cities/built-in.ts";
import type { City } from "../cities/city.ts";
import { clockOf } from "../cities/clock.ts";
import { placesOf } from "../cities/places.ts";
import { listOfColumns } from "../files/header.ts";
import type { Reporter } from "../messages/reporter.ts";
import type { TripBlock } from "../trips/block.ts";
import { ROW_FLAGS } from "../trips/trip.ts";
import { placeFieldsOf } from "./reading/layout.ts";
import type { TripFile } from "./trip-file.ts";
import { Sampler, type Watch } from "./watch.ts";

const EXPECTED = [
  { what: "a pickup place", field: "pickupZone", otherField: "pickupLongitude", sources: placeFieldsOf("pickup") },
  { what: "a drop-off place", field: "dropoffZone", otherField: "dropoffLongitude", sources: placeFieldsOf("dropoff") },
  { what: "a drop-off time", field: "dropoffTime", otherField: "seconds", sources: ["dropoffTime", "seconds"] },
] as const;

/** Gives a function that tells whether a trip has one of `EXPECTED`. */
function testFor({ field, otherField }: (typeof EXPECTED)[number], { columns }: TripBlock, city: City) {
  if (field === "dropoffTime") return (trip: number) => !Number.isNaN(columns.durationSeconds[trip]);
  const { outside, areZoneIds } = placesOf(city);
  const [zones, longitudes] = [columns[field], columns[otherField]];
  // Where ids are looked up, any id counts here: the reader has warned of unknown ones already.
  const isZone = (id: number) => (areZoneIds ? id >= 1 && id <= outside : !Number.isNaN(id));
  return (trip: number) => isZone(zones[trip]!) || Boolean(longitudes[trip]);
}

/** Warns if most trips of one file lack a place or a drop-off time. */
export function watchMissingFields(city: City, file: TripFile, reporter: Reporter): Watch {
  const { service: sparseName = "", dropoffsSince } = quirksOf(city)?.sparseService ?? {};
  const sparse = city.services.indexOf(sparseName);
  const sparseDropoffsSince = dropoffsSince ? clockOf(city).startOfDay(...dropoffsSince) : 0;
  const sampler = new Sampler();
  const names = city.columnNames[file.service]!;
  const tallies = EXPECTED.filter(({ sources }) => sources.some((field) => names[field])).map((expected) => ({
    ...expected,
    trips: 0,
    lacking: 0,
    sparseLacking: 0,
    sparseHaving: 0,
  }));
  return {
    look(block) {
      const weight = sampler.weightOf(block);
      if (weight === 0) return;
      const { service, findings: flags, pickupSeconds } = block.columns;
      for (const tally of tallies) {
        const has = testFor(tally, block, city);
        for (let trip = 0; trip < block.length; trip++) {
          if (flags[trip]! & ROW_FLAGS.unreadable) continue;
          tally.trips += weight;
          if (service[trip] !== sparse) tally.lacking += has(trip) ? 0 : weight;
          else if (has(trip)) tally.sparseHaving += weight;
          else if (tally.field === "pickupZone" || pickupSeconds[trip]! >= sparseDropoffsSince)
            tally.sparseLacking += weight;
        }
      }
    },
    report() {
      // Even the official files of a sparse service lack most places, so its trips count as lacking a field only if
      // none has it.
      const gaps = tallies
        .map((tally) => ({
          ...tally,
          share: (tally.lacking + (tally.sparseHaving ? 0 : tally.sparseLacking)) / tally.trips,
        }))
        .filter(({ share }) => share > 0.5);
      if (gaps.length === 0) return;
      const lacks = gaps.map(({ what, share }) => `${what} in ${sampler.percent(share)}`).join(" and ");
      const flags = gaps.map(({ field }) => `--column ${field}=NAME`).join(" or ");
      const unused = listOfColumns(file.unusedColumns) || "none";
      reporter.warn(
        `${file.name} lacks ${lacks} of its trips: if a column has it, give ${flags}. Unused columns: ${unused}.`,
      );
    },
  };
}
