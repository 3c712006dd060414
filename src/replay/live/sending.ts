// Writes live changes to `trips`.

import { topics } from "../../../topologies/topics.ts";
import type { Outbox } from "../../engine/runtime/outbox.ts";
import { partitionOfKey } from "../../engine/runtime/topic.ts";
import type { Reporter } from "../../messages/reporter.ts";
import type { Namespace } from "../../namespace/namespace.ts";
import type { Change } from "../../sources/live/changes.ts";
import { SERVICE_MARK } from "../../trips/ids.ts";
import type { Trip } from "../../trips/trip.ts";

/** Where a change came from. It stands in for a file and a row. */
interface Origin {
  file: string;
  row: number;
  /** The partition of `trips` for a trip with no id. */
  partition: number;
}

/** All versions of an id go to one partition, and so does its removal, which is sent for each of `services`. */
export function emitChange(
  outbox: Outbox,
  { partitions }: Namespace,
  change: Exclude<Change, { cause: string }>,
  { file, row, partition }: Origin,
  services: readonly string[],
): void {
  if ("trip" in change) {
    const trip = change.trip as Trip;
    trip.origin = { file, row, findings: change.flags, source: 0 };
    outbox.emit(topics.trips, trip, trip.id ? { key: trip.id } : { partition: partition % partitions });
    return;
  }
  const address = { partition: partitionOfKey(change.removedId, partitions) };
  for (const service of services)
    outbox.emit(topics.trips, null, { ...address, key: service + SERVICE_MARK + change.removedId });
}

export function warnOfIdleRules({ settings }: Namespace, reporter: Reporter): void {
  if (settings.rules.includes("duplicate"))
    reporter.warn("The rule duplicate does nothing for live trips: give them ids, and a repeat changes nothing.");
}
