// What a file of trips shows before any city file describes it.

import { mapValues } from "../../basics/map-values.ts";
import { DEFAULT_CITY } from "../../cities/built-in.ts";
import type { City } from "../../cities/city.ts";
import { DAY_SECONDS } from "../../cities/clock.ts";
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
  /** For each file, the column of each field. */
  layouts: Partial<Record<Field, string>>[];
  /** An even sample of the longitudes and latitudes. */
  pickups: [number, number][];
  /** Whether the field `seconds` adds up to about as much as the two times give. Sums are compared, since single times may be rounded. */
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

function columnsIn(headers: string[][]): Pick<TripSurvey, "columnNames" | "layouts"> {
  const naming = { city: ANY_CITY };
  const layouts = headers.map((names) => {
    const { fields, timeOfDayColumns } = layoutOf(names, naming);
    const timesOfDay = ENDS.flatMap((end) =>
      timeOfDayColumns[end] === undefined ? [] : [[`${end}TimeOfDay`, names[timeOfDayColumns[end]]]],
    );
    return { ...mapValues(fields, ([column]) => names[column!]), ...Object.fromEntries(timesOfDay) };
  });
  return { columnNames: [...new Set(headers.flat())].filter(Boolean), layouts };
}

async function valuesIn(files: TripFile[]): Promise<Pick<TripSurvey, "pickups" | "secondsAgree">> {
  const stride = Math.ceil(files.reduce((sum, { rows }) => sum + rows, 1) / MAX_SAMPLED_PICKUPS);
  const pickups: TripSurvey["pickups"] = [];
  const seconds = { measured: 0, between: 0 };
  for (const file of files) {
    for await (const { columns, length } of file.blocks(emptyDictionaries())) {
      for (let trip = 0; trip < length; trip += stride) {
        const [longitude, latitude] = [columns.pickupLongitude[trip]!, columns.pickupLatitude[trip]!];
        if (longitude && latitude && Math.abs(latitude) <= 90) pickups.push([longitude, latitude]);
        const between = columns.durationSeconds[trip]!;
        if (!(between >= 0 && between < DAY_SECONDS)) continue;
        seconds.measured += columns.measuredSeconds[trip] || 0;
        seconds.between += between;
      }
    }
  }
  return { pickups, secondsAgree: seconds.measured > seconds.between / 2 && seconds.measured < 2 * seconds.between };
}
