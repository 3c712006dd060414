import { Command } from "commander";
import { aborted } from "../concurrency/signals.ts";
import { defaultThreads, helpersOfWorker } from "../concurrency/thread-counts.ts";
import { partitionId } from "../engine/runtime/log.ts";
import { InputError } from "../messages/errors.ts";
import type { Namespace } from "../namespace/namespace.ts";
import {
  addLocationFlags,
  addSettingsFlags,
  aggregateOption,
  compactEveryOption,
  examples,
  fleetOption,
  type LocationFlags,
  namespaceRequestOf,
  requireBrokers,
  type SettingsFlags,
  threadsOption,
} from "./flags/common.ts";
import { addListenFlags, type ListenFlags } from "./flags/server.ts";
import { terminalReporter } from "./printing/reporter.ts";
import { stopSignal } from "./stopping.ts";

interface Flags extends LocationFlags, SettingsFlags, ListenFlags {
  aggregate?: string[];
  compactEvery: number;
  threads?: number;
}

export const processCommand = new Command("process")
  .description("only process, until stopped; start more to scale out")
  .argument("[topology...]", "ingest, pairs, drivers, boroughs, stats or compactor (default: all)")
  .addOption(aggregateOption())
  .addOption(fleetOption())
  .addOption(compactEveryOption())
  .addOption(threadsOption())
  .addHelpText(
    "after",
    examples("process --brokers localhost:9092 --data state", "process ingest --brokers localhost:9092 --port 4246"),
  )
  .action((topologies: string[], flags: Flags) => processUntil(stopSignal(), topologies, flags));

addLocationFlags(addSettingsFlags(addListenFlags(processCommand, "serve metrics and health on this port")), {
  dataHelp: "keep a copy of the state in this folder, for a faster restart",
});

async function processUntil(stop: AbortSignal, topologies: string[], flags: Flags): Promise<void> {
  requireBrokers("process", flags);
  const { STAGES } = await import("../../topologies/flow.ts");
  const { withNamespace } = await import("../namespace/opening.ts");
  const { whileProcessing } = await import("../jobs/processing.ts");
  const request = { ...namespaceRequestOf(flags), aggregates: flags.aggregate ?? [] };
  const reporter = terminalReporter({ ...flags, timestamps: true });
  const names = STAGES.map(({ name }) => name);
  const unknown = topologies.find((name) => !names.includes(name));
  if (unknown !== undefined)
    throw new InputError(`There is no topology "${unknown}": choose from ${names.join(", ")}.`);
  const stages = STAGES.filter(({ name }) => topologies.length === 0 || topologies.includes(name));

  await withNamespace(request, "create", "migrate", reporter, async (namespace) => {
    reportAssignments(namespace);
    const listen = flags.port === undefined ? undefined : { host: flags.host, port: flags.port };
    const metrics = listen && new (await import("../results/monitor/metrics.ts")).Metrics(namespace);
    const http = listen && (await import("../server/server.ts"));
    const helpers = helpersOfWorker(flags.threads ?? defaultThreads());
    const processing = { compactEverySeconds: flags.compactEvery, stages, helpers, signal: stop };
    await whileProcessing(namespace, processing, async (signal, worker) => {
      const server = await http?.startWorkerServer(namespace, metrics!, { listen: listen!, worker });
      const where = server ? ` Metrics and health are at ${server.url}.` : "";
      reporter.info(`Processing ${stages.map(({ name }) => name).join(", ")}.${where}`);
      await aborted(signal);
      await server?.close();
      worker.failed.throwIfAborted();
    });
  });
}

function reportAssignments({ events, reporter }: Namespace): void {
  const lastByStage = new Map<string, string>();
  events.on("assigned", (stage, partitions) => {
    const list = partitions.map(partitionId).sort().join(", ");
    if (list !== (lastByStage.get(stage) ?? "")) reporter.info(`${stage} now reads ${list || "nothing here"}.`);
    lastByStage.set(stage, list);
  });
}
