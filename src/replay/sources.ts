import { basename, resolve } from "node:path";
import { InputError } from "../errors.ts";
import type { Reporter } from "../reporter.ts";
import { checkFile, type ReadOptions } from "./reading/check-file.ts";
import { SAMPLE, sampleFile } from "./sample/sample-file.ts";
import type { TripFile } from "./trip-file.ts";
import type { Workspace } from "./workspace.ts";

export async function checkSources(workspace: Workspace, sources: string[], options: ReadOptions, reporter: Reporter) {
  const files: TripFile[] = [];
  for (const source of sources) {
    const local = { path: source, name: basename(source), source: resolve(source), shownName: source };
    const file = source === SAMPLE ? sampleFile() : await checkFile(workspace, local, options, reporter);
    if (!file) throw new InputError(`${source} has no trips, only column names: export or download it again.`);
    files.push(file);
  }
  return files;
}
