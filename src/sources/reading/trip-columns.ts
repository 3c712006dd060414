// Whether a file has the columns that trips of a city need, and what to say where it does not.

import { BUILT_IN, otherCityError, quirksOf } from "../../cities/built-in.ts";
import type { City } from "../../cities/city.ts";
import { FIELDS, type Field } from "../../cities/fields.ts";
import { columnKey, listOfColumns } from "../../files/header.ts";
import { InputError } from "../../messages/errors.ts";
import type { Reporter } from "../../messages/reporter.ts";
import { hasPlace, type Layout, layoutOf, type Naming, placeFieldsOf } from "./layout.ts";
import { hasDropoffTime, NotTripsError } from "./not-trips.ts";

export class OtherCityError extends InputError {
  constructor(
    shownName: string,
    readonly owner: City,
    expected: City,
  ) {
    super(otherCityError(shownName, owner, expected).message);
  }
}

/** A draft of a city file can still list the columns of a file that is refused for lacking one. */
const withColumnNames = (error: InputError, columnNames: string[]) => Object.assign(error, { columnNames });

const isReadable = (layout: Layout) => layout.fields.pickupTime !== undefined && hasPlace(layout, "pickup");

/**
 * Throws for a file of another built-in city. A city file may describe a built-in city's trips with other zones, so its
 * city is allowed any file that it can read.
 */
export function assertNotOtherCity(shownName: string, names: string[], naming: Naming): void {
  const keys = names.map(columnKey);
  const owner = BUILT_IN.find(
    ({ city, quirks }) =>
      quirks.telltaleColumns.some((name) => keys.includes(columnKey(name))) &&
      isReadable(layoutOf(names, city.id === naming.city.id ? naming : { ...naming, city })),
  )?.city;
  if (!owner || owner.id === naming.city.id) return;
  if (quirksOf(naming.city) || !isReadable(layoutOf(names, naming)))
    throw new OtherCityError(shownName, owner, naming.city);
}

/** How a message names the columns that the city expects for some fields. */
function expected({ city }: Naming, { likelyServices: [service] }: Layout, ...fields: Field[]): string {
  const names = city.columnNames[service!]!;
  const listed = fields
    .filter((field) => names[field])
    .map((field) => {
      const key = quirksOf(city) ? "" : ` ("services.${service}.${field}" in the city file)`;
      return names[field]!.specific.join(" or ") + key;
    });
  return listed.join(", ");
}

const otherCityHint = ({ city }: Naming) =>
  quirksOf(city) ? ` For trips that are not ${city.name}'s, give --city FILE.` : "";

export function noPickupTimeError(shownName: string, names: string[], seemsToHoldTrips: boolean, naming: Naming) {
  assertNotOtherCity(shownName, names, naming);
  const found = names.length > 0 ? ` among ${listOfColumns(names)}` : "";
  const needed =
    quirksOf(naming.city)?.exampleColumns?.pickupTime ?? expected(naming, layoutOf(names, naming), "pickupTime");
  const message = `${shownName} has no trip columns, since there is no pickup time${found}: it needs ${needed}, or name it with --column pickupTime=NAME.${otherCityHint(naming)}`;
  return withColumnNames(
    seemsToHoldTrips ? new InputError(message) : new NotTripsError(message, "no pickup time"),
    names,
  );
}

export function assertTripColumns(shownName: string, names: string[], naming: Naming): void {
  const layout = layoutOf(names, naming);
  const { fields } = layout;
  const hasEnd = hasDropoffTime(naming.city, names);
  if (!fields.pickupTime) throw noPickupTimeError(shownName, names, hasEnd, naming);
  assertNotOtherCity(shownName, names, naming);
  if (hasPlace(layout, "pickup")) return;
  if (fields.taxi && fields.total && !hasEnd) {
    throw new NotTripsError(
      `${shownName} seems to hold fares, not trips, since it has no pickup place: name the trip_data file that goes with it, or the place with --column pickupZone=NAME.`,
      "fares, with no pickup place",
    );
  }
  const needed =
    quirksOf(naming.city)?.exampleColumns?.pickupPlace ?? expected(naming, layout, ...placeFieldsOf("pickup"));
  const message = `${shownName} has no pickup place among ${listOfColumns(names)}: it needs ${needed}, or name it with --column pickupZone=NAME.${otherCityHint(naming)}`;
  throw withColumnNames(hasEnd ? new InputError(message) : new NotTripsError(message, "no pickup place"), names);
}

/**
 * Checks for columns that a city file names and a trip file lacks, usually by a misspelling. A missing drop-off time or
 * place is refused, since no result would be of use. Other columns come and go over the years, and get a warning.
 */
export function checkNamedColumns(
  shownName: string,
  names: string[],
  layout: Layout,
  naming: Naming,
  reporter: Reporter,
): void {
  if (quirksOf(naming.city)) return;
  const keys = names.map(columnKey);
  const named = naming.city.columnNames[layout.likelyServices[0]!]!;
  const isAbsent = (wanted: string[] = []) =>
    wanted.length > 0 && !wanted.some((name) => keys.includes(columnKey(name)));
  const lacking = FIELDS.filter((field) => !layout.fields[field] && isAbsent(named[field]?.specific));
  if (lacking.length === 0) return;
  const isVital = (field: Field) =>
    field === "dropoffTime"
      ? !layout.fields.seconds
      : field.startsWith("dropoff") && !field.endsWith("OfDay") && !hasPlace(layout, "dropoff");
  const lacks = (fields: Field[]) => `${shownName} has no column ${expected(naming, layout, ...fields)}`;
  if (lacking.some(isVital))
    throw new InputError(`${lacks(lacking.filter(isVital))}: choose from ${listOfColumns(names)}.`);
  // Most of MDS is optional.
  if (!layout.mds) reporter.warn(`${lacks(lacking)}, so its trips lack those values. It has ${listOfColumns(names)}.`);
}
