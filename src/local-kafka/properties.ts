import { LOOPBACK } from "./ports.ts";

export type Properties = Record<string, string | number | boolean>;

/** One node that is both broker and controller, sized for a laptop. The clients' listener is named CLIENT. */
export function brokerProperties(port: number, controllerPort: number, dataFolder: string): Properties {
  return {
    "process.roles": "broker,controller",
    "node.id": 1,
    "log.dirs": dataFolder,
    listeners: `CLIENT://${LOOPBACK}:${port},CONTROLLER://${LOOPBACK}:${controllerPort}`,
    "advertised.listeners": `CLIENT://${LOOPBACK}:${port}`,
    "listener.security.protocol.map": "CLIENT:PLAINTEXT,CONTROLLER:PLAINTEXT",
    "inter.broker.listener.name": "CLIENT",
    "controller.listener.names": "CONTROLLER",
    // A static quorum is not stored with the data, so the ports may differ at the next start.
    "controller.quorum.voters": `1@${LOOPBACK}:${controllerPort}`,

    "offsets.topic.replication.factor": 1,
    "offsets.topic.num.partitions": 2,
    "transaction.state.log.replication.factor": 1,
    "transaction.state.log.min.isr": 1,
    "transaction.state.log.num.partitions": 2,
    "share.coordinator.state.topic.replication.factor": 1,
    "share.coordinator.state.topic.min.isr": 1,
    "share.coordinator.state.topic.num.partitions": 1,

    "auto.create.topics.enable": false,
    "group.initial.rebalance.delay.ms": 0,
    // A dead writer's open transaction holds back every reader until it is aborted.
    "transaction.abort.timed.out.transaction.cleanup.interval.ms": 1000,
    "log.retention.check.interval.ms": 30_000,
    // The default takes 128 MB of the heap.
    "log.cleaner.dedupe.buffer.size": 16 * 2 ** 20,
    "num.network.threads": 2,
    "num.io.threads": 4,
    "background.threads": 4,
    // Starting and stopping each wait for a heartbeat.
    "broker.heartbeat.interval.ms": 250,
    // After a crash, the broker is refused until its former session has run out.
    "broker.session.timeout.ms": 3000,
  };
}

/** Java reads these files as Latin-1, with backslash escapes. */
export function propertiesText(properties: Properties): string {
  const escaped = (text: string) =>
    text.replace(/[^ -~]|\\/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
  return Object.entries(properties)
    .map(([name, value]) => `${name}=${escaped(String(value))}\n`)
    .join("");
}
