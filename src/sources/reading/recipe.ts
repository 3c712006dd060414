// A recipe says how to read a file that has been checked. It is plain data, so that it can be sent to another thread.

import { statSync } from "node:fs";
import type { City } from "../../cities/city.ts";
import { clockOf } from "../../cities/clock.ts";
import type { Content } from "../../files/content.ts";
import type { Reporter } from "../../messages/reporter.ts";
import {
  columnOfExtra,
  type Dictionaries,
  type ExtraColumn,
  emptyDictionaries,
  type TripBlock,
} from "../../trips/block.ts";
import type { Workspace } from "../workspace.ts";
import { openScan, type Reading, readBlocks } from "./block-reader.ts";
import { damagedFileError } from "./damaged-file.ts";
import { countDates, decideDateOrder } from "./date-order.ts";
import { fileNotes } from "./file-notes.ts";
import { type Layout, narrowed } from "./layout.ts";
import type { Relation } from "./relation.ts";
import type { TimeMeaning, TimeReading } from "./time-reader.ts";
import type { DateOrder } from "./time-spellings.ts";

export interface Recipe {
  city: City;
  path: string;
  name: string;
  shownName: string;
  stamp: Content["stamp"];
  relation: Relation;
  layout: Layout;
  service: string;
  times: TimeMeaning | undefined;
  dates: DateOrder | undefined;
}

/**
 * Gives a file's trips in file order, in one block that is filled again and again. `wanted` is the extras to read, by
 * default none, or else says that only the totals are needed.
 */
export type BlocksOf = (dictionaries: Dictionaries, wanted?: ExtraColumn[] | "totals") => AsyncIterable<TripBlock>;

type CellRecipe = Omit<Recipe, "path" | "stamp">;

/** All but the way to decide the order of dates. */
export function cellReadingOf(recipe: CellRecipe, reporter: Reporter) {
  const { city, name, shownName, relation, layout, service } = recipe;
  const names = relation.columns.map((column) => column.name);
  const notes = fileNotes({ city, shownName, names, layout, service, meaning: recipe.times }, reporter);
  const times: TimeReading = {
    ...notes,
    clock: clockOf(city),
    meaning: recipe.times,
    believesUtc: !city.utcIsLocal && recipe.times === undefined,
    order: recipe.dates,
    needsOrder: false,
    sawTimeOfDay: false,
  };
  return { ...notes, city, relation, layout, name, shownName, service, times };
}

export function readerOf(workspace: Workspace, recipe: Recipe, reporter: Reporter) {
  const { city, name, shownName, layout } = recipe;
  const cells = cellReadingOf(recipe, reporter);
  const reading: Reading = {
    ...cells,
    workspace,
    decideDateOrder: async () =>
      decideDateOrder(city, name, await countDates(reading, openScan(reading)), reporter.warn),
  };

  async function assertUnchanged(): Promise<void> {
    if (isUnchanged(recipe)) return;
    throw new Error(
      `${shownName} changed while it was replayed: put the original back, and run the same command again.`,
    );
  }

  async function* read(part: Partial<Reading>, dictionaries = emptyDictionaries()) {
    try {
      const partial = { ...reading, ...part };
      yield* readBlocks(partial, openScan(partial), dictionaries);
    } catch (error) {
      await assertUnchanged();
      throw damagedFileError(shownName, error);
    }
  }

  const blocks: BlocksOf = (dictionaries, wanted = []) => {
    if (wanted === "totals")
      return read({ layout: narrowed(layout, ["pickupTime", "fare", "tip", "total"]) }, dictionaries);
    const extras = layout.extras.filter(({ extra }) => wanted.includes(columnOfExtra(extra)));
    return read({ layout: { ...reading.layout, extras } }, dictionaries);
  };
  return { reading, notes: cells, read, blocks, assertUnchanged };
}

/** The call is synchronous, since a trip through Node's thread pool takes ten times as long. */
function isUnchanged({ path, stamp }: Recipe): boolean {
  try {
    const { size, mtimeMs } = statSync(path);
    return size === stamp.size && mtimeMs === stamp.mtimeMs;
  } catch {
    return false;
  }
}
