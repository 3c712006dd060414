import { basename, resolve } from "node:path";
import { InputError } from "../errors.ts";
import type { Reader } from "./reader.ts";
import type { ReadOptions } from "./reading/check-file.ts";
import type { FileFacts } from "./trip-file.ts";

export async function checkSources(reader: Reader, sources: string[], options: ReadOptions) {
  const files: FileFacts[] = [];
  for (const source of sources) {
    const local = { path: source, name: basename(source), source: resolve(source), shownName: source };
    const [file] =
      source === "sample" ? [await reader.call("checkSample")] : await reader.call("checkFile", local, options);
    if (!file) throw new InputError(`${source} has no trips, only column names: export or download it again.`);
    files.push(file);
  }
  return files;
}
