import type { City } from "../../cities/city.ts";
import type { Extra } from "../../cities/extras.ts";
import { FIELDS, type Field, type GivenColumns } from "../../cities/fields.ts";
import type { Content } from "../../files/content.ts";
import { isJson, isParquet, isTar } from "../../files/kinds.ts";
import { InputError } from "../../messages/errors.ts";
import type { Reporter } from "../../messages/reporter.ts";
import { BLOCK_CAPACITY, type TripBlock } from "../../trips/block.ts";
import { needsOutlines } from "../../trips/located-block.ts";
import { ROW_FLAGS } from "../../trips/trip.ts";
import { openingOf } from "../copies.ts";
import { hasFormat1Order } from "../format-1-order.ts";
import type { TripFile } from "../trip-file.ts";
import type { Workspace } from "../workspace.ts";
import { columnsOf } from "./block-reader.ts";
import { openCsv } from "./csv.ts";
import { hasHeaderBelowJson } from "./csv-head.ts";
import { damagedFileError } from "./damaged-file.ts";
import { type FolderValue, valuesBeside, withFolderValues } from "./folder-values.ts";
import { openJson } from "./json.ts";
import { ENDS, hasCoordinatesAt, type Layout, layoutOf, narrowed, placeFieldsOf, usedColumnsOf } from "./layout.ts";
import type { LocalFile } from "./local-file.ts";
import { assertNotOurExport, foreignFileError, NotTripsError } from "./not-trips.ts";
import { officialNameOf } from "./official-name.ts";
import { openParquet } from "./parquet.ts";
import { ParquetGroup } from "./parquet-group.ts";
import { readerOf } from "./recipe.ts";
import type { Relation } from "./relation.ts";
import type { TimeMeaning } from "./time-reader.ts";
import type { DateOrder } from "./time-spellings.ts";
import { blocksFromMemory, MAX_TINY_ROWS } from "./tiny-file.ts";
import { assertTripColumns, checkNamedColumns, OtherCityError } from "./trip-columns.ts";
import { isSoundThroughout } from "./whole-file-check.ts";

const PLACE_FIELDS: Field[] = ENDS.flatMap(placeFieldsOf);
const FIELDS_BESIDE_COORDINATES = FIELDS.filter((field) => field.endsWith("Zone") || !PLACE_FIELDS.includes(field));

export interface ReadFlags {
  service?: string;
  times?: TimeMeaning;
  dates?: DateOrder;
  columns?: GivenColumns;
}

export interface ReadOptions extends ReadFlags {
  city: City;
  /** Those that the replay may need. */
  extras?: readonly Extra[];
  /** Set while nothing has fixed the city. A file of another built-in one is then read as that city's. */
  mayChangeCity?: boolean;
  /** Look through all of a file first, so that a fault deep inside it cannot leave half of it replayed. */
  thorough?: boolean;
}

/** What the checks of one call's files share. */
export interface Checking {
  workspace: Workspace;
  options: ReadOptions;
  reporter: Reporter;
  /** By path. */
  groups?: Map<string, ParquetGroup>;
}

/** Gives undefined for a trip file with no rows, and throws for one that cannot be replayed. */
export async function checkFile(file: LocalFile, content: Content, checking: Checking): Promise<TripFile | undefined> {
  const { options } = checking;
  return checkInCity(file, content, checking).catch((error) => {
    if (!(options.mayChangeCity && error instanceof OtherCityError)) throw error;
    return checkInCity(file, content, { ...checking, options: { ...options, city: error.owner } });
  });
}

async function checkInCity(file: LocalFile, content: Content, checking: Checking): Promise<TripFile | undefined> {
  const { workspace, options, reporter } = checking;
  const { path, stamp } = content;
  const { name, source, shownName } = file;
  const { city, times, dates } = options;
  const group = checking.groups?.get(path) ?? new ParquetGroup(workspace);
  const own = await openRelation(file, content, checking, group);
  if (!own && file.kind === "found")
    throw new NotTripsError(`${shownName} is an empty list: export it again.`, "an empty list");
  if (!own) return undefined;
  const relation = withFolderValues(own, usedFolderValues(file, namesOf(own), options));
  const names = namesOf(relation);
  const layout = layoutOf(names, options);
  warnOfRepeatedColumns(shownName, relation, layout, reporter);
  checkNamedColumns(shownName, names, layout, options, reporter);
  const official = officialNameOf(city, name);
  const service = layout.service ?? options.service ?? official?.service ?? guessService(shownName, layout, reporter);

  const recipe = { city, path, name, shownName, stamp, relation, layout, service, times, dates };
  const { reading, notes, read, blocks, assertUnchanged } = readerOf(workspace, recipe, reporter);

  // The first block nearly always has a readable row. Without a limit, a scan of Parquet would decode far beyond it.
  const first = await findReadableRow(read({ enoughRows: BLOCK_CAPACITY, group }));
  const { rows, anyReadable } = first.anyReadable ? first : await findReadableRow(read({}));
  if (rows === 0) return undefined;
  if (!anyReadable) {
    const cause = notes.firstBadTime()
      ? `pickup times such as ${notes.firstBadTime()} are not understood`
      : "each lacks a pickup time or has the wrong number of fields";
    throw new InputError(
      `${shownName} has no readable row, since ${cause}: write times as 2025-01-31 23:59:59, under a matching header, or name their column with --column pickupTime=NAME.`,
    );
  }
  if (!reading.times.sawTimeOfDay)
    reporter.warn(
      `${shownName} has dates with no time of day, so its trips count as midnight's: if a column has it, give --column pickupTimeOfDay=NAME.`,
    );
  // Locating coordinates needs outlines, which may need a download. So they are dropped if no trip needs locating.
  const places = { layout: narrowed(layout, PLACE_FIELDS), group };
  if (hasSpareCoordinates(layout) && !(await anyNeedsOutlines(city, read(places))))
    reading.layout = { ...layout, fields: narrowed(layout, FIELDS_BESIDE_COORDINATES).fields };
  const kept = first.tinyBlock && blocksFromMemory(first.tinyBlock, columnsOf(reading));
  if (options.thorough && !kept) {
    const isSound = await isSoundThroughout(reading).catch((error) =>
      Promise.reject(damagedFileError(shownName, error)),
    );
    // Reading the file throws if it really is past a limit on ids.
    if (!isSound) for await (const _ of read({})) workspace.assertOpen();
  }

  const { hash } = relation;
  const used = usedColumnsOf(layout);
  return {
    name,
    source,
    hash,
    cityId: city.id,
    service,
    month: official,
    rows: relation.rows,
    columns: columnsOf(reading),
    columnNames: names,
    extras: reading.layout.extras.map(({ extra, columns }) => ({
      name: extra.name,
      columnNames: columns.map((column) => names[column]!),
    })),
    unusedColumns: names.filter((one, column) => one !== "" && !used.includes(column)),
    invented: false,
    table: file.table,
    hasFormat1Order: hasFormat1Order(own, layout),
    opening: first.opening,
    recipe: { ...recipe, layout: reading.layout, dates: reading.times.order },
    blocks: (dictionaries, wanted) =>
      kept && wanted !== "totals" ? kept(dictionaries, wanted) : blocks(dictionaries, wanted),
    assertUnchanged,
  };
}

function guessService(shownName: string, { fields, likelyServices }: Layout, reporter: Reporter): string {
  if (likelyServices.length > 1 && !fields.service) {
    reporter.warn(
      `${shownName} has as many columns of ${likelyServices.join(" as of ")}, and counts as ${likelyServices[0]}: --service names another.`,
    );
  }
  return likelyServices[0]!;
}

const namesOf = ({ columns }: Relation) => columns.map(({ name }) => name);

function usedFolderValues({ folderValues = [] }: LocalFile, names: string[], options: ReadOptions): FolderValue[] {
  const values = valuesBeside(names, folderValues);
  const used = usedColumnsOf(layoutOf([...names, ...values.map(([name]) => name)], options));
  return values.filter((_, index) => used.includes(names.length + index));
}

async function openRelation(file: LocalFile, content: Content, checking: Checking, group: ParquetGroup) {
  const { workspace, options, reporter } = checking;
  const { shownName } = content;
  const checkColumns = (ownNames: string[]) => {
    if (file.kind === "found") assertNotOurExport(shownName, ownNames);
    const names = [...ownNames, ...usedFolderValues(file, ownNames, options).map(([name]) => name)];
    assertTripColumns(shownName, names, options);
  };
  if (isTar(content.head)) throw foreignFileError(shownName, content.head);
  if (isParquet(content.head)) {
    const relation = await openParquet(content, workspace, group);
    checkColumns(namesOf(relation));
    return relation;
  }
  const open = isJson(content.head) && !hasHeaderBelowJson(content, options) ? openJson : openCsv;
  return open(workspace, content, checkColumns, reporter, options);
}

function warnOfRepeatedColumns(shownName: string, { columns }: Relation, { fields }: Layout, reporter: Reporter): void {
  const names = Object.values(fields).flatMap((indexes) => indexes.map((index) => columns[index]!.name));
  const repeated = names.find((name, at) => names.indexOf(name) < at);
  if (repeated) reporter.warn(`${shownName} has several columns named ${repeated}: the first with a value counts.`);
}

/** Whether the file has coordinates, and a zone beside all of them. */
function hasSpareCoordinates(layout: Layout): boolean {
  const located = ENDS.filter((end) => hasCoordinatesAt(layout, end));
  return located.length > 0 && located.every((end) => layout.fields[`${end}Zone`]);
}

async function anyNeedsOutlines(city: City, blocks: AsyncIterable<TripBlock>): Promise<boolean> {
  for await (const block of blocks) if (needsOutlines(city, block)) return true;
  return false;
}

async function findReadableRow(blocks: AsyncIterable<TripBlock>) {
  const found = { rows: 0, anyReadable: false, opening: [] as string[], tinyBlock: undefined as TripBlock | undefined };
  for await (const block of blocks) {
    if (found.rows === 0) found.opening = openingOf(block);
    found.rows += block.length;
    // Only a file's last block is short.
    if (found.rows <= MAX_TINY_ROWS) found.tinyBlock = block;
    found.anyReadable = block.columns.findings.subarray(0, block.length).some((bits) => !(bits & ROW_FLAGS.unreadable));
    if (found.anyReadable) break;
  }
  return found;
}
