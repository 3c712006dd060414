// A city is data. It is plain JSON, so that a namespace can store it and a thread can be sent it.

import type { Extra } from "./extras.ts";
import type { ColumnNames } from "./fields.ts";
import type { Zone } from "./zones/gazetteer.ts";
import type { Box } from "./zones/geometry.ts";

export const UNKNOWN_BOROUGH = "Unknown";
export const UNKNOWN_PAYMENT = "unknown";
/** An area to plan routes in is a borough's name, or this. */
export const WHOLE_CITY = "city";

/** Which id a namespace follows for idle time. */
export const IDLE_BY = ["driver", "taxi"] as const;
export type IdleBy = (typeof IDLE_BY)[number];

export const DISTANCE_UNITS = ["miles", "km", "metres"] as const;

export const SECONDS_PER_UNIT = { seconds: 1, minutes: 60, milliseconds: 0.001 };

/** By id, each station's longitude and latitude. */
export type Stations = Record<string, readonly [number, number]>;

export interface City {
  /** No two different cities share one. */
  id: string;
  name: string;
  /** An IANA zone. */
  timeZone: string;
  /** A pickup before this year is taken for a wrong date. */
  firstYear: number;
  /** Whether times labelled UTC are really wall-clock times. */
  utcIsLocal: boolean;
  /** As its files give distances. Blocks and tables hold miles. */
  distanceUnit: (typeof DISTANCE_UNITS)[number];
  /** Of the field `seconds`. Unset for seconds. */
  durationUnit?: keyof typeof SECONDS_PER_UNIT | undefined;
  /** Of its trip files, by a name that iconv-lite knows. Unset for UTF-8. */
  encoding?: string | undefined;
  /** An ISO 4217 code. */
  currency: string;
  /** Whether a trip keeps its measured `seconds` beside its two times. */
  keepsSeconds: boolean;
  /** For a namespace that is created without `--idle-by`. */
  idleBy: IdleBy;

  /** In order of id. */
  zones: readonly Zone[];
  /** The zone ids that results give to a missing place, and to a point that lies in no outline. */
  missingZone: number;
  outsideZone: number;
  /** Pairs of zones that a bridge or a tunnel joins. */
  links: readonly (readonly [number, number])[];
  /** The boroughs that routes are planned in. */
  plannedBoroughs: readonly string[];
  defaultArea: string;
  /** Groups of boroughs that water separates from the rest. A map without outlines leaves a gap around each. */
  islands: readonly (readonly string[])[];
  /** Where flat maps of it have their origin, in degrees. */
  middle: { longitude: number; latitude: number };
  outlines: OutlineSource;
  /** Whether a trip with an empty zone column is located by its coordinates. */
  coordinatesFillZones: boolean;

  // Blocks and stores hold a borough, a service or a payment as its index here, so these orders are stored format.
  /** The last is `UNKNOWN_BOROUGH`. */
  boroughs: readonly string[];
  services: readonly string[];
  /** One is `UNKNOWN_PAYMENT`. */
  payments: readonly string[];

  /** By payment, the ways in which files write it. */
  paymentSpellings: Record<string, readonly string[]>;
  /** By service. */
  columnNames: Record<string, ColumnNames>;
  /** A namespace may gain more, so they are no part of `id`, and `perCity` must not use them. */
  extras: readonly Extra[];
  /** A namespace may gain more stations too, so they are no part of `id` either. */
  stations?: Stations | undefined;
  /** The services whose columns are those of MDS, in its own units. Unset where there is none. */
  mdsServices?: readonly string[] | undefined;
  /** By service, what the rule `missing-field` asks of a trip. */
  requiredValues: Record<string, readonly RequiredValue[]>;
  wording: Wording;
}

export type RequiredValue = "durationSeconds" | "centimiles" | "rateCode" | "payment" | "fareCents" | "totalCents";

export const OUTLINE_FORMATS = "GeoJSON, a shapefile, a GeoPackage, KML, or CSV with WKT";

/** How a file of a city's outlines is read. */
export interface OutlineSource {
  /** The properties that may hold a zone's id. The first that a shape has counts. */
  idNames: readonly string[];
  /** A proj4 or WKT text, for a file whose numbers are not degrees and that does not say what they are. */
  projection: string | undefined;
  /** Outlines beyond this are of some other place. */
  region: (Box & { name: string }) | undefined;
}

/** What messages and pages say of one city. */
interface Wording {
  /** Which file of outlines to get, worded to follow "use" or "give". */
  outlines: string;
  noDrivers: string;
  /** Shown beside waits. */
  waits?: string;
  credit?: string;
}

/** Gives a function that works something out once for each city. */
export function perCity<Made>(make: (city: City) => Made): (city: City) => Made {
  const made = new Map<string, Made>();
  return (city) => made.get(city.id) ?? made.set(city.id, make(city)).get(city.id)!;
}
