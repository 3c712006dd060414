import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../errors.ts";
import { unlessAborted } from "../signals.ts";
import type { Channel, Cluster } from "./channel.ts";
import { formatAddress } from "./connection-settings.ts";

/** A broker that is started together with this process gets a moment to listen. */
const STARTING_GRACE_MS = 3000;
const DEADLINE_MS = 9000;

/** At start-up, a broker that cannot be reached is more likely a wrong setting than an outage, so it is an error. */
export async function makeFirstContact(channel: Channel, cluster: Cluster): Promise<void> {
  const seeds = cluster.settings.seeds.map(formatAddress).join();
  const deadline = AbortSignal.timeout(DEADLINE_MS);
  const startedMs = performance.now();
  for (;;) {
    try {
      await unlessAborted(deadline, channel.metadata([]));
      break;
    } catch (error) {
      const mayBeStarting = /ECONNREFUSED/.test(causeOf(error)) && performance.now() - startedMs < STARTING_GRACE_MS;
      if (!mayBeStarting) throw new Error(explain(seeds, causeOf(error), cluster), { cause: error });
      await sleep(250);
    }
  }
  await unlessAborted(deadline, Promise.any(cluster.known.map((address) => channel.at(address)))).catch(() => {
    throw new Error(
      `Kafka at ${seeds} sends clients on to ${cluster.known.map(formatAddress).join()}, which cannot be reached: correct its advertised.listeners.`,
    );
  });
}

/** Node reports a refusal on both IPv4 and IPv6 with a code and no message. */
function causeOf(error: unknown): string {
  const { code } = error as { code?: unknown };
  const message = messageOf(error)
    .replace(/^Connection error: ?/, "")
    .split("\n")[0]!;
  return typeof code === "string" && !message.includes(code) ? `${code} ${message}`.trim() : message;
}

function explain(seeds: string, cause: string, { settings: { ssl, sasl } }: Cluster): string {
  if (/mechanism/i.test(cause) && !/credentials/i.test(cause)) {
    return `Kafka at ${seeds} does not offer ${sasl?.mechanism.toUpperCase()}: set KAFKA_SASL_MECHANISM to one that it does.`;
  }
  if (/authentication failed|credentials/i.test(cause)) {
    return `Kafka at ${seeds} refused the user name or password: check KAFKA_SASL_USERNAME and KAFKA_SASL_PASSWORD.`;
  }
  if (/cert/i.test(cause))
    return `Kafka at ${seeds} has a certificate that is not trusted (${cause}): name its authority in KAFKA_SSL_CA.`;
  if (/ECONNREFUSED|ENOTFOUND|EAI_AGAIN|UNREACH/.test(cause)) {
    return `Kafka at ${seeds} cannot be reached (${cause}): check --brokers, or start one with \`hailstream kafka\`.`;
  }
  const settings = `TLS ${ssl ? "on" : "off"}, SASL ${sasl ? "on" : "off"}`;
  return `Kafka at ${seeds} did not answer (${cause}; ${settings}): check --brokers, KAFKA_SSL and KAFKA_SASL_MECHANISM.`;
}
