import { createReadStream } from "node:fs";
import { pipeline, type Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { InputError } from "../errors.ts";
import { isGzip, unreadableFileError } from "./read.ts";

const CHUNK_BYTES = 2 ** 18;
/** Trips pack about sixfold. Past these two, an archive is built to fill the disk. */
const MAX_EXPANSION = 200;
const ALWAYS_ALLOWED_BYTES = 64 * 2 ** 20;

/** Passes on what comes out of an archive of `packedBytes`, up to the limit on expansion. */
export async function* unpacked(
  stream: Readable,
  packedBytes: number,
  shownName: string,
  soFar = { bytes: 0 },
): AsyncGenerator<Buffer> {
  try {
    for await (const chunk of stream) {
      soFar.bytes += chunk.length;
      if (soFar.bytes > Math.max(ALWAYS_ALLOWED_BYTES, packedBytes * MAX_EXPANSION)) {
        throw new InputError(
          `${shownName} unpacks to over ${MAX_EXPANSION} times its size, which no trip file does: unpack it yourself if you trust it.`,
        );
      }
      yield chunk;
    }
  } catch (error) {
    throw unreadableFileError(shownName, error);
  }
}

/** A file's content, unpacked if it is gzipped. It can be read any number of times. */
export interface Content {
  path: string;
  shownName: string;
  gzipped: boolean;
  /** The first quarter megabyte. */
  head: Buffer;
  chunks(): AsyncGenerator<Buffer>;
}

export async function openContent(path: string, storedBytes: number, shownName: string): Promise<Content> {
  const stored = () => createReadStream(path, { highWaterMark: CHUNK_BYTES });
  const storedHead = await headOf(unpacked(stored(), storedBytes, shownName));
  const gzipped = isGzip(storedHead);
  const chunks = () =>
    unpacked(
      gzipped ? pipeline(stored(), createGunzip({ chunkSize: CHUNK_BYTES }), () => {}) : stored(),
      storedBytes,
      shownName,
    );
  return { path, shownName, gzipped, head: gzipped ? await headOf(chunks()) : storedHead, chunks };
}

async function headOf(chunks: AsyncIterable<Buffer>): Promise<Buffer> {
  let head = Buffer.alloc(0);
  for await (const chunk of chunks) {
    head = Buffer.concat([head, chunk]);
    if (head.length >= CHUNK_BYTES) break;
  }
  return head;
}
