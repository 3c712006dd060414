// Reads live objects as trips. They become lines of CSV, as a JSON file's do, so the same code finds and reads their columns.

import { groupBy } from "../../basics/grouped-by.ts";
import type { City } from "../../cities/city.ts";
import { withoutBuiltIn } from "../../cities/extras.ts";
import { columnKey } from "../../files/header.ts";
import { JsonFault, type JsonObject } from "../../files/json-objects.ts";
import { isMissingMark } from "../../files/numbers.ts";
import { MAX_LINE_BYTES } from "../../files/tidy-lines.ts";
import { InputError } from "../../messages/errors.ts";
import type { Reporter } from "../../messages/reporter.ts";
import { emptyDictionaries } from "../../trips/block.ts";
import { anyPeriod } from "../../trips/cleaning.ts";
import { extrasAdder } from "../../trips/extra-values.ts";
import { isIdTooLong, MAX_ID_BYTES } from "../../trips/ids.ts";
import { needsOutlines } from "../../trips/located-block.ts";
import { tripAt } from "../../trips/single-trips.ts";
import { ROW_FLAGS, type Trip } from "../../trips/trip.ts";
import { type CellReading, readBlocks } from "../reading/block-reader.ts";
import type { ReadFlags } from "../reading/check-file.ts";
import { countDates, decideDateOrder } from "../reading/date-order.ts";
import { JsonTable, lineOf } from "../reading/json-table.ts";
import { hasPlace, type Layout, layoutOf, type Naming } from "../reading/layout.ts";
import { cellReadingOf } from "../reading/recipe.ts";
import type { Relation } from "../reading/relation.ts";
import { CHUNK_ROWS } from "../reading/scans/scan.ts";
import { TextScan } from "../reading/scans/text-scan.ts";
import type { DateOrder } from "../reading/time-spellings.ts";
import { assertNotOtherCity, noPickupTimeError } from "../reading/trip-columns.ts";

const USUAL_ID_NAMES = ["trip_id", "ride_id", "id"];
/** Longer than any value that can be read, and short enough for a line of a thousand cells. */
const MAX_CELL_CHARACTERS = 300;
/** The rest of a table's columns stay free for keys that only some records have. */
const MAX_REMEMBERED_NAMES = 200;

const NO_PICKUP_TIME = { cause: "it has no pickup time" };
export const TOO_MANY_KEYS = "it has too many different keys";

/** A trip with its `ROW_FLAGS`, or why an object is none. */
export type LiveRow = { trip: Omit<Trip, "origin">; flags: number } | { cause: string };

/** What earlier records have shown. A file shows it all at once. */
export interface Learned {
  columnNames: string[];
  dateOrder: string | null;
}

export class ObjectReader {
  /** Set once a trip has had coordinates in place of a zone. */
  needsOutlines = false;
  private readonly naming: Naming;
  private readonly addExtras: ReturnType<typeof extrasAdder>;
  private cells: ReturnType<typeof cellReadingOf> | undefined;

  /** `reporter` must give each warning only once. */
  constructor(
    private readonly city: City,
    private readonly flags: ReadFlags,
    readonly shownName: string,
    private readonly reporter: Reporter,
    readonly learned: Learned = { columnNames: [], dateOrder: null },
  ) {
    this.naming = { city, columns: flags.columns, service: flags.service, extras: city.extras };
    this.addExtras = extrasAdder(city);
  }

  /**
   * One row for each object. A field that some record has given a specific name hides its general ones. So an object that
   * shows no pickup time is read again by its own keys, or one odd record would cost all later ones.
   */
  async read(objects: JsonObject[]): Promise<LiveRow[]> {
    const rows = await this.readByLearnedNames(objects);
    const untimed = [...rows.keys()].filter((at) => rows[at] === NO_PICKUP_TIME);
    for (const alike of groupBy(untimed, (at) => Object.keys(objects[at]!).join()).values()) {
      const { city, flags, shownName, reporter, learned } = this;
      const own = new ObjectReader(city, flags, shownName, reporter, { ...learned, columnNames: [] });
      const again = await own.readByLearnedNames(alike.map((at) => objects[at]!));
      for (const [nth, at] of alike.entries()) rows[at] = again[nth]!;
      this.needsOutlines ||= own.needsOutlines;
      learned.dateOrder ??= own.learned.dateOrder;
    }
    return rows;
  }

  private async readByLearnedNames(objects: JsonObject[]): Promise<LiveRow[]> {
    const rows: LiveRow[] = [];
    while (rows.length < objects.length) {
      const [table, cellRows] = [this.newTable(), [] as string[][]];
      for (const object of objects.slice(rows.length, rows.length + CHUNK_ROWS)) {
        const cells = cellsIfRoom(table, object);
        // An object that does not fit begins the next table.
        if (!cells) break;
        cellRows.push(cells);
      }
      if (cellRows.length === 0) rows.push({ cause: TOO_MANY_KEYS });
      else rows.push(...(await this.readTable(table, cellRows)));
    }
    return rows;
  }

  /** For an object that need be no whole trip. Gives null if it has no id, and undefined if it has too many keys to tell. */
  idOf(object: JsonObject): string | null | undefined {
    const table = this.newTable();
    const cells = cellsIfRoom(table, object);
    return cells && idIn(cells, idColumnsOf(table.names, layoutOf(table.names, this.naming)));
  }

  /** For a tombstone. Where trips have both `trip_id` and `id`, a key with only `id` must not be taken for a `trip_id`. */
  idInKey(key: JsonObject): string | null | undefined {
    const { columnNames } = this.learned;
    const cells = cellsIfRoom(this.newTable(), key);
    if (!cells) return undefined;
    const [idColumn = -1] = idColumnsOf(columnNames, layoutOf(columnNames, this.naming));
    const names = columnNames.filter((_, at) => at in cells);
    if (idColumn in cells || names.length === 0 || cells.length > columnNames.length) return this.idOf(key);
    this.reporter.warn(
      `${this.shownName} has tombstones whose key (${names.join(", ")}) is not a trip's id, so they remove nothing: if they should, name it with --column id=NAME.`,
    );
    return null;
  }

  /** For records of which none had a pickup time. */
  noTripsError(): Error {
    const { columnNames } = this.learned;
    if (!layoutOf(columnNames, this.naming).fields.pickupTime)
      return noPickupTimeError(this.shownName, columnNames, true, this.naming);
    return new InputError(
      `${this.shownName} has no readable pickup time in its first records, which have ${columnNames.join(", ")}: write times as 2025-01-31 23:59:59, or name their field with --column pickupTime=NAME.`,
    );
  }

  private newTable(): JsonTable {
    return new JsonTable(this.city, this.learned.columnNames, MAX_CELL_CHARACTERS);
  }

  private async readTable(table: JsonTable, cellRows: string[][]): Promise<LiveRow[]> {
    const { city, learned } = this;
    const [relation, layout] = [table.relationAt("", ""), layoutOf(table.names, this.naming)];
    learned.columnNames = table.names.slice(0, MAX_REMEMBERED_NAMES);
    const timeColumns = layout.fields.pickupTime;
    if (!timeColumns) return cellRows.map(() => NO_PICKUP_TIME);

    const text = Buffer.from(cellRows.map(lineOf).join(""));
    const scan = () => new TextScan(relation, relation.source, () => piecesOf(text), text.length);
    const reading: CellReading = {
      ...this.cellReadingFor(relation, layout),
      isLive: true,
      decideDateOrder: async () => {
        // A guess could differ from one record to the next.
        const order = decideDateOrder(
          city,
          this.shownName,
          await countDates(reading, scan()),
          refuseGuess(this.shownName),
        );
        learned.dateOrder = order;
        return order;
      },
    };
    const [idColumns, period, rows] = [idColumnsOf(table.names, layout), anyPeriod(city), [] as LiveRow[]];
    for await (const block of readBlocks(reading, scan(), emptyDictionaries())) {
      this.needsOutlines ||= needsOutlines(city, block);
      for (let row = 0; row < block.length; row++) {
        const cells = cellRows[rows.length]!;
        const [pickup, flags, id] = [
          block.columns.pickupSeconds[row]!,
          block.columns.findings[row]!,
          idIn(cells, idColumns),
        ];
        const outside = pickup < period.earliest || pickup > period.latest ? ROW_FLAGS.outsidePeriod : 0;
        if (Number.isNaN(pickup)) rows.push(whyNoPickup(timeColumns.map((column) => cells[column]).find(Boolean)));
        else if (flags & ROW_FLAGS.unreadable || isIdTooLong(id))
          rows.push({ cause: `an id has over ${MAX_ID_BYTES} bytes` });
        else
          rows.push({
            trip: this.addExtras(Object.assign(tripAt(city, block, row), { id }), block, row),
            flags: flags | outside,
          });
      }
    }
    return rows;
  }

  /** It is kept while the columns stay the same, since it remembers which warnings it has given. */
  private cellReadingFor(relation: Relation, layout: Layout) {
    if (this.cells?.layout === layout) return this.cells;
    const { city, shownName, flags, reporter } = this;
    const names = relation.columns.map(({ name }) => name);
    if (!this.cells) assertNotOtherCity(shownName, names, this.naming);
    if (!hasPlace(layout, "pickup"))
      reporter.warn(
        `${shownName} has shown no pickup place so far: if it has one, name it with --column pickupZone=NAME.`,
      );
    if (idColumnsOf(names, layout).length === 0)
      reporter.warn(
        `${shownName} has shown no trip id, so a repeat counts twice: if it has one, name it with --column id=NAME.`,
      );
    for (const { name, columns } of withoutBuiltIn(city.extras))
      if (!layout.extras.some(({ extra }) => extra.name === name))
        reporter.warn(`${shownName} has shown no field ${columns.join(" or ")} so far, so ${name} is null.`);
    const service = layout.service ?? flags.service ?? layout.likelyServices[0]!;
    const dates = flags.dates ?? (this.learned.dateOrder as DateOrder | null) ?? undefined;
    const recipe = { city, name: shownName, shownName, relation, layout, service, times: flags.times, dates };
    this.cells = cellReadingOf(recipe, reporter);
    return this.cells;
  }
}

/** Undefined where the table has no columns left for the object's keys. */
function cellsIfRoom(table: JsonTable, object: JsonObject): string[] | undefined {
  try {
    return table.cellsOf(object);
  } catch (error) {
    if (error instanceof JsonFault) return undefined;
    throw error;
  }
}

function idColumnsOf(names: string[], { fields }: Layout): number[] {
  if (fields.id) return fields.id;
  const [keys, taken] = [names.map(columnKey), Object.values(fields).flat()];
  return USUAL_ID_NAMES.map((name) => keys.indexOf(columnKey(name))).filter((at) => at >= 0 && !taken.includes(at));
}

function idIn(cells: string[], columns: number[]): string | null {
  for (const column of columns) {
    const id = cells[column]?.trim();
    if (id && !isMissingMark(id)) return id;
  }
  return null;
}

const whyNoPickup = (cell: string | undefined) =>
  cell ? { cause: `its pickup time ${JSON.stringify(cell.slice(0, 40))} is not understood` } : NO_PICKUP_TIME;

const refuseGuess = (shownName: string) => () => {
  throw new InputError(`${shownName} has dates whose order it does not show: give --dates mdy or --dates dmy.`);
};

function* piecesOf(text: Buffer): Generator<Buffer> {
  for (let start = 0; start < text.length; start += MAX_LINE_BYTES / 2)
    yield text.subarray(start, start + MAX_LINE_BYTES / 2);
}
