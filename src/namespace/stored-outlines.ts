import { gunzipSync, gzipSync } from "node:zlib";
import { topics } from "../../topologies/topics.ts";
import type { City } from "../cities/city.ts";
import type { Outline } from "../cities/zones/outlines.ts";
import { updateExclusively } from "../engine/runtime/exclusive.ts";
import { readValues } from "../engine/runtime/following.ts";
import type { Batch } from "../engine/runtime/log.ts";
import { Outbox } from "../engine/runtime/outbox.ts";
import type { Runtime } from "../engine/runtime/runtime.ts";
import { waitFor } from "../engine/runtime/waiting.ts";
import { InputError } from "../messages/errors.ts";
import type { Locate } from "../trips/located-block.ts";
import { describeLocation, type Location } from "./location.ts";

const PART_BYTES = 400_000;

export async function storedOutlines(runtime: Runtime): Promise<Outline[] | undefined> {
  return outlinesIn(await readValues(runtime, topics.outlines));
}

export function outlinesIn(stored: ReadonlyMap<string, { parts: number; bytes: Buffer }>): Outline[] | undefined {
  // From a server, the bytes are JSON, which `Buffer.from` takes too.
  const parts = Array.from({ length: stored.get("0")?.parts ?? 0 }, (_, at) => Buffer.from(stored.get(`${at}`)!.bytes));
  return parts.length > 0 ? JSON.parse(gunzipSync(Buffer.concat(parts)).toString()) : undefined;
}

/** The first outlines stay. With others, the same coordinates could fall in two zones within one set of results. */
export async function storeOutlines(runtime: Runtime, outlines: Outline[], source: string): Promise<void> {
  let batches: Batch[] | undefined;
  await updateExclusively(runtime.log, "outlines", async () => {
    const stored = await storedOutlines(runtime);
    if (!stored) {
      batches ??= outlineBatches(runtime, outlines);
      return batches;
    }
    const { sameOutlines } = await import("../cities/zones/outlines.ts");
    if (sameOutlines(stored, outlines)) return [];
    throw new InputError(
      `${source} differs from the outlines that this namespace already has: leave --zones out, or use another --namespace.`,
    );
  });
}

function outlineBatches(runtime: Runtime, outlines: Outline[]) {
  const bytes = gzipSync(JSON.stringify(outlines), { level: 1 });
  const parts = Math.ceil(bytes.length / PART_BYTES);
  const outbox = new Outbox(runtime);
  for (let index = 0; index < parts; index++) {
    const part = bytes.subarray(index * PART_BYTES, (index + 1) * PART_BYTES);
    outbox.emit(topics.outlines, { parts, bytes: part }, { key: String(index) });
  }
  return outbox.take();
}

/** One locator for all the tasks of a process, built when the first of them meets coordinates. */
export function sharedLocator(
  runtime: Runtime & { location: Location; city: City },
): (signal: AbortSignal) => Promise<Locate> {
  const { location, city } = runtime;
  let locate: Locate | undefined;
  let loading: Promise<Locate | undefined> | undefined;

  async function load(): Promise<Locate | undefined> {
    const outlines = await storedOutlines(runtime);
    if (outlines) return (await import("../cities/zones/locator.ts")).createLocator(city, outlines);
    // Only one process can hold an embedded log, so no other command could end the wait.
    if (!location.brokers) {
      throw new InputError(
        `${describeLocation(location)} holds trips with coordinates, and no zone outlines to count them by: repeat this once with --zones FILE (in the library, the option zones), naming ${city.wording.outlines}.`,
      );
    }
    runtime.reporter.warn(
      "Some trips have coordinates, and this namespace has no zone outlines yet: they wait until a command is given --zones FILE.",
    );
    return undefined;
  }

  // Once built, the locator is given even if the signal has fired: a stopping task needs it for its last commit.
  return async (signal) =>
    locate ??
    waitFor(signal, async () => {
      loading ??= load().finally(() => {
        loading = undefined;
      });
      locate = await loading;
      return locate;
    });
}
