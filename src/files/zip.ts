import { Readable } from "node:stream";
import { crc32 } from "node:zlib";
import type yauzl from "yauzl";
import { InputError, messageOf } from "../messages/errors.ts";
import { assertModestExpansion } from "./read.ts";

interface ZipMember {
  /** The path inside the archive. It is only ever shown: nothing is written under it. */
  name: string;
  bytes: number;
  open(): Readable;
}

export interface Zip {
  members: ZipMember[];
  /** Every name in the archive, including folders and hidden files. */
  allNames: string[];
  close(): void;
}

const NOT_CONTENT = /\/$|(^|\/)(__MACOSX\/|\.[^./])/;

/** Lists a zip archive's files, without the folders and hidden files that archivers add. */
export async function openZip(path: string, shownName = path): Promise<Zip> {
  const broken = (error: unknown) =>
    new InputError(`${shownName} is not a whole zip archive (${messageOf(error).split(".")[0]}): get it again.`);
  const { openPromise } = await import("yauzl");
  const zip = await openPromise(path, { autoClose: false }).catch((error) => Promise.reject(broken(error)));
  const members: ZipMember[] = [];
  const allNames: string[] = [];
  try {
    for await (const entry of zip.eachEntry()) {
      allNames.push(entry.fileName);
      const open = () => Readable.from(verified(zip, entry, broken));
      if (!NOT_CONTENT.test(entry.fileName))
        members.push({ name: entry.fileName, bytes: entry.uncompressedSize, open });
    }
    // The declared sizes can be trusted: yauzl fails a member that unpacks to more.
    const unpackedBytes = members.reduce((sum, { bytes }) => sum + bytes, 0);
    assertModestExpansion(zip.fileSize, unpackedBytes, shownName);
  } catch (error) {
    zip.close();
    if (/^(absolute|invalid relative) path/.test(messageOf(error)))
      throw new InputError(`${shownName} has a member whose path leads out of it: pack the files again.`);
    throw error instanceof InputError ? error : broken(error);
  }
  return { members, allNames, close: () => zip.close() };
}

/** yauzl checks a member's size, but not its checksum. */
async function* verified(zip: yauzl.ZipFile, entry: yauzl.Entry, broken: (cause: unknown) => Error) {
  let checksum = 0;
  try {
    for await (const chunk of await zip.openReadStreamPromise(entry)) {
      checksum = crc32(chunk, checksum);
      yield chunk;
    }
  } catch (error) {
    throw broken(error);
  }
  if (checksum !== entry.crc32) throw broken("a member fails its checksum");
}
