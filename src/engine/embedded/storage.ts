import { join } from "node:path";
import { FORMAT } from "../runtime/format.ts";
import type { Catalogue, SegmentRef } from "./catalogue.ts";
import { damaged, explained } from "./failures.ts";
import type { LevelFolder } from "./level-folder.ts";
import { isIntact } from "./segment.ts";
import { SegmentFiles } from "./segment-files.ts";

/** Readers that keep up find new segments here, and never touch the disk. */
const CACHE_BYTES = 16 * 2 ** 20;

/**
 * What a commit outlasts. A `synced` one waits for the disk, and outlasts a power cut. An `unsynced` one outlasts its
 * process. A `temporary` log is never opened again, so its catalogue and its small segments stay in memory.
 */
export type Durability = "synced" | "unsynced" | "temporary";

/** The embedded log's folder: a catalogue, and the segments that it names. */
export class Storage {
  private readonly cache = new Map<number, Buffer>();
  private cachedBytes = 0;

  /** A temporary log has no `level`. */
  private constructor(
    readonly folder: string,
    readonly durability: Durability,
    private readonly files: SegmentFiles,
    private readonly level: LevelFolder | undefined,
  ) {}

  static async open(folder: string, durability: Durability): Promise<Storage> {
    const isSynced = durability === "synced";
    const files = new SegmentFiles(join(folder, "segments"), isSynced);
    if (durability === "temporary") return new Storage(folder, durability, files, undefined);
    const { LevelFolder } = await import("./level-folder.ts");
    return new Storage(folder, durability, files, await LevelFolder.open(folder, isSynced));
  }

  /** Gives the last commit's catalogue, and removes the files that it does not name. */
  async recover(): Promise<Catalogue> {
    const empty = { format: FORMAT, commits: 0, nextSegmentId: 0, topics: {}, groups: {} };
    const catalogue: Catalogue = (await this.level?.readCatalogue()) ?? empty;
    const refs = Object.values(catalogue.topics).flatMap(({ partitions }) => partitions.flatMap((one) => one.segments));
    await explained(this.folder, this.files.keepOnly(refs.map(({ id }) => id)));
    return catalogue;
  }

  /** Gives undefined for a segment that has been deleted. */
  async readSegment({ id, isFile }: SegmentRef): Promise<Buffer | undefined> {
    const cached = this.cache.get(id);
    if (cached) return cached;
    const stored = await explained(this.folder, isFile ? this.files.read(id) : this.level!.readSegment(id));
    if (stored && !isIntact(stored)) throw damaged(this.folder, `segment ${id} fails its checksum`);
    return stored;
  }

  /** Files first, then one LevelDB batch, which makes all of it true or none, and only then are old files removed. */
  async write(catalogue: Catalogue, added: Map<SegmentRef, Buffer>, removed: SegmentRef[]): Promise<void> {
    const files = [...added].filter(([{ isFile }]) => isFile);
    await explained(this.folder, this.files.write(files.map(([{ id }, segment]) => [id, segment])));
    await this.level?.write(catalogue, added, removed);
    await explained(this.folder, this.files.remove(removed.filter(({ isFile }) => isFile).map(({ id }) => id)));
    for (const [{ id }, segment] of added) {
      this.cache.set(id, segment);
      this.cachedBytes += segment.length;
    }
    for (const { id } of removed) this.evict(id);
    for (const oldest of this.cache.keys()) {
      if (this.cachedBytes <= CACHE_BYTES) break;
      this.evict(oldest);
    }
  }

  async close(): Promise<void> {
    await this.level?.close();
  }

  private evict(id: number): void {
    this.cachedBytes -= this.cache.get(id)?.length ?? 0;
    this.cache.delete(id);
  }
}
