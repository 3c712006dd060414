// A first city file, from a file of trips.

import timeZoneAt from "@photostructure/tz-lookup";
import { mapValues } from "../../basics/map-values.ts";
import type { Field } from "../../cities/fields.ts";
import { columnKey } from "../../files/header.ts";
import { coordinateFieldsOf, ENDS } from "../../sources/reading/layout.ts";
import { surveyTrips, type TripSurvey } from "./trip-survey.ts";
import { draftCells, draftOutlines, middleOf } from "./zones.ts";

type Fields = TripSurvey["fields"];
type Note = (unsettled: string) => void;

const DISTANCE_UNITS = { km: /km/, miles: /miles|\bmi\b/, metres: /met(re|er)s|\bm\b/ };
const DURATION_UNITS = { milliseconds: /\bms\b/, minutes: /min/, seconds: /sec|\bs\b/ };

function unitIn<Unit extends string>(units: Record<Unit, RegExp>, [name = ""]: string[] = []): Unit | undefined {
  return (Object.keys(units) as Unit[]).find((unit) => units[unit].test(name.toLowerCase().replaceAll("_", " ")));
}

/** An empty text stands for a value that the user must give. */
export async function draftCity(source: string, zonesPath: string | undefined) {
  const survey = await surveyTrips(source);
  const { fields, pickups, columnNames, doubt } = survey;
  const unsettled = ['name: the city is called "My city".', ...(doubt ? [doubt] : [])];
  const note: Note = (text) => unsettled.push(text);
  const serviceName = fields.pickupStation || columnNames.some((name) => /bike/i.test(name)) ? "bike" : "trip";

  const pickup = pickups.length > 0 ? middleOf(pickups) : undefined;
  const outlines = zonesPath ? await draftOutlines(zonesPath, pickup, note) : undefined;
  const middle = pickup ?? outlines?.middle;
  keepBestPlaces(fields, outlines !== undefined && !pickup);
  const units = settleUnits(survey, note);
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
    timeZone: middle ? timeZoneAt(middle[1], middle[0]) : "",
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
function keepBestPlaces(fields: Fields, prefersZones: boolean): void {
  for (const end of ENDS) {
    const [longitude, latitude, point, station] = coordinateFieldsOf(end);
    const kinds: Field[][] = [[longitude, latitude], [point], [station]];
    kinds.splice(prefersZones ? 0 : kinds.length, 0, [`${end}Zone`]);
    const best = kinds.find(([field]) => fields[field!]);
    for (const field of kinds.filter((kind) => kind !== best).flat()) delete fields[field];
  }
}

/** Leaves out a distance or a duration whose unit is in doubt, since a wrong unit would give wrong figures in silence. */
function settleUnits({ fields, secondsAgree }: TripSurvey, note: Note) {
  const distanceUnit = unitIn(DISTANCE_UNITS, fields.distance);
  if (fields.distance && !distanceUnit) {
    note(`distance: ${fields.distance[0]} is left out, until you add it with its distanceUnit.`);
    delete fields.distance;
  }
  if (fields.dropoffTime && !secondsAgree) delete fields.seconds;
  const durationUnit = fields.dropoffTime ? undefined : unitIn(DURATION_UNITS, fields.seconds);
  if (fields.seconds && !fields.dropoffTime && !durationUnit)
    note(`durationUnit: ${fields.seconds[0]} is taken to be in seconds.`);
  if (fields.fare ?? fields.tip ?? fields.total) note("currency: amounts are taken to be in USD.");
  return { distanceUnit: distanceUnit ?? "km", durationUnit };
}
