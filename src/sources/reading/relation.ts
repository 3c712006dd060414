/** Text that has been made tidy: UTF-8, with doubled quotes and no stray one. */
export interface DelimitedText {
  format: "text";
  path: string;
  gzipped: boolean;
  delimiter: string;
  hasHeader: boolean;
  /** The number of the file's own columns. */
  fields: number;
  /** A row with fewer fields is malformed. With 0, a blank line is a row too. */
  leastFields: number;
}

interface ParquetTable {
  format: "parquet";
  /** Its path, as an SQL literal. */
  file: string;
  /** Set where it has structs. For each column, its index in the file, and then in each struct on the way to it. */
  paths?: number[][] | undefined;
}

/** A file as a table. */
export interface Relation {
  source: DelimitedText | ParquetTable;
  /** A type is a name in DuckDB's C API, such as TIMESTAMP_TZ. Only a column of durations has a unit. */
  columns: { name: string; type: string; secondsPerUnit?: number | undefined }[];
  /** The values of the last columns, where those are not in the file but in the names of its folders. */
  constants?: string[];
  /** The zone other than UTC that the file names for its zoned columns, which then hold real instants. */
  timeZone?: string;
  /** Set where release 0.1.0 found other rows in the file, or could not read some that are read now. */
  hasMendedRows?: boolean;
  decimalComma: boolean;
  /** For a text file, an estimate. */
  rows: number;
  /** The SHA-256 of the content, unpacked. */
  hash: string;
}

const hasType = (pattern: RegExp) => (relation: Relation, column: number) =>
  pattern.test(relation.columns[column]!.type);

export const holdsTypedTimes = hasType(/^TIMESTAMP/);
export const holdsTypedNumbers = hasType(
  /^(U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|DOUBLE|FLOAT|DECIMAL|INTERVAL|SQLNULL)$/,
);
export const holds32BitIntegers = hasType(/^(U?(TINY|SMALL)INT|INTEGER)$/);
