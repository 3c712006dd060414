// Refuses a file with new content whose trips are already there, as a corrected or re-saved copy's are.

import { topics } from "../../../topologies/topics.ts";
import { groupBy, groupedBy } from "../../basics/grouped-by.ts";
import type { City } from "../../cities/city.ts";
import { clockOf } from "../../cities/clock.ts";
import { keysUnder } from "../../engine/runtime/spilling-map.ts";
import { InputError } from "../../messages/errors.ts";
import type { Namespace } from "../../namespace/namespace.ts";
import { resultsOf } from "../../results/source.ts";
import type { FileFacts } from "../../sources/trip-file.ts";
import type { TripBlock } from "../../trips/block.ts";
import { tripAt } from "../../trips/single-trips.ts";
import type { TripFields } from "../../trips/trip.ts";
import { type Call, readLedger } from "../ledger.ts";
import { fullNameOf, sourcesReplacedBy } from "./choosing.ts";
import { KeptSearch } from "./kept-search.ts";

/** `firstTripsOf` gives the first hundred trips of a file. */
export async function assertNoRepeats(
  namespace: Namespace,
  call: Call,
  files: FileFacts[],
  firstTripsOf: (file: FileFacts) => Promise<TripFields[]>,
  signal: AbortSignal,
): Promise<void> {
  const { city, log } = namespace;
  if (files.length === 0) return;
  const extents = [...(await log.extents(topics.keptTrips.name)), ...(await log.extents(topics.versionPages.name))];
  if (extents.every(({ end }) => end === 0)) return;
  const dates = await resultsOf(namespace, signal)(topics.tripStats, keysUnder("date"));
  const samples: { file: FileFacts; size: number; sources: number[] }[] = [];
  const sought: { trip: TripFields; sample: (typeof samples)[number] }[] = [];
  for (const file of files) {
    const trips = await firstTripsOf(file);
    // The search reads the kept trips, so it is left out where the results have too few on these trips' days.
    const days = [...groupBy(trips, (trip) => dateKeyOf(city, trip))];
    const possible = days.reduce((sum, [key, onDay]) => sum + Math.min(onDay.length, dates.get(key)?.trips ?? 0), 0);
    if (2 * possible <= trips.length) continue;
    samples.push({ file, size: trips.length, sources: [] });
    for (const trip of trips) sought.push({ trip, sample: samples.at(-1)! });
  }
  if (samples.length === 0) return;

  const pickups = new Set(sought.map(({ trip }) => trip.pickupTime / 1000).filter(Number.isFinite));
  const [first, last] = [...pickups].reduce(
    ([low, high], one) => [Math.min(low, one), Math.max(high, one)],
    [Infinity, -Infinity],
  );
  const soughtAs = groupedBy(sought, ({ trip }) => JSON.stringify(trip));
  const kept = new KeptSearch(namespace, signal);
  for await (const record of kept.records((one) => one.lastPickupSeconds >= first && one.firstPickupSeconds <= last)) {
    const { block } = await kept.unpack(record);
    for (const row of rowsAt(pickups, block)) {
      for (const { sample } of soughtAs(JSON.stringify(tripAt(city, block, row))).splice(0))
        sample.sources.push(block.columns.source[row] || 0);
    }
  }
  const repeat = samples.find(({ size, sources }) => 2 * sources.length > size);
  if (!repeat) return;
  const number = repeat.sources.sort((a, b) => a - b)[repeat.sources.length >> 1];
  const entries = await readLedger(namespace);
  const other = entries.find((entry) => number && entry.number === number);
  const hasNamesake = [repeat.file, ...entries].some((one) => one.name === other?.name && one.hash !== other.hash);
  const name = other && (hasNamesake ? fullNameOf(other) : other.name);
  const removal = `first run \`hailstream remove ${name}\``;
  let cure = "first remove those, with `hailstream remove --from DAY --to DAY`";
  if (other)
    cure = sourcesReplacedBy({ ...call, files: [repeat.file] }, [other]).length
      ? `give --replace if it corrects that file, or ${removal}`
      : `if it corrects that file, ${removal}`;
  throw new InputError(
    `${repeat.file.name} repeats trips of ${name ?? "the live feed"} (${repeat.sources.length} of its first ${repeat.size}), which would count twice: ${cure}.`,
  );
}

function dateKeyOf(city: City, { service, pickupTime }: TripFields): string {
  if (Number.isNaN(pickupTime)) return "";
  const time = clockOf(city).format(pickupTime / 1000);
  return `date/${service}/${time.slice(0, 10)}`;
}

function rowsAt(pickups: Set<number>, { columns, length }: TripBlock): number[] {
  const rows: number[] = [];
  for (let row = 0; row < length; row++) if (pickups.has(columns.pickupSeconds[row]!)) rows.push(row);
  return rows;
}
