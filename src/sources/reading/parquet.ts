import { writeFile } from "node:fs/promises";
import { type Content, hashedPass } from "../../files/content.ts";
import type { DuckDbColumn } from "../../files/duckdb.ts";
import type { Workspace } from "../workspace.ts";
import { arrowFieldsOf } from "./arrow-schema.ts";
import { damagedFileError } from "./damaged-file.ts";
import { type ParquetGroup, ROW_COUNTS } from "./parquet-group.ts";
import type { Relation } from "./relation.ts";
import { readParquetSql } from "./scans/parquet-scan.ts";

const ARROW_SCHEMAS = (files: string) =>
  `SELECT file_name, value FROM parquet_kv_metadata(${files}) WHERE key = 'ARROW:schema'`;
const INT96_NAMES = (files: string) => `SELECT file_name, name FROM parquet_schema(${files}) WHERE type = 'INT96'`;

export async function openParquet(content: Content, workspace: Workspace, group: ParquetGroup): Promise<Relation> {
  const damaged = (error: unknown) => Promise.reject(damagedFileError(content.shownName, error));
  const path = content.gzipped ? workspace.newFilePath() : content.path;
  if (content.gzipped) await writeFile(path, content.chunks());
  const file = await workspace.literalFor(path);
  group.admit(file, content.stamp.mtimeMs);
  const [described, [rows], [arrowSchema], int96Names, hash] = await Promise.all([
    group.columnsOf(file, (files) => `FROM ${readParquetSql(files)}`),
    group.valuesOf(file, ROW_COUNTS),
    group.valuesOf(file, ARROW_SCHEMAS),
    group.valuesOf(file, INT96_NAMES),
    hashOf(content),
  ]).catch(damaged);
  const leaves = described.flatMap((column, index) => leavesOf(column, [index]));
  const arrow = arrowFieldsOf(arrowSchema ?? "");

  // Of two names that differ only in case, such as `Airport_fee` and `airport_fee`, DuckDB adds `_1` to the second.
  const withoutSuffix = (name: string) =>
    leaves.find((other) => `${other.name}_1`.toLowerCase() === name.toLowerCase())?.name ?? name;
  const hasStructs = leaves.some(({ path }) => path.length > 1);
  return {
    source: { format: "parquet", file, ...(hasStructs && { paths: leaves.map(({ path }) => path) }) },
    columns: leaves.map(({ name, ownName, type }) => ({
      name: withoutSuffix(name),
      // Spark, Hive and Impala write instants as INT96, which DuckDB shows with no zone.
      type: type === "TIMESTAMP" && int96Names.includes(ownName) ? "TIMESTAMP_TZ" : type,
      secondsPerUnit: type === "INTERVAL" ? 1 : arrow.get(name)?.secondsPerUnit,
    })),
    timeZone: [...arrow.values()].map(({ timeZone }) => timeZone).find((zone) => zone && isZoneBesideUtc(zone)),
    decimalComma: false,
    rows: Number(rows),
    hash,
  };
}

type Leaf = { name: string; ownName: string; type: string; path: number[] };

/** As in JSON, the child `lat` of the struct `start` is the column `start.lat`, and a GeoJSON point stays whole. */
function leavesOf({ name, type, children }: DuckDbColumn, path: number[], prefix = ""): Leaf[] {
  if (children.length === 0 || children.some((child) => child.name === "coordinates" && child.type !== "STRUCT"))
    return [{ name: prefix + name, ownName: name, type, path }];
  return children.flatMap((child, index) => leavesOf(child, [...path, index], `${prefix}${name}.`));
}

function isZoneBesideUtc(text: string): boolean {
  if (/^[+-]/.test(text)) return !text.endsWith("00:00");
  try {
    return !/^(Etc\/)?(UTC|GMT)$/.test(new Intl.DateTimeFormat("en", { timeZone: text }).resolvedOptions().timeZone);
  } catch {
    return false;
  }
}

async function hashOf(content: Content): Promise<string> {
  const { seen, chunks } = hashedPass(content);
  for await (const _ of chunks);
  return seen.hash.digest("hex");
}
