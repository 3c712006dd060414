// What a file's columns can hold. These are also the fields of `--column`.

/** These are read into other fields: a point or a station into coordinates, and a time of day into its date. */
export const INDIRECT_FIELDS = [
  "pickupTimeOfDay",
  "dropoffTimeOfDay",
  "pickupPoint",
  "dropoffPoint",
  "pickupStation",
  "dropoffStation",
] as const;

export const FIELDS = [
  "pickupTime",
  "dropoffTime",
  "seconds",
  "pickupZone",
  "dropoffZone",
  "pickupLongitude",
  "pickupLatitude",
  "dropoffLongitude",
  "dropoffLatitude",
  "driver",
  "taxi",
  "vendor",
  "base",
  "passengers",
  "distance",
  "rateCode",
  "payment",
  "fare",
  "tip",
  "total",
  "service",
  "id",
  ...INDIRECT_FIELDS,
] as const;
export type Field = (typeof FIELDS)[number];

/** The names under which files hold a field. Case, spaces and punctuation do not matter. */
interface Names {
  /** These can mean nothing else, so they fill each other's gaps, the earlier one first. */
  specific: string[];
  /** These may mean something else. The first that a file has counts, and only if it has no specific one. */
  general?: string[];
}

export const LONGITUDES = ["longitude", "lon", "long", "lng"];
export const LATITUDES = ["latitude", "lat"];
/** These say neither pickup nor drop-off, so any table of places may have them. */
export const BARE_PLACES = ["LocationID", ...LONGITUDES, ...LATITUDES];
/** A column with such an ending may hold only the day. */
export const DATE_ENDINGS = ["dt", "date"];

export type ColumnNames = Partial<Record<Field, Names>>;

/** What `--column` says. */
export type GivenColumns = Partial<Record<Field, string[]>>;
