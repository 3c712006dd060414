/** A file as a table that DuckDB can query. Its columns are named c0, c1 and so on, so no user's text enters SQL. */
export interface Relation {
  /** What follows FROM. */
  sql: string;
  columns: { name: string; type: string }[];
  /** Set where the file names a zone other than UTC for its zoned columns, so that they hold real instants. */
  namesTimeZone?: boolean;
  /** An SQL condition for a row with the wrong number of fields. */
  malformedSql?: string;
  decimalComma: boolean;
  /** For a text file, an estimate. */
  rows: number;
  /** The SHA-256 of the content, unpacked. */
  hash: string;
}
