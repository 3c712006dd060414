import type { Socket } from "node:net";
import { hostname } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../errors.ts";
import type { Reporter } from "../reporter.ts";
import { FencedError, LogUnavailableError, topicLostMessage } from "../stream/log.ts";
import { type ConnectionSettings, formatAddress } from "./connection-settings.ts";
import { innermost, kindOf, typeOf } from "./error-kinds.ts";
import { type Address, type Broker, createBroker, defaultSocketFactory, errorOfCode } from "./kafkajs.ts";
import { clusterMetadata } from "./requests.ts";

const CONNECT_TIMEOUT_MS = 5000;
const REQUEST_TIMEOUT_MS = 30_000;
/** A request that fails in a passing way is sent again for this long, before its caller has to start over. */
const PATIENCE_MS = 10_000;
const SLOWEST_RETRY_MS = 500;
const LEADER_NOT_AVAILABLE = 5;
const CLIENT_ID = `${hostname()}-${process.pid}`;

/** What all the channels of one process share. */
export interface Cluster {
  settings: ConnectionSettings;
  reporter: Reporter;
  /** Fires when the log is closed. */
  closed: AbortSignal;
  /** The brokers that metadata has named. They stand in for seeds that are away. */
  known: Address[];
  noteReachable(isReachable: boolean): void;
}

/**
 * One connection to each broker that is needed. A broker answers a connection's requests in order, so work that
 * must not wait for other work has a channel of its own. After a connection fails, all of them are made anew.
 */
export class Channel {
  private readonly brokers = new Map<string, Promise<Broker>>();
  private readonly sockets = new Set<Socket>();
  private readonly leaders = new Map<string, Promise<Address[]>>();
  private readonly coordinators = new Map<string, Promise<Address>>();
  private generation = 0;
  private isClosed = false;

  constructor(private readonly cluster: Cluster) {
    cluster.closed.addEventListener("abort", this.close);
  }

  /** Sends a request that is safe to repeat, and throws the errors of `stream/log.ts`. `what` names its subject. */
  async request<Result>(what: string, send: () => Promise<Result>): Promise<Result> {
    const startedMs = performance.now();
    for (let delayMs = 2; ; delayMs = Math.min(delayMs * 1.5, SLOWEST_RETRY_MS)) {
      const { generation } = this;
      try {
        const result = await send();
        this.cluster.noteReachable(true);
        return result;
      } catch (error) {
        const kind = kindOf(error);
        if (kind === "connection" && generation === this.generation) this.reset();
        else if (kind === "passing" && typeOf(error) !== "CONCURRENT_TRANSACTIONS") this.forgetRoutes();
        const mayRetry = (kind === "connection" || kind === "passing") && !this.isClosed;
        if (!mayRetry || performance.now() - startedMs > PATIENCE_MS) throw this.translated(error, what);
        await sleep(delayMs);
      }
    }
  }

  at(address: Address): Promise<Broker> {
    return remembered(this.brokers, formatAddress(address), () => this.connect(address));
  }

  async anyBroker(): Promise<Broker> {
    const [connected] = this.brokers.values();
    if (connected) return connected;
    const { settings, known } = this.cluster;
    try {
      return await Promise.any(settings.seeds.map((seed) => this.at(seed))).catch((error: AggregateError) =>
        known.length > 0 ? Promise.any(known.map((address) => this.at(address))) : Promise.reject(error),
      );
    } catch (error) {
      if (!this.isClosed) this.cluster.noteReachable(false);
      throw (error as AggregateError).errors[0];
    }
  }

  /** Of all topics, where none is named. */
  async metadata(topics: string[]) {
    const broker = await this.anyBroker();
    const metadata = await (topics.length > 0 ? broker.metadata(topics) : clusterMetadata(broker));
    this.cluster.known = metadata.brokers.map(({ host, port }) => ({ host, port }));
    return metadata;
  }

  /** By partition. */
  leadersOf(topic: string): Promise<Address[]> {
    return remembered(this.leaders, topic, async () => {
      const { brokers, topicMetadata } = await this.metadata([topic]);
      const leaders: Address[] = [];
      for (const { partitionId, leader } of topicMetadata[0]!.partitionMetadata) {
        const broker = brokers.find(({ nodeId }) => nodeId === leader);
        if (!broker) throw errorOfCode(LEADER_NOT_AVAILABLE);
        leaders[partitionId] = broker;
      }
      return leaders;
    });
  }

  async coordinatorOf(kind: "group" | "transaction", id: string): Promise<Broker> {
    const find = async () => {
      const broker = await this.anyBroker();
      return (await broker.findGroupCoordinator({ groupId: id, coordinatorType: kind === "group" ? 0 : 1 }))
        .coordinator;
    };
    return this.at(await remembered(this.coordinators, `${kind} ${id}`, find));
  }

  readonly close = (): void => {
    this.isClosed = true;
    this.cluster.closed.removeEventListener("abort", this.close);
    this.reset();
  };

  private async connect({ host, port }: Address): Promise<Broker> {
    const { ssl, sasl } = this.cluster.settings;
    const broker = createBroker({
      host,
      port,
      ssl,
      sasl,
      clientId: CLIENT_ID,
      connectionTimeout: CONNECT_TIMEOUT_MS,
      requestTimeout: REQUEST_TIMEOUT_MS,
      socketFactory: (options) => {
        const socket = defaultSocketFactory(options).setNoDelay(true);
        // kafkajs would reconnect by itself, behind this channel's back.
        if (generation !== this.generation || this.isClosed) return socket.destroy(new Error("closed"));
        this.sockets.add(socket);
        return socket.on("close", () => this.sockets.delete(socket));
      },
    });
    const { generation } = this;
    await broker.connect();
    return broker;
  }

  /** Destroying a socket with an error makes kafkajs fail its requests at once, where `disconnect` would wait for them. */
  private reset(): void {
    this.generation++;
    for (const socket of this.sockets) socket.destroy(new Error("closed"));
    this.brokers.clear();
    this.forgetRoutes();
  }

  private forgetRoutes(): void {
    this.leaders.clear();
    this.coordinators.clear();
  }

  private translated(error: unknown, what: string): unknown {
    const [kind, type] = [kindOf(error), typeOf(error)];
    const cause = messageOf(innermost(error));
    if (kind === "not-kafka") return error;
    if (kind === "fenced") return new FencedError(`Another writer has opened ${what}.`, { cause: error });
    if (kind === "refused") {
      return new Error(`Kafka refuses ${what} (${cause}): check this user's rights and the cluster's limits.`, {
        cause: error,
      });
    }
    if (type === "UNKNOWN_TOPIC_OR_PARTITION" && !this.isClosed) {
      return new Error(topicLostMessage(`A topic has been deleted (${what})`));
    }
    if (kind === "passing" && !this.isClosed)
      this.cluster.reporter.warn(`Kafka is not ready (${cause}): waiting for it.`);
    const seeds = this.cluster.settings.seeds.map(formatAddress).join();
    return new LogUnavailableError(`Kafka at ${seeds} is not available (${cause}): try again when it is.`, {
      cause: error,
    });
  }
}

/** Shares one promise for each key, until it fails. */
function remembered<Value>(
  cache: Map<string, Promise<Value>>,
  key: string,
  make: () => Promise<Value>,
): Promise<Value> {
  const known = cache.get(key);
  if (known) return known;
  const made = make();
  cache.set(key, made);
  made.catch(() => cache.get(key) === made && cache.delete(key));
  return made;
}
