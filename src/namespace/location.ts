import { existsSync } from "node:fs";
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { topicSpecs } from "../../topologies/flow.ts";
import { EmbeddedLog } from "../engine/embedded/embedded-log.ts";
import type { KafkaLog } from "../engine/kafka/kafka-log.ts";
import type { Log } from "../engine/runtime/log.ts";
import { temporaryFolder } from "../files/temporary.ts";
import type { Reporter } from "../messages/reporter.ts";

/** Where a namespace lives. With neither brokers nor a folder, it is a temporary one. */
export interface Location {
  namespace: string;
  /** With brokers, it holds only the local stores. */
  dataFolder?: string;
  brokers?: string;
  registryUrl?: string;
}

export function describeLocation({ namespace, dataFolder, brokers }: Location): string {
  // The address may not have been checked yet, and a mistaken one may hold a password.
  if (brokers) return `The namespace ${namespace} on ${brokers.slice(brokers.lastIndexOf("@") + 1)}`;
  return `The namespace ${namespace}${dataFolder ? ` in ${dataFolder}` : ""}`;
}

/** On Kafka the folder holds only local stores, so a namespace can exist without it. */
function lacksFolder({ dataFolder, brokers }: Location): boolean {
  return !brokers && dataFolder !== undefined && !existsSync(dataFolder);
}

/** For a namespace that was not found. It names the folder where even that is missing. */
export function describeMissing(location: Location): string {
  return `${lacksFolder(location) ? `The folder ${location.dataFolder}` : describeLocation(location)} does not exist`;
}

/** For a command that can do without a namespace, and would hide a mistyped folder. */
export function warnOfMissingFolder(location: Location, reporter: Reporter): void {
  if (lacksFolder(location)) reporter.warn(`${describeMissing(location)}, so --data is ignored.`);
}

export function folderOf({ namespace, dataFolder }: Location, part: "log" | "stores"): string | undefined {
  return dataFolder && join(dataFolder, namespace, part);
}

/** False where the namespace certainly does not exist. Opening its log would then leave a folder behind. */
export function mayExist(location: Location): boolean {
  const folder = folderOf(location, "log");
  return location.brokers !== undefined || (folder !== undefined && existsSync(folder));
}

export async function openKafkaLog(brokers: string, namespace: string, reporter: Reporter): Promise<KafkaLog> {
  const { KafkaLog } = await import("../engine/kafka/kafka-log.ts");
  const internal = topicSpecs(1).filter(({ retention, isPublic }) => retention === "until-read" && !isPublic);
  const purged = internal.map(({ name }) => name);
  return KafkaLog.connect(brokers, namespace, reporter, purged);
}

export async function openLog(location: Location, reporter: Reporter): Promise<{ log: Log; close(): Promise<void> }> {
  const lasting = folderOf(location, "log");
  if (location.brokers || lasting) {
    const log = location.brokers
      ? await openKafkaLog(location.brokers, location.namespace, reporter)
      : await EmbeddedLog.open(lasting!, "synced");
    return { log, close: () => log.close() };
  }
  const folder = await temporaryFolder();
  const log = await EmbeddedLog.open(folder, "temporary");
  return { log, close: () => log.close().finally(() => rm(folder, { recursive: true, force: true })) };
}
