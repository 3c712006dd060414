import type { Socket } from "node:net";
import { hostname } from "node:os";
import { unlessAborted } from "../../concurrency/signals.ts";
import { codeOf, InputError, messageOf } from "../../messages/errors.ts";
import { type ConnectionSettings, formatAddress } from "./connection-settings.ts";
import type { ErrorName } from "./error-codes.ts";
import { ConnectionError, gravestErrorIn, type Subject } from "./errors.ts";
import { type Address, apiKeyOf, type Exchange, kafkajsExchange, openSession, type Versions } from "./kafkajs.ts";
import { NEEDED_VERSIONS, OLDEST_KAFKA } from "./own-requests.ts";
import type { AnswerOf, FieldsOf, Requests } from "./requests.ts";
import { openSocket } from "./socket.ts";
import type { Version } from "./wire.ts";

const CONNECT_TIMEOUT_MS = 5000;
const CLIENT_ID = `${hostname()}-${process.pid}`;

/** One socket to one broker. Its first failure closes it for good, and fails every request under way. */
export class Connection {
  private readonly closing = new AbortController();
  private readonly session: ReturnType<typeof openSession>;
  private socket: Socket | undefined;

  constructor(
    readonly address: Address,
    settings: ConnectionSettings,
    private readonly timeoutMs: number,
  ) {
    this.session = this.open(settings);
    this.session.catch(() => {});
  }

  get isClosed(): boolean {
    return this.closing.signal.aborted;
  }

  /** Gives the answer whatever error codes it holds. */
  async send<Answer>(exchangeFor: (versions: Versions) => Exchange<Answer>): Promise<Answer> {
    const timeout = setTimeout(() => this.close(`no answer in ${this.timeoutMs / 1000} s`), this.timeoutMs);
    const sent = this.session.then((session) => {
      const exchange = exchangeFor(session.versions);
      assertTaken(exchange.request, this.address, session.versions);
      return session.send(exchange);
    });
    try {
      return await unlessAborted(this.closing.signal, sent);
    } catch (error) {
      if (error instanceof InputError) throw error;
      this.close(causeOf(error));
      throw this.closing.signal.reason;
    } finally {
      clearTimeout(timeout);
    }
  }

  /** Sends one of kafkajs's requests, and throws a `BrokerError` for any code in the answer that is not `harmless`. */
  async ask<Name extends keyof Requests>(
    apiName: Name,
    fields: FieldsOf<Name>,
    harmless: ErrorName[] = [],
  ): Promise<AnswerOf<Name>> {
    const answer = await this.send((versions) => kafkajsExchange<AnswerOf<Name>>(apiName, fields, versions));
    const { groupId, transactionalId } = fields as Partial<Subject>;
    const error = gravestErrorIn(answer, { apiName, groupId, transactionalId }, harmless);
    if (error) throw error;
    return answer;
  }

  close(cause: string): void {
    if (this.isClosed) return;
    this.closing.abort(new ConnectionError(cause));
    // An error makes kafkajs drop its timers and requests at once, where its `disconnect` would wait for them.
    this.socket?.destroy(new Error(cause));
  }

  private async open({ ssl, sasl }: ConnectionSettings) {
    const session = await openSession({
      ...this.address,
      ssl,
      sasl,
      clientId: CLIENT_ID,
      connectionTimeout: CONNECT_TIMEOUT_MS,
      socketFactory: (options) => {
        const socket = openSocket(options);
        // kafkajs would connect again by itself, without asking for versions.
        if (this.socket || this.isClosed) return socket.destroy(new Error("the connection is closed"));
        this.socket = socket;
        return socket
          .on("error", (error) => this.close(causeOf(error)))
          .on("close", () => this.close("the broker closed the connection"));
      },
    });
    // A broker that is too old is refused at once, and not in the middle of the work.
    for (const needed of NEEDED_VERSIONS) assertTaken(needed, this.address, session.versions);
    return session;
  }
}

/** Node reports a refusal on both IPv4 and IPv6 with a code and no message. */
function causeOf(error: unknown): string {
  const [code, [message]] = [codeOf(error), messageOf(error).split("\n") as [string]];
  return typeof code === "string" && !message.includes(code) ? `${code} ${message}`.trim() : message;
}

/** A broker answers a version that it lacks by closing the connection, which would look like an outage. */
function assertTaken({ apiName, apiVersion }: Version, address: Address, versions: Versions): void {
  const { minVersion = 0, maxVersion = -1 } = versions[apiKeyOf(apiName)] ?? {};
  if (minVersion <= apiVersion && apiVersion <= maxVersion) return;
  const [age, cure] =
    maxVersion < apiVersion ? ["old", `use Kafka ${OLDEST_KAFKA} or later`] : ["new", "use a later hailstream"];
  throw new InputError(
    `Kafka at ${formatAddress(address)} is too ${age} (it does not take version ${apiVersion} of ${apiName}): ${cure}.`,
  );
}

/** At most one open connection to each broker. */
export class Connections {
  private readonly byAddress = new Map<string, Connection>();
  private isClosed = false;

  constructor(
    private readonly settings: ConnectionSettings,
    private readonly timeoutMs: number,
  ) {}

  to({ host, port }: Address): Connection {
    if (this.isClosed) throw new ConnectionError("the connection is closed");
    const key = formatAddress({ host, port });
    const known = this.byAddress.get(key);
    if (known && !known.isClosed) return known;
    const connection = new Connection({ host, port }, this.settings, this.timeoutMs);
    this.byAddress.set(key, connection);
    return connection;
  }

  close(): void {
    this.isClosed = true;
    for (const connection of this.byAddress.values()) connection.close("the connection is closed");
  }
}
