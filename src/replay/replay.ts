// A replay, from its sources to its last commit. docs/architecture.md lists the files on a trip's way.

import { existsSync, statSync } from "node:fs";
import { mayUseExtras } from "../../topologies/aggregates/definition.ts";
import type { Context } from "../../topologies/context.ts";
import type { City } from "../cities/city.ts";
import { FIELDS } from "../cities/fields.ts";
import { unlessAborted, untilAborted } from "../concurrency/signals.ts";
import { defaultThreads, readersOfReplay } from "../concurrency/thread-counts.ts";
import type { Worker } from "../engine/runtime/worker.ts";
import { InputError } from "../messages/errors.ts";
import type { Reporter } from "../messages/reporter.ts";
import { findCity, findCityWithExtras, type Geography, withGivenOutlines } from "../namespace/geography.ts";
import { type Namespace, openExistingNamespace, openOrCreateNamespace } from "../namespace/namespace.ts";
import { intentOf, type NamespaceRequest, withNamespace } from "../namespace/opening.ts";
import { storedOutlines, storeOutlines } from "../namespace/stored-outlines.ts";
import { Downloader, type DownloadOptions } from "../sources/downloads/downloader.ts";
import { isTopicAddress } from "../sources/live/address.ts";
import type { ReadFlags } from "../sources/reading/check-file.ts";
import { hasCoordinates } from "../sources/trip-file.ts";
import { replayFiles } from "./committing.ts";
import { type Days, isEveryDay } from "./days.ts";
import { removeReplaced } from "./history/removing.ts";
import { DOWNLOADED, downloadOutlines, outlinesEnsurer } from "./outlines.ts";
import { Readers } from "./readers.ts";
import { assertService, type FileGroup, fileGroupsOf } from "./sources.ts";

export interface ReplayRequest extends NamespaceRequest {
  sources: string[];
  downloads: DownloadOptions;
  read: ReadFlags;
  days: Days;
  speed: number | null;
  records: boolean;
  /** Whether each file first removes the earlier source that it stands for. */
  replaces?: boolean | undefined;
  /** Whether a topic is read only up to the end that it has now. */
  stopsAtEnd?: boolean | undefined;
  /** By default, as many as there are cores. */
  threads?: number | undefined;
  commandFor(args: string[]): string;
}

export interface Progress {
  /** Trips sent, counting those of an earlier attempt. */
  sentTrips: number;
  /** Trips sent by this process. */
  newTrips: number;
  expectedTrips: number;
}

/** Sends the trips, and gives their number. `worker` is that of this process, if it has one. */
export type Send = (
  signal: AbortSignal,
  onProgress: (progress: Progress) => void,
  worker?: Worker<Context>,
) => Promise<number>;

type Work<Result> = (namespace: Namespace, send: Send) => Promise<Result>;

/**
 * Checks the sources, opens the namespace, and hands both to `work`. Bad input is found before anything is written.
 * Files are sent first, and topics are then followed.
 */
export async function withReplay<Result>(
  request: ReplayRequest,
  reporter: Reporter,
  stop: AbortSignal,
  work: Work<Result>,
  readersFor = readersOfReplay,
): Promise<Result> {
  const addresses = request.sources.filter(isTopicAddress);
  const sources = request.sources.filter((one) => !isTopicAddress(one));
  if (addresses.length === 0) return withFiles(request, reporter, stop, work, readersFor);
  if (request.speed !== null || !isEveryDay(request.days))
    throw new InputError("A topic is read whole, as it comes: leave out --speed, --from and --to.");
  const followed = new (await import("./live/topics.ts")).SourceTopics(request.read, reporter);
  const workOnAll: Work<Result> = (namespace, sendFiles) =>
    work(namespace, async (signal, onProgress, worker) => {
      const fromFiles = await sendFiles(signal, onProgress, worker);
      const ensureOutlines = outlinesEnsurer(namespace, new Downloader(request.downloads, reporter, signal));
      const { stopsAtEnd = false } = request;
      const fromTopics = await followed.follow(namespace, { stopsAtEnd, ensureOutlines }, signal, (sent, left) => {
        const sentTrips = fromFiles + sent;
        if (stopsAtEnd) onProgress({ sentTrips, newTrips: sentTrips, expectedTrips: sentTrips + left });
      });
      return fromFiles + fromTopics;
    });
  try {
    await unlessAborted(stop, followed.connect(addresses, request.location));
    if (sources.length > 0) return await withFiles({ ...request, sources }, reporter, stop, workOnAll, readersFor);
    const { city } = await unlessAborted(stop, findCity(request, reporter));
    assertService(city, request.read.service);
    const existing = await openExistingNamespace(request.location, {}, reporter);
    await (existing ? existing.close() : followed.assertTrips(city, stop));
    return await withNamespace(request, "create", "migrate", reporter, (namespace) =>
      workOnAll(namespace, async () => 0),
    );
  } finally {
    followed.close();
  }
}

async function withFiles<Result>(
  request: ReplayRequest,
  reporter: Reporter,
  stop: AbortSignal,
  work: Work<Result>,
  readersFor: typeof readersOfReplay,
): Promise<Result> {
  const { location } = request;
  const known = await unlessAborted(stop, findCityWithExtras(request, request.settings.extras, reporter));
  let intent = await intentOf(request, "migrate", async () => known.city.extras);
  const { threads = defaultThreads() } = request;
  const readers = new Readers(readersFor(threads), reporter);
  const ended = new AbortController();
  const downloader = new Downloader(request.downloads, reporter, ended.signal);
  const thorough = Boolean(location.dataFolder ?? location.brokers);
  const { extras } = known.city;
  const mayNeedExtras =
    thorough ||
    request.settings.exportsTrips ||
    request.records ||
    request.speed !== null ||
    intent.aggregates?.some(({ definition }) => mayUseExtras(definition, extras));
  const options = {
    ...request.read,
    city: known.city,
    extras: mayNeedExtras ? extras : [],
    mayChangeCity: !known.isFixed,
    thorough,
  };
  const tools = { reader: readers.first, downloader, options, reporter };
  const groups = fileGroupsOf(request.sources, request.speed !== null, tools);

  /** All the groups. Each later one first gets the outlines that it needs. */
  async function* withOutlines(opened: Namespace, first: FileGroup): AsyncGenerator<FileGroup> {
    const ensureOutlines = outlinesEnsurer(opened, downloader);
    yield first;
    for await (const group of groups) {
      if (group.files.some(hasCoordinates)) await ensureOutlines();
      yield group;
    }
  }

  let namespace: Namespace | undefined;
  try {
    const checking = unlessAborted(stop, groups.next());
    const readOutlines = outlinesReadAhead(known, request.zonesPath, reporter);
    const first: FileGroup = (await checking).value;
    const { city } = first;
    // The files may have shown another city, which lacks the default one's extras.
    if (city.id !== known.city.id)
      intent = await intentOf(request, "migrate", async () => request.settings.extras ?? []);
    const { outlines: given } = await unlessAborted(stop, readOutlines(city));
    const settings = { ...request.settings, city };
    namespace = await openExistingNamespace(location, settings, reporter, intent);
    const lacksOutlines =
      !given && first.files.some(hasCoordinates) && !(namespace && (await storedOutlines(namespace)));
    const outlines = lacksOutlines ? await unlessAborted(stop, downloadOutlines(city, downloader)) : given;
    namespace ??= await openOrCreateNamespace(location, settings, reporter, intent);
    if (outlines) await storeOutlines(namespace, outlines, request.zonesPath ?? request.city ?? DOWNLOADED);
    const send = sender(namespace, request, readers, withOutlines(namespace, first));
    return await work(namespace, async (...args) => {
      const trips = await send(...args);
      // DuckDB's memory is better spent on the counting that is left. A failure to close shows at the end.
      readers.close().catch(() => {});
      return trips;
    });
  } finally {
    ended.abort();
    await Promise.all([readers.close(), namespace?.close()]);
  }
}

/**
 * Starts to read the given outlines while the reader checks the files. If those show another city, the outlines are read
 * again. A pipe can be read only once, so it waits for the city.
 */
function outlinesReadAhead(known: Geography, zonesPath: string | undefined, reporter: Reporter) {
  const read = (city: City) => withGivenOutlines({ ...known, city }, zonesPath, reporter);
  const isFile = zonesPath && existsSync(zonesPath) && statSync(zonesPath).isFile();
  const ahead = isFile ? read(known.city) : undefined;
  ahead?.catch(() => {});
  return (city: City) => (ahead && city.id === known.city.id ? ahead : read(city));
}

/** The flags in one fixed order, since the ledger compares them as text. */
function flagsOf({ service, times, dates, columns = {} }: ReadFlags): string[] {
  return [
    ...Object.entries({ service, times, dates }).flatMap(([flag, value]) => (value ? [`--${flag}`, value] : [])),
    ...FIELDS.flatMap((field) => (columns[field] ?? []).flatMap((name) => ["--column", `${field}=${name}`])),
  ];
}

function sender(
  namespace: Namespace,
  request: ReplayRequest,
  readers: Readers,
  groups: AsyncGenerator<FileGroup>,
): Send {
  const reading = flagsOf(request.read);
  return async (signal, onProgress, worker) => {
    const nextGroup = async (): Promise<FileGroup | undefined> => (await unlessAborted(signal, groups.next())).value;
    let done: Progress = { sentTrips: 0, newTrips: 0, expectedTrips: 0 };
    for (let group = await nextGroup(); group; group = await nextGroup()) {
      const { files, groupsToCome } = group;
      const before = done;
      let resumedAt: number | undefined;
      const call = { ...request, files, reading, hasMoreToCome: groupsToCome > 0 };
      if (request.replaces) await removeReplaced(namespace, call, { signal, worker });
      await replayFiles(namespace, readers, call, signal, ({ sentTrips, expectedTrips }) => {
        resumedAt ??= sentTrips;
        done = {
          sentTrips: before.sentTrips + sentTrips,
          newTrips: before.newTrips + sentTrips - resumedAt,
          // The months to come are taken to be as large as this one.
          expectedTrips: before.sentTrips + expectedTrips * (1 + groupsToCome),
        };
        onProgress(done);
      });
    }
    return done.newTrips;
  };
}

/** Replays the trips, and leaves counting them to another process. Gives the number that it sent. */
export function replayJob(
  request: ReplayRequest,
  reporter: Reporter,
  stop: AbortSignal,
  onProgress: (progress: Progress) => void,
) {
  return withReplay(request, reporter, stop, (_namespace, send) =>
    untilAborted([stop], (signal) => send(signal, onProgress)),
  );
}
