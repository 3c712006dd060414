import { Command } from "commander";
import type { Needs } from "../namespace/needs.ts";
import {
  addTopicFlags,
  aggregateOption,
  examples,
  fleetOption,
  type LocationFlags,
  locationOf,
  namespaceOption,
  type SettingsFlags,
  settingsOf,
} from "./flags/common.ts";
import { print, printable, table } from "./printing/text.ts";

function needsLines({ topics, groups, transactionalIdPrefix }: Needs): string[] {
  const rows = topics.map(({ name, partitions, replicationFactor, config }) => {
    const pairs = Object.entries(config).map(([key, value]) => `${key}=${value}`);
    return [name, String(partitions), String(replicationFactor), printable(pairs.join(" "))];
  });
  const lines = table([["topic", "partitions", "replicas", "config"], ...rows], "lrrl");
  return [...lines, "", `Groups: ${groups.join(" ")}`, `Transactional ids: ${transactionalIdPrefix}*`];
}

export const topics = new Command("topics")
  .description("print the topics and groups that a namespace needs on Kafka")
  .option("--json", "print JSON")
  .addOption(namespaceOption())
  .addOption(aggregateOption())
  .addOption(fleetOption())
  .addHelpText("after", examples("topics", "topics --namespace trial --partitions 8 --json"))
  .action(async (flags: LocationFlags & SettingsFlags & { json?: boolean; aggregate?: string[] }) => {
    const { needsOf } = await import("../namespace/needs.ts");
    const needs = await needsOf(locationOf(flags).namespace, settingsOf(flags), flags.aggregate);
    print(flags.json ? [JSON.stringify(needs, null, 2)] : needsLines(needs));
  });

addTopicFlags(topics);
