import { readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { messageOf } from "../../messages/errors.ts";
import type { Reporter } from "../../messages/reporter.ts";
import type { LocalStores } from "../runtime/local-stores.ts";
import { LogUnavailableError, partitionId, type TopicPartition } from "../runtime/log.ts";
import { NEVER, readToEnd } from "../runtime/reading.ts";
import { EmbeddedLog } from "./embedded-log.ts";
import { FolderHeldError, UnwritableFolderError } from "./failures.ts";

/** The group whose offsets record how far into Kafka's changelogs the copies reach. */
const REACHED = "reached";

/**
 * Keeps copies of Kafka's changelogs in an embedded log, which brings atomic writes, checksums and compaction.
 * The copies only save time, so after any fault they are deleted, and stores are restored from Kafka.
 */
export async function openLocalStores(root: string, namespaceId: string, reporter: Reporter): Promise<LocalStores> {
  // Copies from an earlier namespace of the same name are of other topics, so delete them.
  for (const name of await readdir(root).catch(() => [])) {
    if (name !== namespaceId) await rm(join(root, name), { recursive: true, force: true });
  }
  const { log, folder } = await openFreeSlot(join(root, namespaceId), reporter);
  const writer = await log.openWriter(REACHED);
  let discarding: Promise<void> | undefined;

  async function unlessFaulty<Result>(work: () => Promise<Result>): Promise<Result | undefined> {
    if (discarding) return undefined;
    try {
      return await work();
    } catch (error) {
      // Loading may wait for the schema registry. Neither its outage nor a stop is a fault of the copies.
      if (error instanceof LogUnavailableError || (error as Error).name === "AbortError") throw error;
      if (!discarding) reporter.warn(rebuildNotice(folder, error));
      discarding ??= log
        .close()
        .then(() => rm(folder, { recursive: true, force: true }))
        .catch(() => {});
      return undefined;
    }
  }

  return {
    load: (task, changelog, endOffset, apply) =>
      unlessFaulty(async () => {
        const copy = copyOf(task, changelog);
        await log.createTopics([{ name: copy.topic, partitions: 1, retention: "last-per-key", readers: [] }]);
        const [offset] = await log.committed(REACHED, copy.topic);
        if (offset! > endOffset) throw new Error("they are ahead of Kafka");
        await readToEnd(log, { ...copy, offset: 0 }, (await log.extents(copy.topic))[0]!.end, NEVER, apply);
        return offset;
      }),
    async save(task, batches, reached) {
      const consumed = { group: REACHED, positions: reached.map((position) => copyOf(task, position)) };
      const copied = batches.map((batch) => copyOf(task, batch));
      if (reached.length > 0) await unlessFaulty(() => writer.commit({ batches: copied, consumed }));
    },
    close: () => discarding ?? log.close(),
  };
}

function copyOf<Where extends TopicPartition>(task: TopicPartition, changelog: Where): Where {
  return { ...changelog, topic: `${partitionId(task)}.${changelog.topic}`, partition: 0 };
}

function rebuildNotice(folder: string, error: unknown): string {
  const cause = /\((.*)\)/.exec(messageOf(error))?.[1] ?? messageOf(error);
  return `The local stores in ${folder} cannot be used (${cause}), so they are rebuilt from Kafka.`;
}

/** Several workers may share one `--data` folder: each takes the first slot that is not locked. */
async function openFreeSlot(root: string, reporter: Reporter): Promise<{ log: EmbeddedLog; folder: string }> {
  for (let slot = 0; ; slot++) {
    const folder = join(root, String(slot));
    try {
      return { log: await EmbeddedLog.open(folder, "unsynced"), folder };
    } catch (error) {
      if (error instanceof FolderHeldError) continue;
      if (error instanceof UnwritableFolderError) throw error;
      reporter.warn(rebuildNotice(folder, error));
      await rm(folder, { recursive: true, force: true });
      return { log: await EmbeddedLog.open(folder, "unsynced"), folder };
    }
  }
}
