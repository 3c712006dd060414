// What can go wrong with the embedded log's folder, as sentences.

import { codeOf, InputError, messageOf } from "../../messages/errors.ts";

export class FolderHeldError extends InputError {}
export class UnwritableFolderError extends InputError {}

export function damaged(folder: string, cause: string): Error {
  return new Error(
    `The log in ${folder} is damaged (${cause}): restore it from a copy, or delete it and replay again.`,
  );
}

/** For an error of LevelDB or of the file system. */
function explain(folder: string, error: unknown): Error {
  const cause = messageOf(error);
  if (codeOf(error) === "LEVEL_LOCKED") {
    return new FolderHeldError(`${folder} is in use by another process: stop that one, or ask its server with --url.`);
  }
  if (codeOf(error) === "LEVEL_CORRUPTION") return damaged(folder, cause);
  if (/create_if_missing|(\.ldb|\.sst|MANIFEST-[^/]*): (no such file|invalid argument)/i.test(cause)) {
    return damaged(folder, "one of its files is gone or cut off");
  }
  if (/no space left|quota exceeded/i.test(cause)) {
    return new Error(`The disk that holds ${folder} is full: free some space and run the same command again.`);
  }
  if (/permission denied|not permitted|read-only file system|not a directory|EEXIST|ENOENT/i.test(cause)) {
    return new UnwritableFolderError(
      `${folder} cannot be written (${cause}): give --data a folder that you may write to.`,
    );
  }
  return new Error(`The log in ${folder} cannot be used (${cause}): check the disk and run the same command again.`);
}

export function explained<Result>(folder: string, work: Promise<Result>): Promise<Result> {
  return work.catch((error) => Promise.reject(explain(folder, error)));
}
