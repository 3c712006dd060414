import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { FORMAT } from "../../src/engine/runtime/format.ts";
import { stagesWithoutModules } from "../../src/jobs/processing.ts";
import { silentReporter } from "../../src/messages/reporter.ts";
import { drain } from "../../src/namespace/draining.ts";
import { withNamespace } from "../../src/namespace/opening.ts";
import { LagMonitor } from "../../src/results/monitor/lag.ts";
import { STAGES } from "../../topologies/flow.ts";
import { asInFormat1, readExport } from "../support/exports.ts";
import { openRuntime } from "../support/flow.ts";
import { command } from "../support/in-process.ts";
import { batchOf } from "../support/log.ts";
import { countRequest, refusalOf, requestOf, runRequest } from "../support/replays.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";
import { NEWER, raiseFormat, unpacked } from "./fixtures.ts";

const RELEASED_FORMATS = [1, 2, 3];
const ONE_TRIP =
  "pickup_datetime,dropoff_datetime,PULocationID,DOLocationID\n2025-06-02 08:00:00,2025-06-02 08:10:00,1,2\n";

describe.each(RELEASED_FORMATS)("a --data folder of format %d", (format) => {
  it("opens whole, finishes what was waiting, knows its files, and takes more", async () => {
    const { folder, data } = unpacked(format);
    const aggregates = format === 1 ? [] : [join(folder, "aggregate.mjs")];
    const requestFor = (path) => ({ ...requestOf([path, "--data", data]), aggregates });
    const again = await runRequest(requestFor(join(folder, "counted.csv")));
    expect(again.newTrips).toBe(0);
    expect(again.summary.read).toBe(6600);
    const comparable = format === 1 ? asInFormat1 : (files) => files;
    expect(comparable(again.files)).toMatchObject(comparable(readExport(join(folder, "expected"))));

    const more = await countRequest(requestFor(scratchFile("more.csv", ONE_TRIP)));
    expect(more.summary.accepted).toBe(again.summary.accepted + 1);
    expect(more.files["pair-frequency.csv"]).toContain("\n1,2,1\n");
  });
});

it("the unread deltas of format 2 reach the tables of months, which equal the totals of its one month", async () => {
  const [{ folder, data }, out] = [unpacked(2), scratchFolder()];
  const aggregates = [join(folder, "aggregate.mjs")];
  await countRequest({ ...requestOf([join(folder, "counted.csv"), "--data", data]), aggregates });
  expect((await command(["export", out, "--months", "2025-06", "--data", data])).code).toBe(0);
  const summed = Object.entries(readExport(join(folder, "expected"))).filter(([name]) =>
    /^(stats\/|borough-|pair-frequency)/.test(name),
  );
  expect(summed.length).toBeGreaterThan(3);
  expect(readExport(out)).toMatchObject(Object.fromEntries(summed));
});

it("lag shows what waits in a namespace of an older format, which lacks some queues", async () => {
  const request = { location: { namespace: "hailstream", dataFolder: unpacked(2).data }, settings: {} };
  const { topologies } = await withNamespace(request, "refuse", "read", silentReporter, (namespace) =>
    new LagMonitor(namespace).sample(),
  );
  const { partitions } = topologies.find(({ topology }) => topology === "stats");
  expect(partitions.map(({ topic, recordsBehind }) => [topic, recordsBehind > 0])).toEqual([["stat-deltas", true]]);
});

it("a command that only reads an older format starts no ingest, which would look for topics that it lacks", async () => {
  const request = { location: { namespace: "hailstream", dataFolder: unpacked(1).data }, settings: {} };
  const stages = await withNamespace(request, "refuse", "read", silentReporter, stagesWithoutModules);
  expect(stages).toEqual(STAGES.filter(({ name }) => name !== "ingest"));
});

it("a wait for results covers a queue that a migration has added since the namespace was opened", async () => {
  const runtime = { ...(await openRuntime(1)), absentTopics: new Set(["stat-deltas.views"]) };
  const writer = await runtime.log.openWriter("a migration");
  await writer.commit({ batches: [batchOf("stat-deltas.views", 0, "unread")] });
  const committed = vi.spyOn(runtime.log, "committed");
  const stop = new AbortController();
  const drained = drain(runtime, stop.signal, undefined, STAGES.slice(1));
  await vi.waitUntil(() => committed.mock.calls.some(([, topic]) => topic === "stat-deltas.views"), 30_000);
  stop.abort();
  await expect(drained).rejects.toThrow("aborted");
});

describe("a newer format", () => {
  it("of a folder is refused by name, and nothing in the folder changes", async () => {
    const { folder, data } = unpacked(1);
    const log = join(data, "hailstream", "log");
    writeFileSync(join(log, "hailstream.json"), JSON.stringify({ format: FORMAT + 1 }));
    const before = readdirSync(log);
    expect(await refusalOf(join(folder, "counted.csv"), "--data", data)).toBe(`${log} ${NEWER}`);
    expect(readdirSync(log)).toEqual(before);
  });

  it("of a namespace in a folder is refused by name", async () => {
    const { folder, data } = unpacked(1);
    const request = { location: { namespace: "hailstream", dataFolder: data }, settings: {} };
    await withNamespace(request, "refuse", "read", silentReporter, raiseFormat);
    expect(await refusalOf(join(folder, "counted.csv"), "--data", data)).toBe(
      `The namespace hailstream in ${data} ${NEWER}`,
    );
  });
});
