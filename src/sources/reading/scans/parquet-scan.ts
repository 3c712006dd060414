// A trip's way begins here, where DuckDB gives a Parquet file's columns. They go on to ../block-reader.ts.

import type { DuckDbChunk } from "../../../files/duckdb.ts";
import type { Workspace } from "../../workspace.ts";
import type { ParquetGroup } from "../parquet-group.ts";
import { holds32BitIntegers, holdsTypedNumbers, holdsTypedTimes, type Relation } from "../relation.ts";
import {
  type ColumnReader,
  DIGITS_BELOW_A_HALF,
  type NumberKind,
  type OddRows,
  type Scan,
  type TextReader,
} from "./scan.ts";

/** The least 64-bit integer stands for null. */
const NO_LONG = String(-(2n ** 63n));
/**
 * The only spelling of a time that DuckDB may parse. It would misread others: 13-01-13 as the year 13, and an offset as
 * none.
 */
const PLAIN_TIME = "____-__-_____:__:__";

export const readParquetSql = (files: string) =>
  `read_parquet(${files}, binary_as_string = true, hive_partitioning = false)`;

/**
 * The table as it stands after FROM, with its structs taken apart and the values of its folders' names added. The
 * columns are named c0, c1 and so on, so that no user's text enters SQL.
 */
export function tableSqlOf({ source, columns, constants = [] }: Relation, files: string): string {
  const own = columns.slice(0, columns.length - constants.length).map((_, column) => `c${column}`);
  const paths = source.format === "parquet" ? source.paths : undefined;
  if (!paths && constants.length === 0) return `${readParquetSql(files)} AS file(${own})`;
  const values = [
    ...(paths ?? own.map((_, column) => [column])).map(([column, ...steps]) =>
      steps.reduce((struct, step) => `struct_extract_at(${struct}, ${step + 1})`, `#${column! + 1}`),
    ),
    ...constants.map((text) => `decode(from_hex('${Buffer.from(text).toString("hex")}'))`),
  ];
  return `(SELECT ${values.map((value, column) => `${value} AS c${column}`)} FROM ${readParquetSql(files)})`;
}

/** Each reader adds an expression to one query, which DuckDB then streams. */
export class ParquetScan implements Scan {
  private readonly selected: string[] = [];
  private chunk!: DuckDbChunk;

  constructor(
    private readonly workspace: Workspace,
    private readonly relation: Relation,
    private readonly file: string,
    private readonly group: ParquetGroup | undefined,
  ) {}

  numbers(column: number, kind: NumberKind): (out: Float64Array) => number[] {
    const type = this.typeOf(column);
    const isTyped = holdsTypedNumbers(this.relation, column);
    const isInteger = holds32BitIntegers(this.relation, column);
    // Through text, a 32-bit or a wide decimal 1.015 becomes the double 1.015, and not one just below it.
    const viaText = /^(FLOAT|DECIMAL)/.test(type) && kind === "hundredths";
    const number = type === "INTERVAL" ? `epoch(c${column})` : `c${column}${viaText ? "::VARCHAR" : ""}`;
    const typed = `${number}::${isInteger ? "INTEGER" : "DOUBLE"}`;
    const values = this.select(isTyped ? typed : writtenNumberSql(column, kind));
    return (out) => {
      out.set(isInteger ? this.chunk.words(values, 1) : this.chunk.doubles(values));
      const nullRows = this.chunk.nullRows(values);
      for (const row of nullRows) out[row] = Number.NaN;
      return isTyped ? [] : nullRows;
    };
  }

  times(column: number): ColumnReader {
    const text = `c${column}::VARCHAR`;
    const values = this.select(
      holdsTypedTimes(this.relation, column)
        ? this.microsecondsSql(column)
        : `CASE WHEN ${text} LIKE '${PLAIN_TIME}' THEN TRY_CAST(${text} AS TIMESTAMP) END`,
    );
    return (out) => {
      toSeconds(this.chunk.words(values, 2), out);
      for (const row of this.chunk.nullRows(values)) out[row] = Number.NaN;
    };
  }

  texts(column: number): TextReader {
    // Cast straight to text, a column with a time zone would be shown in this machine's zone.
    const isTime = holdsTypedTimes(this.relation, column);
    const values = this.select(
      isTime ? `make_timestamp(epoch_us(${this.microsecondsSql(column)}))::VARCHAR` : `c${column}::VARCHAR`,
    );
    return () => this.chunk.texts(values);
  }

  keys(column: number): { words(): Int32Array; texts: TextReader } {
    const type = this.typeOf(column);
    const isLong = type === "BIGINT";
    const isNumber = isLong || holds32BitIntegers(this.relation, column) || /^(DOUBLE|FLOAT)$/.test(type);
    const number = isLong ? `coalesce(c${column}, '${NO_LONG}'::BIGINT)` : `coalesce(c${column}::DOUBLE, 'NaN')`;
    const values = this.select(isNumber ? number : `hash(c${column})`);
    const words = () => this.chunk.words(values, 2);
    if (!isNumber) return { words, texts: this.texts(column) };
    const texts: TextReader = () => {
      const { buffer, byteOffset } = words();
      const view = new DataView(buffer, byteOffset);
      return (row) =>
        String(isLong ? view.getBigInt64(8 * row, true) : view.getFloat64(8 * row, true)).replace(NO_LONG, "");
    };
    return { words, texts };
  }

  firstFilled(columns: number[]): ColumnReader {
    const cases = columns.map((column, index) =>
      holdsTypedTimes(this.relation, column)
        ? `WHEN c${column} IS NOT NULL THEN ${index}`
        : `WHEN regexp_matches(c${column}::VARCHAR, '[0-9]') THEN ${index}`,
    );
    const values = this.select(`(CASE WHEN false THEN 0 ${cases.join(" ")} ELSE ${columns.length} END)::INTEGER`);
    return (out) => out.set(this.chunk.words(values, 1));
  }

  oddRows(): OddRows {
    return { malformed: [], padded: [] };
  }

  async *chunks(enoughRows = Number.POSITIVE_INFINITY): AsyncGenerator<number> {
    const { relation, selected, file } = this;
    // Files in different folders have different constants, and a subquery hides `file_index`.
    const group = relation.constants || "paths" in relation.source ? undefined : this.group;
    const ofGroup = await group?.chunksOf(
      file,
      (files) => `SELECT ${selected}, file_index::INTEGER FROM ${tableSqlOf(relation, files)}`,
    );
    // A limit doubles the time that DuckDB takes over a small file.
    const limit = relation.rows > enoughRows ? ` LIMIT ${enoughRows}` : "";
    const chunks = ofGroup ?? this.workspace.chunksOf(`SELECT ${selected} FROM ${tableSqlOf(relation, file)}${limit}`);
    for await (this.chunk of chunks) yield this.chunk.rows;
  }

  /** Adds an expression to the query, and gives its index in the result. */
  private select(sql: string): number {
    return this.selected.push(sql) - 1;
  }

  /** A column of typed times, with 64 bits of microseconds. A cast would round nanoseconds, at times into the next second. */
  private microsecondsSql(column: number): string {
    const type = this.typeOf(column);
    if (type.endsWith("_NS")) return `make_timestamp(epoch_ns(c${column}) // 1000)`;
    return /_M?S$/.test(type) ? `c${column}::TIMESTAMP` : `c${column}`;
  }

  private typeOf(column: number): string {
    return this.relation.columns[column]!.type;
  }
}

function writtenNumberSql(column: number, kind: NumberKind): string {
  const text = `c${column}::VARCHAR`;
  const cast = `TRY_CAST(${text} AS DOUBLE)`;
  return kind === "hundredths" ? `CASE WHEN NOT contains(${text}, '${DIGITS_BELOW_A_HALF}') THEN ${cast} END` : cast;
}

/** DuckDB holds a time as 64 bits of microseconds. Its own arithmetic on them costs as much as decoding the file. */
function toSeconds(words: Int32Array, seconds: Float64Array): void {
  for (let at = 0; at < words.length; at += 2) {
    seconds[at >> 1] = Math.floor((words[at + 1]! * 0x1_0000_0000 + (words[at]! >>> 0)) / 1e6);
  }
}
