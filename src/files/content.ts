import { createHash } from "node:crypto";
import { closeSync, createReadStream, fstatSync, openSync, readSync, statSync } from "node:fs";
import { pipeline } from "node:stream";
import { setImmediate } from "node:timers/promises";
import { createGunzip } from "node:zlib";
import { assertModestExpansion, isGzip, unreadableFileError } from "./read.ts";

const CHUNK_BYTES = 2 ** 18;
export const HEAD_BYTES = 2 ** 18;

/** A file's content, unpacked if it is gzipped. It can be read any number of times. Each chunk may overwrite the last. */
export interface Content {
  path: string;
  shownName: string;
  gzipped: boolean;
  /** The file's size and time when it was opened, by which a later change is noticed. */
  stamp: { size: number; mtimeMs: number };
  /** At least the first `HEAD_BYTES`, or all of a shorter file. */
  head: Buffer;
  chunks(): AsyncGenerator<Buffer>;
}

export async function openContent(path: string, shownName: string): Promise<Content> {
  const { size, mtimeMs } = statSync(path);
  const storedHead = await headOf(chunksOf(path, false, shownName));
  const gzipped = isGzip(storedHead);
  const chunks = () => chunksOf(path, gzipped, shownName);
  const head = gzipped ? await headOf(chunks()) : storedHead;
  return { path, shownName, gzipped, stamp: { size, mtimeMs }, head, chunks };
}

/** Reads the content once, and hashes it on the way. `seen` is complete once `chunks` has ended. */
export function hashedPass(content: Content) {
  const seen = { hash: createHash("sha256"), bytes: 0 };
  async function* chunks() {
    for await (const chunk of content.chunks()) {
      seen.hash.update(chunk);
      seen.bytes += chunk.length;
      yield chunk;
    }
  }
  return { seen, chunks: chunks() };
}

/** A chunk may be overwritten by the next, so copy what must last longer. */
export async function* chunksOf(path: string, gzipped: boolean, shownName: string): AsyncGenerator<Buffer> {
  try {
    yield* gzipped ? gunzippedChunksOf(path, shownName) : storedChunksOf(path);
  } catch (error) {
    throw unreadableFileError(shownName, error);
  }
}

/** A stream would allocate each chunk, which costs more than reading it. */
async function* storedChunksOf(path: string): AsyncGenerator<Buffer> {
  const file = openSync(path, "r");
  try {
    const buffer = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, fstatSync(file).size || CHUNK_BYTES));
    for (let bytes = readSync(file, buffer); bytes > 0; bytes = readSync(file, buffer)) {
      // The pause lets the thread receive a request to stop.
      await setImmediate();
      yield buffer.subarray(0, bytes);
    }
  } finally {
    closeSync(file);
  }
}

async function* gunzippedChunksOf(path: string, shownName: string): AsyncGenerator<Buffer> {
  const stored = createReadStream(path, { highWaterMark: CHUNK_BYTES });
  const gunzip = pipeline(stored, createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
  let bytes = 0;
  for await (const chunk of gunzip) {
    bytes += chunk.length;
    // Checked at every chunk, so that a large decompression bomb is refused as quickly as a small one.
    assertModestExpansion(gunzip.bytesWritten, bytes, shownName);
    yield chunk;
  }
}

/** At least the first `bytes`, or all of a shorter stream. */
export async function headOf(chunks: AsyncIterable<Uint8Array>, bytes = HEAD_BYTES): Promise<Buffer> {
  let head = Buffer.alloc(0);
  for await (const chunk of chunks) {
    head = Buffer.concat([head, chunk]);
    if (head.length >= bytes) break;
  }
  return head;
}
