// A first city file, from a file of trips.

import timeZoneAt from "@photostructure/tz-lookup";
import { mapValues } from "../../basics/map-values.ts";
import type { Field } from "../../cities/fields.ts";
import { columnKey } from "../../files/header.ts";
import { coordinateFieldsOf, ENDS } from "../../sources/reading/layout.ts";
import { surveyTrips, type TripSurvey } from "./trip-survey.ts";
import { draftCells, draftOutlines, middleOf, type Note } from "./zones.ts";

type Fields = Partial<Record<Field, string[]>>;

/** What non-Latin text turns into when it is read as Windows-1252. */
const MISREAD_LETTERS = /[\u00a1-\u00ff\u0152-\u0192\u2018-\u2122]{4}/;
const DISTANCE_UNITS = { km: /km/, miles: /miles|\bmi\b/, metres: /met(re|er)s|\bm\b/ };
const DURATION_UNITS = { milliseconds: /\bms\b/, minutes: /min/, seconds: /sec|\bs\b/ };

/** The unit that all these columns are named for, if there is one. */
function unitIn<Unit extends string>(units: Record<Unit, RegExp>, names: string[] = []): Unit | undefined {
  const [first, ...others] = names.map((name) =>
    (Object.keys(units) as Unit[]).find((unit) => units[unit].test(name.toLowerCase().replaceAll("_", " "))),
  );
  return others.every((unit) => unit === first) ? first : undefined;
}

/** An empty text stands for a value that the user must give. */
export async function draftCity(source: string, zonesPath: string | undefined) {
  const { layouts, pickups, columnNames, doubt, secondsAgree } = await surveyTrips(source);
  const unsettled = ['name: the city is called "My city".', ...(doubt ? [doubt] : [])];
  const note: Note = (text) => unsettled.push(text);
  const serviceName = columnNames.some((name) => /bike|station/i.test(name)) ? "bike" : "trip";

  const pickup = pickups.length > 0 ? middleOf(pickups) : undefined;
  const outlines = zonesPath ? await draftOutlines(zonesPath, pickup, note) : undefined;
  const middle = pickup ?? outlines?.middle;
  // A publisher may change its columns over the years, so a field gets the names of every file.
  const fields: Fields = {};
  for (const layout of layouts) {
    for (const [field, name] of withBestPlaces(layout, outlines !== undefined && !pickup))
      fields[field] = [...new Set([...(fields[field] ?? []), name])];
  }
  const units = settleUnits(fields, secondsAgree, note);
  const timeZone = middle ? timeZoneAt(middle[1], middle[0]) : "";
  if (middle) note(`timeZone: the place lies in ${timeZone}. If that is far off, longitude and latitude are swapped.`);
  if (columnNames.some((name) => MISREAD_LETTERS.test(name)))
    note('encoding: the columns seem not to be in UTF-8, so give a label such as "euc-kr" or "shift_jis".');
  if (!fields.pickupTime) note("pickupTime: name the column with the time at which a trip began.");
  if (!fields.dropoffTime && !fields.seconds) note("dropoffTime: name its column, or trips have no duration.");
  const lacksPlace = (end: string) => !["Zone", "Longitude", "Point", "Station"].some((kind) => end + kind in fields);
  for (const end of ENDS.filter(lacksPlace))
    note(
      `${end}Longitude and ${end}Latitude: name their columns, or that of ${end}Point, ${end}Station or ${end}Zone.`,
    );
  if (fields.pickupStation) note("stations: give the file and the columns of a table of the stations.");
  if (!middle)
    note(
      "timeZone and zones: give an IANA zone and the city's middle as [longitude, latitude], or draft with --zones.",
    );

  const columns = mapValues(fields, (names) => (names.length === 1 ? names[0] : names));
  const city = {
    name: "My city",
    timeZone,
    zones: outlines?.zones ?? (pickup ? draftCells(pickups, note) : { h3: 8, around: [], km: 10 }),
    stations: fields.pickupStation && { file: "", id: "", longitude: "", latitude: "" },
    services: { [serviceName]: { pickupTime: "", ...columns } },
    idleBy: fields.taxi && !fields.driver ? "taxi" : undefined,
    ...units,
  };
  const used = Object.values(fields).flat().map(columnKey);
  return { city, unsettled, unusedColumns: columnNames.filter((name) => !used.includes(columnKey(name))) };
}

/** Leaves one kind of place for each end. A zone's id is of use only with the outlines that it refers to. */
function withBestPlaces(layout: TripSurvey["layouts"][number], prefersZones: boolean) {
  const fields = { ...layout };
  for (const end of ENDS) {
    const [longitude, latitude, point, station] = coordinateFieldsOf(end);
    const kinds: Field[][] = [[longitude, latitude], [point], [station]];
    kinds.splice(prefersZones ? 0 : kinds.length, 0, [`${end}Zone`]);
    const best = kinds.find(([field]) => fields[field!]);
    for (const field of kinds.filter((kind) => kind !== best).flat()) delete fields[field];
  }
  return Object.entries(fields) as [Field, string][];
}

/** Leaves out a distance or a duration whose unit is in doubt, since a wrong unit would give wrong figures in silence. */
function settleUnits(fields: Fields, secondsAgree: boolean, note: Note) {
  const distanceUnit = unitIn(DISTANCE_UNITS, fields.distance);
  if (fields.distance && !distanceUnit) {
    note(`distance: ${fields.distance.join(" or ")} is left out, until you add it with its distanceUnit.`);
    delete fields.distance;
  }
  if (fields.dropoffTime && !secondsAgree) delete fields.seconds;
  const durationUnit = fields.dropoffTime ? undefined : unitIn(DURATION_UNITS, fields.seconds);
  if (fields.seconds && !fields.dropoffTime && !durationUnit)
    note(`durationUnit: ${fields.seconds.join(" or ")} is taken to be in seconds.`);
  if (fields.fare ?? fields.tip ?? fields.total) note("currency: amounts are taken to be in USD.");
  return { distanceUnit: distanceUnit ?? "km", durationUnit };
}
