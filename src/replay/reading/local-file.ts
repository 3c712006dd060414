/** A file on this disk, and what it is called. */
export interface LocalFile {
  path: string;
  name: string;
  /** What to type to name it again. */
  source: string;
  /** Its name in messages. */
  shownName: string;
  /** One that was found in a folder or an archive may be empty, and a doubtful one may be no trip file at all. */
  kind: "named" | "found" | "doubtful";
}

/** Whether to read a file that nobody has named. */
export function memberKindOf(name: string): LocalFile["kind"] | undefined {
  if (/\.(parquet|parq|pq|csv|tsv|tab|gz|zip)$|^part-[^.]*$/i.test(name)) return "found";
  // A checksum, or a download that is still under way.
  if (/\.(crc|md5|sha\d*|part|partial|crdownload|tmp)$/i.test(name)) return undefined;
  return /\.(txt|xlsx?|zst|bz2|xz|7z)$|_tripdata_/i.test(name) ? "doubtful" : undefined;
}
