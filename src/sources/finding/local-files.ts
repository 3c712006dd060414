import { existsSync } from "node:fs";
import { readdir, realpath, stat } from "node:fs/promises";
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { twoAtOnce } from "../../concurrency/two-at-once.ts";
import { unreadableFileError } from "../../files/read.ts";
import { codeOf, InputError } from "../../messages/errors.ts";
import type { DeltaTable, LocalFile } from "../reading/local-file.ts";
import type { Workspace } from "../workspace.ts";
import type { DeltaTables, FoundDeltaTable } from "./delta-tables.ts";
import { type FileTree, isHidden } from "./file-tree.ts";

const pathOf = (names: string[]) => names.join(sep) + (names.length === 1 ? sep : "");

/** A path on the disk is absolute, so its first name is the drive on Windows, and empty elsewhere. */
export const DISK: FileTree = {
  namesIn: async (folder) => (folder.length > 1 ? readdir(pathOf(folder)).catch(() => []) : []),
  pathOnDisk: async (file) => pathOf(file),
  shownNameOf(path) {
    const near = relative("", pathOf(path));
    return near === "" || near.startsWith("..") ? pathOf(path) : near;
  },
};

/** The files that a path, a folder or a glob names. A name that exists is never taken for a pattern. */
export async function localFilesOf(source: string, tables: DeltaTables): Promise<LocalFile[]> {
  const found = await stat(source).catch(async (error) => {
    if (codeOf(error) === "ENOENT" && (await import("tinyglobby")).isDynamicPattern(withSlashes(source)))
      return undefined;
    throw unreadableFileError(source, error);
  });
  const { workspace } = tables;
  workspace.assertOpen();
  let paths = [source];
  if (!found) paths = await filesMatching(source, workspace);
  else if (found.isDirectory()) paths = await filesUnder(source, [], workspace);
  if (paths.length === 0) {
    throw new InputError(
      found
        ? `${source} holds no file, apart from any hidden ones: name a folder of trips.`
        : `${source} does not exist, and no file matches it as a pattern: check the path.`,
    );
  }

  // A shell expands `out/*` to Spark's empty files too, so those count as found, and may be skipped.
  const isNamed = found && !found.isDirectory() && !/^(_SUCCESS$|part-\d{5})/.test(basename(source));
  const asWritten = new Map(paths.map((path) => [resolve(path), path]));
  const current = await tables.currentFiles(
    [...asWritten.keys()].map((path) => path.split(sep)),
    isNamed,
  );
  return current.map(({ path: names, folderValues, table }) => {
    const path = asWritten.get(pathOf(names))!;
    // Each file is its own source, since its folder may hold other files by the time that a replay resumes.
    const file = { path, name: basename(path), source: pathOf(names), shownName: path, folderValues };
    return { ...file, kind: isNamed ? "named" : "found", table: table && onDisk(table) };
  });
}

const tablesOnDisk = new WeakMap<FoundDeltaTable, DeltaTable>();

function onDisk(table: FoundDeltaTable): DeltaTable {
  const folder = pathOf(table.folder);
  if (!tablesOnDisk.has(table))
    tablesOnDisk.set(table, { folder, files: [...table.files.keys()].map((file) => join(folder, file)) });
  return tablesOnDisk.get(table)!;
}

const withSlashes = (source: string) => source.replaceAll("\\", "/");

/** Outside Windows a backslash is an escape, and a separator only where that matches nothing. */
async function filesMatching(source: string, workspace: Workspace): Promise<string[]> {
  // The pattern begins after the last folder that exists, whatever characters that folder has in its name.
  let folder = dirname(source);
  while (!existsSync(folder) && folder !== dirname(folder)) folder = dirname(folder);
  const pattern = relative(folder, source).replaceAll(sep, "/");
  const { glob } = await import("tinyglobby");
  const matches = await glob(pattern, { cwd: folder, onlyFiles: false, expandDirectories: false });
  if (matches.length === 0 && source.includes("\\")) return filesMatching(withSlashes(source), workspace);
  const wanted = matches.filter((match) => !match.split("/").some(isHidden)).sort();
  return (await twoAtOnce(wanted, (match) => filesUnder(join(folder, match), [], workspace))).flat();
}

/** `ancestors` are the real paths of the folders on the way here, which end a loop of links. */
async function filesUnder(path: string, ancestors: string[], workspace: Workspace): Promise<string[]> {
  workspace.assertOpen();
  try {
    if (!(await stat(path)).isDirectory()) return [path];
    const real = await realpath(path);
    const children = ancestors.includes(real) ? [] : (await readdir(path)).filter((name) => !isHidden(name)).sort();
    return (
      await twoAtOnce(children, (child) => filesUnder(join(path, child), [...ancestors, real], workspace))
    ).flat();
  } catch (error) {
    throw unreadableFileError(path, error);
  }
}
