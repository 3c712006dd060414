import { mkdir, open, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { codeOf } from "../../messages/errors.ts";

/**
 * Large segments, as plain files. LevelDB would write each of them three times or more, and checksum it every time.
 * A file counts only once a catalogue names it, so the commit is still one LevelDB batch.
 */
export class SegmentFiles {
  constructor(
    private readonly folder: string,
    private readonly isSynced: boolean,
  ) {}

  /** Removes what a crash has left: files of a commit that never came, or that the last commit had let go. */
  async keepOnly(ids: number[]): Promise<void> {
    await mkdir(this.folder, { recursive: true });
    const kept = new Set(ids);
    await this.remove((await readdir(this.folder)).map(Number).filter((id) => !kept.has(id)));
  }

  read(id: number): Promise<Buffer | undefined> {
    return readFile(this.pathOf(id)).catch((error) => (codeOf(error) === "ENOENT" ? undefined : Promise.reject(error)));
  }

  async write(segments: [id: number, segment: Buffer][]): Promise<void> {
    const writes = segments.map(([id, segment]) => writeFile(this.pathOf(id), segment, { flush: this.isSynced }));
    const outcomes = await Promise.allSettled(writes);
    for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
    // A new name outlasts a power cut only once its folder is synced. Windows cannot open a folder, and need not.
    if (!this.isSynced || segments.length === 0 || process.platform === "win32") return;
    const folder = await open(this.folder);
    await folder.sync().finally(() => folder.close());
  }

  async remove(ids: number[]): Promise<void> {
    await Promise.all(ids.map((id) => rm(this.pathOf(id), { force: true })));
  }

  private pathOf(id: number): string {
    return join(this.folder, String(id));
  }
}
