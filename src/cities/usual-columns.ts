// The names that trip files of any city usually have for each field, the likeliest first. A draft starts from them.

import { type Field, LATITUDES, LONGITUDES } from "./fields.ts";

const combined = (starts: string[], endings: string[]) =>
  endings.flatMap((ending) => starts.map((start) => `${start}_${ending}`));

const SPOTS = ["station", "centroid", "location", "point"];
const TIMES = ["datetime", "timestamp", "at", "time_local", "time_utc", "ts", "date", "dt", "time"];

function namesOfEnd(words: string[]) {
  const places = [...words, ...combined(words, SPOTS)];
  const eitherWay = (endings: string[]) => [...combined(places, endings), ...combined(endings, words)];
  return {
    time: combined(words, TIMES),
    longitude: eitherWay(LONGITUDES),
    latitude: eitherWay(LATITUDES),
    point: [
      ...combined(words, ["centroid_location", "point", "geometry", "geom", "wkt"]),
      ...combined(["geolocation"], words),
    ],
    station: combined(words, ["station_id", "station_number", "station_code", "kiosk_id", "station", "station_name"]),
    zone: combined(words, ["zone_id", "location_id", "zone", "community_area", "district", "area", "census_tract"]),
  };
}

const START = namesOfEnd([
  ...["pickup", "tpep_pickup", "lpep_pickup", "pu", "start", "started", "trip_start", "ride_start", "origin"],
  ...["from", "departure", "begin", "checkout", "unlock"],
]);
const END = namesOfEnd([
  ...["dropoff", "tpep_dropoff", "lpep_dropoff", "do", "end", "ended", "trip_end", "ride_end", "destination"],
  ...["dest", "to", "stop", "arrival", "return", "checkin", "lock"],
]);

/** Longer names say the unit. */
const withUnits = (names: string[], units: string[]) => [...combined(names, units), ...names];

export const USUAL_COLUMNS: Partial<Record<Field, string[]>> = {
  pickupTime: [...START.time, "departure", "started", "began", "start"],
  dropoffTime: [...END.time, "return", "arrival", "ended", "end"],
  seconds: [
    "trip_seconds",
    ...withUnits(["duration", "trip_duration"], ["seconds", "sec", "s", "minutes", "min", "ms"]),
  ],
  pickupZone: START.zone,
  dropoffZone: END.zone,
  pickupLongitude: START.longitude,
  pickupLatitude: START.latitude,
  dropoffLongitude: END.longitude,
  dropoffLatitude: END.latitude,
  pickupPoint: START.point,
  dropoffPoint: END.point,
  pickupStation: START.station,
  dropoffStation: END.station,
  driver: ["driver_id", "hack_license", "driver"],
  taxi: ["taxi_id", "vehicle_id", "bike_id", "bike_number", "device_id", "medallion"],
  vendor: ["vendor_id", "vendor", "company", "provider", "operator"],
  passengers: ["passenger_count", "passengers"],
  distance: [
    ...["trip_miles", "trip_km", "miles", "km"],
    ...withUnits(["distance", "trip_distance", "covered_distance"], ["km", "miles", "m", "metres", "meters"]),
  ],
  fare: ["fare_amount", "fare"],
  tip: ["tip_amount", "tip", "tips"],
  total: ["total_amount", "trip_total", "total"],
};
