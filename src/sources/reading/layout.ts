import { quirksOf } from "../../cities/built-in.ts";
import { type City, perCity } from "../../cities/city.ts";
import type { Extra } from "../../cities/extras.ts";
import {
  BARE_PLACES,
  type ColumnNames,
  DATE_ENDINGS,
  FIELDS,
  type Field,
  type GivenColumns,
} from "../../cities/fields.ts";
import { MDS_COLUMNS, MDS_TRIP_TYPE } from "../../cities/mds.ts";
import type { ServiceColumns } from "../../cities/quirks.ts";
import { columnKey } from "../../files/header.ts";

export const ENDS = ["pickup", "dropoff"] as const;
export type End = (typeof ENDS)[number];

/** Which of a file's columns hold what. */
export interface Layout extends ServiceColumns {
  /** Column indexes. Where a field has several, a row's first value counts. */
  fields: Partial<Record<Field, number[]>>;
  /** The column with the time of day, where the last column of that end's time holds only the date. */
  timeOfDayColumns: Partial<Record<End, number>>;
  /** The extras that the file has. */
  extras: { extra: Extra; columns: number[] }[];
  /** The services of which the file has most columns. The fields go by the names of the first. */
  likelyServices: string[];
  /** Set for a service of MDS: the columns that have its names, and so its units, and those of a trip's type. */
  mds?: { ownColumns: number[]; tripTypes: number[] } | undefined;
}

const keysOf = (names: string[] = []) => [...new Set(names.map(columnKey))];

type NameKeys = Map<Field, { specific: string[]; general: string[] }>;

function nameKeys(names: ColumnNames): NameKeys {
  return new Map(
    FIELDS.map((field) => [
      field,
      { specific: keysOf(names[field]?.specific), general: keysOf(names[field]?.general) },
    ]),
  );
}

/** By service. */
const nameKeysOf = perCity(
  ({ columnNames }) => new Map(Object.entries(columnNames).map(([service, names]) => [service, nameKeys(names)])),
);
const BARE_PLACE_KEYS = keysOf(BARE_PLACES);
const DATE_ENDING = new RegExp(`(${DATE_ENDINGS.join("|")})$`);

export const placeFieldsOf = (end: End) => [`${end}Zone`, ...coordinateFieldsOf(end)] as const;
/** In the order in which they fill one another's gaps. */
export const coordinateFieldsOf = (end: End) =>
  [`${end}Longitude`, `${end}Latitude`, `${end}Point`, `${end}Station`] as const;

/** What columns are recognised by: the city's names for them, and those of `--column`. */
export interface Naming {
  city: City;
  columns?: GivenColumns;
  /** Those that are to be read. By default, none. */
  extras?: readonly Extra[];
  /** What `--service` says. It settles a tie. */
  service?: string;
}

/** The check of one file asks for its layout several times, and the files of one call mostly share it. */
const recentLayouts = new WeakMap<Naming, Map<string, Layout>>();
const MAX_RECENT_LAYOUTS = 32;

/** The result is shared, so never change it. */
export function layoutOf(columnNames: string[], naming: Naming): Layout {
  const recent = recentLayouts.get(naming) ?? new Map<string, Layout>();
  recentLayouts.set(naming, recent);
  if (recent.size > MAX_RECENT_LAYOUTS) recent.clear();
  const key = JSON.stringify(columnNames);
  return recent.get(key) ?? recent.set(key, findLayout(columnNames, naming)).get(key)!;
}

function findLayout(columnNames: string[], { city, columns: given = {}, service, extras = [] }: Naming): Layout {
  const keys = columnNames.map(columnKey);
  const columnsWithKey = (key: string) => (keys.includes(key) ? [...keys.keys()].filter((at) => keys[at] === key) : []);
  const find = (name: string) => columnsWithKey(columnKey(name));
  const serviceColumns = quirksOf(city)?.serviceColumns;
  const likelyServices = serviceColumns ? city.services.slice(0, 1) : servicesWithMostColumns(city, keys, service);
  const names = nameKeysOf(city).get(likelyServices[0]!)!;
  const { fields, isGeneral } = findFields(names, columnsWithKey, given);
  for (const end of city.coordinatesFillZones ? [] : ENDS.filter((one) => fields[`${one}Zone`]))
    for (const field of coordinateFieldsOf(end)) delete fields[field];

  const isBare = (field: Field) => !given[field] && fields[field]?.every((at) => BARE_PLACE_KEYS.includes(keys[at]!));
  // In a file with fares, a column named `Base` is the base fare, and not a dispatching base.
  if (isGeneral.has("base") && (fields.fare ?? fields.total)) delete fields.base;
  // A vaguely named time beside a bare place is not enough to make trips: a table of the weather has those too.
  const isVague = isGeneral.has("pickupTime") && !keys[fields.pickupTime![0]!]!.startsWith("pickup");
  if (isVague && placeFieldsOf("pickup").some(isBare) && !fields.base) delete fields.pickupTime;

  const timeOfDayColumns: Layout["timeOfDayColumns"] = {};
  for (const end of ENDS) {
    const dateKey = keys[fields[`${end}Time`]?.at(-1) ?? -1];
    timeOfDayColumns[end] = fields[`${end}TimeOfDay`]?.[0];
    if (fields[`${end}TimeOfDay`] || !dateKey || !DATE_ENDING.test(dateKey)) continue;
    // A `pickup_date` is often only a partition, made from a column such as `started_at`.
    const generalTimes = names.get(`${end}Time`)!.general.filter((key) => !DATE_ENDING.test(key));
    timeOfDayColumns[end] = [dateKey.replace(DATE_ENDING, "time"), ...generalTimes].flatMap(columnsWithKey)[0];
  }

  const told = serviceColumns?.(find, fields) ?? {
    charges: undefined,
    serviceMarks: [],
    service: likelyServices.length === 1 ? likelyServices[0] : undefined,
  };
  const mds = city.mdsServices?.includes(likelyServices[0]!)
    ? { ownColumns: Object.values(MDS_COLUMNS).flat().flatMap(find), tripTypes: find(MDS_TRIP_TYPE) }
    : undefined;
  const found = extras
    .map((extra) => ({ extra, columns: keysOf(extra.columns).flatMap(columnsWithKey) }))
    .filter(({ columns }) => columns.length > 0);
  return { fields, timeOfDayColumns, extras: found, likelyServices, mds, ...told };
}

function servicesWithMostColumns(city: City, keys: string[], preferred: string | undefined): string[] {
  const counts = [...nameKeysOf(city).values()].map(
    (names) => [...names.values()].filter(({ specific }) => specific.some((key) => keys.includes(key))).length,
  );
  const best = city.services.filter((_, at) => counts[at] === Math.max(...counts));
  if (preferred && best.includes(preferred)) return [preferred];
  // One service's columns may be a subset of another's, so prefer a service of which the file has every column.
  const complete = best.filter((service) => Object.keys(city.columnNames[service]!).length === Math.max(...counts));
  return complete.length > 0 ? complete : best;
}

function findFields(names: NameKeys, columnsWithKey: (key: string) => number[], given: GivenColumns) {
  const fields: Layout["fields"] = {};
  const isGeneral = new Set<Field>();
  const taken = keysOf(Object.values(given).flat());
  const free = (keys: string[]) => keys.filter((key) => !taken.includes(key)).map(columnsWithKey);

  for (const field of FIELDS) {
    const named = keysOf(given[field]).flatMap(columnsWithKey);
    const found = named.length > 0 ? named : free(names.get(field)!.specific).flat();
    if (found.length > 0) fields[field] = found;
  }
  const settled = ENDS.filter((end) => hasPlace({ fields }, end)).flatMap<Field>(placeFieldsOf);
  for (const field of FIELDS.filter((one) => !fields[one] && !settled.includes(one))) {
    const found = free(names.get(field)!.general).find((columns) => columns.length > 0);
    if (!found) continue;
    fields[field] = found;
    isGeneral.add(field);
  }
  for (const [, longitude, latitude] of ENDS.map(placeFieldsOf)) {
    if (fields[longitude] && fields[latitude]) continue;
    delete fields[longitude];
    delete fields[latitude];
  }
  return { fields, isGeneral };
}

export function hasPlace(layout: Pick<Layout, "fields">, end: End): boolean {
  return layout.fields[`${end}Zone`] !== undefined || hasCoordinatesAt(layout, end);
}

export function hasCoordinatesAt({ fields }: Pick<Layout, "fields">, end: End): boolean {
  const [longitude, latitude, point, station] = coordinateFieldsOf(end).map((field) => fields[field]);
  return Boolean((longitude && latitude) ?? point ?? station);
}

export function usedColumnsOf({ fields, timeOfDayColumns, charges, serviceMarks, mds, extras }: Layout): number[] {
  const all = [...Object.values(fields), ...Object.values(timeOfDayColumns), ...(charges ?? []), mds?.tripTypes].flat();
  return [
    ...new Set([...all, ...serviceMarks.map(({ column }) => column), ...extras.flatMap(({ columns }) => columns)]),
  ].filter((column) => column !== undefined);
}

/** The same layout with fewer fields, for a pass over a file that needs only those. */
export function narrowed(layout: Layout, wanted: Field[]): Layout {
  const fields = Object.fromEntries(
    wanted.flatMap((field) => (layout.fields[field] ? [[field, layout.fields[field]]] : [])),
  );
  return {
    ...layout,
    fields,
    charges: wanted.includes("total") ? layout.charges : undefined,
    serviceMarks: [],
    extras: [],
  };
}
