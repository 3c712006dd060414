import { Readable } from "node:stream";
import { promisify } from "node:util";
import { crc32 } from "node:zlib";
import yauzl from "yauzl";
import { InputError, messageOf } from "../errors.ts";

export interface ZipMember {
  /** The path inside the archive. It is only ever shown: nothing is written under it. */
  name: string;
  bytes: number;
  open(): Promise<Readable>;
}

export interface Zip {
  members: ZipMember[];
  close(): void;
}

const NOT_CONTENT = /\/$|(^|\/)(__MACOSX\/|\.[^./])/;

/** Lists a zip archive's files, without the folders and hidden files that archivers add. */
export async function openZip(path: string, shownName = path): Promise<Zip> {
  const broken = (error: unknown) =>
    new InputError(`${shownName} is not a whole zip archive (${messageOf(error).split(".")[0]}): get it again.`);
  const zip = await promisify<string, yauzl.Options, yauzl.ZipFile>(yauzl.open)(path, { autoClose: false }).catch(
    (error) => Promise.reject(broken(error)),
  );
  const members: ZipMember[] = [];
  const openEntry = promisify<yauzl.Entry, Readable>(zip.openReadStream.bind(zip));
  await new Promise((resolve, reject) => {
    zip.on("entry", (entry: yauzl.Entry) => {
      if (NOT_CONTENT.test(entry.fileName)) return;
      const open = () =>
        openEntry(entry).then(
          (stream) => Readable.from(verified(stream, entry, broken)),
          (error) => Promise.reject(broken(error)),
        );
      members.push({ name: entry.fileName, bytes: entry.uncompressedSize, open });
    });
    zip.on("end", resolve);
    zip.on("error", (error) => {
      zip.close();
      reject(broken(error));
    });
  });
  return { members, close: () => zip.close() };
}

/** yauzl checks a member's size, but not its checksum. */
async function* verified(
  stream: Readable,
  entry: yauzl.Entry,
  broken: (cause: unknown) => Error,
): AsyncGenerator<Buffer> {
  let checksum = 0;
  for await (const chunk of stream) {
    checksum = crc32(chunk, checksum);
    yield chunk;
  }
  if (checksum !== entry.crc32) throw broken("a member fails its checksum");
}
