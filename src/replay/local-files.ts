import { readdir, stat } from "node:fs/promises";
import { basename, join, resolve } from "node:path";
import { glob, isDynamicPattern } from "tinyglobby";
import { codeOf, InputError } from "../errors.ts";
import { unreadableFileError } from "../files/read.ts";
import { type LocalFile, memberKindOf } from "./reading/local-file.ts";

/** Ends a loop of links. */
const MAX_DEPTH = 8;

/** The files that a path, a folder or a glob names. A name that exists is never taken for a pattern. */
export async function localFilesOf(source: string): Promise<LocalFile[]> {
  const found = await stat(source).catch((error) => {
    if (codeOf(error) === "ENOENT" && isDynamicPattern(source)) return undefined;
    throw unreadableFileError(source, error);
  });
  if (found && !found.isDirectory()) return [localFile(source, source, "named")];

  const paths = found ? [source] : await glob(source, { onlyFiles: false, expandDirectories: false, absolute: true });
  const files = (await Promise.all(paths.sort().map((path) => filesUnder(path, source, path === source)))).flat();
  if (files.length > 0) return [...new Map(files.map((file) => [file.path, file])).values()];
  throw new InputError(
    found
      ? `${source} holds no Parquet, CSV, gzip or zip file: name a folder that does.`
      : `${source} does not exist, and no trip file matches it as a pattern: check the path.`,
  );
}

function localFile(path: string, source: string, kind: LocalFile["kind"]): LocalFile {
  return { path, name: basename(path), source: resolve(source), shownName: path, kind };
}

/** Leaves out what Spark, Delta Lake and operating systems put beside the data: names that begin with _ or a dot. */
async function filesUnder(path: string, source: string, isNamed: boolean, depth = 0): Promise<LocalFile[]> {
  const name = basename(path);
  if (!isNamed && /^[_.]/.test(name)) return [];
  try {
    if (!(await stat(path)).isDirectory()) {
      const kind = memberKindOf(name);
      return kind ? [localFile(path, source, kind)] : [];
    }
    const children = depth < MAX_DEPTH ? (await readdir(path)).sort() : [];
    return (await Promise.all(children.map((child) => filesUnder(join(path, child), source, false, depth + 1)))).flat();
  } catch (error) {
    throw unreadableFileError(path, error);
  }
}
