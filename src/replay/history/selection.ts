// Finds the kept trips that a removal takes, and checks that it needs none that are not kept.

import { type KeptSummary, tripsIn } from "../../../topologies/history/kept-partition.ts";
import { countsOf } from "../../../topologies/history/kept-trips.ts";
import type { ReplayFile } from "../../../topologies/namespace-topics.ts";
import { topics } from "../../../topologies/topics.ts";
import { clockOf } from "../../cities/clock.ts";
import { ALL_ROWS } from "../../engine/cubes/cube.ts";
import { readValues } from "../../engine/runtime/following.ts";
import { keysUnder } from "../../engine/runtime/spilling-map.ts";
import { counted } from "../../messages/counts.ts";
import { InputError } from "../../messages/errors.ts";
import type { Namespace } from "../../namespace/namespace.ts";
import { keepsEveryTrip, keptSinceMsOf } from "../../namespace/settings.ts";
import { resultsOf, valuesOf } from "../../results/source.ts";
import { type Days, isEveryDay, overlap, secondsOfDays } from "../days.ts";
import { readLedger } from "../ledger.ts";
import type { FoundRecord, KeptSearch } from "./kept-search.ts";

export interface Selection {
  /** Undefined chooses among all trips, live ones too. */
  sources: ReplayFile[] | undefined;
  days: Days;
  service: string | undefined;
}

export const isOfWholeSources = ({ days, service }: Selection) => isEveryDay(days) && service === undefined;

/** The chosen trips of one record. `rows` has a 1 for each, or is null where the whole record goes. */
export type Match = Pick<KeptSummary, "counts"> & { record: FoundRecord; rows: Buffer | null };

export async function* matchesOf({ city }: Namespace, kept: KeptSearch, selection: Selection): AsyncGenerator<Match> {
  const numbers = selection.sources && new Set(selection.sources.map(({ number }) => number).filter(Boolean));
  const isChosen = ({ source }: { source: number }) => numbers?.has(source) ?? true;
  const [isTimeless, [start, end]] = [isEveryDay(selection.days), secondsOfDays(clockOf(city), selection.days)];
  const service = selection.service === undefined ? undefined : city.services.indexOf(selection.service);
  const mayMatch = (one: KeptSummary) =>
    one.counts.some(isChosen) && (isTimeless || (one.lastPickupSeconds >= start && one.firstPickupSeconds < end));

  for await (const record of kept.records(mayMatch)) {
    if (isOfWholeSources(selection) && record.kept.counts.every(isChosen)) {
      yield { record, rows: null, counts: record.kept.counts };
      continue;
    }
    const { block, verdicts } = await kept.unpack(record);
    const { pickupSeconds, source: sources, service: services } = block.columns;
    const chosen = ALL_ROWS.subarray(0, block.length).filter(
      (trip) =>
        (isTimeless || (pickupSeconds[trip]! >= start && pickupSeconds[trip]! < end)) &&
        (service === undefined || services[trip] === service) &&
        (!numbers || numbers.has(sources[trip]!)),
    );
    const rows = Buffer.alloc(block.length);
    for (const trip of chosen) rows[trip] = 1;
    if (chosen.length > 0)
      yield { record, rows: chosen.length < block.length ? rows : null, counts: countsOf(sources, verdicts, chosen) };
  }
}

/** The accepted trips that the results hold of a selection's days and service, from whatever source. */
async function countedTrips(namespace: Namespace, { days, service }: Pick<Selection, "days" | "service">) {
  const dates = await valuesOf(resultsOf(namespace), topics.tripStats, keysUnder("date"));
  return dates
    .filter((row) => row.service === (service ?? row.service))
    .filter(({ dimensions: { date } }) => overlap(days, { from: date!, to: date! }))
    .reduce((sum, { trips }) => sum + trips, 0);
}

/** The entries that may have trips which are not kept: those of an older format, or from before the time for keeping. */
export async function partlyKeptAmong(namespace: Namespace, entries: ReplayFile[]): Promise<ReplayFile[]> {
  const replays = await readValues(namespace, topics.replays);
  const sinceMs = keptSinceMsOf(namespace.settings);
  return entries.filter(({ number, replay }) => number === 0 || replays.get(replay)!.startedAt < sinceMs);
}

/** Throws if the selection may have trips that are not kept. */
export async function assertKept(namespace: Namespace, kept: KeptSearch, selection: Selection): Promise<void> {
  if (keepsEveryTrip(namespace.settings) && !selection.sources?.some(({ number }) => number === 0)) return;
  const { sources } = selection;
  const doubtful = sources && (await partlyKeptAmong(namespace, sources));
  if (doubtful?.length === 0) return;
  let unkeptTrips = 0;
  if (doubtful && isOfWholeSources(selection)) {
    // Only a replay counts the trips that it sent, so this may include those of its other files.
    const ids = new Set(doubtful.map(({ replay }) => replay));
    for (const [id, { sentTrips }] of await readValues(namespace, topics.replays))
      if (ids.has(id)) unkeptTrips += sentTrips;
    const siblings = (await readLedger(namespace)).filter(({ replay }) => ids.has(replay));
    for await (const match of matchesOf(namespace, kept, { ...selection, sources: siblings }))
      unkeptTrips -= tripsIn(match);
  } else {
    // The results are read first, so that a trip which arrives meanwhile cannot pass for one that is not kept.
    unkeptTrips = await countedTrips(namespace, selection);
    for await (const match of matchesOf(namespace, kept, { ...selection, sources: undefined }))
      unkeptTrips -= tripsIn(match, ({ verdict }) => verdict === 0);
  }
  if (unkeptTrips <= 0) return;
  throw new InputError(
    `This removal may need ${counted(unkeptTrips, "trip")} that the namespace does not keep, so nothing was removed: replay the right trips into a new namespace.`,
  );
}
