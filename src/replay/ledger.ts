// Which files a namespace has been sent, so that none is sent twice.

import { createHash } from "node:crypto";
import { sep } from "node:path";
import type { ReplayFile } from "../../topologies/namespace-topics.ts";
import type { Replay } from "../../topologies/records.ts";
import { topics } from "../../topologies/topics.ts";
import { groupedBy } from "../basics/grouped-by.ts";
import { updateExclusively } from "../engine/runtime/exclusive.ts";
import { readValues } from "../engine/runtime/following.ts";
import { Outbox } from "../engine/runtime/outbox.ts";
import type { Runtime } from "../engine/runtime/runtime.ts";
import { count } from "../messages/counts.ts";
import { InputError } from "../messages/errors.ts";
import type { DeltaTable } from "../sources/reading/local-file.ts";
import { type FileFacts, isSameFile, sameFilesAmong } from "../sources/trip-file.ts";
import { type Days, flagsOfDays, isEveryDay, overlap } from "./days.ts";
import { repeatsLeftOut } from "./repeated-files.ts";

export const MAX_SHOWN_SOURCES = 50;
const MAX_SKIPPING_NOTICES = 20;

// An entry's `reading` holds the call's flags, and then these three kinds of marks.
/** An entry without this is from release 0.1.0, which read some files in another order. */
const READER_MARK = "reader 2";
/** An entry without this is from before format 3. Its replay sorted all trips with ids at once, and resumes so. */
const PIECES_MARK = "sorted in pieces";
/** One for each extra that the file gave. Extras are not stored as flags, since a namespace remembers them. */
const markOf = ({ name, columnNames }: FileFacts["extras"][number]) => `${name}=${columnNames.join()}`;

/** All that a call says about which trips to send, and how. */
export interface Call {
  files: FileFacts[];
  days: Days;
  speed: number | null;
  records: boolean;
  /** Whether the command goes on with other files after these. */
  hasMoreToCome: boolean;
  /** The flags that decide how the files are read. */
  reading: string[];
  /** The command line that would replay these arguments into the same namespace. */
  commandFor(args: string[]): string;
}

interface Claim {
  replay: Replay;
  /** In the replay's own order, whatever the call's. */
  files: FileFacts[];
}

/** The same call always has the same id, so it can fence a killed run of itself before it reads the ledger. */
export function idOf({ files, days }: Call): string {
  const identity = JSON.stringify([[...new Set(files.map((file) => file.hash))].sort(), days.from, days.to]);
  return createHash("sha256").update(identity).digest("hex").slice(0, 16);
}

export const keyOfEntry = ({ replay, index }: ReplayFile) => `${replay}/${index}`;

export async function readLedger(runtime: Runtime): Promise<ReplayFile[]> {
  return [...(await readValues(runtime, topics.replayFiles)).values()];
}

/**
 * Records a new replay of the call's new files, or finds the unfinished one. Gives nothing where all was sent before.
 * `vet` gets the files whose content is new, and throws to refuse them.
 */
export async function claim(runtime: Runtime, call: Call, vet: (files: FileFacts[]) => Promise<void>) {
  let decision: Decision | undefined;
  let own: ReplayFile[] = [];
  await updateExclusively(runtime.log, "ledger", async () => {
    const entries = await readLedger(runtime);
    const isFirstLook = !decision;
    decision = decide(call, entries, await readValues(runtime, topics.replays));
    own = entries.filter((entry) => entry.replay === decision!.claim?.replay.id);
    if (!decision.claim || decision.resumes) return [];
    const { replay, files } = decision.claim;
    const entriesLike = sameFilesAmong(entries);
    if (isFirstLook) await vet(files.filter(({ hash }) => entriesLike(hash).length === 0));
    const lastNumber = entries.reduce((most, { number }) => Math.max(most, number), 0);
    own = files.map((file, index) => ({
      ...{ replay: replay.id, index, number: lastNumber + 1 + index, removal: null },
      ...{ source: file.source, name: file.name, hash: file.hash, service: file.service, month: monthOf(file) },
      ...call.days,
      reading: [...call.reading, READER_MARK, PIECES_MARK, ...file.extras.map(markOf)],
    }));
    const outbox = new Outbox(runtime);
    outbox.emit(topics.replays, replay, { key: replay.id });
    for (const entry of own) outbox.emit(topics.replayFiles, entry, { key: keyOfEntry(entry) });
    return outbox.take();
  });
  for (const notice of decision!.notices) runtime.reporter.info(notice);
  for (const warning of decision!.warnings) runtime.reporter.warn(warning);
  const numbers = new Map(own.map(({ hash, number }) => [hash, number]));
  return decision!.claim && { ...decision!.claim, numbers, sortsInPieces: own[0]!.reading.includes(PIECES_MARK) };
}

interface Decision {
  claim: Claim | undefined;
  resumes: boolean;
  notices: string[];
  warnings: string[];
}

export const readingOf = ({ reading }: ReplayFile) =>
  reading.includes(READER_MARK) ? reading.slice(0, reading.indexOf(READER_MARK)) : reading;

/** The names of the file's extras that an earlier replay of it did not read, or read from other columns. */
export function unreadExtras(file: FileFacts, entry: ReplayFile): string[] {
  const marks = entry.reading.slice(readingOf(entry).length);
  return file.extras.filter((extra) => !marks.includes(markOf(extra))).map(({ name }) => name);
}

function decide(call: Call, entries: ReplayFile[], replays: Map<string, Replay>): Decision {
  const isFinished = (entry: ReplayFile) => replays.get(entry.replay)!.finished;
  const calledLike = sameFilesAmong(call.files);
  const halfRemoved = entries.find(({ removal, hash }) => removal === "under-way" && calledLike(hash).length > 0);
  if (halfRemoved)
    throw new InputError(
      `A removal from ${halfRemoved.name} was cut off: repeat that command first, or give --replace.`,
    );
  const { files, notices, warnings } = unsentFiles(call, entries, isFinished);

  const filesLike = sameFilesAmong(files);
  const unfinished = entries.find((entry) => !isFinished(entry) && filesLike(entry.hash).length > 0);
  if (unfinished) {
    const replay = replays.get(unfinished.replay)!;
    const itsEntries = entries.filter((entry) => entry.replay === replay.id).sort((a, b) => a.index - b.index);
    notices.push(`Resuming the unfinished replay of ${unfinished.name}.`);
    return { claim: resumed(call, files, replay, itsEntries, unfinished), resumes: true, notices, warnings };
  }

  const sent = entries.filter((entry) => replays.get(entry.replay)!.sentTrips > 0);
  for (const table of new Set(files.flatMap((file) => file.table ?? []))) assertOnlyAppended(table, sent);
  const sentFrom = groupedBy(sent, pathOf);
  const ofMonth = groupedBy<FileOfMonth, string>(
    [...entries.filter((entry) => overlap(entry, call.days)), ...files.map(withMonth)],
    monthKeyOf,
  );
  for (const file of files) {
    const warning =
      changedFileWarning(file, call.days, sentFrom(pathOf(file)), isFinished) ??
      sameMonthWarning(withMonth(file), ofMonth(monthKeyOf(withMonth(file))));
    if (warning) warnings.push(warning);
  }
  const claim = files.length > 0 ? { replay: newReplay(call, files, replays), files } : undefined;
  return { claim, resumes: false, notices, warnings };
}

type IsFinished = (entry: ReplayFile) => boolean;

/** The call's files that no finished replay has sent, each once, and what to say of the others. */
function unsentFiles(call: Call, entries: ReplayFile[], isFinished: IsFinished) {
  const [notices, warnings]: [string[], string[]] = [[], []];
  const files = new Map<string, FileFacts>();
  const entriesLike = sameFilesAmong(entries);
  const entriesFrom = groupedBy(entries, pathOf);
  const leftOut = repeatsLeftOut(call.files, ({ hash }) =>
    entriesLike(hash).some((entry) => overlap(entry, call.days)),
  );
  for (const file of call.files) {
    const known = [...entriesLike(file.hash), ...(file.isPortalMonth ? entriesFrom(pathOf(file)) : [])];
    const sameFile = files.get(file.hash) ?? alreadySent(file, call.days, [...new Set(known)].filter(isFinished));
    if (leftOut.has(file)) warnings.push(`${file.name} ${leftOut.get(file)}, so they count once.`);
    else if (!sameFile) files.set(file.hash, file);
    else if ("replay" in sameFile && call.reading.length > 0 && readingOf(sameFile).join() !== call.reading.join())
      warnings.push(
        `${file.name} was already replayed without ${call.reading.join(" ")}, and stays as it was read then: to read it anew, give --replace.`,
      );
    else if ("replay" in sameFile) {
      const otherName = sameFile.name === file.name ? "" : ` as ${sameFile.name}`;
      const removed = sameFile.removal ? " Some of its trips have been removed since: --replace brings them back." : "";
      const unread = unreadExtras(file, sameFile).join(", ");
      const lacking = unread && ` To read ${unread} from it, give --replace.`;
      notices.push(`Skipping ${file.name}: it was already replayed${otherName}.${removed}${lacking}`);
    } else notices.push(`Skipping ${file.name}: it is the same as ${sameFile.name}.`);
  }
  if (notices.length > MAX_SKIPPING_NOTICES + 1) {
    const more = count(notices.splice(MAX_SKIPPING_NOTICES).length);
    notices.push(`Skipping ${more} more files that were already replayed, or are the same as another.`);
  }
  return { files: [...files.values()], notices, warnings };
}

/** The members of an archive share a source. */
export const pathOf = ({ source, name }: FileFacts | ReplayFile) => `${source}\0${name}`;

/** For a file that was sent before with other content. Throws if that replay is unfinished, since it cannot resume. */
function changedFileWarning(
  file: FileFacts,
  days: Days,
  sentFromPath: ReplayFile[],
  isFinished: IsFinished,
): string | undefined {
  // The names of pipes are reused.
  if (/^\/(dev|proc)\//.test(file.source)) return undefined;
  const versions = sentFromPath.filter((entry) => !isSameFile(entry.hash, file.hash));
  if (!versions.every(isFinished)) {
    throw new InputError(
      `${file.name} has changed since its replay was broken off, so some trips would count twice: put the original back, or give --replace.`,
    );
  }
  if (!versions.some((entry) => overlap(entry, days))) return undefined;
  return `${file.name} was replayed before, with other content: any trip in both versions is counted twice, unless you give --replace.`;
}

type FileOfMonth = Pick<ReplayFile, "name" | "hash" | "service" | "month"> & { replay?: string };

const withMonth = (file: FileFacts): FileOfMonth => ({ ...file, month: monthOf(file) });
export const monthKeyOf = ({ service, month }: Pick<ReplayFile, "service" | "month">) => `${service} ${month}`;

/** For a file whose name gives the same service and month as others, listed from the ledger and then from this call. */
function sameMonthWarning(file: FileOfMonth, others: FileOfMonth[]): string | undefined {
  const isItself = ({ replay, hash }: FileOfMonth) => replay === undefined && hash === file.hash;
  const other = others.find((one) => isItself(one) || !isSameFile(one.hash, file.hash))!;
  if (!file.month || isItself(other)) return undefined;
  return `${file.name} and ${other.name} both hold ${file.service} trips of ${other.month}: any trip in both is counted twice${other.replay ? ", unless you give --replace" : ""}.`;
}

/** The files that were sent and have since left their Delta table. */
export function leftTable({ folder, files }: DeltaTable, sent: ReplayFile[]): ReplayFile[] {
  const current = new Set(files);
  return sent.filter(
    ({ source }) => source.startsWith(folder + sep) && source.endsWith(".parquet") && !current.has(source),
  );
}

/** A delete, an update or a compaction moves a file's remaining trips to a new file, which would count them again. */
function assertOnlyAppended(table: DeltaTable, sent: ReplayFile[]): void {
  const [dropped] = leftTable(table, sent);
  if (!dropped) return;
  throw new InputError(
    `The Delta table ${table.folder} has rewritten ${dropped.name} since that was replayed, so trips would count twice: give --replace to bring it up to date.`,
  );
}

function alreadySent(file: FileFacts, days: Days, finished: ReplayFile[]): ReplayFile | undefined {
  const overlapping = finished.filter((entry) => overlap(entry, days));
  const covering = overlapping.find((entry) => isEveryDay(entry) || (entry.from === days.from && entry.to === days.to));
  if (covering || overlapping.length === 0) return covering;
  const ranges = overlapping.map((entry) => flagsOfDays(entry).join(" ")).join(" and ");
  throw new InputError(
    `${file.name} was already replayed with ${ranges}, and these days overlap: give --from and --to for other days.`,
  );
}

/**
 * Resumes an unfinished replay, or throws with the command that would. Its position counts trips in one order, so the
 * files, days, reading flags and pacing must be the same.
 */
function resumed(call: Call, files: FileFacts[], replay: Replay, entries: ReplayFile[], named: ReplayFile): Claim {
  const isFormat1 = !named.reading.includes(READER_MARK);
  // A folder's name may give the driver or the date that trips are sorted by. Release 0.1.0 stored no such values.
  const filesLike = sameFilesAmong(files);
  const sameAs = (entry: ReplayFile) => filesLike(entry.hash).filter((file) => isFormat1 || file.hash === entry.hash);
  const changed = entries.find((entry) => sameAs(entry).some((file) => !file.hasFormat1Order));
  if (isFormat1 && changed) {
    throw new InputError(
      `${changed.name} is part of a replay that hailstream 0.1.0 left unfinished, and is now read in another order: finish it with 0.1.0, or run \`hailstream reset\`.`,
    );
  }
  // A file's name may give its service and month, which must not change halfway.
  const inOrder = entries.flatMap((entry) =>
    sameAs(entry).filter((file) => file.service === entry.service && monthOf(file) === entry.month),
  );
  const flags = [...flagsOfDays(named), ...readingOf(named)];
  const isSame =
    inOrder.length === entries.length &&
    files.length === entries.length &&
    flags.join() === [...flagsOfDays(call.days), ...call.reading].join() &&
    (replay.speed === null) === (call.speed === null);
  if (isSame) return { replay, files: inOrder };
  const sources = [...new Set(entries.map((entry) => entry.source))];
  const speedFlags = replay.speed === null ? [] : ["--speed", String(replay.speed)];
  const command = call.commandFor([...sources, ...flags, ...speedFlags]);
  const whose = isFormat1 ? " of hailstream 0.1.0 (use that release if this one refuses the command)" : "";
  throw new InputError(
    `${named.name} is part of an unfinished replay${whose}, which must be finished first with: ${command}`,
  );
}

function newReplay(call: Call, files: FileFacts[], replays: Map<string, Replay>): Replay {
  const now = Date.now();
  // The same call has been replayed before where only some of its files have been removed since.
  let id = idOf(call);
  while (replays.has(id)) id = createHash("sha256").update(id).digest("hex").slice(0, 16);
  return {
    id,
    sources: files.slice(0, MAX_SHOWN_SOURCES).map((file) => file.name),
    files: files.length,
    invented: files.some((file) => file.invented),
    speed: call.speed,
    records: call.records || call.speed !== null,
    sentTrips: 0,
    expectedTrips: files.reduce((rows, file) => rows + file.rows, 0),
    clock: null,
    leg: 0,
    legTrips: 0,
    finished: false,
    startedAt: now,
    updatedAt: now,
  };
}

export function monthOf({ month }: FileFacts): string | null {
  return month ? `${month.year}-${String(month.month).padStart(2, "0")}` : null;
}
