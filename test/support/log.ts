import { onTestFinished } from "vitest";
import { EmbeddedLog } from "../../src/engine/embedded/embedded-log.ts";
import { NEVER, readToEnd } from "../../src/engine/runtime/reading.ts";
import { scratchFolder } from "./scratch.ts";

/** An embedded log that is closed when the test ends. */
export async function scratchLog(folder = scratchFolder(), durability = "unsynced") {
  const log = await EmbeddedLog.open(folder, durability);
  onTestFinished(() => log.close());
  return log;
}

/** A batch of records without keys, from texts or buffers. */
export function batchOf(topic, partition, ...values) {
  return { topic, partition, entries: values.map((value) => ({ key: null, value: Buffer.from(value) })) };
}

/** Every record that a partition still holds. */
export async function recordsIn(log, topic, partition = 0) {
  const { start, end } = (await log.extents(topic))[partition];
  const all = [];
  await readToEnd(log, { topic, partition, offset: start }, end, NEVER, (records) => void all.push([...records]));
  return all.flat();
}

export async function textsIn(log, topic, partition = 0) {
  return (await recordsIn(log, topic, partition)).map(({ value }) => String(value));
}
