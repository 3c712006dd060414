import { ClassicLevel } from "classic-level";
import { assertKnownFormat } from "../runtime/format.ts";
import type { Catalogue, SegmentRef } from "./catalogue.ts";
import { CommitCountFile } from "./commit-count.ts";
import { damaged, explained } from "./failures.ts";
import { CHECKSUM_BYTES, isIntact, withChecksum } from "./segment.ts";

/**
 * Every commit writes this key, so it must sort next to the newest segments. If it sorted before the oldest, each new
 * LevelDB file would overlap all the others, and each compaction would rewrite them all.
 */
const CATALOGUE_KEY = "~catalogue";

const segmentKey = (id: number) => `segment/${String(id).padStart(16, "0")}`;

/** The part of a lasting log that is in LevelDB: its catalogue and its small segments. */
export class LevelFolder {
  private constructor(
    private readonly db: ClassicLevel<string, Buffer>,
    private readonly isSynced: boolean,
    private readonly commitCountFile: CommitCountFile,
    private readonly countedCommits: number,
  ) {}

  static async open(folder: string, isSynced: boolean): Promise<LevelFolder> {
    const commitCountFile = new CommitCountFile(folder);
    const commitCount = await commitCountFile.read();
    // Opening rewrites some of LevelDB's files, which a newer format may not even have.
    if (commitCount) assertKnownFormat(commitCount.format, folder);
    // Most values are replaced within seconds, so compressing them does not pay.
    const db = new ClassicLevel<string, Buffer>(folder, {
      createIfMissing: !commitCount,
      valueEncoding: "buffer",
      compression: false,
      writeBufferSize: 8 * 2 ** 20,
      maxFileSize: 8 * 2 ** 20,
      maxOpenFiles: 74,
    });
    await explained(
      folder,
      db.open().catch((error) => Promise.reject(error.cause ?? error)),
    );
    return new LevelFolder(db, isSynced, commitCountFile, commitCount?.commits ?? 0);
  }

  /** Gives undefined for a new log. */
  async readCatalogue(): Promise<Catalogue | undefined> {
    const folder = this.db.location;
    const stored = await explained(folder, this.db.get(CATALOGUE_KEY));
    if (!stored && (await this.db.keys({ limit: 1 }).all()).length > 0) throw damaged(folder, "its catalogue is gone");
    if (stored && !isIntact(stored)) throw damaged(folder, "its catalogue fails its checksum");
    const catalogue: Catalogue | undefined = stored && JSON.parse(stored.toString("utf8", CHECKSUM_BYTES));
    if (catalogue) assertKnownFormat(catalogue.format, folder);
    const lostCommits = this.countedCommits - (catalogue?.commits ?? 0);
    if (lostCommits > 0) throw damaged(folder, `its last ${lostCommits === 1 ? "commit is" : "commits are"} gone`);
    // Formats 1 and 2 call it `keeps`.
    for (const { spec } of Object.values(catalogue?.topics ?? {})) spec.retention ??= Reflect.get(spec, "keeps");
    return catalogue;
  }

  readSegment(id: number): Promise<Buffer | undefined> {
    return this.db.get(segmentKey(id), { fillCache: false });
  }

  async write(catalogue: Catalogue, added: Map<SegmentRef, Buffer>, removed: SegmentRef[]): Promise<void> {
    // The dots make room for the checksum.
    const batch = this.db.batch().put(CATALOGUE_KEY, withChecksum(Buffer.from(`....${JSON.stringify(catalogue)}`)));
    for (const [{ id, isFile }, segment] of added) if (!isFile) batch.put(segmentKey(id), segment);
    for (const { id, isFile } of removed) if (!isFile) batch.del(segmentKey(id));
    await explained(this.db.location, batch.write({ sync: this.isSynced }));
    if (this.isSynced) await explained(this.db.location, this.commitCountFile.write(catalogue));
  }

  /** LevelDB frees the space of deleted segments only when it compacts, so a folder that stays is compacted now. */
  async close(): Promise<void> {
    if (this.isSynced && this.db.status === "open") await this.db.compactRange("a", "z");
    await Promise.all([this.db.close(), this.commitCountFile.close()]);
  }
}
