import { rm } from "node:fs/promises";
import { join } from "node:path";
import type { Connection, Database, DataChunk, LogicalType } from "@duckdb/node-bindings";
import { DuckDbAppender } from "./duckdb-appender.ts";
import { duckdb } from "./duckdb-bindings.ts";
import { temporaryFolder } from "./temporary.ts";

export const MEMORY_LIMIT_MB = 500;

/** A database in memory, with a temporary folder that it spills to and that its owner may use too. */
export class DuckDb {
  private readonly connections = new Set<Connection>();
  /** Used again, since connecting takes a fifth of a small query's time. */
  private readonly idle: Connection[] = [];

  private constructor(
    private readonly database: Database,
    readonly folder: string,
  ) {}

  static async open(threads: number): Promise<DuckDb> {
    const folder = await temporaryFolder();
    const settings = {
      temp_directory: join(folder, "spill"),
      memory_limit: `${MEMORY_LIMIT_MB}MB`,
      threads: String(threads),
      autoinstall_known_extensions: "false",
      autoload_known_extensions: "false",
      // Each file is read once, so caching its bytes would only fill the memory.
      enable_external_file_cache: "false",
    };
    const config = duckdb.create_config();
    for (const [name, value] of Object.entries(settings)) duckdb.set_config(config, name, value);
    return new DuckDb(await duckdb.open(":memory:", config), folder);
  }

  /** Streams a query in order. The next chunk is fetched while the caller works on this one. */
  async *chunksOf(sql: string): AsyncGenerator<DuckDbChunk> {
    // A connection streams one result at a time, so each query has its own.
    const connection = this.idle.pop() ?? (await duckdb.connect(this.database));
    this.connections.add(connection);
    let next: Promise<DataChunk | null> | undefined;
    let isDrained = false;
    try {
      const prepared = await duckdb.prepare(connection, sql);
      const result = await duckdb
        .execute_prepared_streaming(prepared)
        .finally(() => duckdb.destroy_prepare_sync(prepared));
      next = duckdb.fetch_chunk(result);
      for (let chunk = await next; chunk && duckdb.data_chunk_get_size(chunk) > 0; chunk = await next) {
        next = duckdb.fetch_chunk(result);
        next.catch(() => {});
        yield new DuckDbChunk(chunk);
      }
      // A stream that fails halfway ends with no error. Only the result's type tells it from a complete one.
      if (duckdb.result_return_type(result) === duckdb.ResultType.INVALID)
        throw new Error("its rows break off before the end");
      isDrained = true;
    } finally {
      await next?.catch(() => {});
      this.connections.delete(connection);
      if (isDrained) this.idle.push(connection);
      else duckdb.disconnect_sync(connection);
    }
  }

  /** All the rows of a small result, as text. */
  async rowsOf(sql: string): Promise<string[][]> {
    const rows: string[][] = [];
    for await (const chunk of this.chunksOf(`SELECT COLUMNS(*)::VARCHAR FROM (${sql})`)) {
      const columns = Array.from({ length: chunk.columns }, (_, column) => chunk.texts(column));
      for (let row = 0; row < chunk.rows; row++) rows.push(columns.map((textAt) => textAt(row)));
    }
    return rows;
  }

  /** A query's columns, without running it. It takes a third of the time of DESCRIBE. */
  async columnsOf(sql: string): Promise<DuckDbColumn[]> {
    const connection = this.idle.pop() ?? (await duckdb.connect(this.database));
    const prepared = await duckdb.prepare(connection, sql).catch((error) => {
      duckdb.disconnect_sync(connection);
      throw error;
    });
    const columns = Array.from({ length: duckdb.prepared_statement_column_count(prepared) }, (_, column) =>
      columnOf(
        duckdb.prepared_statement_column_name(prepared, column),
        duckdb.prepared_statement_column_logical_type(prepared, column),
      ),
    );
    duckdb.destroy_prepare_sync(prepared);
    this.idle.push(connection);
    return columns;
  }

  /** Runs a statement that gives no rows. */
  async run(sql: string): Promise<void> {
    const connection = this.idle.pop() ?? (await duckdb.connect(this.database));
    await duckdb.query(connection, sql).finally(() => this.idle.push(connection));
  }

  /** Its rows are in the table once `close` has been called. */
  async appenderTo(table: string): Promise<DuckDbAppender> {
    return new DuckDbAppender(await duckdb.connect(this.database), table);
  }

  /** Breaks off the queries that are running. It misses one that has yet to start. */
  interrupt(): void {
    for (const connection of this.connections) duckdb.interrupt(connection);
  }

  async close(): Promise<void> {
    for (const connection of this.idle.splice(0)) duckdb.disconnect_sync(connection);
    duckdb.close_sync(this.database);
    await rm(this.folder, { recursive: true, force: true });
  }
}

export interface DuckDbColumn {
  name: string;
  /** A name in DuckDB's C API, such as TIMESTAMP_TZ. */
  type: string;
  /** Those of a struct. */
  children: DuckDbColumn[];
}

function columnOf(name: string, logicalType: LogicalType): DuckDbColumn {
  const type = duckdb.Type[duckdb.get_type_id(logicalType)];
  const length = type === "STRUCT" ? duckdb.struct_type_child_count(logicalType) : 0;
  const children = Array.from({ length }, (_, at) =>
    columnOf(duckdb.struct_type_child_name(logicalType, at), duckdb.struct_type_child_type(logicalType, at)),
  );
  return { name, type, children };
}

/** DuckDB reads a path with these characters as a pattern. */
export const isPattern = (path: string) => /[*?[\]{}]/.test(path);

export function sqlText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

// A DuckDB string takes 16 bytes: its length, then up to 12 bytes of text, or else a prefix and a pointer.
const STRING_BYTES = 16;
const INLINE_BYTES = 12;

/** Some rows of a result, read column by column from DuckDB's vectors. */
export class DuckDbChunk {
  readonly rows: number;
  readonly columns: number;

  constructor(private readonly chunk: DataChunk) {
    this.rows = duckdb.data_chunk_get_size(chunk);
    this.columns = duckdb.data_chunk_get_column_count(chunk);
  }

  /** The values of null rows are arbitrary. */
  doubles(column: number): Float64Array {
    const bytes = this.bytes(column, 8);
    return new Float64Array(bytes.buffer, bytes.byteOffset, this.rows);
  }

  /** A column as 32-bit words, of which each value has one or two. */
  words(column: number, wordsPerValue: 1 | 2): Int32Array {
    const bytes = this.bytes(column, 4 * wordsPerValue);
    return new Int32Array(bytes.buffer, bytes.byteOffset, this.rows * wordsPerValue);
  }

  nullRows(column: number): number[] {
    const valid = this.validity(column);
    const rows: number[] = [];
    for (let row = 0; valid && row < this.rows; row++) {
      if (valid[row >> 3] === 0xff) row |= 7;
      else if (!((valid[row >> 3]! >> (row & 7)) & 1)) rows.push(row);
    }
    return rows;
  }

  /** Gives a function from a row to its text, which is empty for null. */
  texts(column: number): (row: number) => string {
    const valid = this.validity(column);
    const { buffer, byteOffset, byteLength } = this.bytes(column, STRING_BYTES);
    const strings = Buffer.from(buffer, byteOffset, byteLength);
    return (row) => {
      if (valid && !((valid[row >> 3]! >> (row & 7)) & 1)) return "";
      const at = row * STRING_BYTES;
      const length = strings.readUInt32LE(at);
      if (length <= INLINE_BYTES) return strings.toString("utf8", at + 4, at + 4 + length);
      const text = duckdb.get_data_from_pointer(buffer as ArrayBuffer, byteOffset + at + 8, length);
      return Buffer.from(text.buffer, text.byteOffset, length).toString();
    };
  }

  private bytes(column: number, bytesPerValue: number): Uint8Array {
    return duckdb.vector_get_data(duckdb.data_chunk_get_vector(this.chunk, column), this.rows * bytesPerValue);
  }

  private validity(column: number): Uint8Array | null {
    return duckdb.vector_get_validity(duckdb.data_chunk_get_vector(this.chunk, column), Math.ceil(this.rows / 64) * 8);
  }
}
