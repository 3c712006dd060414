import { createReadStream, statSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { isatty } from "node:tty";
import { groupedBy } from "../../basics/grouped-by.ts";
import { twoAtOnce } from "../../concurrency/two-at-once.ts";
import { openContent } from "../../files/content.ts";
import { isZip, SPREADSHEET } from "../../files/kinds.ts";
import { assertModestExpansion, emptyFileError, unreadableFileError } from "../../files/read.ts";
import { openZip, type Zip } from "../../files/zip.ts";
import { InputError } from "../../messages/errors.ts";
import { listOfFiles, partOf, progressNotes } from "../progress-notes.ts";
import { type Checking, checkFile } from "../reading/check-file.ts";
import type { LocalFile } from "../reading/local-file.ts";
import { NotTripsError } from "../reading/not-trips.ts";
import type { TripFile } from "../trip-file.ts";
import type { Workspace } from "../workspace.ts";
import { DeltaTables } from "./delta-tables.ts";
import { type FileTree, isHidden } from "./file-tree.ts";

/** An unfinished download begins with sound trips, so only its name tells that the rest is missing. */
const UNFINISHED_DOWNLOAD = /\.(part|partial|crdownload|download|tmp)$/i;
/** Notes and code often list the columns of the trips beside them, which looks like a header above damaged rows. */
const NOTES_OR_CODE = /^(readme|notes)\b|\.(md|rst|log|sql|py|r|ipynb|scala|sh|js|ts|ya?ml|toml)$/i;
const MARKDOWN_TABLE_RULE = /^ *\|? *:?-{2,}:? *\|/m;
/** Citi Bike ships a year as a zip of monthly zips. */
const MAX_ARCHIVE_DEPTH = 3;

/** The archives that a file lies in. `total` is of the outermost one. */
interface Unpacking {
  depth: number;
  total: { name: string; packedBytes: number; unpackedBytes: number };
}

interface LeftOut {
  file: LocalFile;
  error: NotTripsError;
}

type Checked = TripFile | LeftOut;

/** The trip files among one source's files, and in its archives. A trip file with no rows gives none. */
export async function tripFilesIn(
  files: LocalFile[],
  checking: Checking,
  onChecked = (_file: LocalFile) => {},
): Promise<TripFile[]> {
  const checkOne = (file: LocalFile) =>
    checking.workspace.finishing(checkOrLeaveOut(file, checking)).finally(() => onChecked(file));
  const found = (await twoAtOnce(files, checkOne)).flat();
  const leftOut = found.filter((one) => "error" in one);
  if (leftOut.length === 0) return found as TripFile[];
  const list = listOfFiles(leftOut.map(({ file, error }) => `${file.shownName} (${error.reason})`));
  const advice = "If a table does hold trips, name its columns with --column FIELD=NAME.";
  if (leftOut.length === found.length)
    throw leftOut.length === 1 ? leftOut[0]!.error : new InputError(`No trips are in ${list}. ${advice}`);
  checking.reporter.warn(`Left out, as not trips: ${list}. ${advice}`);
  return found.filter((one): one is TripFile => !("error" in one));
}

async function checkOrLeaveOut(file: LocalFile, checking: Checking, outer?: Unpacking): Promise<Checked[]> {
  try {
    return await check(file, checking, outer);
  } catch (error) {
    // A check that was broken off says nothing about the file.
    checking.workspace.assertOpen();
    if (file.kind === "named") throw error;
    if (error instanceof NotTripsError) return [{ file, error }];
    if (error instanceof InputError && NOTES_OR_CODE.test(file.name))
      return [{ file, error: new NotTripsError(error.message, "notes or code") }];
    throw error;
  }
}

async function check(file: LocalFile, checking: Checking, outer?: Unpacking): Promise<Checked[]> {
  const { workspace, reporter } = checking;
  if (file.kind === "found" && UNFINISHED_DOWNLOAD.test(file.name))
    throw new NotTripsError(`${file.shownName} is an unfinished download: wait for it.`, "an unfinished download");
  const path = await seekable(file, workspace);
  const content = await openContent(path, file.shownName);
  if (content.head.length === 0) {
    if (file.kind === "named") throw emptyFileError(file.shownName);
    reporter.info(`Skipping ${file.shownName}: it is empty.`);
    return [];
  }
  if (file.kind === "found" && NOTES_OR_CODE.test(file.name) && MARKDOWN_TABLE_RULE.test(content.head.toString()))
    throw new NotTripsError(
      `${file.shownName} is a document: if its table holds trips, name it by itself.`,
      "a document",
    );
  if (!isZip(content.head)) {
    const chunks = () => workspace.whileOpen(content.chunks());
    const checked = await checkFile(file, { ...content, chunks }, checking);
    if (!checked && file.kind === "found") reporter.info(`Skipping ${file.shownName}: it has no rows.`);
    return checked ? [checked] : [];
  }
  if (content.gzipped)
    throw new InputError(`${file.shownName} is an archive within an archive: unpack the outer one first.`);
  const zip = await openZip(path, file.shownName);
  try {
    if (zip.members.some(({ name }) => name === "[Content_Types].xml" || name === "mimetype"))
      throw new NotTripsError(`${file.shownName} seems to be ${SPREADSHEET}.`, SPREADSHEET);
    if (outer?.depth === MAX_ARCHIVE_DEPTH)
      throw new InputError(`${file.shownName} lies ${MAX_ARCHIVE_DEPTH} archives deep: unpack the outer one first.`);
    // Each archive alone may be modest, and all of them together fill the disk.
    const total = outer?.total ?? { name: file.shownName, packedBytes: content.stamp.size, unpackedBytes: 0 };
    total.unpackedBytes += zip.members.reduce((sum, { bytes }) => sum + bytes, 0);
    assertModestExpansion(total.packedBytes, total.unpackedBytes, total.name);
    return await membersOf(file, zip, checking, { depth: (outer?.depth ?? 0) + 1, total });
  } finally {
    zip.close();
  }
}

/** A pipe can be read only once, so what comes through it is kept in a file. */
async function seekable({ path, shownName, kind }: LocalFile, workspace: Workspace): Promise<string> {
  try {
    const found = statSync(path);
    if (kind === "found" && !found.isFile())
      throw new NotTripsError(`${shownName} is a pipe or a device: name it by itself.`, "a pipe or a device");
    if (path === "/dev/stdin" && isatty(0))
      throw new InputError("/dev/stdin is the terminal: pipe the trips in, or name their file.");
    // A program that starts this one may feed it through a socket, which cannot be opened by name.
    const isInputSocket = path === "/dev/stdin" && found.isSocket();
    if (!found.isFIFO() && !isInputSocket) return path;
    const copy = workspace.newFilePath();
    const input = createReadStream(path, isInputSocket ? { fd: 0, autoClose: false } : {});
    await writeFile(copy, workspace.whileOpen(input));
    return copy;
  } catch (error) {
    throw unreadableFileError(shownName, error);
  }
}

async function membersOf(archive: LocalFile, zip: Zip, checking: Checking, unpacking: Unpacking): Promise<Checked[]> {
  const paths = zip.members
    .map(({ name }) => name)
    .sort()
    .map((name) => name.split("/"))
    .filter((path) => !path.some((name) => name !== "." && isHidden(name)));
  if (paths.length === 0)
    throw new NotTripsError(`${archive.shownName} holds no file: name an archive of trips.`, "an empty archive");

  const tree = treeOf(zip, archive.shownName, checking.workspace);
  const found: Checked[] = [];
  const current = await new DeltaTables(tree, checking.workspace, checking.reporter).currentFiles(paths);
  const noteProgress = progressNotes(checking.reporter);
  for (const [index, { path, folderValues }] of current.entries()) {
    noteProgress(() => `Checked ${partOf(index, current.length)} files in ${archive.shownName}.`);
    const member: LocalFile = {
      path: await tree.pathOnDisk(path),
      name: path.at(-1)!,
      source: archive.source,
      shownName: tree.shownNameOf(path),
      kind: paths.length === 1 ? archive.kind : "found",
      folderValues: [...(archive.folderValues ?? []), ...folderValues],
    };
    found.push(...(await checkOrLeaveOut(member, checking, unpacking)));
  }
  return found;
}

/** Members are unpacked under names of our own, so no name in an archive can reach outside the temporary folder. */
function treeOf(zip: Zip, shownName: string, workspace: Workspace): FileTree {
  const members = new Map(zip.members.map((member) => [member.name, member]));
  if (members.size < zip.members.length)
    throw new InputError(`${shownName} has two members of one name: pack the files again.`);
  const paths = zip.allNames.map((name) => name.split("/"));
  const steps = paths.flatMap((path) => path.map((name, depth) => ({ name, folder: path.slice(0, depth).join("/") })));
  const stepsFrom = groupedBy(steps, ({ folder }) => folder);
  return {
    namesIn: async (folder) => stepsFrom(folder.join("/")).flatMap(({ name }) => name || []),
    async pathOnDisk(file) {
      const member = members.get(file.join("/"));
      if (!member) throw new InputError(`${shownName} lacks ${file.join("/")}: pack the files again.`);
      const path = workspace.newFilePath();
      await writeFile(path, workspace.whileOpen(member.open()));
      return path;
    },
    shownNameOf: (path) => (path.length > 0 ? `${path.join("/")} in ${shownName}` : shownName),
  };
}
