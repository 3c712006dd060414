// Repairs the windows and the rejected examples after a removal. Both hold only some trips, so those that the removed
// ones had pushed out must be brought back.

import {
  cut,
  EXAMPLES_PER_RULE,
  Examples,
  examplesLess,
  MAX_FILE_BYTES,
  rejectedByRule,
} from "../../../topologies/ingest/rejected-examples.ts";
import { topics } from "../../../topologies/topics.ts";
import { HOUR_MS } from "../../engine/cubes/windows.ts";
import { readValues } from "../../engine/runtime/following.ts";
import type { Writer } from "../../engine/runtime/log.ts";
import { Outbox } from "../../engine/runtime/outbox.ts";
import { describeLocation } from "../../namespace/location.ts";
import type { Namespace } from "../../namespace/namespace.ts";
import { changeSettings, readSettings } from "../../namespace/settings.ts";
import { restartWindows } from "../../namespace/settling.ts";
import { applyVerdicts } from "../../trips/cleaning.ts";
import { LocatedBlock } from "../../trips/located-block.ts";
import { RULES, type Rule } from "../../trips/rules.ts";
import { readLedger } from "../ledger.ts";
import type { KeptSearch } from "./kept-search.ts";

/** Call it before trips of up to `newestMs` are taken back. Losing trips of its last hour may set a clock back. */
export async function doubtWindowsBefore(namespace: Namespace, newestMs: number): Promise<void> {
  const [{ log }, shownName] = [namespace, describeLocation(namespace.location)];
  if ((await readSettings(log, shownName))!.windows) return;
  const clocks = [
    ...(await readValues(namespace, topics.busyPairs)).values(),
    ...(await readValues(namespace, topics.aggregateStatus)).values(),
  ];
  if (clocks.some(({ clock }) => clock !== null && newestMs >= clock - HOUR_MS))
    await changeSettings(log, shownName, () => ({ windows: "doubted" }));
}

export async function restartDoubtedWindows(namespace: Namespace): Promise<void> {
  const read = async () => (await readSettings(namespace.log, describeLocation(namespace.location)))!;
  if ((await read()).windows === "doubted")
    await changeSettings(namespace.log, describeLocation(namespace.location), () => ({ windows: "restarting" }));
  for (let now = await read(); now.windows; now = await read()) await restartWindows(namespace, now);
}

/** Adds the kept trips that are now among the first of their rule. */
export async function refillExamples(namespace: Namespace, kept: KeptSearch, writer: Writer): Promise<void> {
  const shown = await readValues(namespace, topics.rejectedExamples);
  const counts = await readValues(namespace, topics.tripCounts);
  const lacking = RULES.filter(
    (rule) => (shown.get(rule)?.trips.length ?? 0) < Math.min(EXAMPLES_PER_RULE, counts.get(rule)?.trips ?? 0),
  );
  const wanted = await sourcesOfExamples(namespace, kept, lacking);
  const [examples, trips] = [new Examples(namespace.city), new LocatedBlock(namespace.city)];
  for await (const record of kept.records((one) =>
    one.counts.some(({ source, verdict }) => wanted.has(`${source} ${verdict}`)),
  )) {
    const { block, verdicts } = await kept.unpack(record);
    trips.load(block, undefined);
    applyVerdicts(trips, verdicts);
    for (const [rule, rows] of rejectedByRule(trips)) if (lacking.includes(rule)) examples.addRows(rule, block, rows);
  }
  const outbox = new Outbox(namespace);
  for (const { rule, trips: first } of examples.take()) {
    const missing = examplesLess(first, shown.get(rule)?.trips ?? []);
    if (missing.length > 0) outbox.emit(topics.statDeltas, { deltas: [], examples: [{ rule, trips: missing }] });
  }
  await writer.commit({ batches: outbox.take() });
}

/**
 * The pairs of source and verdict that may have examples. Those are the first by file name, so sources are taken in that
 * order until a rule has enough. Live trips have no one name, and are always taken.
 */
async function sourcesOfExamples(namespace: Namespace, kept: KeptSearch, rules: Rule[]): Promise<Set<string>> {
  const verdicts = rules.map((rule) => RULES.indexOf(rule) + 1);
  const trips = new Map<string, number>();
  for await (const record of kept.records(({ counts }) => counts.some(({ verdict }) => verdicts.includes(verdict))))
    for (const one of record.kept.counts)
      trips.set(`${one.source} ${one.verdict}`, one.trips + (trips.get(`${one.source} ${one.verdict}`) ?? 0));
  const sources = (await readLedger(namespace))
    .map(({ name, number }) => ({ name: cut(name, MAX_FILE_BYTES), number }))
    .filter(({ number }) => number > 0)
    .sort((a, b) => Number(a.name > b.name) - Number(a.name < b.name));
  const wanted = new Set(verdicts.map((verdict) => `0 ${verdict}`));
  for (const verdict of verdicts) {
    let found = 0;
    for (const [at, { name, number }] of sources.entries()) {
      if (found >= EXAMPLES_PER_RULE && name !== sources[at - 1]!.name) break;
      found += trips.get(`${number} ${verdict}`) ?? 0;
      wanted.add(`${number} ${verdict}`);
    }
  }
  return wanted;
}
