import { join } from "node:path";
import { FORMAT } from "../runtime/format.ts";
import type { Catalogue, SegmentRef } from "./catalogue.ts";
import { damaged, explained } from "./failures.ts";
import type { LevelFolder } from "./level-folder.ts";
import { isIntact } from "./segment.ts";
import { SegmentFiles } from "./segment-files.ts";

/** Readers that keep up find new segments here, and never touch the disk. */
const CACHE_BYTES = 16 * 2 ** 20;

/** The embedded log's folder: a catalogue, and the segments that it names. */
export class Storage {
  private readonly cache = new Map<number, Buffer>();
  private cachedBytes = 0;

  /** A temporary log has no `level`: nobody opens it again, and it holds its small segments in memory. */
  private constructor(
    readonly folder: string,
    private readonly files: SegmentFiles,
    private readonly level: LevelFolder | undefined,
  ) {}

  /** A `durable` commit waits for the disk, and so outlasts a power cut. */
  static async open(folder: string, durable: boolean, isTemporary: boolean): Promise<Storage> {
    const level = isTemporary ? undefined : await (await import("./level-folder.ts")).LevelFolder.open(folder, durable);
    return new Storage(folder, new SegmentFiles(join(folder, "segments"), durable), level);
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
