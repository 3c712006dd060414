// The kafka:// sources of a command: connects to them, and follows them side by side.

import type { City } from "../../cities/city.ts";
import { untilAborted } from "../../concurrency/signals.ts";
import { SourceTopic } from "../../engine/kafka/source-topic.ts";
import type { PackedRecord } from "../../engine/runtime/packed-records.ts";
import { InputError } from "../../messages/errors.ts";
import { type Reporter, silentReporter, warningOnce } from "../../messages/reporter.ts";
import type { Location } from "../../namespace/location.ts";
import type { Namespace } from "../../namespace/namespace.ts";
import { type TopicAddress, topicAddressOf } from "../../sources/live/address.ts";
import { type Learned, ObjectReader } from "../../sources/live/object-reader.ts";
import { changesIn, type RecordTools } from "../../sources/live/records.ts";
import { TypedValues } from "../../sources/live/typed-values.ts";
import type { ReadFlags } from "../../sources/reading/check-file.ts";
import { FirstRecords } from "./batch.ts";
import { follow } from "./following.ts";
import { warnOfIdleRules } from "./sending.ts";

interface Opened extends TopicAddress {
  source: SourceTopic;
  /** As they were when the command began. */
  extents: { start: number; end: number }[];
  toolsFor(city: City, reporter: Reporter, learned: Learned | undefined, signal: AbortSignal): RecordTools;
}

const sortedBrokers = (brokers: string | undefined) =>
  brokers
    ?.toLowerCase()
    .split(/\s*,\s*/)
    .sort()
    .join();

export class SourceTopics {
  private readonly opened: Opened[] = [];

  constructor(
    private readonly flags: ReadFlags,
    private readonly reporter: Reporter,
  ) {}

  async connect(addresses: string[], { brokers, namespace }: Location): Promise<void> {
    const { flags, reporter } = this;
    for (const address of addresses.map(topicAddressOf)) {
      const { topic, skipsTruncates } = address;
      const areOwnBrokers = sortedBrokers(address.brokers) === sortedBrokers(brokers);
      if (areOwnBrokers && topic === `${namespace}.trips`)
        throw new InputError(
          `${topic} is the namespace's own input, and is counted already: run \`hailstream process\`.`,
        );
      const wireOf = address.registry === undefined ? undefined : await wireValuesAt(address.registry, topic, reporter);
      const source = await SourceTopic.connect(address.brokers, topic, areOwnBrokers, reporter);
      if (this.opened.some((other) => other.source.id === source.id)) {
        source.close();
        continue;
      }
      const toolsFor: Opened["toolsFor"] = (city, warned, learned, signal) => {
        const values = new TypedValues(city, flags.times);
        const reader = new ObjectReader(city, flags, `The topic ${topic}`, warned, learned);
        return { city, reader, values, wire: wireOf?.(city, values, signal), skipsTruncates, signal };
      };
      this.opened.push({ ...address, source, extents: [], toolsFor });
      this.opened.at(-1)!.extents = await source.extents();
    }
  }

  /** Looks at each topic's first records, so that a wrong city or wrong flags create no namespace. */
  async assertTrips(city: City, signal: AbortSignal): Promise<void> {
    for (const { source, extents, toolsFor } of this.opened) {
      const partition = extents.findIndex(({ start, end }) => end > start);
      if (partition < 0) continue;
      // A transaction that is still open would hold the read up. The follower checks again anyway.
      const patience = AbortSignal.timeout(2000);
      const fetched = await untilAborted([signal, patience], (either) =>
        source.read(partition, extents[partition]!.start, either),
      ).catch(() => signal.throwIfAborted());
      const tools = toolsFor(city, silentReporter, undefined, signal);
      const [changes] = await changesIn([...(fetched?.records ?? [])].slice(0, 200) as PackedRecord[], tools);
      const first = new FirstRecords(source.name, tools);
      for (const change of changes) {
        if ("trip" in change) break;
        if ("cause" in change) first.noteUnreadable(change.cause);
      }
    }
  }

  /** `onCommit` gets the trips that have been sent, and the records that are left where there is an end. */
  async follow(
    namespace: Namespace,
    { stopsAtEnd, ensureOutlines }: { stopsAtEnd: boolean; ensureOutlines(): Promise<void> },
    stop: AbortSignal,
    onCommit: (sentTrips: number, recordsLeft: number) => void,
  ): Promise<number> {
    const [reporter, failure] = [warningOnce(this.reporter), new AbortController()];
    const left = this.opened.map(() => 0);
    let sentTrips = 0;
    warnOfIdleRules(namespace, reporter);
    const followOne = ({ source, skipsLost, extents, toolsFor }: Opened, at: number, signal: AbortSignal) => {
      if (!stopsAtEnd)
        reporter.info(`Following ${source.name} until stopped. With --exit, it would stop at its present end.`);
      const following = {
        ...{ source, skipsLost, ensureOutlines, ends: stopsAtEnd ? extents.map(({ end }) => end) : undefined },
        toolsFor: (learned: Learned, own: AbortSignal) => toolsFor(namespace.city, reporter, learned, own),
        onCommit(trips: number, recordsLeft: number) {
          [sentTrips, left[at]] = [sentTrips + trips, recordsLeft];
          const allLeft = left.reduce((sum, one) => sum + one);
          onCommit(sentTrips, allLeft);
        },
      };
      return follow(namespace, following, signal).catch((error) => failure.abort(error));
    };
    await untilAborted([stop, failure.signal], async (signal) => {
      await Promise.all(this.opened.map((one, at) => followOne(one, at, signal)));
      signal.throwIfAborted();
    });
    return sentTrips;
  }

  close(): void {
    for (const { source } of this.opened) source.close();
  }
}

/** The decoders take a moment to load, so only a source with a registry loads them. */
async function wireValuesAt(url: string, topic: string, reporter: Reporter) {
  const { publicUrl, RemoteRegistry } = await import("../../engine/registry/remote.ts");
  const { WireValues } = await import("../../sources/live/wire-values.ts");
  // Checked first, so that a fault is not blamed on --registry.
  publicUrl(url, `The ?registry= of the source ${topic}`);
  const registry = new RemoteRegistry(url, reporter);
  return (city: City, values: TypedValues, signal: AbortSignal) =>
    new WireValues(registry, topic, city, values, signal);
}
