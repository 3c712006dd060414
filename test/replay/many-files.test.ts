import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, sep } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { NEW_YORK } from "../../src/cities/new-york/new-york.ts";
import { silentReporter } from "../../src/messages/reporter.ts";
import { openOrCreateNamespace } from "../../src/namespace/namespace.ts";
import { claim } from "../../src/replay/ledger.ts";
import { findRepeats } from "../../src/sources/copies.ts";
import { tripFilesIn } from "../../src/sources/finding/containers.ts";
import { DeltaTables } from "../../src/sources/finding/delta-tables.ts";
import { DISK, localFilesOf } from "../../src/sources/finding/local-files.ts";
import { parquetGroupsOf } from "../../src/sources/reading/parquet-group.ts";
import { Workspace } from "../../src/sources/workspace.ts";
import { emptyDictionaries } from "../../src/trips/block.ts";
import { parquetOf } from "../sources/reading/read-trips.ts";
import { sendInProcess } from "../support/replays.ts";
import { folderOf, scratchFolder } from "../support/scratch.ts";

const upTo = (count) => [...Array(count).keys()];
const filesOf = (count, fileOf) => folderOf(Object.fromEntries(upTo(count).map(fileOf)));
const tripFile = (index) => [
  `${index}.csv`,
  `pickup_datetime,PULocationID,fare_amount\n2025-01-06 08:00:00,4,${index}\n`,
];

async function checked(folder, onChecked) {
  const workspace = await Workspace.open();
  onTestFinished(() => workspace.close());
  const local = await localFilesOf(folder, new DeltaTables(DISK, workspace, silentReporter));
  const groups = parquetGroupsOf(
    workspace,
    local.map(({ path }) => path),
  );
  return tripFilesIn(local, { workspace, options: { city: NEW_YORK }, reporter: silentReporter, groups }, onChecked);
}

describe("the work for many files", () => {
  /** How often the ledger looks at a file, to begin a replay and to resume it. */
  async function looksAt(count) {
    const namespace = await openOrCreateNamespace({ namespace: "test" }, {}, silentReporter);
    onTestFinished(() => namespace.close());
    let looks = 0;
    const counting = { get: (file, key) => ++looks && file[key] };
    const facts = { service: "yellow", month: { year: 2025, month: 1 }, rows: 5, extras: [] };
    const files = upTo(count).map(
      (n) => new Proxy({ ...facts, name: `${n}`, source: `/${n}`, hash: `${n}` }, counting),
    );
    const call = { files, days: { from: null, to: null }, speed: null, records: false, reading: [] };
    for (const _ of ["begin", "resume"])
      expect((await claim(namespace, call, async () => {})).files).toHaveLength(count);
    return looks;
  }

  it("grows in the ledger as their number does", async () => {
    expect(await looksAt(400)).toBeLessThan(12 * (await looksAt(40)));
  });

  it("is bounded for each of those that begin alike, and still finds a copy of the same name", async () => {
    const folder = filesOf(61, (index) => (index < 60 ? tripFile(index) : ["59.txt", `${tripFile(59)[1]}\n`]));
    const files = await checked(folder);
    const reads = files.map((file) => vi.spyOn(file, "blocks"));
    expect((await findRepeats(files, silentReporter)).size).toBe(1);
    expect(reads.flatMap(({ mock }) => mock.calls).length).toBeLessThan(20 * files.length);
  });

  it("has no second read of a tiny one", async () => {
    const folder = filesOf(1, () => tripFile(7));
    const [file] = await checked(folder);
    rmSync(join(folder, "7.csv"));
    const fares = [];
    for await (const block of file.blocks(emptyDictionaries())) fares.push(block.columns.fareCents[0]);
    expect(fares).toEqual([700]);
    await expect(file.assertUnchanged()).rejects.toThrow("changed while it was replayed");
  });

  it("ends in a short list of those that were already replayed", async () => {
    const args = [filesOf(30, tripFile), "--data", scratchFolder()];
    expect((await sendInProcess(args)).sent).toBe(30);
    const { notices } = await sendInProcess(args);
    expect(notices.filter((notice) => notice.startsWith("Skipping"))).toHaveLength(21);
    expect(notices.at(-1)).toContain("Skipping 10 more files");
  });
});

describe("small Parquet files, which share queries", () => {
  const parquet = async (fare, rows = 1) =>
    readFileSync(
      await parquetOf(
        `SELECT TIMESTAMP '2025-01-06 08:00:00' AS pickup_datetime, 4 AS PULocationID, ${fare} FROM range(${rows})`,
      ),
    );
  async function faresOf(file) {
    const fares = [];
    for await (const { columns, length } of file.blocks(emptyDictionaries()))
      fares.push(...columns.fareCents.subarray(0, length));
    return fares;
  }

  it("each keep their own rows, types and order of columns", async () => {
    const folder = folderOf({
      "a.parquet": await parquet("1 AS fare_amount, 9 AS tip_amount", 2),
      "b.parquet": await parquet("2.5 AS fare_amount, 9 AS tip_amount"),
      "c.parquet": await parquet("9 AS tip_amount, 3 AS fare_amount"),
      "d.parquet": await parquet("4 AS fare_amount, 9 AS tip_amount", 0),
      "e.parquet": await parquet("5 AS fare_amount, 9 AS tip_amount", 3000),
      "f.parquet": await parquet("6 AS fare_amount, 9 AS tip_amount"),
      "g[1].parquet": await parquet("7 AS fare_amount, 9 AS tip_amount"),
      "h.csv": tripFile(8)[1],
    });
    const fares = await Promise.all((await checked(folder)).map(faresOf));
    expect(fares).toEqual([[100, 100], [250], [300], Array(3000).fill(500), [600], [700], [800]]);
  });

  it("take as many queries for ten files as for two", async () => {
    const content = await parquet("1 AS fare_amount");
    const spies = ["query", "columnsOf", "chunksOf"].map((method) => vi.spyOn(Workspace.prototype, method));
    onTestFinished(() => spies.map((spy) => spy.mockRestore()));
    const queriesFor = async (count) => {
      await checked(filesOf(count, (index) => [`${index}.parquet`, content]));
      return spies.flatMap(({ mock }) => mock.calls.splice(0)).length;
    };
    expect(await queriesFor(10)).toBe(await queriesFor(2));
  });

  it.each([
    ["is cut off", (bytes) => bytes.subarray(0, -20)],
    ["has damaged rows", (bytes) => Buffer.from(bytes).fill(0xff, 4, 40)],
  ])("name the one that %s", async (_, damage) => {
    const sound = await parquet("1 AS fare_amount");
    const folder = folderOf({ "a.parquet": sound, "b.parquet": damage(sound), "c.parquet": sound });
    await expect(checked(folder)).rejects.toThrow(/b\.parquet is (a cut-off|damaged)/);
  });

  it("read one anew that changes before its turn", async () => {
    const [before, after] = [await parquet("1 AS fare_amount"), await parquet("2 AS fare_amount")];
    const folder = filesOf(5, (index) => [`${index}.parquet`, before]);
    const files = await checked(
      folder,
      ({ name }) => name === "0.parquet" && writeFileSync(join(folder, "4.parquet"), after),
    );
    expect(await faresOf(files[4])).toEqual([200]);
  });
});

it("tells how far a long Delta log is read, and stops reading it when the replay stops", async () => {
  const folder = filesOf(200, (version) => [`_delta_log/${String(version).padStart(20, "0")}.json`, "{}"]);
  const workspace = await Workspace.open();
  let nowMs = 0;
  const now = vi.spyOn(performance, "now").mockImplementation(() => (nowMs += 1000));
  onTestFinished(() => now.mockRestore());
  const notices = [];
  const info = (notice) => notices.push(notice) === 1 && workspace.close();
  const tables = new DeltaTables(DISK, workspace, { ...silentReporter, info });
  await expect(tables.currentFiles([join(folder, "a.parquet").split(sep)])).rejects.toThrow("has stopped");
  expect(notices).toEqual([expect.stringMatching(/^Read \d of 200 versions of the Delta table/)]);
});
