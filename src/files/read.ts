import { readFile, stat } from "node:fs/promises";
import { gunzipSync } from "node:zlib";
import { codeOf, InputError, messageOf } from "../errors.ts";

const MAX_WHOLE_FILE_BYTES = 256 * 2 ** 20;

export function isGzip(head: Uint8Array): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

export function emptyFileError(name: string): InputError {
  return new InputError(`${name} is empty: export or download it again.`);
}

function tooLargeError(name: string): InputError {
  return new InputError(`${name} holds over ${MAX_WHOLE_FILE_BYTES / 2 ** 20} MB: check that it is the right file.`);
}

/** Turns the error of opening or unpacking a file into a sentence. */
export function unreadableFileError(name: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  switch (codeOf(error)) {
    case "ENOENT":
    case "ENOTDIR":
      return new InputError(`${name} does not exist: check the path.`);
    case "EACCES":
    case "EPERM":
      return new InputError(`${name} may not be read by this user: check its permissions.`);
    case "EISDIR":
      return new InputError(`${name} is a folder: name a file in it.`);
    case "ERR_BUFFER_TOO_LARGE":
      return tooLargeError(name);
    case "Z_BUF_ERROR":
    case "Z_DATA_ERROR":
      return new InputError(`${name} is a cut-off or damaged archive (${messageOf(error)}): get it again.`);
    default:
      return new InputError(`${name} cannot be read (${messageOf(error)}): check the file.`);
  }
}

/** The content of a file that fits in memory, unpacked if it is gzipped. */
export async function readWhole(path: string): Promise<Buffer> {
  try {
    if ((await stat(path)).size > MAX_WHOLE_FILE_BYTES) throw tooLargeError(path);
    const stored = await readFile(path);
    const content = isGzip(stored) ? gunzipSync(stored, { maxOutputLength: MAX_WHOLE_FILE_BYTES }) : stored;
    if (content.length === 0) throw emptyFileError(path);
    return content;
  } catch (error) {
    throw unreadableFileError(path, error);
  }
}
