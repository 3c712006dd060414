import { copyFile, symlink } from "node:fs/promises";
import { join, resolve } from "node:path";
import { DuckDb, type DuckDbChunk, type DuckDbColumn, isPattern, sqlText } from "../files/duckdb.ts";

const INTERRUPT_INTERVAL_MS = 20;

/** A replay's DuckDB, and a temporary folder for unpacked files and for sorts that spill. */
export class Workspace {
  private files = 0;
  private isClosing = false;
  private readonly underWay = new Set<Promise<unknown>>();

  private constructor(private readonly duckDb: DuckDb) {}

  static async open(): Promise<Workspace> {
    // Rows are taken in order, so a second thread of DuckDB's gains nothing. It only spins while it waits.
    return new Workspace(await DuckDb.open(1));
  }

  chunksOf(sql: string): AsyncGenerator<DuckDbChunk> {
    this.assertOpen();
    return this.duckDb.chunksOf(sql);
  }

  /** Passes chunks on until the workspace closes, so that a pass over a large file does not hold up a stop. */
  async *whileOpen<Chunk>(chunks: AsyncIterable<Chunk>): AsyncGenerator<Chunk> {
    for await (const chunk of chunks) {
      this.assertOpen();
      yield chunk;
    }
  }

  assertOpen(): void {
    if (this.isClosing) throw new Error("The replay has stopped.");
  }

  /**
   * Makes `close` wait for some work, even if its caller has given up on it. A thread that ends while DuckDB works for
   * it aborts the whole process.
   */
  finishing<Result>(work: Promise<Result>): Promise<Result> {
    this.underWay.add(work);
    return work.finally(() => this.underWay.delete(work));
  }

  async query(sql: string): Promise<string[][]> {
    this.assertOpen();
    return this.finishing(this.duckDb.rowsOf(sql));
  }

  async columnsOf(sql: string): Promise<DuckDbColumn[]> {
    this.assertOpen();
    return this.finishing(this.duckDb.columnsOf(sql));
  }

  newFilePath(): string {
    return join(this.duckDb.folder, `file-${this.files++}`);
  }

  /** A path as an SQL literal. A file whose path looks like a pattern gets a plain second name. */
  async literalFor(path: string): Promise<string> {
    if (!isPattern(resolve(path))) return sqlText(resolve(path));
    const link = this.newFilePath();
    await symlink(resolve(path), link).catch(() => copyFile(path, link));
    return sqlText(link);
  }

  /** Breaks off the work under way, such as the check of a large file. */
  async close(): Promise<void> {
    this.isClosing = true;
    const interrupts = setInterval(() => this.duckDb.interrupt(), INTERRUPT_INTERVAL_MS);
    while (this.underWay.size > 0) await Promise.allSettled(this.underWay);
    clearInterval(interrupts);
    await this.duckDb.close();
  }
}
