import { existsSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { EmbeddedLog } from "../embedded/embedded-log.ts";
import type { Log } from "../stream/log.ts";

/** Where a namespace lives. With no folder, it is a temporary one. */
export interface Location {
  namespace: string;
  dataFolder?: string;
}

export function describeLocation({ namespace, dataFolder }: Location): string {
  return `The namespace ${namespace}${dataFolder ? ` in ${dataFolder}` : ""}`;
}

/** False where the namespace certainly does not exist. Opening its log would then leave a folder behind. */
export function mayExist({ namespace, dataFolder }: Location): boolean {
  return dataFolder !== undefined && existsSync(join(dataFolder, namespace, "log"));
}

export async function openLog({ namespace, dataFolder }: Location): Promise<{ log: Log; close(): Promise<void> }> {
  if (dataFolder) {
    const log = await EmbeddedLog.open(join(dataFolder, namespace, "log"), { durable: true });
    return { log, close: () => log.close() };
  }
  const folder = await mkdtemp(join(tmpdir(), "hailstream-"));
  const log = await EmbeddedLog.open(folder, { durable: false });
  return { log, close: () => log.close().finally(() => rm(folder, { recursive: true, force: true })) };
}
