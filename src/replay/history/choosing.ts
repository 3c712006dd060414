// Which of the ledger's sources a name, or a file that replaces them, stands for.

import { resolve, sep } from "node:path";
import type { ReplayFile } from "../../../topologies/namespace-topics.ts";
import { groupedBy } from "../../basics/grouped-by.ts";
import { InputError } from "../../messages/errors.ts";
import { officialMonthsOf } from "../../sources/downloads/months.ts";
import { isTopicAddress } from "../../sources/live/address.ts";
import { sameFilesAmong } from "../../sources/trip-file.ts";
import { overlap } from "../days.ts";
import { type Call, leftTable, monthKeyOf, monthOf, pathOf, readingOf, unreadExtras } from "../ledger.ts";

const MAX_LISTED_SOURCES = 30;

/** A name that tells a source from any other, even from another version of the same path. */
export const fullNameOf = ({ name, hash }: ReplayFile) => `${name}@${hash.slice(0, 8)}`;

function listOf(entries: ReplayFile[]): string {
  const names = [...new Set(entries.map((entry) => `${fullNameOf(entry)} (${entry.source})`))];
  const more = names.length > MAX_LISTED_SOURCES ? `, and ${names.length - MAX_LISTED_SOURCES} more` : "";
  return names.slice(0, MAX_LISTED_SOURCES).join(", ") + more;
}

/** Each name is that of a file, its path, an archive or a folder that held it, or official months. */
export function sourcesNamed(names: string[], entries: ReplayFile[]): ReplayFile[] {
  const chosen = names.flatMap((name) => {
    if (isTopicAddress(name))
      throw new InputError("Live trips are not kept by their topic: choose them with --from, --to or --service.");
    const { found, groupOf } = lookUp(name, entries);
    if (found.length === 0) {
      const cure = entries.length > 0 ? `choose from ${listOf(entries)}` : "no file has been replayed into it";
      throw new InputError(`The namespace has no source ${name}: ${cure}.`);
    }
    const alike = groupedBy(found, groupOf);
    const twin = found.find((entry) => alike(groupOf(entry))[0]!.hash !== entry.hash);
    if (twin) throw new InputError(`${name} fits several sources: choose from ${listOf(alike(groupOf(twin)))}.`);
    return found;
  });
  return [...new Set(chosen)];
}

/** Tries a file's name, then a path, then official months. The name is ambiguous if one group has different files. */
function lookUp(name: string, entries: ReplayFile[]): { found: ReplayFile[]; groupOf(entry: ReplayFile): string } {
  const named = entries.filter((entry) => entry.name === name || fullNameOf(entry) === name);
  if (named.length > 0) return { found: named, groupOf: () => "" };
  const path = resolve(name);
  const atPath = entries.filter(({ source }) => [name, path].includes(source) || source.startsWith(path + sep));
  if (atPath.length > 0) return { found: atPath, groupOf: pathOf };
  const months = officialMonthsOf(name)?.map(({ series, month }) => monthKeyOf({ service: series.service, month }));
  return { found: entries.filter((entry) => months?.includes(monthKeyOf(entry))), groupOf: monthKeyOf };
}

/** For `--replace`: the sources of the same path, or else of the same name, or else of the same official month. */
export function sourcesReplacedBy(call: Call, all: ReplayFile[]): ReplayFile[] {
  const filesLike = sameFilesAmong(call.files);
  const isAsGiven = (entry: ReplayFile) =>
    filesLike(entry.hash).some((file) => unreadExtras(file, entry).length === 0) &&
    !entry.removal &&
    readingOf(entry).join() === call.reading.join();
  const entries = all.filter((entry) => overlap(entry, call.days));
  const [atPath, named] = [groupedBy(entries, pathOf), groupedBy(entries, ({ name }) => name)];
  const [ofMonth, withContent] = [groupedBy(entries, monthKeyOf), sameFilesAmong(entries)];
  const paths = new Set(call.files.map(pathOf));
  const earlier = call.files.flatMap((file) => {
    if (atPath(pathOf(file)).length > 0 || file.table) return [...atPath(pathOf(file)), ...withContent(file.hash)];
    // One at the path of another of the call's files is that file's to replace.
    const namesakes = named(file.name).filter((entry) => !paths.has(pathOf(entry)));
    if (new Set(namesakes.map(({ source }) => source)).size > 1)
      throw new InputError(
        `${file.name} could replace several sources: first remove the right one, of ${listOf(namesakes)}.`,
      );
    const month = monthOf(file);
    const sameMonth = month && namesakes.length === 0 ? ofMonth(monthKeyOf({ ...file, month })) : [];
    return [...namesakes, ...sameMonth, ...withContent(file.hash)];
  });
  const tables = new Set(call.files.flatMap((file) => file.table ?? []));
  const rewritten = [...tables].flatMap((table) => leftTable(table, entries));
  return [...new Set([...earlier, ...rewritten])].filter((entry) => !isAsGiven(entry));
}
