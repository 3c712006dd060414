import { isDeepStrictEqual } from "node:util";
import { quirksOf } from "../cities/built-in.ts";
import type { City } from "../cities/city.ts";
import type { CityWithOutlines } from "../cities/named.ts";
import type { Outline } from "../cities/zones/outlines.ts";
import { NEVER } from "../engine/runtime/reading.ts";
import { InputError } from "../messages/errors.ts";
import type { Reporter } from "../messages/reporter.ts";
import { outlinesAt } from "../namespace/geography.ts";
import { openExistingNamespace } from "../namespace/namespace.ts";
import type { NamespaceRequest } from "../namespace/opening.ts";
import { storedOutlines } from "../namespace/stored-outlines.ts";
import { type DrawnOutline, forDrawing, fromDrawing } from "../results/drawn-outlines.ts";
import { RemoteServer } from "../results/remote.ts";
import { Downloader, type DownloadOptions } from "../sources/downloads/downloader.ts";

export interface OutlinesRequest extends NamespaceRequest {
  downloads: DownloadOptions;
  /** Set where the namespace is that of a running server. */
  serverUrl?: string | undefined;
}

/** The outlines of --zones, else the city file's, else the namespace's, else the publisher's. It changes no namespace. */
export async function findOutlines(
  { city, outlines }: CityWithOutlines,
  request: OutlinesRequest,
  reporter: Reporter,
): Promise<Outline[] | undefined> {
  if (request.zonesPath) return outlinesAt(city, request.zonesPath, reporter.warn);
  const known = outlines ?? (await namespaceOutlines(city, request, reporter));
  if (known?.every(({ zone }) => zone !== null)) return known;
  const published = await downloadedOutlines(city, new Downloader(request.downloads, reporter, NEVER), reporter.debug);
  if (!request.serverUrl) return published;

  const { items } = await new RemoteServer(request.serverUrl).json<{ items: DrawnOutline[] }>("api/zones/outlines");
  const served = fromDrawing(city, items);
  // A server gives only simplified outlines. If it made them from the publisher's, use the publisher's exact ones.
  if (served.length === 0 || (published && isDeepStrictEqual(forDrawing(published), items))) return published;
  reporter.info("Stops are placed by the server's simplified outlines. For exact figures, give --zones FILE.");
  return served;
}

/** The outlines that a namespace has stored, if it is of this city. It creates no namespace. */
export async function namespaceOutlines(city: City, { location, settings }: NamespaceRequest, reporter: Reporter) {
  const namespace = await openExistingNamespace(location, settings, reporter);
  try {
    return namespace?.city.id === city.id ? await storedOutlines(namespace) : undefined;
  } finally {
    await namespace?.close();
  }
}

/** A built-in city's outlines, from the cache or a download. Where they cannot be had, `onMissing` is told why. */
export async function downloadedOutlines(
  city: City,
  downloader: Downloader,
  onMissing: (why: string) => void,
): Promise<Outline[] | undefined> {
  const publisher = quirksOf(city)?.publisher;
  try {
    return publisher && (await outlinesAt(city, await downloader.outlines(publisher)));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    onMissing(error.message);
    return undefined;
  }
}
