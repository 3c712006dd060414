// What a removal writes to the ledger, so that a file is never half there and skipped as replayed.

import type { ReplayFile } from "../../../topologies/namespace-topics.ts";
import { topics } from "../../../topologies/topics.ts";
import { groupedBy } from "../../basics/grouped-by.ts";
import { updateExclusively } from "../../engine/runtime/exclusive.ts";
import { readValues } from "../../engine/runtime/following.ts";
import type { Writer } from "../../engine/runtime/log.ts";
import { Outbox } from "../../engine/runtime/outbox.ts";
import type { Namespace } from "../../namespace/namespace.ts";
import { keyOfEntry, MAX_SHOWN_SOURCES, readLedger } from "../ledger.ts";
import type { KeptSearch } from "./kept-search.ts";
import { partlyKeptAmong } from "./selection.ts";

/** Marks the sources, and ends any replay of them that is unfinished. */
export async function markRemoval(namespace: Namespace, sources: ReplayFile[]): Promise<void> {
  const ids = new Set(sources.map(({ replay }) => replay));
  const unfinished = async () =>
    [...(await readValues(namespace, topics.replays)).values()].filter(({ id, finished }) => ids.has(id) && !finished);
  for (const { id } of await unfinished()) await (await namespace.log.openWriter(`replay-${id}`)).close();
  await updateExclusively(namespace.log, "ledger", async () => {
    const outbox = new Outbox(namespace);
    for (const replay of await unfinished())
      outbox.emit(topics.replays, { ...replay, finished: true }, { key: replay.id });
    for (const entry of sources)
      outbox.emit(topics.replayFiles, { ...entry, removal: "under-way" }, { key: keyOfEntry(entry) });
    return outbox.take();
  });
}

/** Takes the marked sources that have no trips left out of the ledger. `whole` are those that were removed whole. */
export async function finishRemoval(namespace: Namespace, kept: KeptSearch, writer: Writer, whole: ReplayFile[]) {
  const entries = await readLedger(namespace);
  const marked = entries.filter(({ removal }) => removal === "under-way");
  const withTrips = new Set<number>();
  const numbers = new Set(marked.map(({ number }) => number));
  for await (const record of kept.records(({ counts }) => counts.some(({ source }) => numbers.has(source))))
    for (const { source } of record.kept.counts) withTrips.add(source);
  const [wholeKeys, partlyKept] = [new Set(whole.map(keyOfEntry)), new Set(await partlyKeptAmong(namespace, marked))];
  const mayHaveTrips = (entry: ReplayFile) => withTrips.has(entry.number) || partlyKept.has(entry);
  const gone = new Set(marked.filter((entry) => wholeKeys.has(keyOfEntry(entry)) || !mayHaveTrips(entry)));

  const outbox = new Outbox(namespace);
  for (const entry of marked) {
    const updated = gone.has(entry) ? null : { ...entry, removal: "partial" as const };
    outbox.emit(topics.replayFiles, updated, { key: keyOfEntry(entry) });
  }
  const remaining = entries.filter((entry) => !gone.has(entry));
  const leftOf = groupedBy(remaining, ({ replay }) => replay);
  const replays = await readValues(namespace, topics.replays);
  for (const id of new Set([...gone].map(({ replay }) => replay))) {
    const left = leftOf(id);
    const sources = left.slice(0, MAX_SHOWN_SOURCES).map(({ name }) => name);
    const invented = left.some(({ source }) => source === "sample");
    const replay = left.length > 0 ? { ...replays.get(id)!, sources, files: left.length, invented } : null;
    outbox.emit(topics.replays, replay, { key: id });
  }
  await writer.commit({ batches: outbox.take() });
}
