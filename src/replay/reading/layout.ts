import { columnKey } from "../../files/header.ts";
import { SERVICES, type Service } from "../../trips/trip.ts";

/** Every name that a field has had. Case, spaces and punctuation do not matter, and an earlier name wins. */
const NAMES = {
  pickupTime: [
    "tpep_pickup_datetime",
    "lpep_pickup_datetime",
    "pickup_datetime",
    "Trip_Pickup_DateTime",
    "Pickup_date",
  ],
  dropoffTime: [
    "tpep_dropoff_datetime",
    "lpep_dropoff_datetime",
    "dropoff_datetime",
    "Trip_Dropoff_DateTime",
    "Dropoff_date",
  ],
  pickupClock: ["pickup_time"],
  dropoffClock: ["dropoff_time"],
  pickupZone: ["PULocationID", "pickup_location_id", "locationID"],
  dropoffZone: ["DOLocationID", "dropoff_location_id"],
  pickupLongitude: [
    "pickup_longitude",
    "Start_Lon",
    "pickup_lon",
    "pickup_long",
    "pickup_lng",
    "start_longitude",
    "start_lng",
  ],
  pickupLatitude: ["pickup_latitude", "Start_Lat", "pickup_lat", "start_latitude"],
  dropoffLongitude: [
    "dropoff_longitude",
    "End_Lon",
    "dropoff_lon",
    "dropoff_long",
    "dropoff_lng",
    "end_longitude",
    "end_lng",
  ],
  dropoffLatitude: ["dropoff_latitude", "End_Lat", "dropoff_lat", "end_latitude"],
  driver: ["hack_license", "hack_licence"],
  taxi: ["medallion"],
  vendor: ["VendorID", "vendor_name", "hvfhs_license_num"],
  base: ["dispatching_base_number", "dispatching_base_num"],
  passengers: ["passenger_count"],
  miles: ["trip_distance", "trip_miles"],
  rateCode: ["RatecodeID", "rate_code"],
  payment: ["payment_type"],
  fare: ["fare_amount", "Fare_Amt", "base_passenger_fare"],
  tip: ["tip_amount", "Tip_Amt", "tips"],
  total: ["total_amount", "Total_Amt"],
};

/** With the fare and the tip, these add up to the total of an `fhvhv` trip. */
const FHVHV_CHARGES = ["tolls", "bcf", "sales_tax", "congestion_surcharge", "airport_fee", "cbd_congestion_fee"];

/** The DEBS 2015 file has no header. */
export const DEBS_COLUMNS = [
  ...["medallion", "hack_license", "pickup_datetime", "dropoff_datetime", "trip_time_in_secs", "trip_distance"],
  ...["pickup_longitude", "pickup_latitude", "dropoff_longitude", "dropoff_latitude"],
  ...["payment_type", "fare_amount", "surcharge", "mta_tax", "tip_amount", "tolls_amount", "total_amount"],
];

export type Field = keyof typeof NAMES;

/** Which of a file's columns hold what. */
export interface Layout {
  /** Column indexes. Where a field has several, a row's first value counts. */
  fields: Partial<Record<Field, number[]>>;
  /** Set where the total has to be added up. */
  charges: number[][] | undefined;
  /** Set where the columns tell. */
  service: Service | undefined;
}

export function layoutOf(columnNames: string[]): Layout {
  const keys = columnNames.map(columnKey);
  const find = (name: string) => {
    const wanted = columnKey(name);
    return [...keys.keys()].filter((index) => keys[index] === wanted);
  };

  const fields: Layout["fields"] = {};
  for (const [field, names] of Object.entries(NAMES) as [Field, string[]][]) {
    const found = names.flatMap(find);
    if (found.length > 0) fields[field] = found;
  }
  for (const end of ["pickup", "dropoff"] as const) {
    // `pickup_time` is the time of day where there is a date to go with it, and else the whole time.
    if (fields[`${end}Clock`] && find(`${end}_date`).length === 0) {
      fields[`${end}Time`] ??= fields[`${end}Clock`];
      delete fields[`${end}Clock`];
    }
    if (!fields[`${end}Zone`] && fields[`${end}Longitude`] && fields[`${end}Latitude`]) continue;
    delete fields[`${end}Longitude`];
    delete fields[`${end}Latitude`];
  }

  const isHighVolume = find("hvfhs_license_num").length > 0;
  const addsUp = !fields.total && find("base_passenger_fare").length > 0;
  const charges = addsUp ? FHVHV_CHARGES.map(find).filter((found) => found.length > 0) : undefined;
  let service: Service | undefined;
  if (isHighVolume) service = "fhvhv";
  else if (fields.base) service = "fhv";
  else if (find("lpep_pickup_datetime").length > 0 && find("tpep_pickup_datetime").length === 0) service = "green";
  return { fields, charges, service };
}

export function hasPickupPlace({ fields }: Layout): boolean {
  return Boolean(fields.pickupZone ?? fields.pickupLongitude);
}

/** A name like TLC's own, `green_tripdata_2023-01`, but not one that goes on to a day or to a second month. */
const OFFICIAL_NAME = new RegExp(
  `(${SERVICES.join("|")})_tripdata_(\\d{4})-(0[1-9]|1[0-2])(?!\\d|[-_]\\d\\d|.*\\d{4}-\\d\\d)`,
  "i",
);

export function officialNameOf(fileName: string): { service: Service; year: number; month: number } | undefined {
  const [, service, year, month] = OFFICIAL_NAME.exec(fileName) ?? [];
  return service ? { service: service.toLowerCase() as Service, year: Number(year), month: Number(month) } : undefined;
}
