import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { ConfigResourceTypes } from "kafkajs";
import { expect, it, vi } from "vitest";
import { readValues } from "../../../src/engine/runtime/following.ts";
import { silentReporter } from "../../../src/messages/reporter.ts";
import { resetNamespace } from "../../../src/namespace/reset.ts";
import { FLEET_TOPICS } from "../../../topologies/tables/fleet-counts.ts";
import { topics } from "../../../topologies/topics.ts";
import { hailstream, startHailstream } from "../../support/cli.ts";
import { brokers, describeWithKafka } from "../../support/kafka.ts";
import { withAdmin } from "../../support/kafka-clients.ts";
import { batchOf, recordsIn } from "../../support/log.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { processAll, scratchNamespace, sendTrips, topicsUnder } from "../../support/scratch-namespace.ts";
import { tripWith } from "../../support/single-trips.ts";

const PATIENT = { timeout: 60_000 };
const administer = (work) => withAdmin(brokers(), work);
const tripsByPair = async (namespace) =>
  [...(await readValues(namespace, topics.pairFrequency))].map(([pair, { trips }]) => `${pair} ${trips}`);

/** A topic's number of partitions, and the settings that are its own. */
function describeTopic(name) {
  return administer(async (admin) => {
    const { resources } = await admin.describeConfigs({ resources: [{ type: ConfigResourceTypes.TOPIC, name }] });
    const [{ partitions }] = (await admin.fetchTopicMetadata({ topics: [name] })).topics;
    const configs = resources[0].configEntries.map(({ configName, configValue }) => [configName, configValue]);
    return { partitions: partitions.length, ...Object.fromEntries(configs) };
  });
}

describeWithKafka("a namespace on Kafka", () => {
  it("is created once by two commands at once, with the right topics, and refuses other settings", async () => {
    const { name, flags, open } = scratchNamespace();
    const settings = ["--partitions", "2", "--clean", "none"];
    const commands = [1, 2].map(() => startHailstream(["serve", ...flags, ...settings, "--port", "0"]));
    await Promise.all(commands.map((command) => command.waitForOutput(/Serving at/)));
    const { log } = await open();
    const ids = (await recordsIn(log, "settings")).map(({ value }) => JSON.parse(value).id);
    expect(new Set(ids).size).toBe(1);
    const schemaKeys = (await recordsIn(log, "schemas")).map(({ key }) => key);
    expect(schemaKeys).toHaveLength(Object.keys(topics).length - FLEET_TOPICS.length);

    const queue = { partitions: 2, "cleanup.policy": "delete", "message.timestamp.type": "LogAppendTime" };
    const expected = {
      trips: { ...queue, "retention.ms": "-1", "retention.bytes": "4294967296" },
      "trip-blocks": { ...queue, "retention.ms": "-1", "retention.bytes": "-1" },
      "stat-deltas": { ...queue, partitions: 1, "retention.ms": "-1", "retention.bytes": "-1" },
      "stat-deltas.views": { ...queue, partitions: 1, "retention.ms": "-1", "retention.bytes": "-1" },
      "aggregates.overflows": { partitions: 1, "cleanup.policy": "compact" },
      "rejected-trips": { ...queue, "retention.bytes": "67108864" },
      "pair-frequency": { partitions: 2, "cleanup.policy": "compact", "segment.ms": "14400000" },
      settings: { partitions: 1, "cleanup.policy": "compact" },
      schemas: { partitions: 1, "cleanup.policy": "compact" },
      positions: { partitions: 1, "cleanup.policy": "compact" },
    };
    for (const [topic, config] of Object.entries(expected)) {
      expect(await describeTopic(`${name}.${topic}`), topic).toMatchObject(config);
    }

    const refused = await hailstream(["process", ...flags, "--partitions", "3", "--clean", "strict"]);
    expect(refused.code).toBe(2);
    expect(refused.stderr).toContain(
      "was created with --clean none --idle-by driver --partitions 2, so it cannot take --clean strict --partitions 3",
    );
  });

  it("takes the settings of one of two rivals, and refuses the other", async () => {
    const { open } = scratchNamespace();
    const outcomes = await Promise.allSettled([open({ partitions: 1 }), open({ partitions: 2 })]);
    const [winner, loser] = outcomes.toSorted((a, b) => a.status.localeCompare(b.status));
    expect(loser.reason.message).toContain(`--partitions ${winner.value.partitions}, so it cannot take`);
    expect(await winner.value.log.extents("trips")).toHaveLength(winner.value.partitions);
  });

  it("refuses a topic with partitions that nobody would read, and a topic made before it", async () => {
    const { name, open } = scratchNamespace();
    const topic = `${name}.trips`;
    await open({ partitions: 1 });
    await administer((admin) => admin.createPartitions({ topicPartitions: [{ topic, count: 3 }] }));
    await vi.waitUntil(async () => (await describeTopic(topic)).partitions === 3, PATIENT);
    await expect(open()).rejects.toThrow("count of 1 for its topic trips, which has 3");

    const early = scratchNamespace();
    await administer((admin) =>
      admin.createTopics({ topics: [{ topic: `${early.name}.trips`, numPartitions: 1 }], waitForLeaders: false }),
    );
    await vi.waitUntil(async () => (await topicsUnder(early.name)).length > 0, PATIENT);
    await expect(early.open({ partitions: 2 })).rejects.toThrow(`count must be 2, not 1, in ${early.name}.trips`);
  });

  it("counts nothing twice after Kafka has forgotten its groups' offsets", async () => {
    const { name, open } = scratchNamespace();
    const namespace = await open({ partitions: 1 });
    await sendTrips(namespace, tripWith(), tripWith());
    await processAll(namespace);
    await administer(async (admin) => {
      await admin.deleteGroups(["ingest", "pairs", "boroughs", "stats"].map((group) => `${name}.${group}`));
      const [{ partitions }] = await admin.fetchOffsets({ groupId: `${name}.ingest`, topics: [`${name}.trips`] });
      expect(partitions[0].offset).toBe("-1");
    });

    const later = await open();
    await sendTrips(later, tripWith());
    expect(await processAll(later)).toMatchObject({ read: 3, accepted: 3, sameBorough: 3 });
    expect(await tripsByPair(later)).toEqual(["237>236 3"]);
  });

  it("has no room while one reader is far behind on one partition", async () => {
    const log = await scratchNamespace().connect();
    const queue = { name: "queue", partitions: 2, retention: "until-read", readers: ["a", "b"], maxBacklogRecords: 5 };
    await log.createTopics([queue]);
    const writer = await log.openWriter("writer");
    const readUpTo = (group, offset) =>
      writer
        .commit({ batches: [], consumed: { group, positions: [{ topic: "queue", partition: 1, offset }] } })
        .then(() => log.committed(group, "queue", 1));

    await writer.commit({ batches: [batchOf("queue", 1, ..."abcdef")] });
    expect(await log.hasRoom([queue])).toBe(false);
    await readUpTo("a", 6);
    expect(await log.hasRoom([queue])).toBe(false);
    await readUpTo("b", 3);
    expect(await log.hasRoom([queue])).toBe(true);
  });
});

describeWithKafka("hailstream reset on Kafka", () => {
  it("asks, deletes its own namespace only, and leaves the name usable beside old local stores", async () => {
    const { name, flags, open, location } = scratchNamespace();
    const dataFolder = scratchFolder();
    const old = await open({ partitions: 1 }, { dataFolder });
    await sendTrips(old, tripWith(), tripWith());
    await processAll(old);
    const spec = { name: "trips", partitions: 1, retention: "until-read", readers: [] };
    await (await scratchNamespace(`${name}-2`).connect()).createTopics([spec]);
    await old.log.createTopics([{ ...spec, name: "someone-elses" }]);
    const before = await topicsUnder(name);

    const declined = await hailstream(["reset", ...flags], { input: "n\n" });
    expect(declined.code).toBe(2);
    expect(declined.stderr).toContain("will be deleted, with all its results. Go on? [y/N]");
    expect(await topicsUnder(name)).toEqual(before);

    const confirmed = await hailstream(["reset", ...flags], { input: "y\n" });
    expect(confirmed.stdout, confirmed.stderr).toBe(`The namespace ${name} on ${brokers()} is deleted.\n`);
    expect(await topicsUnder(name)).toEqual([`${name}-2.positions`, `${name}-2.trips`, `${name}.someone-elses`]);
    const { groups } = await administer((admin) => admin.listGroups());
    expect(groups.filter(({ groupId }) => groupId.startsWith(name))).toEqual([]);

    const stores = join(dataFolder, name, "stores");
    expect(readdirSync(stores)).toEqual([expect.stringMatching(`^${old.settings.id}-`)]);
    const fresh = await open({ partitions: 2 }, { dataFolder });
    await sendTrips(fresh, tripWith());
    expect(await processAll(fresh)).toMatchObject({ read: 1 });
    expect(await tripsByPair(fresh)).toEqual(["237>236 1"]);
    expect(readdirSync(stores)).toEqual([expect.stringMatching(`^${fresh.settings.id}-`)]);

    await resetNamespace({ ...location, dataFolder }, silentReporter);
    expect(existsSync(stores)).toBe(false);
    expect(await processAll(await open({ partitions: 1 }))).toMatchObject({ read: 0 });
  });

  it("refuses while a worker runs", async () => {
    const { name, flags, location } = scratchNamespace();
    const worker = startHailstream(["process", "stats", ...flags, "--partitions", "1"]);
    await worker.waitForOutput(/stats now reads/);
    const before = await topicsUnder(name);
    await expect(resetNamespace(location, silentReporter)).rejects.toThrow(`-${worker.pid}: stop its workers first.`);
    expect(await topicsUnder(name)).toEqual(before);
  });
});
