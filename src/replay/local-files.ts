import { existsSync } from "node:fs";
import { readdir, stat } from "node:fs/promises";
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { glob, isDynamicPattern } from "tinyglobby";
import { codeOf, InputError } from "../errors.ts";
import { unreadableFileError } from "../files/read.ts";
import { type LocalFile, memberKindOf } from "./reading/local-file.ts";

/** Ends a loop of links. */
const MAX_DEPTH = 8;

/** What Spark, Delta Lake and operating systems put beside the data. */
const isBookkeeping = (name: string) => /^[_.]/.test(name);

/** The files that a path, a folder or a glob names. A name that exists is never taken for a pattern. */
export async function localFilesOf(source: string): Promise<LocalFile[]> {
  const found = await stat(source).catch((error) => {
    if (codeOf(error) === "ENOENT" && isDynamicPattern(source)) return undefined;
    throw unreadableFileError(source, error);
  });
  // A shell turns `out/*` into Spark's empty files too.
  if (found && !found.isDirectory())
    return [localFile(source, /^(_SUCCESS$|part-\d{5})/.test(basename(source)) ? "found" : "named")];

  const files = found ? await filesUnder(source, undefined) : await filesMatching(source);
  if (files.length > 0) return files;
  throw new InputError(
    found
      ? `${source} holds no Parquet, CSV, gzip or zip file: name a folder that does.`
      : `${source} does not exist, and no trip file matches it as a pattern: check the path.`,
  );
}

/** Each file is its own source, since its folder may hold other files by the time that a replay resumes. */
function localFile(path: string, kind: LocalFile["kind"]): LocalFile {
  return { path, name: basename(path), source: resolve(path), shownName: path, kind };
}

/** The pattern begins after the last folder that exists, whatever characters that folder has in its name. */
async function filesMatching(source: string): Promise<LocalFile[]> {
  let folder = dirname(source);
  while (!existsSync(folder) && folder !== dirname(folder)) folder = dirname(folder);
  const pattern = relative(folder, source).replaceAll(sep, "/");
  const matches = await glob(pattern, { cwd: folder, onlyFiles: false, expandDirectories: false });
  const wanted = matches.filter((match) => !match.split("/").some(isBookkeeping)).sort();
  // A pattern that spells an ending out, such as *.dat, asks for those files.
  const otherKind = /\.\w+$/.test(pattern) ? "doubtful" : undefined;
  const files = await Promise.all(wanted.map((match) => filesUnder(join(folder, match), otherKind)));
  return [...new Map(files.flat().map((file) => [file.source, file])).values()];
}

async function filesUnder(path: string, otherKind: "doubtful" | undefined, depth = 0): Promise<LocalFile[]> {
  try {
    if (!(await stat(path)).isDirectory()) {
      const kind = memberKindOf(basename(path)) ?? otherKind;
      return kind ? [localFile(path, kind)] : [];
    }
    const children = depth < MAX_DEPTH ? (await readdir(path)).filter((name) => !isBookkeeping(name)).sort() : [];
    return (await Promise.all(children.map((child) => filesUnder(join(path, child), undefined, depth + 1)))).flat();
  } catch (error) {
    throw unreadableFileError(path, error);
  }
}
