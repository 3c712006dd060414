// Namespaces that the releases really wrote, on both logs.

import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { freePort } from "../../../scripts/free-port.ts";
import { releaseMain } from "../../../scripts/releases.ts";
import { AGGREGATE_FLAGS } from "../../../scripts/soak/feed.ts";
import { example } from "../../aggregates/examples.ts";
import { hailstream, startHailstream } from "../../support/cli.ts";
import { asInFormat1, asInFormat2, readExport } from "../../support/exports.ts";
import { command } from "../../support/in-process.ts";
import { describeWithKafka } from "../../support/kafka.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";
import { scratchNamespace } from "../../support/scratch-namespace.ts";
import { tripsCsv } from "../../support/trips.ts";

const LONG_MS = 400_000;
const FIRST_MONTH = "2025-01";
/** `own` gives a user's aggregates, one of them with windows. */
const RELEASES = [
  { release: "0.1.0", own: [], hasMonths: false },
  { release: "0.2.0", own: AGGREGATE_FLAGS, hasMonths: true },
];

const month = (number) =>
  scratchFile(`month-${number}.csv`, tripsCsv(3000, { seed: number, drivers: 100, firstDay: `2025-0${number}-06` }));

async function succeeds(args, options = {}) {
  const ended = await hailstream(args, options);
  expect(ended.code, ended.stderr).toBe(0);
  return ended;
}

describe.each(RELEASES)("from release $release", ({ release, own, hasMonths }) => {
  let main: string;
  beforeAll(() => {
    main = releaseMain(release);
  }, 600_000);

  const comparable = (out) => (hasMonths ? asInFormat2 : asInFormat1)(readExport(out));

  /** A whole export has only the months' counts, so this adds the tables of the month that the release has counted. */
  async function withFirstMonth(out, where) {
    if (hasMonths) {
      const { code, stderr } = await command(["export", join(out, "month"), "--months", FIRST_MONTH, ...where]);
      expect(code, stderr).toBe(0);
    }
    return comparable(out);
  }

  async function exportAfter(args, where = ["--data", scratchFolder()]) {
    const out = scratchFolder();
    await succeeds(["run", ...args, ...own, ...where, "--out", out]);
    return withFirstMonth(out, where);
  }

  /** Of both months, in a namespace that has always been ours. */
  let calm: ReturnType<typeof exportAfter>;
  const calmExport = () => (calm ??= exportAfter([month(1), month(2)]));

  /** Leaves the release's worker running, once it has turned all of a file into deltas that nobody reads. */
  async function leaveDeltas(file, where) {
    const port = await freePort();
    const old = startHailstream(["process", "ingest", "drivers", "--port", `${port}`, ...own, ...where], { main });
    await old.waitForOutput(/Processing ingest/);
    await succeeds(["replay", file, ...where], { main });
    const behind = async () => {
      const { topologies } = await (await fetch(`http://127.0.0.1:${port}/api/lag`)).json();
      return Object.fromEntries(topologies.map(({ topology, recordsBehind }) => [topology, recordsBehind > 0]));
    };
    await expect
      .poll(behind, { timeout: 120_000, interval: 250 })
      .toMatchObject({ ingest: false, drivers: false, pairs: true, boroughs: true, stats: true });
    return old;
  }

  function describeUpgrades(newLocation) {
    it(
      "is read without a change, and then takes more trips as if it had always been ours",
      async () => {
        const [where, theirs, ours] = [newLocation(), scratchFolder(), scratchFolder()];
        await succeeds(["run", month(1), ...own, ...where, "--out", theirs], { main });
        await succeeds(["export", ours, ...where]);
        await succeeds(["tail", "aggregates", "--exit", ...where]);
        expect(comparable(ours)).toEqual(comparable(theirs));
        await succeeds(["stats", ...where], { main });

        expect(await exportAfter([month(2)], where)).toEqual(await calmExport());
        expect((await hailstream(["stats", ...where], { main })).stderr).toContain("has format 3");
      },
      LONG_MS,
    );

    it(
      "is finished where the release was killed in the middle of a replay, and takes more trips",
      async () => {
        const [where, file] = [newLocation(), month(1)];
        const killed = startHailstream(["run", file, ...own, ...where, "--speed", "3000", "--verbose"], { main });
        await killed.waitForOutput(/Committed \d{4} trips/);
        await killed.kill("SIGKILL");
        await succeeds(["run", file, ...own, ...where, "--speed", "1000000"]);
        expect(await exportAfter([month(2)], where)).toEqual(await calmExport());
      },
      LONG_MS,
    );
  }

  // A folder with unread deltas at every stage is among the fixtures of test/compatibility.
  describe("a folder", () => describeUpgrades(() => ["--data", scratchFolder()]));

  describeWithKafka("a Kafka namespace", () => {
    describeUpgrades(() => scratchNamespace().flags);

    it(
      "is refused while the release's worker runs, and then has its unread deltas and blocks carried over by two at once",
      async () => {
        const { flags } = scratchNamespace();
        const second = month(2);
        const old = await leaveDeltas(month(1), flags);
        const refused = await hailstream(["process", ...own, ...flags]);
        expect(refused).toMatchObject({
          code: 2,
          stderr: expect.stringContaining(`-${old.pid}: stop its workers first`),
        });
        await old.kill();
        await succeeds(["replay", second, ...flags], { main });
        const { topologies } = JSON.parse((await hailstream(["lag", "--json", ...flags])).stdout);
        for (const name of ["ingest", "pairs", "boroughs", "stats"])
          expect(topologies.find(({ topology }) => topology === name).recordsBehind, name).toBeGreaterThan(0);

        const module = ["--aggregate", example("borough-flows")];
        const workers = [1, 2].map(() => startHailstream(["process", ...flags, ...own, ...module]));
        await Promise.all(workers.map((worker) => worker.waitForOutput(/Processing ingest/)));
        const [out, ofSecond] = [scratchFolder(), scratchFolder()];
        const { stderr } = await succeeds(["export", out, "--wait", ...flags]);
        const { "aggregates/borough-flows.csv": flows, ...rest } = await withFirstMonth(out, flags);
        expect(rest).toEqual(await calmExport());
        await succeeds(["run", second, ...module, "--out", ofSecond]);
        expect(flows).toBe(readExport(ofSecond)["aggregates/borough-flows.csv"]);
        expect(stderr).toContain("borough-flows counts only the trips that came after");

        const another = ["process", ...flags, ...own, ...module, "--aggregate", example("airport-tips")];
        expect((await hailstream(another)).stderr).toContain(
          "stop its workers first, so that it can gain airport-tips",
        );
        await Promise.all(workers.map((worker) => worker.kill()));
        await succeeds(["reset", "--aggregate", "borough-flows", "--yes", ...flags]);
        expect(await exportAfter([second], flags)).toEqual(rest);
      },
      LONG_MS,
    );
  });
});
