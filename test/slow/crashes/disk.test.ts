import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { EmbeddedLog } from "../../../src/engine/embedded/embedded-log.ts";
import { silentReporter } from "../../../src/messages/reporter.ts";
import { withNamespace } from "../../../src/namespace/opening.ts";
import { resultsOf } from "../../../src/results/source.ts";
import { topics } from "../../../topologies/topics.ts";
import { hailstream, MAIN } from "../../support/cli.ts";
import { readExport } from "../../support/exports.ts";
import { batchOf, scratchLog } from "../../support/log.ts";
import { refusalOf, runInProcess, sendInProcess } from "../../support/replays.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";
import { tripsCsv } from "../../support/trips.ts";

/** Mounts that only one shell sees, and that go with it. */
const PRIVATE_MOUNTS = ["--map-root-user", "--mount"];
const canMount = spawnSync("unshare", [...PRIVATE_MOUNTS, "mount", "-t", "tmpfs", "none", "/mnt"]).status === 0;

describe("a --data folder", () => {
  it("on a disk that is full or read-only stops the run, and the same command finishes it later", async ({ skip }) => {
    if (!canMount)
      skip("This needs a small disk of its own, and `unshare --map-root-user --mount` is not allowed here.");
    const [trips, disk, notes] = [scratchFile("trips.csv", tripsCsv(20_000)), scratchFolder(), scratchFolder()];
    const script = `
      run() { "$NODE" "$MAIN" run "$TRIPS" --data "$DISK" --out out > /dev/null 2> "$1"; echo "exit $?" >> "$1"; }
      mount -t tmpfs -o size=300k none "$DISK" && run full-for-input
      mount -o remount,size=2m "$DISK" && run full-for-results
      mount -o remount,ro "$DISK" && run read-only
      mount -o remount,rw,size=200m "$DISK" && run roomy`;
    const env = { PATH: process.env.PATH, NODE: process.execPath, MAIN, TRIPS: trips, DISK: disk };
    execFileSync("unshare", [...PRIVATE_MOUNTS, "sh", "-c", script], { cwd: notes, env });

    const said = (name) => readFileSync(join(notes, name), "utf8");
    const full =
      /hailstream: The disk that holds \S+ is full: free some space and run the same command again.\nexit 1\n$/;
    expect(said("full-for-input")).toMatch(full);
    expect(said("full-for-results")).toMatch(full);
    expect(said("read-only")).toMatch(/^hailstream: \S+ cannot be written \(.*Read-only file system\).*\nexit 2\n$/);
    expect(said("roomy")).toMatch(/exit 0\n$/);
    expect(readExport(join(notes, "out"))).toEqual((await runInProcess(trips)).files);
  });

  it("that another process holds is refused, and can be used once that lets go", async () => {
    const [trips, data] = [scratchFile("trips.csv", tripsCsv(10)), scratchFolder()];
    await withNamespace(locatedAt(data), "create", "read", silentReporter, async () => {
      const { code, stderr } = await hailstream(["run", trips, "--data", data]);
      expect(code).toBe(2);
      expect(stderr).toContain("is in use by another process: stop that one, or ask its server with --url.");
    });
    expect((await sendInProcess([trips, "--data", data])).sent).toBe(10);
  });

  it("is named as damaged, or still gives the right tables, whichever of its files is harmed", async () => {
    const sound = scratchFolder();
    await runInProcess(scratchFile("trips.csv", tripsCsv(300)), "--data", sound);
    const TABLES = [
      "pairFrequency",
      "driverUtilization",
      "boroughTrips",
      "boroughWait",
      "tripCounts",
      "rejectedExamples",
      "replays",
    ];
    const tablesIn = (data) =>
      withNamespace(locatedAt(data), "refuse", "read", silentReporter, (namespace) =>
        Promise.all(TABLES.map((name) => resultsOf(namespace)(topics[name]))),
      );
    const copyOfSound = (copy = scratchFolder()) => cpSync(sound, copy, { recursive: true }) ?? copy;
    const rightTables = await tablesIn(copyOfSound());

    const flipped =
      (share) =>
      (bytes, at = Math.floor(share * (bytes.length - 1))) =>
        bytes.fill(0xa5, at, at + 40 > bytes.length ? undefined : at + 40);
    const harms = [
      undefined,
      () => "",
      (bytes) => bytes.subarray(0, bytes.length >> 1),
      ...[0, 0.3, 0.6, 0.9, 0.999].map(flipped),
    ];
    const files = readdirSync(sound, { recursive: true }).filter((name) => statSync(join(sound, name)).isFile());
    let named = 0;
    for (const [name, harm] of files.flatMap((file) => harms.map((one) => [file, one]))) {
      const data = copyOfSound();
      const path = join(data, name);
      if (!harm) rmSync(path);
      else if (statSync(path).size > 0) writeFileSync(path, harm(readFileSync(path)));
      const outcome = await tablesIn(data).catch((error) => error);
      if (!(outcome instanceof Error)) expect(outcome, name).toEqual(rightTables);
      else
        expect(outcome.message, `${name}, refusal ${++named}`).toContain(
          `The log in ${data}/hailstream/log is damaged`,
        );
    }
    expect(named).toBeGreaterThan(8);
  });

  it("is named as damaged where the journal of a killed process has lost its end", async () => {
    const [folder, copy] = [scratchFolder(), scratchFolder()];
    const log = await scratchLog(folder, "synced");
    await log.createTopics([{ name: "queue", partitions: 1, retention: "until-read", readers: ["reader"] }]);
    await (await log.openWriter("writer")).commit({ batches: [batchOf("queue", 0, "a")] });
    cpSync(folder, copy, { recursive: true });
    const journal = join(
      copy,
      readdirSync(copy).find((name) => name.endsWith(".log")),
    );
    writeFileSync(journal, readFileSync(journal).subarray(0, -5));
    await expect(EmbeddedLog.open(copy, "synced")).rejects.toThrow("is damaged (its last commit is gone)");
  });
});

describe("a file that changes during its replay", () => {
  it("stops it, is refused in its new form, and is finished once the original is back", async () => {
    const [original, data] = [tripsCsv(300), scratchFolder()];
    const path = scratchFile("trips.csv", original);
    const call = [path, "--speed", "200000", "--data", data];
    const changing = sendInProcess(call, ({ sentTrips }) => {
      if (sentTrips > 0) writeFileSync(path, tripsCsv(50, { seed: 2 }));
    });
    await expect(changing).rejects.toThrow("trips.csv changed while it was replayed: put the original back");
    expect(await refusalOf(...call)).toContain("has changed since its replay was broken off");

    writeFileSync(path, original);
    expect((await runInProcess(...call)).files).toEqual((await runInProcess(path)).files);
    writeFileSync(path, tripsCsv(50, { seed: 2 }));
    expect((await sendInProcess(call)).warnings).toContain(
      "trips.csv was replayed before, with other content: any trip in both versions is counted twice, unless you give --replace.",
    );
  });
});

it("names a temporary folder that cannot be made", async () => {
  const missing = join(scratchFolder(), "missing");
  const { code, stderr } = await hailstream(["run"], { env: { TMPDIR: missing } });
  expect([code, existsSync(missing)]).toEqual([1, false]);
  expect(stderr).toMatch(/^hailstream: No temporary folder can be made in .*: set TMPDIR to another.\n$/);
});

const locatedAt = (dataFolder) => ({ location: { namespace: "hailstream", dataFolder }, settings: {} });
