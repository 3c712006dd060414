import { InputError } from "../errors.ts";
import { type Namespace, openExistingNamespace, openOrCreateNamespace } from "../namespace/namespace.ts";
import { storedOutlines, storeOutlines } from "../namespace/stored-outlines.ts";
import type { Days } from "../replay/days.ts";
import { closeReader, createReader, type Reader } from "../replay/reader.ts";
import type { ReadOptions } from "../replay/reading/check-file.ts";
import { replayFiles } from "../replay/replay.ts";
import { checkSources } from "../replay/sources.ts";
import type { FileFacts } from "../replay/trip-file.ts";
import type { Reporter } from "../reporter.ts";
import { untilAborted } from "../signals.ts";
import type { Progress } from "../terminal/progress.ts";
import { type NamespaceRequest, outlinesOf } from "./opening.ts";

export interface ReplayRequest extends NamespaceRequest {
  sources: string[];
  read: ReadOptions;
  days: Days;
  speed: number | null;
  records: boolean;
  commandFor(args: string[]): string;
}

/** A replay whose sources are checked and whose namespace is open. The caller closes the namespace. */
export interface PreparedReplay {
  namespace: Namespace;
  /** Gives the number of trips that it sent. */
  send(signal: AbortSignal, onProgress: (progress: Progress) => void): Promise<number>;
  /** Removes the temporary files. */
  discard(): Promise<void>;
}

/** Everything that can be wrong with the input is found before the namespace is touched. */
export async function prepareReplay(request: ReplayRequest, reporter: Reporter): Promise<PreparedReplay> {
  const reader = createReader(reporter);
  let namespace: Namespace | undefined;
  try {
    const read = { ...request.read, thorough: Boolean(request.location.dataFolder ?? request.location.brokers) };
    const files = await checkSources(reader, request.sources, read);
    const outlines = await outlinesOf(request);

    namespace = await openExistingNamespace(request.location, request.settings, reporter);
    const withCoordinates = files.find((file) => !file.invented && hasCoordinates(file));
    if (withCoordinates && !outlines && !(namespace && (await storedOutlines(namespace)))) {
      throw new InputError(`${withCoordinates.name} has coordinates, which need zone outlines: give --zones FILE.`);
    }
    namespace ??= await openOrCreateNamespace(request.location, request.settings, reporter);
    if (outlines) await storeOutlines(namespace, outlines, request.zonesPath!);
    return { namespace, send: sender(namespace, reader, files, request), discard: () => closeReader(reader) };
  } catch (error) {
    await Promise.all([closeReader(reader), namespace?.close()]);
    throw error;
  }
}

function hasCoordinates({ columns }: FileFacts): boolean {
  return columns.includes("pickupLongitude") || columns.includes("dropoffLongitude");
}

function sender(
  namespace: Namespace,
  reader: Reader,
  files: FileFacts[],
  request: ReplayRequest,
): PreparedReplay["send"] {
  const { service, times, dates } = request.read;
  const reading = Object.entries({ service, times, dates }).flatMap(([flag, value]) =>
    value ? [`--${flag}`, value] : [],
  );
  return async (signal, onProgress) => {
    let sentBefore: number | undefined;
    let newTrips = 0;
    await replayFiles(namespace, reader, { ...request, files, reading }, signal, ({ sentTrips, expectedTrips }) => {
      sentBefore ??= sentTrips;
      newTrips = sentTrips - sentBefore;
      onProgress({ sentTrips, newTrips, expectedTrips });
    });
    return newTrips;
  };
}

/** Only produces. Gives the number of trips that it sent. */
export async function replayJob(
  request: ReplayRequest,
  reporter: Reporter,
  signal: AbortSignal,
  onProgress: (progress: Progress) => void,
) {
  const { namespace, send, discard } = await prepareReplay(request, reporter);
  try {
    return await untilAborted([signal], () => send(signal, onProgress));
  } finally {
    await Promise.all([discard(), namespace.close()]);
  }
}
