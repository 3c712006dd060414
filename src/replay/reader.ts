import type { Reporter } from "../reporter.ts";
import { Thread } from "../threads.ts";
import type { ReaderFunctions } from "./reader-thread.ts";

/** Checks trip files, and turns them into records that are ready to commit. */
export type Reader = Thread<ReaderFunctions>;

export function createReader(reporter: Reporter): Reader {
  return new Thread("src/replay/reader-thread.js", reporter);
}

/** Also removes its temporary files. */
export async function closeReader(reader: Reader): Promise<void> {
  await reader.call("close").finally(() => reader.stop());
}
