// A city as people describe it, in a city file or in chicago/, and the `City` that follows from that.

import { mapValues } from "../basics/map-values.ts";
import { type City, type RequiredValue, UNKNOWN_BOROUGH, UNKNOWN_PAYMENT, WHOLE_CITY } from "./city.ts";
import type { Field } from "./fields.ts";
import { MDS, MDS_COLUMNS } from "./mds.ts";

const FIRST_YEAR = 1990;

/** The rule `missing-field` asks for a value only where the service has one of these fields. */
const FIELDS_OF_VALUE: [RequiredValue, Field[]][] = [
  ["durationSeconds", ["dropoffTime", "seconds"]],
  ["totalCents", ["total"]],
  ["fareCents", ["fare"]],
  ["payment", ["payment"]],
];

/** What a `City` takes over from its description unchanged. */
type CopiedKey =
  | "id"
  | "name"
  | "timeZone"
  | "utcIsLocal"
  | "distanceUnit"
  | "durationUnit"
  | "encoding"
  | "currency"
  | "idleBy"
  | "zones"
  | "links"
  | "middle"
  | "outlines"
  | "coordinatesFillZones"
  | "wording";

export interface Description extends Pick<City, CopiedKey> {
  /** By service and field, the names of its column. */
  services: Record<string, Partial<Record<Field, string[]>> | typeof MDS>;
  /** The name to show for each spelling. */
  payments: Record<string, string>;
}

export function cityOf({ services: described, payments, ...rest }: Description): City {
  const services = mapValues(described, (fields) => (fields === MDS ? MDS_COLUMNS : fields));
  const mdsServices = Object.keys(services).filter((name) => described[name] === MDS);
  const boroughs = [...new Set(rest.zones.map(({ borough }) => borough))].sort();
  const paymentNames = [...new Set([...Object.values(payments), UNKNOWN_PAYMENT])];
  const spellingsOf = (name: string) => Object.keys(payments).filter((spelling) => payments[spelling] === name);
  return {
    ...rest,
    firstYear: FIRST_YEAR,
    keepsSeconds: true,
    extras: [],
    missingZone: 0,
    outsideZone: 0,
    plannedBoroughs: boroughs,
    defaultArea: WHOLE_CITY,
    islands: [boroughs],
    boroughs: [...boroughs, UNKNOWN_BOROUGH],
    services: Object.keys(services),
    payments: paymentNames,
    paymentSpellings: Object.fromEntries(paymentNames.map((name) => [name, spellingsOf(name)])),
    columnNames: mapValues(services, (fields) => mapValues(fields, (specific) => ({ specific }))),
    requiredValues: mapValues(described, (fields): RequiredValue[] =>
      fields === MDS
        ? ["durationSeconds"]
        : FIELDS_OF_VALUE.filter(([, from]) => from.some((field) => fields[field])).map(([value]) => value),
    ),
    // Left out where empty, since a city's id is a hash of all this.
    mdsServices: mdsServices.length > 0 ? mdsServices : undefined,
  };
}
