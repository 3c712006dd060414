import { existsSync } from "node:fs";
import { basename } from "node:path";
import { builtInCity, otherCityError } from "../cities/built-in.ts";
import type { City } from "../cities/city.ts";
import { withoutBuiltIn } from "../cities/extras.ts";
import { twoAtOnce } from "../concurrency/two-at-once.ts";
import { columnKey, listOfColumns } from "../files/header.ts";
import { InputError } from "../messages/errors.ts";
import type { Reporter } from "../messages/reporter.ts";
import type { Downloader } from "../sources/downloads/downloader.ts";
import { fileNameOf, type OfficialMonth, officialMonthsOf, sourceOf } from "../sources/downloads/months.ts";
import { shown, withoutSecrets } from "../sources/downloads/secrets.ts";
import { listOfFiles } from "../sources/progress-notes.ts";
import type { ReadOptions } from "../sources/reading/check-file.ts";
import type { LocalFile } from "../sources/reading/local-file.ts";
import type { FileFacts } from "../sources/trip-file.ts";
import type { Reader } from "./reader-thread.ts";

const MONTHS_ASKED_AT_ONCE = 12;

export interface SourceTools {
  reader: Reader;
  downloader: Downloader;
  options: ReadOptions;
  reporter: Reporter;
}

/** Files that are replayed as one, and how many more such groups follow. */
export interface FileGroup {
  city: City;
  files: FileFacts[];
  groupsToCome: number;
}

/**
 * Checks every source before it gives the first group. Official months then follow one by one, each as a replay of
 * its own, so that the next can download meanwhile. The earliest goes first, so that drivers' trips are mostly appended.
 * Months join the other files instead for pacing, and where both may have ids, since those are sorted together.
 */
export async function* fileGroupsOf(
  sources: string[],
  isPaced: boolean,
  tools: SourceTools,
): AsyncGenerator<FileGroup> {
  const monthsOf = (source: string) => (existsSync(source) ? undefined : officialMonthsOf(source));
  const named = sources.map((source) => ({ source, months: monthsOf(source) }));
  const others = named.filter(({ months }) => !months).map(({ source }) => source);
  const found = await checkSources(others, tools);
  const files = others.flatMap((source) => found.get(source)!);
  const rowless = others.filter((source) => found.get(source)!.length === 0).map(withoutSecrets);
  const city = cityOfAll(
    named.flatMap(
      ({ source, months }) =>
        months?.slice(0, 1).map(({ city }) => ({ name: source, cityId: city.id })) ?? found.get(source)!,
    ),
    tools.options,
  );
  const asked = named.flatMap((one) => one.months ?? []).sort((a, b) => a.month.localeCompare(b.month));
  const months = await publishedOnly(asked, tools);
  if (isPaced || (files.length > 0 && months.some(({ series }) => series.hasIds)))
    for (const month of months.splice(0))
      files.push(...(await checkMonth(month, tools.downloader.month(month), tools)));
  if (files.length + months.length === 0) {
    const names = sources.map(withoutSecrets).join(" and ");
    throw new InputError(
      `${names} ${sources.length > 1 ? "have" : "has"} no rows of trips: export or download the trips again.`,
    );
  }

  for (const source of rowless) tools.reporter.info(`Skipping ${source}: it has no rows.`);
  if (files.length > 0) assertGivenColumns(files, tools.options);
  warnOfLackingColumns(files, tools);
  if (months.length === 0) warnOfAbsentExtras(files, tools);
  if (files.length > 1) await markCopies(files, tools);

  const downloadAhead = (month: OfficialMonth | undefined) => {
    const path = month && tools.downloader.month(month);
    path?.catch(() => {});
    return path;
  };
  let downloading = downloadAhead(months[0]);
  for (const [index, month] of months.entries()) {
    const checked = await checkMonth(month, downloading!, tools);
    if (files.length === 0 && index === 0) assertGivenColumns(checked, tools.options);
    warnOfLackingColumns(checked, tools);
    if (index === 0) warnOfAbsentExtras([...files, ...checked], tools);
    downloading = downloadAhead(months[index + 1]);
    // The other files wait for the first month, so that a broken mirror fails before anything is written.
    if (index === 0 && files.length > 0) yield { city, files, groupsToCome: months.length };
    yield { city, files: checked, groupsToCome: months.length - index - 1 };
  }
  if (months.length === 0) yield { city, files, groupsToCome: 0 };
}

/** The one city that all sources must belong to. Unless a flag or the namespace fixes it, the first source does. */
function cityOfAll(
  sources: { name: string; cityId: string }[],
  { city: known, mayChangeCity, service }: ReadOptions,
): City {
  const city = (mayChangeCity && sources[0] && builtInCity(sources[0].cityId)) || known;
  const other = sources.find(({ cityId }) => cityId !== city.id);
  if (other) throw otherCityError(other.name, builtInCity(other.cityId)!, city);
  assertService(city, service);
  return city;
}

export function assertService(city: City, service: string | undefined): void {
  if (service === undefined || city.services.includes(service)) return;
  throw new InputError(`--service ${service} is no service of ${city.name}: choose from ${city.services.join(", ")}.`);
}

/** A shell may expand a pattern to thousands of paths, so all go to the reader in one call. */
async function checkSources(sources: string[], tools: SourceTools): Promise<Map<string, FileFacts[]>> {
  const isPath = (source: string) => source !== "sample" && !/^\w+:\/\//.test(source);
  const [paths, others] = [sources.filter(isPath), sources.filter((source) => !isPath(source))];
  const found = [
    ...(await tools.reader.call("checkFiles", paths, tools.options)),
    ...(await twoAtOnce(others, (source) => checkSampleOrAddress(source, tools))),
  ];
  return new Map([...paths, ...others].map((source, index) => [source, found[index]!]));
}

async function checkSampleOrAddress(source: string, tools: SourceTools): Promise<FileFacts[]> {
  if (source === "sample") return [await tools.reader.call("checkSample")];
  if (/^https?:\/\//i.test(source)) {
    if (!URL.canParse(source)) throw new InputError(`${withoutSecrets(source)} is not an address: check its spelling.`);
    const address = new URL(source);
    const path = await tools.downloader.address(address);
    const shownName = shown(address);
    // The ledger must hold no password or token, so for an address that may have one it records the cached copy's path.
    const again = address.href === shownName ? shownName : path;
    return checkDownload({ path, name: basename(path), source: again, shownName, kind: "named" }, tools);
  }
  throw new InputError(
    `${withoutSecrets(source)} is neither a file nor an http(s) or kafka address: download it first.`,
  );
}

async function markCopies(files: FileFacts[], { reader }: SourceTools): Promise<void> {
  const hashes = files.map(({ hash }) => hash);
  const repeats = await reader.call("findRepeats", hashes);
  for (const file of files) Object.assign(file, repeats.get(file.hash));
}

const columnNamesOf = (files: FileFacts[]) => [...new Set(files.flatMap((file) => file.columnNames))];
const hasColumn = (names: string[], wanted: string) => names.some((name) => columnKey(name) === columnKey(wanted));

/** A name given to `--column` that no file has is taken to be misspelled. */
function assertGivenColumns(files: FileFacts[], { columns = {} }: ReadOptions): void {
  const names = columnNamesOf(files);
  for (const [field, given] of Object.entries(columns)) {
    const absent = given.find((name) => !hasColumn(names, name));
    if (absent === undefined) continue;
    throw new InputError(
      `--column ${field}=${absent} names no column of these trips: choose from ${listOfColumns(names)}.`,
    );
  }
}

function warnOfLackingColumns(files: FileFacts[], { options: { columns = {} }, reporter }: SourceTools): void {
  for (const [field, given] of Object.entries(columns)) {
    const lacking = files.filter((file) => !given.some((name) => hasColumn(file.columnNames, name)));
    if (lacking.length === 0) continue;
    reporter.warn(
      `There is no column ${given.join(" or ")} in ${listOfFiles(lacking.map(({ name }) => name))}: there ${field} is read from its usual column, or is missing.`,
    );
  }
}

function warnOfAbsentExtras(files: FileFacts[], { options, reporter }: SourceTools): void {
  const names = columnNamesOf(files);
  for (const { name, columns } of withoutBuiltIn(options.city.extras)) {
    if (columns.some((column) => hasColumn(names, column))) continue;
    reporter.warn(
      `No file has a column ${columns.join(" or ")}, so the extra ${name} is null. They have ${listOfColumns(names)}.`,
    );
  }
}

async function checkMonth(month: OfficialMonth, path: Promise<string>, tools: SourceTools): Promise<FileFacts[]> {
  const source = sourceOf(month);
  const files = await checkDownload(
    { path: await path, name: fileNameOf(month), source, shownName: source, kind: "named" },
    { ...tools, options: { ...tools.options, city: month.city } },
  );
  return files.map((file) => ({ ...file, isPortalMonth: Boolean(month.series.portal) }));
}

async function checkDownload(file: LocalFile, { reader, options, downloader }: SourceTools): Promise<FileFacts[]> {
  try {
    return (await reader.call("checkFiles", [file], options)).flat();
  } catch (error) {
    // The download may be damaged, so it leaves the cache, unless the message says that a flag would help.
    if (error instanceof InputError && !error.message.includes("--")) await downloader.forget(file.path);
    throw error;
  }
}

async function publishedOnly(months: OfficialMonth[], { downloader, reporter }: SourceTools): Promise<OfficialMonth[]> {
  const needed = new Set(months.filter(({ isOptional }) => !isOptional).map(sourceOf));
  const distinct = [...new Map(months.map((month) => [sourceOf(month), month])).values()];
  // For a single month, the download itself shows whether it is published.
  if (distinct.length === 1) return distinct;
  const absent: OfficialMonth[] = [];
  for (let start = 0; start < distinct.length; start += MONTHS_ASKED_AT_ONCE) {
    const asked = distinct.slice(start, start + MONTHS_ASKED_AT_ONCE);
    const published = await Promise.all(asked.map((month) => downloader.isAvailable(month)));
    absent.push(...asked.filter((_, index) => !published[index]));
    const missed = absent.find((month) => needed.has(sourceOf(month)));
    if (missed) throw downloader.unavailableError(missed);
  }
  if (absent.length > 0) reporter.info(`Skipping ${absent.map(sourceOf).join(", ")}: ${downloader.whyUnavailable}.`);
  return distinct.filter((month) => !absent.includes(month));
}
