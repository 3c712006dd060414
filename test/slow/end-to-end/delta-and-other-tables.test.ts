import { join } from "node:path";
import { zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { countInProcess, parquetOf, refusalOf, sendInProcess } from "../../support/replays.ts";
import { folderOf, scratchFile, scratchFolder } from "../../support/scratch.ts";

const tripTo = (zone, pickup = "4 AS PULocationID,") =>
  parquetOf(`SELECT TIMESTAMP '2025-01-06' AS pickup_datetime, ${pickup} ${zone} AS DOLocationID`);
const logName = (version, ending = "json") => `_delta_log/${String(version).padStart(20, "0")}.${ending}`;
const lines = (...actions) => Buffer.from(actions.map((action) => JSON.stringify(action)).join("\n"));
const add = (path, more = {}) => ({ add: { path, partitionValues: {}, ...more } });
const checkpointOf = (...paths) =>
  parquetOf(
    `SELECT { path: unnest(${JSON.stringify(paths).replaceAll('"', "'")}), partitionValues: MAP {'x': '1'} } AS add`,
  );
const pairsOf = async (...args) => (await countInProcess(...args)).files["pair-frequency.csv"].split("\n").slice(1, -1);

async function rewrittenTable() {
  return {
    "a.parquet": await tripTo(1),
    "b.parquet": await tripTo(2),
    "c d.parquet": await tripTo(3),
    [logName(0)]: lines({ protocol: { minReaderVersion: 1 } }, add("a.parquet"), add("b.parquet")),
    [logName(1)]: lines(add("c%20d.parquet"), { remove: { path: "a.parquet" } }),
  };
}

describe("a Delta table", () => {
  it("is its current files, as a folder, in a folder, by a glob, file by file, or zipped", async () => {
    const files = await rewrittenTable();
    const outer = folderOf(Object.fromEntries(Object.entries(files).map(([name, bytes]) => [`t/${name}`, bytes])));
    const table = join(outer, "t");
    const oneByOne = ["a", "b", "c d"].map((name) => join(table, `${name}.parquet`));
    for (const sources of [
      [table],
      [outer],
      [join(table, "*.parquet")],
      oneByOne,
      [scratchFile("t.zip", zipSync(files))],
    ]) {
      const { sent, notices } = await sendInProcess(sources);
      expect(sent, sources[0]).toBe(2);
      expect(notices[0]).toContain("Skipping a file that is not in version 1 of the Delta table");
    }
    expect(await pairsOf(table)).toEqual(["4,2,1", "4,3,1"]);
  });

  it.each([
    ["in one file", async () => ({ [logName(7, "checkpoint.parquet")]: await checkpointOf("a.parquet", "b.parquet") })],
    [
      "whose statistics hold NaN and infinity",
      async () => ({
        [logName(7, "checkpoint.parquet")]: await parquetOf(
          `SELECT { path: unnest(['a.parquet', 'b.parquet']), stats_parsed: { maxValues: { tip: 'NaN'::DOUBLE, fare: 'inf'::FLOAT } } } AS add`,
        ),
      }),
    ],
    [
      "in parts, before one that is unfinished",
      async () => ({
        [logName(7, "checkpoint.0000000001.0000000002.parquet")]: await checkpointOf("a.parquet"),
        [logName(7, "checkpoint.0000000002.0000000002.parquet")]: await checkpointOf("b.parquet"),
        [logName(8, "checkpoint.0000000001.0000000002.parquet")]: await checkpointOf("a.parquet"),
      }),
    ],
    [
      "with sidecars",
      async () => ({
        [logName(7, `checkpoint.${"0".repeat(36)}.json`)]: lines({ sidecar: { path: "s.parquet" } }),
        "_delta_log/_sidecars/s.parquet": await checkpointOf("a.parquet", "b.parquet"),
      }),
    ],
  ])("goes on from a checkpoint %s", async (_, checkpoint) => {
    const { [logName(0)]: _first, [logName(1)]: last, ...data } = await rewrittenTable();
    expect(await pairsOf(folderOf({ ...data, ...(await checkpoint()), [logName(8)]: last }))).toEqual([
      "4,2,1",
      "4,3,1",
    ]);
  });

  it("takes its partition values from the log", async () => {
    const log = lines(add("x7/a.parquet", { partitionValues: { PULocationID: "9" } }));
    expect(await pairsOf(folderOf({ "x7/a.parquet": await tripTo(1, ""), [logName(0)]: log }))).toEqual(["9,1,1"]);
  });

  it.each([
    [
      "deletion vectors",
      lines(add("b.parquet", { deletionVector: { storageType: "u" } }), { remove: { path: "b.parquet" } }),
    ],
    ["column mapping", lines({ metaData: { configuration: { "delta.columnMapping.mode": "name" } } })],
    ["the feature catalogManaged", lines({ protocol: { minReaderVersion: 3, readerFeatures: ["catalogManaged"] } })],
    ["files outside its folder", lines(add("../a.parquet"))],
    ["lacks its file e.parquet", lines(add("e.parquet"))],
    ["is damaged", '{"add":{"path":"a.par'],
  ])("is refused with the words %s", async (cause, commit) => {
    expect(await refusalOf(folderOf({ ...(await rewrittenTable()), [logName(2)]: commit }))).toContain(cause);
  });

  it.each([
    ["deletion vectors", "{ path: 'b.parquet', deletionVector: { storageType: 'u', cardinality: 1 } } AS add"],
    ["column mapping", "{ id: 'x', name: 't', configuration: MAP {'delta.columnMapping.mode': 'id'} } AS metaData"],
    ["the feature other", "{ minReaderVersion: 3, minWriterVersion: 7, readerFeatures: ['other'] } AS protocol"],
  ])("is refused for %s in a checkpoint", async (cause, action) => {
    const checkpoint = { [logName(1, "checkpoint.parquet")]: await parquetOf(`SELECT ${action}`) };
    expect(await refusalOf(folderOf({ ...(await rewrittenTable()), ...checkpoint }))).toContain(cause);
  });

  it("is refused where a version is missing", async () => {
    const folder = folderOf({ ...(await rewrittenTable()), [logName(3)]: lines(add("a.parquet")) });
    expect(await refusalOf(folder)).toContain("version 2 is missing");
  });

  it("may grow between replays, but not be rewritten", async () => {
    const [table, data] = [folderOf(await rewrittenTable()), ["--data", scratchFolder()]];
    await sendInProcess([table, ...data]);
    scratchFile(logName(2), lines(add("a.parquet")), table);
    expect((await sendInProcess([table, ...data])).sent).toBe(1);
    scratchFile("e.parquet", await tripTo(5), table);
    scratchFile(logName(3), lines(add("e.parquet"), { remove: { path: "b.parquet" } }), table);
    expect(await refusalOf(table, ...data)).toContain("has rewritten b.parquet since that was replayed");
  });
});

it.each([
  ["an Iceberg", "metadata/00003-0a1b.metadata.json"],
  ["a Hudi", ".hoodie/hoodie.properties"],
])("refuses %s table, and any part of it", async (format, mark) => {
  const files = { "data/a.parquet": await tripTo(1), [mark]: Buffer.from("{}") };
  const folder = folderOf(files);
  for (const source of [folder, join(folder, "data"), scratchFile("table.zip", zipSync(files))])
    expect(await refusalOf(source)).toContain(`is ${format} table`);
});
