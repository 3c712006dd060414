import { once } from "node:events";
import { connect, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, it, onTestFinished, vi } from "vitest";
import { hailstream } from "../support/cli.ts";
import { brokers, describeWithKafka, freePort } from "../support/kafka.ts";
import { scratchNamespace } from "./scratch-namespace.ts";

const QUEUE = { name: "queue", partitions: 1, keeps: "until-read", readers: [] };
const LEADER_NOT_AVAILABLE = 5;

/** Stands before the shared broker, and changes its metadata to say that a topic's partition has no leader. */
async function proxyWithLeaderless(topic) {
  const { hostname, port } = new URL(`kafka://${brokers().split(",")[0]}`);
  const proxy = { address: "", changedAnswers: 0 };
  const server = createServer((client) => {
    const broker = client.pipe(connect(Number(port), hostname));
    for (const socket of [client, broker]) socket.on("error", () => {}).on("close", () => broker.destroy());
    let unsent = Buffer.alloc(0);
    broker.on("data", (bytes) => {
      unsent = Buffer.concat([unsent, bytes]);
      while (unsent.length >= 4 && unsent.length >= 4 + unsent.readInt32BE(0)) {
        const answer = unsent.subarray(0, 4 + unsent.readInt32BE(0));
        unsent = unsent.subarray(answer.length);
        // The name is followed by a flag, the number of partitions, and the first one's error.
        const at = answer.indexOf(topic);
        if (at >= 0) answer.writeInt16BE(LEADER_NOT_AVAILABLE, at + topic.length + 5);
        if (at >= 0) proxy.changedAnswers++;
        client.write(answer);
      }
    });
  }).listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  return Object.assign(proxy, { address: `127.0.0.1:${server.address().port}` });
}

describeWithKafka("a connection to Kafka", () => {
  it("arms no timer while it is idle", async () => {
    await (await scratchNamespace().connect()).topicNames();
    const armed = vi.spyOn(globalThis, "setTimeout");
    onTestFinished(() => armed.mockRestore());
    await sleep(100);
    expect(armed).not.toHaveBeenCalled();
  });

  it("is not held up by someone else's topic that has no leader", async () => {
    const [ours, theirs] = [scratchNamespace(), scratchNamespace()];
    await (await theirs.connect()).createTopics([QUEUE]);
    const proxy = await proxyWithLeaderless(`${theirs.name}.queue`);
    const log = await ours.connect(proxy.address);
    await log.createTopics([QUEUE]);
    expect(await log.topicNames()).toEqual(["queue"]);
    expect(proxy.changedAnswers).toBeGreaterThan(0);
  });
});

it("a broker that cannot be reached gives one sentence, without the password", async () => {
  const address = `127.0.0.1:${await freePort()}`;
  const env = { KAFKA_SASL_USERNAME: "dispatcher", KAFKA_SASL_PASSWORD: "open-sesame" };
  expect(await hailstream(["process", "--brokers", address], { env })).toEqual({
    code: 1,
    stdout: "",
    stderr: `hailstream: Kafka at ${address} cannot be reached (connect ECONNREFUSED ${address}): check --brokers, or start one with \`hailstream kafka\`.\n`,
  });
});

it("reset's question does not repeat a password that was put in --brokers", async () => {
  const { code, stderr } = await hailstream(["reset", "--brokers", "SASL_SSL://dispatcher:open-sesame@127.0.0.1:1"]);
  expect(code).toBe(2);
  expect(stderr).toContain("127.0.0.1:1 will be deleted");
  expect(stderr).not.toContain("open-sesame");
});
