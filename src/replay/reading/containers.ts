import { createReadStream } from "node:fs";
import { stat, writeFile } from "node:fs/promises";
import { InputError, messageOf } from "../../errors.ts";
import { openContent } from "../../files/content.ts";
import { isZip, SPREADSHEET } from "../../files/kinds.ts";
import { emptyFileError, unreadableFileError } from "../../files/read.ts";
import { openZip } from "../../files/zip.ts";
import type { Reporter } from "../../reporter.ts";
import type { TripFile } from "../trip-file.ts";
import type { Workspace } from "../workspace.ts";
import { checkFile, type ReadOptions } from "./check-file.ts";
import { type LocalFile, memberKindOf } from "./local-file.ts";

interface Checking {
  workspace: Workspace;
  options: ReadOptions;
  reporter: Reporter;
}

/** The trip files in a file: itself, the members of a zip archive, or none where it has no rows. */
export async function tripFilesIn(file: LocalFile, checking: Checking, isMember = false): Promise<TripFile[]> {
  try {
    return await check(file, checking, isMember);
  } catch (error) {
    // A check that was broken off says nothing about the file.
    checking.workspace.assertOpen();
    if (file.kind !== "doubtful" || !(error instanceof InputError)) throw error;
    checking.reporter.warn(`Left out: ${messageOf(error)}`);
    return [];
  }
}

async function check(file: LocalFile, checking: Checking, isMember: boolean): Promise<TripFile[]> {
  const { workspace, options, reporter } = checking;
  const path = await seekable(file, workspace);
  const content = await openContent(path, file.shownName);
  if (content.head.length === 0) {
    if (file.kind === "named") throw emptyFileError(file.shownName);
    reporter.info(`Skipping ${file.shownName}: it is empty.`);
    return [];
  }
  if (!isZip(content.head)) {
    const chunks = () => workspace.whileOpen(content.chunks());
    const checked = await checkFile(workspace, { ...file, path }, { ...content, chunks }, options, reporter);
    return checked ? [checked] : [];
  }
  if (isMember || content.gzipped)
    throw new InputError(`${file.shownName} is an archive within an archive: unpack the outer one first.`);
  return membersOf({ ...file, path }, checking);
}

/** A pipe can be read only once, so what comes through it is kept in a file. */
async function seekable({ path, shownName }: LocalFile, workspace: Workspace): Promise<string> {
  try {
    const found = await stat(path);
    // A program that starts this one may feed it through a socket, which cannot be opened by name.
    const isInputSocket = path === "/dev/stdin" && found.isSocket();
    if (!found.isFIFO() && !isInputSocket) return path;
    const copy = workspace.newFilePath();
    await writeFile(
      copy,
      workspace.whileOpen(createReadStream(path, isInputSocket ? { fd: 0, autoClose: false } : {})),
    );
    return copy;
  } catch (error) {
    throw unreadableFileError(shownName, error);
  }
}

/** Members are unpacked under names of our own, so no name in an archive can reach outside the temporary folder. */
async function membersOf(archive: LocalFile, checking: Checking): Promise<TripFile[]> {
  const zip = await openZip(archive.path, archive.shownName);
  try {
    if (zip.members.some(({ name }) => name === "[Content_Types].xml" || name === "mimetype")) {
      throw new InputError(`${archive.shownName} seems to be ${SPREADSHEET}.`);
    }
    const members = zip.members
      .map((member) => ({ ...member, baseName: member.name.split("/").at(-1)! }))
      .filter(({ name, baseName }) => !/(^|\/)_/.test(name) && (zip.members.length === 1 || memberKindOf(baseName)))
      .sort((a, b) => (a.name < b.name ? -1 : 1));
    if (members.length === 0)
      throw new InputError(`${archive.shownName} holds no Parquet or CSV file: name an archive of trips.`);

    const files: TripFile[] = [];
    for (const { name, baseName, open } of members) {
      const path = checking.workspace.newFilePath();
      await writeFile(path, checking.workspace.whileOpen(await open()));
      const kind = members.length === 1 ? archive.kind : memberKindOf(baseName)!;
      const member = {
        path,
        name: baseName,
        source: archive.source,
        shownName: `${name} in ${archive.shownName}`,
        kind,
      };
      files.push(...(await tripFilesIn(member, checking, true)));
    }
    return files;
  } finally {
    zip.close();
  }
}
