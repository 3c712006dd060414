import { InputError } from "../errors.ts";
import type { Location } from "../namespace/location.ts";
import { type Namespace, openExistingNamespace, openOrCreateNamespace } from "../namespace/namespace.ts";
import type { WantedSettings } from "../namespace/settings.ts";
import { storedOutlines, storeOutlines } from "../namespace/stored-outlines.ts";
import type { Days } from "../replay/days.ts";
import { closeReader, createReader, type Reader } from "../replay/reader.ts";
import type { ReadOptions } from "../replay/reading/check-file.ts";
import { replayFiles } from "../replay/replay.ts";
import { checkSources } from "../replay/sources.ts";
import type { FileFacts } from "../replay/trip-file.ts";
import type { Reporter } from "../reporter.ts";
import type { Progress } from "../terminal/progress.ts";

export interface ReplayRequest {
  sources: string[];
  location: Location;
  settings: WantedSettings;
  zonesPath?: string;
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
    const read = { ...request.read, thorough: request.location.dataFolder !== undefined };
    const files = await checkSources(reader, request.sources, read);
    const { zonesPath } = request;
    const outlines = zonesPath ? await (await import("../zones/outlines.ts")).readOutlines(zonesPath) : undefined;

    namespace = await openExistingNamespace(request.location, request.settings, reporter);
    const withCoordinates = files.find((file) => !file.invented && hasCoordinates(file));
    if (withCoordinates && !outlines && !(namespace && (await storedOutlines(namespace)))) {
      throw new InputError(`${withCoordinates.name} has coordinates, which need zone outlines: give --zones FILE.`);
    }
    namespace ??= await openOrCreateNamespace(request.location, request.settings, reporter);
    if (outlines) await storeOutlines(namespace, outlines, zonesPath!);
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
