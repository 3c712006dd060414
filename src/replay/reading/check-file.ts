import { stat, writeFile } from "node:fs/promises";
import { InputError } from "../../errors.ts";
import type { Content } from "../../files/content.ts";
import { isParquet } from "../../files/kinds.ts";
import type { Reporter } from "../../reporter.ts";
import { BLOCK_CAPACITY, emptyDictionaries } from "../../trips/block.ts";
import { FINDINGS, type Service } from "../../trips/trip.ts";
import type { TripFile } from "../trip-file.ts";
import { sqlText, type Workspace } from "../workspace.ts";
import { columnsOf, type Reading, readBlocks } from "./block-reader.ts";
import { openCsv } from "./csv.ts";
import { noPickupTimeError } from "./csv-head.ts";
import { decideDateOrder } from "./date-order.ts";
import { hasPickupPlace, type Layout, layoutOf, officialNameOf } from "./layout.ts";
import type { LocalFile } from "./local-file.ts";
import { damagedFileError, openParquet } from "./parquet.ts";
import type { Relation } from "./relation.ts";
import type { DateOrder } from "./time-spellings.ts";
import { isSoundThroughout } from "./whole-file-check.ts";

/** A cell up to its third number, unless it begins with a year. In DuckDB's syntax. */
const UP_TO_THIRD_NUMBER = String.raw`^\PN*\pN{1,2}\PN+\pN+\PN+\pN+`;

export interface ReadOptions {
  service?: Service;
  times?: "local" | "utc";
  dates?: DateOrder;
  /** Look through all of a file first, so that a fault deep inside it cannot leave half of it replayed. */
  thorough?: boolean;
}

/** Gives undefined for a trip file with no rows, and throws for one that cannot be replayed. */
export async function checkFile(
  workspace: Workspace,
  file: LocalFile,
  content: Content,
  options: ReadOptions,
  reporter: Reporter,
): Promise<TripFile | undefined> {
  const { path, name, source, shownName } = file;
  const checked = await stat(path);
  const relation = await openRelation(workspace, content, reporter);
  const layout = layoutOf(relation.columns.map((column) => column.name));
  warnOfRepeatedColumns(shownName, relation, layout, reporter);
  const official = officialNameOf(name);
  const service = layout.service ?? options.service ?? official?.service ?? "yellow";

  let firstBadTime: string | undefined;
  const garbled = new Set<number>();
  const reading: Reading = {
    workspace,
    relation,
    layout,
    name,
    shownName,
    service,
    times: {
      utc: options.times === "utc",
      order: options.dates,
      needsOrder: false,
      sawUtcLabel: false,
      sawTimeOfDay: false,
    },
    decideDateOrder: async () => decideDateOrder(name, await countDates(workspace, relation, layout), reporter.warn),
    noteGarbage(column, row, text) {
      const cell = JSON.stringify(text.slice(0, 40));
      if (layout.fields.pickupTime!.includes(column)) firstBadTime ??= cell;
      else if (!garbled.has(column)) {
        garbled.add(column);
        const where = `row ${row} of ${relation.columns[column]!.name}`;
        reporter.warn(`${shownName} has ${cell} in ${where}, which cannot be read: such values count as missing.`);
      }
    },
  };

  async function assertUnchanged(): Promise<void> {
    const now = await stat(path).catch(() => undefined);
    if (now?.size === checked.size && now.mtimeMs === checked.mtimeMs) return;
    throw new Error(
      `${shownName} changed while it was replayed: put the original back, and run the same command again.`,
    );
  }

  async function* read(part: Partial<Reading>, dictionaries = emptyDictionaries()) {
    try {
      yield* readBlocks({ ...reading, ...part }, dictionaries);
    } catch (error) {
      await assertUnchanged();
      throw damagedFileError(shownName, error);
    }
  }

  // Without a limit, DuckDB would decode far ahead of the one block that nearly always settles it.
  const first = await findReadableRow(
    read({ relation: { ...relation, sql: `${relation.sql} LIMIT ${BLOCK_CAPACITY}` } }),
  );
  const { rows, anyReadable } = first.anyReadable ? first : await findReadableRow(read({}));
  if (rows === 0) return undefined;
  if (!anyReadable) {
    const cause = firstBadTime
      ? `pickup times such as ${firstBadTime} are not understood`
      : "each lacks a pickup time or has the wrong number of fields";
    throw new InputError(
      `${shownName} has no readable row, since ${cause}: write times as 2025-01-31 23:59:59, under a matching header.`,
    );
  }
  if (reading.times.sawUtcLabel && !options.times) {
    reporter.warn(
      "Times labelled UTC are read as New York wall-clock times, as exports usually mean them: --times utc reads them as real UTC.",
    );
  }
  if (!reading.times.sawTimeOfDay)
    reporter.warn(`${shownName} has dates with no time of day, so its trips count as midnight's.`);
  if (options.thorough) {
    const isSound = await isSoundThroughout(reading).catch((error) =>
      Promise.reject(damagedFileError(shownName, error)),
    );
    if (!isSound) for await (const _ of read({})) workspace.assertOpen();
  }

  const { hash } = relation;
  return {
    name,
    source,
    hash,
    service,
    month: official,
    rows: relation.rows,
    columns: columnsOf(layout),
    invented: false,
    blocks: (dictionaries, totalsOnly) => read(totalsOnly ? { layout: totalsOf(layout) } : {}, dictionaries),
    assertUnchanged,
  };
}

async function openRelation(workspace: Workspace, content: Content, reporter: Reporter): Promise<Relation> {
  const { shownName } = content;
  const checkColumns = (names: string[]) => assertTripColumns(shownName, names);
  if (!isParquet(content.head)) return openCsv(workspace, content, checkColumns, reporter);

  const path = content.gzipped ? workspace.newFilePath() : content.path;
  if (content.gzipped) await writeFile(path, content.chunks());
  const relation = await openParquet(workspace, path, shownName);
  checkColumns(relation.columns.map(({ name }) => name));
  return relation;
}

function assertTripColumns(shownName: string, names: string[]): void {
  const layout = layoutOf(names);
  if (!layout.fields.pickupTime) throw noPickupTimeError(shownName, names);
  if (hasPickupPlace(layout)) return;
  throw new InputError(
    layout.fields.taxi && layout.fields.total
      ? `${shownName} seems to hold fares, not trips, since it has no pickup place: name the trip_data file that goes with it.`
      : `${shownName} has no pickup place: it needs a column such as PULocationID, or pickup_longitude and pickup_latitude.`,
  );
}

function warnOfRepeatedColumns(shownName: string, { columns }: Relation, { fields }: Layout, reporter: Reporter): void {
  const names = Object.values(fields).flatMap((indexes) => indexes.map((index) => columns[index]!.name));
  const repeated = names.find((name, at) => names.indexOf(name) < at);
  if (repeated) reporter.warn(`${shownName} has several columns named ${repeated}: the first with a value counts.`);
}

function totalsOf({ fields: { pickupTime, pickupClock, total, fare, tip }, charges, service }: Layout): Layout {
  return { fields: { pickupTime, pickupClock, ...(charges ? { fare, tip } : { total }) }, charges, service };
}

async function findReadableRow(blocks: ReturnType<TripFile["blocks"]>) {
  let rows = 0;
  for await (const { columns, length } of blocks) {
    rows += length;
    if (columns.findings.subarray(0, length).some((bits) => !(bits & FINDINGS.unreadable)))
      return { rows, anyReadable: true };
  }
  return { rows, anyReadable: false };
}

/** The distinct dates of a file that do not begin with a year, each with its number of cells. */
async function countDates(workspace: Workspace, relation: Relation, { fields }: Layout): Promise<[string, number][]> {
  const dateIn = (column: number) => `regexp_extract(c${column}::VARCHAR, ${sqlText(UP_TO_THIRD_NUMBER)})`;
  const dates = [...fields.pickupTime!, ...(fields.dropoffTime ?? [])].map(dateIn).join(", ");
  const rows = await workspace.query(
    `SELECT date, count(*) FROM (SELECT unnest([${dates}]) AS date FROM ${relation.sql}) WHERE date <> '' GROUP BY 1 ORDER BY 2 DESC, 1`,
  );
  return rows.map(([date, count]) => [String(date), Number(count)]);
}
