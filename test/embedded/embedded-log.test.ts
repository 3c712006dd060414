import { readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ClassicLevel } from "classic-level";
import { describe, expect, it } from "vitest";
import { EmbeddedLog } from "../../src/engine/embedded/embedded-log.ts";
import { Follower } from "../../src/engine/runtime/following.ts";
import { OffsetLostError } from "../../src/engine/runtime/log.ts";
import { NEVER } from "../../src/engine/runtime/reading.ts";
import { InputError } from "../../src/messages/errors.ts";
import { batchOf, recordsIn, scratchLog, textsIn } from "../support/log.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";

const QUEUE = { name: "queue", partitions: 1, retention: "until-read", readers: ["quick", "slow"] };
const TABLE = { name: "table", partitions: 1, retention: "last-per-key", readers: [] };
const RECENT = { name: "recent", partitions: 1, retention: "recent", readers: [] };

const queueAt = (offset) => ({ topic: "queue", partition: 0, offset });
const largeBatches = (topic, count) =>
  Array.from({ length: count }, (_, index) => batchOf(topic, 0, Buffer.alloc(500_000, index)));

async function open(folder = scratchFolder()) {
  const log = await scratchLog(folder, "synced");
  await log.createTopics([QUEUE, TABLE, RECENT]);
  const { commit } = await log.openWriter("writer");
  return {
    log,
    send: (...batches) => commit({ batches }),
    put: (key, value) => commit({ batches: [{ topic: "table", partition: 0, entries: [{ key, value }] }] }),
    pass: (group, offset) => commit({ batches: [], consumed: { group, positions: [queueAt(offset)] } }),
  };
}

/** Opens a closed log's folder as a plain LevelDB, and gives `work` the keys of its segments. */
async function withSegments(folder, work) {
  const db = new ClassicLevel(folder, { valueEncoding: "buffer" });
  try {
    return await work(await db.keys({ gt: "segment/", lt: "segment0" }).all(), db);
  } finally {
    await db.close();
  }
}

describe("the embedded log", () => {
  it("has its topics, records and offsets when it is opened again, and goes on from there", async () => {
    const folder = scratchFolder();
    const first = await open(folder);
    await first.send(batchOf("queue", 0, "a", "b"));
    await first.pass("quick", 1);
    await first.log.close();

    const second = await open(folder);
    expect(await second.send(batchOf("queue", 0, "c"))).toEqual([queueAt(3)]);
    expect(await textsIn(second.log, "queue")).toEqual(["a", "b", "c"]);
    expect(await second.log.committed("quick", "queue")).toEqual([1]);
  });

  it("deletes a batch of input from the disk once every reader has passed all of it", async () => {
    const folder = scratchFolder();
    const { log, send, pass } = await open(folder);
    await send(batchOf("queue", 0, "a", "b"), batchOf("queue", 0, "c", "d"));
    await pass("quick", 4);
    expect(await textsIn(log, "queue")).toEqual(["a", "b", "c", "d"]);

    await pass("slow", 3);
    expect(await textsIn(log, "queue")).toEqual(["c", "d"]);
    await expect(log.read(queueAt(1), NEVER)).rejects.toThrow(OffsetLostError);

    await pass("slow", 4);
    expect(await log.extents("queue")).toEqual([{ start: 4, end: 4 }]);
    await log.close();
    expect(await withSegments(folder, (keys) => keys)).toEqual([]);
  });

  it("keeps a large batch of input as a file until it is read, and drops a file that no commit names", async () => {
    const folder = scratchFolder();
    const files = () => readdirSync(join(folder, "segments"));
    const first = await open(folder);
    await first.send(...largeBatches("queue", 2));
    await first.log.close();
    writeFileSync(join(folder, "segments", "2"), "half of a commit");

    const { log, pass } = await open(folder);
    expect(files()).toEqual(["0", "1"]);
    expect((await recordsIn(log, "queue")).map(({ value }) => value.at(-1))).toEqual([0, 1]);
    await Promise.all([pass("quick", 2), pass("slow", 1)]);
    expect(files()).toEqual(["1"]);
  });

  it.each([
    ["cut off", (path) => writeFileSync(path, "stub"), /is damaged \(segment 0 fails its checksum\)/],
    ["lost", (path) => rmSync(path), /is damaged \(records of queue-0 are gone\)/],
  ])("says that it is damaged where a batch's file is %s", async (_, damage, message) => {
    const folder = scratchFolder();
    const { log, send } = await open(folder);
    await send(...largeBatches("queue", 1));
    await log.close();
    damage(join(folder, "segments", "0"));
    await expect(textsIn(await scratchLog(folder), "queue")).rejects.toThrow(message);
  });

  it("compacts a table to the last record of each key, deletions included, at their old offsets", async () => {
    const { log, put } = await open();
    await put("quiet", Buffer.from("once"));
    await put("gone", Buffer.from("for now"));
    await put("gone", null);
    for (const fill of [1, 2, 3]) await put("busy", Buffer.alloc(400_000, fill));

    const records = await recordsIn(log, "table");
    expect(records.map(({ offset, key, value }) => [offset, key, value?.length])).toEqual([
      [0, "quiet", 4],
      [2, "gone", undefined],
      [5, "busy", 400_000],
    ]);
    const fromGap = await log.read({ topic: "table", partition: 0, offset: 3 }, NEVER);
    expect(fromGap).toMatchObject({ records: [{ offset: 5 }], nextOffset: 6, caughtUp: true });
  });

  it("compacts a table of many small commits too, while a reader follows it", async () => {
    const { log, put } = await open();
    const following = (async () => {
      let last = "";
      for (let offset = 0; offset < 300; ) {
        const fetched = await log.read({ topic: "table", partition: 0, offset }, NEVER);
        [last, offset] = [String(fetched.records.at(-1).value), fetched.nextOffset];
      }
      return last;
    })();
    for (let count = 1; count <= 300; count++) await put("count", Buffer.from(String(count)));
    expect(await following).toBe("300");
    expect((await recordsIn(log, "table")).length).toBeLessThan(50);
  });

  it("keeps only the newest 4 MiB of a topic that is limited in size", async () => {
    const { log, send } = await open();
    await send(...largeBatches("recent", 12));
    expect((await recordsIn(log, "recent")).map(({ value }) => value[0])).toEqual([4, 5, 6, 7, 8, 9, 10, 11]);
  });

  it("has no room while 8 MiB of input is unread, and has again as soon as it is read", async () => {
    const { log, send } = await open();
    await send(...largeBatches("queue", 16), ...largeBatches("recent", 4));
    expect(await log.hasRoom([QUEUE, RECENT])).toBe(true);
    await send(...largeBatches("queue", 1));
    expect(await log.hasRoom([QUEUE, RECENT])).toBe(false);

    const { nextOffset, caughtUp } = await log.read(queueAt(0), NEVER);
    expect(caughtUp).toBe(false);
    await log.read(queueAt(nextOffset), NEVER);
    expect(await log.hasRoom([QUEUE, RECENT])).toBe(true);
  });

  it("writes nothing of a commit that names a partition which does not exist", async () => {
    const { log, send } = await open();
    await expect(send(batchOf("queue", 0, "a"), batchOf("queue", 1, "b"))).rejects.toThrow("has no partition 1");
    await send(batchOf("queue", 0, "c"));
    expect(await textsIn(log, "queue")).toEqual(["c"]);
  });

  it("refuses a folder that is held, and a path that is a file", async () => {
    const folder = scratchFolder();
    await open(folder);
    const held = EmbeddedLog.open(folder, "synced");
    await expect(held).rejects.toThrow(InputError);
    await expect(held).rejects.toThrow(`${folder} is in use by another process`);

    const file = scratchFile("notes.txt", "not a folder");
    await expect(EmbeddedLog.open(file, "synced")).rejects.toThrow(`${file} cannot be written`);
  });

  it.each([
    ["changed", (db, key) => db.put(key, Buffer.alloc(29, 1)), /is damaged \(segment 0 fails its checksum\)/],
    ["lost", (db, key) => db.del(key), /is damaged \(records of queue-0 are gone\)/],
  ])("says that it is damaged where a stored batch is %s", async (_, damage, message) => {
    const folder = scratchFolder();
    const { log, send } = await open(folder);
    await send(batchOf("queue", 0, "a"));
    await log.close();
    await withSegments(folder, ([key], db) => damage(db, key));
    await expect(textsIn(await scratchLog(folder), "queue")).rejects.toThrow(message);
  });
});

it("gives a reader every key of a table, though compaction moves them past the end that it set out for", async () => {
  const { log, send } = await open();
  const keys = Array.from({ length: 40 }, (_, index) => `key ${index}`);
  const writeAll = () =>
    send(...keys.map((key) => ({ topic: "table", partition: 0, entries: [{ key, value: Buffer.alloc(200_000) }] })));
  await writeAll();
  const seen = new Set();
  await new Follower(log, "table", async (records) => {
    if (seen.size === 0) for (let round = 0; round < 4; round++) await writeAll();
    for (const { key } of records) seen.add(key);
  }).catchUp();
  expect([...seen].sort()).toEqual(keys.toSorted());
});

it("keeps a temporary log's queue in memory, and only until its reader has moved on", async () => {
  const folder = scratchFolder();
  const log = await scratchLog(folder, "temporary");
  await log.createTopics([{ ...QUEUE, readers: ["quick"] }]);
  const { commit } = await log.openWriter("writer");
  await commit({ batches: largeBatches("queue", 3) });
  const sizes = readdirSync(folder, { recursive: true }).map((name) => statSync(join(folder, name)).size);
  expect(Math.max(...sizes)).toBeLessThan(100_000);
  expect((await recordsIn(log, "queue")).map(({ value }) => value[0])).toEqual([0, 1, 2]);

  await commit({ batches: [batchOf("queue", 0, "next")] });
  await log.read(queueAt(3), NEVER);
  await commit({ batches: [batchOf("queue", 0, "unread")] });
  expect(await textsIn(log, "queue")).toEqual(["next", "unread"]);
});
