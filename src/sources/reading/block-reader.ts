// Copies the columns of a scan into blocks. They go on to src/replay/sorted-runs.ts.

import { statSync } from "node:fs";
import type { Extra } from "../../cities/extras.ts";
import type { Field } from "../../cities/fields.ts";
import { carriesNobody } from "../../cities/mds.ts";
import { placesOf, zoneCoderOf } from "../../cities/places.ts";
import { MILES_PER_UNIT } from "../../cities/units.ts";
import type { Dictionary } from "../../engine/cubes/cube.ts";
import { chunksOf } from "../../files/content.ts";
import { isMissingMark } from "../../files/numbers.ts";
import { InputError } from "../../messages/errors.ts";
import {
  BLOCK_CAPACITY,
  COORDINATE_COLUMNS,
  type Column,
  columnOfExtra,
  type Dictionaries,
  isCoordinateColumn,
  TripBlock,
} from "../../trips/block.ts";
import { ID_FIELDS, type IdField, isIdTooLong, MAX_DISTINCT_IDS } from "../../trips/ids.ts";
import { maxCentsOf } from "../../trips/ranges.ts";
import { paymentCoderOf, ROW_FLAGS, textOf } from "../../trips/trip.ts";
import type { Workspace } from "../workspace.ts";
import { codeReader, firstOf, numberReader, type Pass } from "./column-readers.ts";
import { extraColumnsReader } from "./extra-readers.ts";
import { ENDS, type End, hasCoordinatesAt, type Layout } from "./layout.ts";
import type { ParquetGroup } from "./parquet-group.ts";
import { pointFiller, stationFiller } from "./point-reader.ts";
import type { Relation } from "./relation.ts";
import { ParquetScan } from "./scans/parquet-scan.ts";
import { CHUNK_ROWS, type ColumnReader, type NumberKind, type Scan } from "./scans/scan.ts";
import { TextScan } from "./scans/text-scan.ts";
import { type SecondsReading, secondsReader } from "./seconds-reader.ts";
import { type ServiceReading, serviceReader } from "./service-reader.ts";
import { type TimeReading, tripTimesReader } from "./time-reader.ts";
import type { DateOrder } from "./time-spellings.ts";
import { MAX_TINY_ROWS } from "./tiny-file.ts";

const NUMBER_FIELDS: [Field, Column, NumberKind][] = [
  ["pickupZone", "pickupZone", "whole"],
  ["dropoffZone", "dropoffZone", "whole"],
  ["passengers", "passengers", "whole"],
  ["rateCode", "rateCode", "whole"],
  ["distance", "centimiles", "hundredths"],
  ["fare", "fareCents", "hundredths"],
  ["tip", "tipCents", "hundredths"],
  ["total", "totalCents", "hundredths"],
  ...COORDINATE_COLUMNS.map((name): [Field, Column, NumberKind] => [name, name, "degrees"]),
];
/** The code of an id that is over the limit, until `markUnreadable` flags its row. */
const TOO_LONG = -1;
/** Outside the range of zones, so that it counts as impossible. */
const NO_SUCH_ZONE = -1;

const MDS_FACTORS: Partial<Record<Field, number>> = { distance: MILES_PER_UNIT.metres, tip: 0.01, total: 0.01 };

/** All that is needed to read one file's blocks. */
export interface Reading extends CellReading {
  workspace: Workspace;
  /** Set while the file is checked. */
  group?: ParquetGroup;
}

/** How the cells of a file, or of some live records, become trips. */
export interface CellReading extends ServiceReading, SecondsReading {
  relation: Relation;
  name: string;
  shownName: string;
  times: TimeReading;
  /** Set where only the first rows are wanted. */
  enoughRows?: number;
  decideDateOrder(): Promise<DateOrder>;
  /** `row` counts the file's trips from 1. */
  noteGarbage(column: number, row: number, text: string, extra?: Extra): void;
  noteUnknownZone(column: number, text: string): void;
  /** By id, how often each is named. */
  noteUnknownStations(counts: Map<string, number>): void;
  /** For a file in which only some rows end in empty fields past the last column. */
  notePaddedRows(padded: { rows: number; firstRow: number }): void;
}

/** The columns that a layout's blocks have. */
export function columnsOf({ city, layout: { fields, charges, extras } }: CellReading): Column[] {
  const isLocated = (field: Field) =>
    isCoordinateColumn(field) && ENDS.some((end) => field.startsWith(end) && hasCoordinatesAt({ fields }, end));
  const has = (field: Field) => fields[field] ?? (field === "total" ? charges : isLocated(field));
  return [
    ...(["service", "file", "row", "findings", "pickupSeconds", "durationSeconds"] as const),
    ...(fields.seconds && city.keepsSeconds ? (["measuredSeconds"] as const) : []),
    ...NUMBER_FIELDS.filter(([field]) => has(field)).map(([, column]) => column),
    ...[...ID_FIELDS, "payment" as const].filter((field) => fields[field]),
    ...extras.map(({ extra }) => columnOfExtra(extra)),
  ];
}

export function openScan({ workspace, relation, shownName, group }: Reading): Scan {
  const { source } = relation;
  if (source.format !== "text") return new ParquetScan(workspace, relation, source.file, group);
  const pieces = () => workspace.whileOpen(chunksOf(source.path, source.gzipped, shownName));
  return new TextScan(relation, source, pieces, source.gzipped ? undefined : statSync(source.path).size);
}

/** A file's trips in file order. The same block is filled again for each step. */
export async function* readBlocks(
  reading: CellReading,
  scan: Scan,
  dictionaries: Dictionaries,
): AsyncGenerator<TripBlock> {
  const { relation, layout, times } = reading;
  let rowsBefore = 0;
  const passFor = (extra?: Extra): Pass => ({
    relation,
    scan,
    noteGarbage: (column, row, text) => reading.noteGarbage(column, rowsBefore + row + 1, text, extra),
  });
  const pass = passFor();
  const readTimes = tripTimesReader(pass, layout, times);
  const readSeconds = layout.fields.seconds && secondsReader(pass, layout.fields.seconds, reading);
  const unknownStations = new Map<string, number>();
  const readPoints = pointsReader(pass, reading, unknownStations);
  const readers = valueReaders(pass, reading, dictionaries);
  const tripTypes = layout.mds?.tripTypes.map((column) =>
    codeReader(pass, column, (text) => Number(carriesNobody(text))),
  );
  const extras = layout.extras.map(
    (found) =>
      [columnOfExtra(found.extra), extraColumnsReader(passFor(found.extra), found, reading, dictionaries)] as const,
  );

  const block = new TripBlock();
  const [service, file] = [reading.city.services.indexOf(reading.service), dictionaries.file.add(reading.name)];

  const padded = { rows: 0, firstRow: 0 };
  for await (const rows of scan.chunks(reading.enoughRows)) {
    makeRoom(block, reading, block.length + rows, dictionaries);
    const slice = (column: Column) => block.valuesOf(column).subarray(block.length, block.length + rows);
    slice("service").fill(service);
    slice("file").fill(file);
    const readTimesAndExtras = () => {
      readTimes(slice("pickupSeconds"), slice("durationSeconds"));
      for (const [column, read] of extras) read(slice(column), slice("pickupSeconds"));
    };
    readTimesAndExtras();
    if (times.needsOrder) {
      times.order = await reading.decideDateOrder();
      times.needsOrder = false;
      readTimesAndExtras();
    }
    readSeconds?.(slice("durationSeconds"), block.has("measuredSeconds") ? slice("measuredSeconds") : undefined);
    for (const [column, read] of readers) read(slice(column));
    readPoints(slice);
    const odd = scan.oddRows();
    markUnreadable(layout, odd.malformed, slice);
    for (const read of tripTypes ?? []) markNoRiders(read, slice("findings"));
    if (padded.rows === 0 && odd.padded.length > 0) padded.firstRow = rowsBefore + odd.padded[0]! + 1;
    padded.rows += odd.padded.length;
    countUp(slice("row"), rowsBefore + 1);

    rowsBefore += rows;
    block.length += rows;
    if (block.length + CHUNK_ROWS <= BLOCK_CAPACITY) continue;
    yield block;
    block.length = 0;
  }
  const isWhole = rowsBefore < (reading.enoughRows ?? Number.POSITIVE_INFINITY);
  if (isWhole && padded.rows > 0 && padded.rows < rowsBefore / 2) reading.notePaddedRows(padded);
  if (isWhole && unknownStations.size > 0) reading.noteUnknownStations(unknownStations);
  if (block.length > 0) yield block;
}

/** A tiny file gets short columns, since allocating full ones would cost more than reading it. */
function makeRoom(block: TripBlock, reading: CellReading, trips: number, dictionaries: Dictionaries): void {
  if (block.has("row") && block.columns.row.length >= trips) return;
  for (const column of columnsOf(reading)) {
    const values = block.valuesOf(column).subarray(0, block.length);
    block.columns[column] = trips <= MAX_TINY_ROWS || reading.isLive ? new Float64Array(trips) : block.writable(column);
    block.columns[column].set(values);
  }
  block.useTexts(dictionaries);
}

function valueReaders(pass: Pass, reading: CellReading, dictionaries: Dictionaries): Map<Column, ColumnReader> {
  const { city } = reading;
  const { fields, charges, serviceMarks, mds } = reading.layout;
  const readers = new Map<Column, ColumnReader>();
  function factorOf(field: Field, column: number): number | undefined {
    if (mds?.ownColumns.includes(column)) return MDS_FACTORS[field];
    return field === "distance" ? MILES_PER_UNIT[city.distanceUnit] : 1;
  }
  const numbers = (columns: number[], kind: NumberKind, field: Field) =>
    firstOf(columns.map((column) => numberReader(pass, column, kind, factorOf(field, column))));
  const codes = (columns: number[], codeOf: (text: string) => number) =>
    firstOf(columns.map((column) => codeReader(pass, column, codeOf)));

  for (const [field, column, kind] of NUMBER_FIELDS) {
    if (!fields[field]) continue;
    if (field.endsWith("Zone") && !placesOf(city).areZoneIds)
      readers.set(column, zoneReader(pass, fields[field], reading));
    else readers.set(column, numbers(fields[field], kind, field));
  }
  if (charges) {
    const sum = sumReader(
      charges.map((columns) => numbers(columns, "hundredths", "total")),
      maxCentsOf(city),
    );
    const written = readers.get("totalCents");
    readers.set("totalCents", written ? firstOf([written, sum]) : sum);
  }
  if (fields.payment) readers.set("payment", codes(fields.payment, paymentCoderOf(reading.city)));
  for (const field of ID_FIELDS) {
    if (fields[field]) readers.set(field, codes(fields[field], idCoder(field, dictionaries[field], reading)));
  }
  if (fields.service || serviceMarks.length > 0) readers.set("service", serviceReader(pass, reading));
  return readers;
}

/** Files name zones by the outlines' ids, which may be text. A zone may well be called NA. */
function zoneReader(pass: Pass, columns: number[], { city, noteUnknownZone }: CellReading): ColumnReader {
  const zoneOf = zoneCoderOf(city);
  const isMissing = (text: string) => zoneOf(text) === undefined && (isMissingMark(text) || Number(text) === 0);
  const coderFor = (column: number) => (text: string) => {
    if (zoneOf(text) === undefined) noteUnknownZone(column, text);
    return zoneOf(text) ?? NO_SUCH_ZONE;
  };
  return firstOf(columns.map((column) => codeReader(pass, column, coderFor(column), isMissing)));
}

/** Gives a function that fills the gaps in a chunk's coordinates from its points, and then from its stations. */
function pointsReader(pass: Pass, { city, layout: { fields } }: CellReading, unknownStations: Map<string, number>) {
  const fillersOf = (end: End) => [
    ...(fields[`${end}Point`] ?? []).map((column) => pointFiller(pass, column)),
    ...(fields[`${end}Station`] ?? []).map((column) => stationFiller(pass, column, city.stations, unknownStations)),
  ];
  const ends = ENDS.map((end) => ({ end, fillers: fillersOf(end) })).filter(({ fillers }) => fillers.length > 0);
  return (slice: (column: Column) => Float64Array): void => {
    for (const { end, fillers } of ends) {
      const [longitudes, latitudes] = [slice(`${end}Longitude`), slice(`${end}Latitude`)];
      if (!fields[`${end}Longitude`]) for (const degrees of [longitudes, latitudes]) degrees.fill(Number.NaN);
      for (const fill of fillers) fill(longitudes, latitudes);
    }
  };
}

/** Gives a function from an id to its code. It counts ids too, as `codeReader` calls it once for each distinct cell. */
function idCoder(field: IdField, dictionary: Dictionary, { shownName, isLive }: CellReading): (text: string) => number {
  let distinct = 0;
  return (text) => {
    if (++distinct > MAX_DISTINCT_IDS[field] && !isLive) {
      throw new InputError(
        `${shownName} has over ${MAX_DISTINCT_IDS[field].toLocaleString("en-US")} distinct ${field} ids, which is the limit: check that column, or leave it out.`,
      );
    }
    const id = field === "driver" || field === "taxi" ? text : textOf(field, text);
    return isIdTooLong(id) ? TOO_LONG : dictionary.codeOf(id);
  };
}

/** The fare plus the other parts. Missing parts count 0, and the sum is missing only where the fare is. */
function sumReader([readFare, ...others]: ColumnReader[], maxCents: number): ColumnReader {
  const scratch = new Float64Array(CHUNK_ROWS);
  return (total) => {
    readFare!(total);
    for (let row = 0; row < total.length; row++) if (Math.abs(total[row]!) > maxCents) total[row] = Number.NaN;
    for (const read of others) {
      read(scratch.subarray(0, total.length));
      for (let row = 0; row < total.length; row++)
        if (Math.abs(scratch[row]!) <= maxCents) total[row]! += scratch[row]!;
    }
  };
}

function markUnreadable({ fields }: Layout, malformedRows: number[], slice: (column: Column) => Float64Array): void {
  const flags = slice("findings").fill(0);
  for (const row of malformedRows) flags[row] = ROW_FLAGS.unreadable;
  markWhereMissing(slice("pickupSeconds"), flags);
  for (const ids of ID_FIELDS.filter((field) => fields[field]).map(slice)) {
    for (let row = ids.indexOf(TOO_LONG); row >= 0; row = ids.indexOf(TOO_LONG, row)) {
      ids[row] = Number.NaN;
      flags[row] = ROW_FLAGS.unreadable;
    }
  }
}

function markNoRiders(read: ColumnReader, flags: Float64Array): void {
  const isEmpty = new Float64Array(flags.length);
  read(isEmpty);
  for (let row = 0; row < flags.length; row++) if (isEmpty[row] === 1) flags[row]! |= ROW_FLAGS.noRider;
}

function markWhereMissing(pickupSeconds: Float64Array, flags: Float64Array): void {
  for (let row = 0; row < flags.length; row++) if (Number.isNaN(pickupSeconds[row])) flags[row] = ROW_FLAGS.unreadable;
}

function countUp(values: Float64Array, first: number): void {
  for (let row = 0; row < values.length; row++) values[row] = first + row;
}
