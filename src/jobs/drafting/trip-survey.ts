// What a file of trips shows before any city file describes it.

import { mapValues } from "../../basics/map-values.ts";
import { DEFAULT_CITY } from "../../cities/built-in.ts";
import type { City } from "../../cities/city.ts";
import type { Field } from "../../cities/fields.ts";
import { USUAL_COLUMNS } from "../../cities/usual-columns.ts";
import { InputError } from "../../messages/errors.ts";
import { silentReporter } from "../../messages/reporter.ts";
import { tripFilesIn } from "../../sources/finding/containers.ts";
import { DeltaTables } from "../../sources/finding/delta-tables.ts";
import { DISK, localFilesOf } from "../../sources/finding/local-files.ts";
import { ENDS, layoutOf } from "../../sources/reading/layout.ts";
import type { TripFile } from "../../sources/trip-file.ts";
import { Workspace } from "../../sources/workspace.ts";
import { emptyDictionaries } from "../../trips/block.ts";

const MAX_SAMPLED_PICKUPS = 100_000;

/** It reads the usual columns. Its zones and clock are New York's, and nothing here depends on them. */
const ANY_CITY: City = {
  ...DEFAULT_CITY,
  id: "draft",
  name: "a draft",
  keepsSeconds: true,
  services: ["trip"],
  columnNames: { trip: mapValues(USUAL_COLUMNS, (general) => ({ specific: [], general })) },
  extras: [],
  stations: {},
};

export interface TripSurvey {
  /** As the files spell them. */
  columnNames: string[];
  /** By field, the names of its columns. */
  fields: Partial<Record<Field, string[]>>;
  /** An even sample of the longitudes and latitudes. */
  pickups: [number, number][];
  /** Whether the field `seconds` agrees with most trips' two times. */
  secondsAgree: boolean;
  /** Why the files could not be read, other than for lack of a column. */
  doubt?: string;
}

export async function surveyTrips(source: string): Promise<TripSurvey> {
  const workspace = await Workspace.open();
  try {
    const found = await localFilesOf(source, new DeltaTables(DISK, workspace, silentReporter));
    const check = (dates?: "dmy") =>
      tripFilesIn(found, { workspace, options: { city: ANY_CITY, dates }, reporter: silentReporter });
    let doubt: string | undefined;
    const files = await check().catch((error) => {
      if (!error.message.includes("--dates")) throw error;
      doubt = error.message;
      return check("dmy");
    });
    if (files.length === 0) throw new InputError(`${source} has no rows of trips: export or download the trips again.`);
    return { ...columnsIn(files.map((file) => file.columnNames)), ...(await valuesIn(files)), doubt };
  } catch (error) {
    const columnNames: string[] = Object(error).columnNames ?? [];
    if (columnNames.length < 2) throw error;
    return { ...columnsIn([columnNames]), pickups: [], secondsAgree: false };
  } finally {
    await workspace.close();
  }
}

/** A publisher may rename its columns over the years, so a field gets the names of every file. */
function columnsIn(headers: string[][]): Pick<TripSurvey, "columnNames" | "fields"> {
  const fields: TripSurvey["fields"] = {};
  const naming = { city: ANY_CITY };
  for (const names of headers) {
    const layout = layoutOf(names, naming);
    const found = Object.entries(layout.fields).map(([field, [column]]) => [field, column] as [Field, number]);
    for (const end of ENDS)
      if (layout.timeOfDayColumns[end] !== undefined) found.push([`${end}TimeOfDay`, layout.timeOfDayColumns[end]]);
    for (const [field, column] of found) fields[field] = [...new Set([...(fields[field] ?? []), names[column]!])];
  }
  return { columnNames: [...new Set(headers.flat())].filter(Boolean), fields };
}

async function valuesIn(files: TripFile[]): Promise<Pick<TripSurvey, "pickups" | "secondsAgree">> {
  const stride = Math.ceil(files.reduce((sum, { rows }) => sum + rows, 1) / MAX_SAMPLED_PICKUPS);
  const pickups: TripSurvey["pickups"] = [];
  let agreeingLead = 0;
  for (const file of files) {
    for await (const { columns, length } of file.blocks(emptyDictionaries())) {
      for (let trip = 0; trip < length; trip += stride) {
        const [longitude, latitude] = [columns.pickupLongitude[trip]!, columns.pickupLatitude[trip]!];
        if (longitude && latitude && Math.abs(latitude) <= 90) pickups.push([longitude, latitude]);
        agreeingLead += Math.abs(columns.measuredSeconds[trip]! - columns.durationSeconds[trip]!) <= 60 ? 1 : -1;
      }
    }
  }
  return { pickups, secondsAgree: agreeingLead > 0 };
}
