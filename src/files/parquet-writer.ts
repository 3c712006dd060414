// Writes Parquet. Rows go to a table of DuckDB's as texts or as numbers, and get their types as that is copied to a file.

import { resolve } from "node:path";
import { DuckDb, sqlText } from "./duckdb.ts";
import { type Cell, type ColumnType, type DataTable, decimal } from "./text-tables.ts";

const SQL_TYPES: Record<ColumnType, string> = {
  text: "VARCHAR",
  id: "VARCHAR",
  integer: "BIGINT",
  decimal: "DOUBLE",
  double: "DOUBLE",
  boolean: "BOOLEAN",
  date: "DATE",
  instant: "TIMESTAMPTZ",
  wallTime: "TIMESTAMP",
};

/** A column as doubles, with NaN for null. An instant is in seconds. Its name must be a plain word. */
export interface NumberColumn {
  name: string;
  type: ColumnType;
  /** Undefined where every value is null. */
  values: Float64Array | undefined;
  /** Set where the values are indexes into these, which must all differ. */
  texts?: readonly string[] | undefined;
}

function valueSql({ type, values, texts }: NumberColumn, at: number): string {
  if (!values) return `NULL::${SQL_TYPES[type]}`;
  if (texts) return `c${at}`;
  return type === "instant" ? `to_timestamp(c${at})` : `c${at}::${SQL_TYPES[type]}`;
}

export class ParquetWriter {
  private tables = 0;

  private constructor(private readonly duckDb: DuckDb) {}

  static async open(): Promise<ParquetWriter> {
    return new ParquetWriter(await DuckDb.open(2));
  }

  /** Its columns' names must be plain words. */
  async write({ columns, rows }: DataTable, path: string): Promise<void> {
    const types = Object.values(columns);
    const textOf = (cell: Cell, at: number) =>
      cell === null || cell === "" ? null : types[at] === "decimal" ? decimal(Number(cell)) : String(cell);
    const { table, appender } = await this.newTable(types.map((_, at) => `c${at} VARCHAR`));
    for await (const piece of rows) appender.appendTexts(piece.map((row) => row.map(textOf)));
    appender.close();
    const values = Object.entries(columns).map(([name, type], at) => `c${at}::${SQL_TYPES[type]} AS "${name}"`);
    await this.save(table, values, path);
  }

  /** Takes a copy of some rows, and gives the function that writes them. */
  async stage(columns: NumberColumn[], rows: Int32Array): Promise<(path: string) => Promise<void>> {
    const [declared, enums] = [[] as string[], [] as string[]];
    for (const [at, { values, texts }] of columns.entries()) {
      if (values && texts) enums.push(await this.newEnum(texts));
      if (values) declared.push(`c${at} ${texts ? enums.at(-1) : "DOUBLE"}`);
    }
    const { table, appender } = await this.newTable(declared);
    const filled = columns.flatMap(({ values }) => (values ? [values] : []));
    appender.appendNumbers(filled, rows);
    appender.close();
    return async (path) => {
      const selected = columns.map((column, at) => `${valueSql(column, at)} AS "${column.name}"`);
      await this.save(table, selected, path);
      for (const name of enums) await this.duckDb.run(`DROP TYPE ${name}`);
    };
  }

  /** DuckDB writes an ENUM as text, in a tenth of the time that a VARCHAR takes. */
  private async newEnum(texts: readonly string[]): Promise<string> {
    const { table, appender } = await this.newTable(["text VARCHAR"]);
    appender.appendTexts(texts.map((text) => [text]));
    appender.close();
    await this.duckDb.run(`CREATE TYPE ${table}_enum AS ENUM (FROM ${table} ORDER BY rowid); DROP TABLE ${table}`);
    return `${table}_enum`;
  }

  private async newTable(columns: string[]) {
    const table = `staged${this.tables++}`;
    await this.duckDb.run(`CREATE TABLE ${table} (${columns})`);
    return { table, appender: await this.duckDb.appenderTo(table) };
  }

  private save(table: string, values: string[], path: string): Promise<void> {
    const copy = `COPY (SELECT ${values} FROM ${table}) TO ${sqlText(resolve(path))} (FORMAT parquet)`;
    return this.duckDb.run(`${copy}; DROP TABLE ${table}`);
  }

  close(): Promise<void> {
    return this.duckDb.close();
  }
}
