import { rename } from "node:fs/promises";
import { ConfigResourceTypes, ConfigSource } from "kafkajs";
import { expect, inject, it, onTestFinished } from "vitest";
import { FAULTS } from "../../scripts/soak/faults.ts";
import { replicasSeenBy } from "../../scripts/soak/replicas.ts";
import { NAMESPACE, Rig } from "../../scripts/soak/rig.ts";
import { describeWithOwnKafka } from "../support/kafka.ts";
import { withAdmin } from "../support/kafka-clients.ts";
import { scratchFolder } from "../support/scratch.ts";

const ONLY_FOR_HANGS = { timeout: 900_000 };
/** With two brokers of three at work, none of these is true. */
const FALSE_ALARMS = /cannot be reached|is back|waiting for its consumers|could not commit|MaxListenersExceeded/;

async function flowingRig(options = {}) {
  const rig = await Rig.start(scratchFolder(), 7, { nodes: 3, cacheFolder: inject("kafka").cacheFolder, ...options });
  onTestFinished(() => rig.end());
  await rig.untilCalm();
  await rig.untilFlowing();
  return rig;
}

/** The rig itself throws if a worker has exited or a replay has failed. */
async function expectCalmExport(rig) {
  expect((await rig.finish()).differing).toEqual([]);
  expect(rig.processes.messages.split("\n").filter((line) => FALSE_ALARMS.test(line))).toEqual([]);
}

/** Slows a node's copying to nothing, but only for the partitions that it leads now. */
async function throttleAsFollower(rig, node) {
  const { id } = node.plan;
  const led = (await replicasSeenBy(node)).filter(({ topic, leader }) => leader === id && topic.startsWith(NAMESPACE));
  await withAdmin(rig.kafka.address, async (admin) => {
    async function addConfig(type, name, entry) {
      const { resources } = await admin.describeConfigs({ resources: [{ type, name }] });
      // The request replaces all that was set for a topic.
      const kept = resources[0].configEntries
        .filter(({ configSource }) => configSource === ConfigSource.TOPIC_CONFIG)
        .map(({ configName, configValue }) => ({ name: configName, value: configValue }));
      await admin.alterConfigs({ resources: [{ type, name, configEntries: [...kept, entry] }] });
    }
    await addConfig(ConfigResourceTypes.BROKER, String(id), {
      name: "follower.replication.throttled.rate",
      value: "1",
    });
    for (const topic of new Set(led.map(({ topic }) => topic))) {
      const value = led.flatMap((one) => (one.topic === topic ? [`${one.partitionId}:${id}`] : [])).join();
      await addConfig(ConfigResourceTypes.TOPIC, topic, { name: "follower.replication.throttled.replicas", value });
    }
  });
}

async function restartInTurn(rig, nodes) {
  for (const node of nodes) {
    await rig.untilCalm();
    await node.stop();
    await rig.untilFlowing();
    await node.start();
  }
}

async function freezeWorkerUntilItsRecordsAreDeleted(rig) {
  await rig.untilCalm();
  const [sleeper, successor] = rig.workers;
  sleeper.process.signal("SIGSTOP");
  await rig.untilWorking([successor]);
  const before = await rig.log.extents("driver-trips");
  await rig.until("a purge", async () =>
    (await rig.log.extents("driver-trips")).every(({ start }, partition) => start > before[partition].end),
  );
  sleeper.process.signal("SIGCONT");
  await rig.untilWorking(rig.workers);
  await rig.untilFlowing();
}

async function failLogDirectory(rig, node) {
  const [, directory] = node.plan.folder.logDirectories;
  await rename(directory, `${directory}-failed`);
  await rig.until("offline replicas", async () =>
    (await replicasSeenBy(node)).some(({ isr }) => !isr.includes(node.plan.id)),
  );
  await rig.untilFlowing();
}

describeWithOwnKafka("two workers and a replay on three nodes give a calm run's export", () => {
  // These faults share a cluster, since starting one and checking its export takes longer than most of them.
  it(
    "after a killed broker, a rolling restart, a frozen worker and a failed log directory",
    ONLY_FOR_HANGS,
    async () => {
      const rig = await flowingRig({ logDirectories: 2 });
      const [[node, ...otherNodes], [worker]] = [rig.kafka.nodes, rig.workers];
      await FAULTS["kill-broker"](rig, { node });
      await restartInTurn(rig, otherNodes);
      await freezeWorkerUntilItsRecordsAreDeleted(rig);
      await failLogDirectory(rig, node);

      // It has read records to delete, and the offline replicas will never confirm that.
      expect(await rig.stopWorker(worker)).toMatchObject({ code: 0 });
      rig.startWorker(worker);
      await expectCalmExport(rig);
    },
  );

  it("after a worker with an old picture meets a frozen leader that is back, and behind", ONLY_FOR_HANGS, async () => {
    // The throttle lets one fetch through in each of its windows.
    const extraProperties = { "replica.fetch.max.bytes": 65_536, "replication.quota.window.size.seconds": 600 };
    const rig = await flowingRig({ extraProperties });
    const [[witness, former], [sleeper, successor]] = [rig.kafka.nodes, rig.workers];
    await throttleAsFollower(rig, former);

    // Frozen, this worker cannot learn that the leaders move. Its successor reads on, past the former leader's end.
    sleeper.process.signal("SIGSTOP");
    former.send("SIGSTOP");
    await rig.untilWorking([successor]);
    await rig.untilFlowing();
    await rig.untilFlowing();

    former.send("SIGCONT");
    sleeper.process.signal("SIGCONT");
    await rig.stopWorker(successor);
    await rig.untilWorking([sleeper]);
    await rig.untilFlowing();
    const behind = (await replicasSeenBy(witness)).filter(({ isr }) => !isr.includes(former.plan.id));
    // Which inputs stay behind depends on the fetch that the throttle lets through.
    expect(behind.map(({ topic }) => topic)).toContainEqual(
      expect.stringMatching(/\.((driver-)?trips|trip-blocks|\w+-deltas(\.\w+)?)$/),
    );

    rig.startWorker(successor);
    await expectCalmExport(rig);
  });
});
