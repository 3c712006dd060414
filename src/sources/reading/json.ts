// Any object may bring a new key, so a file's columns are known only at its end. The objects are therefore copied to
// CSV, and their values are then read as any CSV's are.

import { writeFile } from "node:fs/promises";
import { type Content, hashedPass } from "../../files/content.ts";
import { JsonFault, JsonObjects } from "../../files/json-objects.ts";
import { codePageWarning, decodeText, encodingOf, utf8Chunks } from "../../files/text.ts";
import { InputError } from "../../messages/errors.ts";
import type { Reporter } from "../../messages/reporter.ts";
import type { Workspace } from "../workspace.ts";
import { JsonTable, lineOf } from "./json-table.ts";
import { hasPlace, layoutOf, type Naming } from "./layout.ts";
import { NotTripsError } from "./not-trips.ts";
import type { Relation } from "./relation.ts";

/** JSON that is not one object for each trip. These are tried only to word the error, once no trips were found. */
const OTHER_SHAPES: [beginning: RegExp, what: string, advice: string][] = [
  [/"type"\s*:\s*"Feature(Collection)?"/, "GeoJSON", "give outlines to --zones, and trips as plain JSON or CSV"],
  [/^\s*\{\s*"meta"\s*:\s*\{\s*"view"/, "Socrata's rows.json", "download rows.csv, or /resource/ID.json"],
  [
    /^\s*\{(?:(?!\n\{).)*?"\s*:\s*\[\s*[[{]/s,
    "JSON with a list inside an object",
    "if that list is the trips, take it out, as with `jq .data`",
  ],
  [
    /^\s*\{\s*"[^"]*"\s*:\s*(\[|\{\s*"\d+"\s*:)|^\s*\{\s*"\d+"\s*:\s*\{/,
    "JSON by column or by index",
    'write one object for each trip, as with pandas\' orient="records"',
  ],
  [/^\s*\[\s*(\[\s*)?[^\s[\]{]/, "JSON with lists of bare values", "write one object for each trip"],
];
/** Under such a name, JSON with no trips is a server's error message. */
const TABLE_ENDING = /\.(parquet|parq|pq|csv|tsv)(\.gz)?( in .*\.zip)?$/i;

/** Gives undefined for a list with nothing in it. */
export async function openJson(
  workspace: Workspace,
  content: Content,
  checkColumns: (names: string[]) => void,
  reporter: Reporter,
  naming: Naming,
): Promise<Relation | undefined> {
  const { seen, chunks } = hashedPass(content);
  const [objects, table, path] = [
    new JsonObjects(Boolean(naming.city.mdsServices)),
    new JsonTable(naming.city),
    workspace.newFilePath(),
  ];
  async function* lines() {
    for await (const some of objects.read(utf8Chunks(chunks, encodingOf(content.head, naming.city.encoding))))
      yield Array.from(some, (object) => lineOf(table.cellsOf(object))).join("");
  }
  try {
    await writeFile(path, lines());
    if (table.rows === 0) return undefined;
    // Columns are checked last, since Socrata leaves out empty keys, and one may first appear in the last object.
    checkColumns(table.names);
  } catch (error) {
    throw refusalOf(error, content, table.names, naming);
  }
  if (objects.sawCodePage) reporter.warn(codePageWarning(content.shownName));
  return table.relationAt(path, seen.hash.digest("hex"));
}

function refusalOf(error: unknown, { shownName, head }: Content, names: string[], naming: Naming): unknown {
  if (!(error instanceof JsonFault || error instanceof InputError)) return error;
  const hasPickupTime = (keys: string[]) => layoutOf(keys, naming).fields.pickupTime !== undefined;
  const text = decodeText(head.subarray(0, 2 ** 16));
  const [, what, advice] = (!hasPickupTime(names) && OTHER_SHAPES.find(([beginning]) => beginning.test(text))) || [];
  // `names` lacks the keys inside a list, and those of an object with a fault.
  const firstKeys = [...new Set(text.match(/"[^"\n]{1,80}"(?=\s*:)/g))];
  if (what) {
    const message = `${shownName} seems to be ${what}, which is not read as trips: ${advice}.`;
    const holdsTrips = hasPickupTime(firstKeys) && hasPlace(layoutOf(firstKeys, naming), "pickup");
    return holdsTrips ? new InputError(message) : new NotTripsError(message, what);
  }
  if (error instanceof NotTripsError && !hasPickupTime(names) && TABLE_ENDING.test(shownName))
    return new InputError(error.message);
  if (!(error instanceof JsonFault)) return error;

  const message = `${shownName} ${error.message}: mend it, or download or export the file again.`;
  const holdsTrips = hasPickupTime([...names, ...firstKeys]);
  return holdsTrips ? new InputError(message) : new NotTripsError(message, "JSON with no pickup time");
}
