import { readFileSync } from "node:fs";
import type { SASLOptions } from "kafkajs";
import { InputError, messageOf } from "../errors.ts";
import type { Address } from "./kafkajs.ts";

const DEFAULT_PORT = 9092;
const MECHANISMS = ["plain", "scram-sha-256", "scram-sha-512"] as const;

export interface ConnectionSettings {
  seeds: Address[];
  ssl: { ca?: string } | undefined;
  sasl: SASLOptions | undefined;
}

export function connectionSettings(brokers: string, env: NodeJS.ProcessEnv): ConnectionSettings {
  return { seeds: brokers.split(",").map(addressOf), ssl: sslOf(env), sasl: saslOf(env) };
}

export function formatAddress({ host, port }: Address): string {
  return `${host.includes(":") ? `[${host}]` : host}:${port}`;
}

function addressOf(text: string): Address {
  const [, bracketed, plain, port = DEFAULT_PORT] =
    /^(?:\w+:\/\/)?(?:\[([\da-f:]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i.exec(text.trim()) ?? [];
  const host = bracketed ?? plain;
  if (host && Number(port) >= 1 && Number(port) <= 65_535) return { host, port: Number(port) };
  // The text is not repeated, since a mistaken address may hold a password.
  throw new InputError(
    "--brokers is not a list of addresses: give host:port, separated by commas, such as localhost:9092.",
  );
}

function sslOf({ KAFKA_SSL, KAFKA_SSL_CA }: NodeJS.ProcessEnv): ConnectionSettings["ssl"] {
  if (KAFKA_SSL && /^(0|false|no|off)$/i.test(KAFKA_SSL)) return undefined;
  if (KAFKA_SSL && !/^(1|true|yes|on)$/i.test(KAFKA_SSL))
    throw new InputError(`KAFKA_SSL is "${KAFKA_SSL}": set it to true or false.`);
  if (!KAFKA_SSL_CA) return KAFKA_SSL ? {} : undefined;
  if (KAFKA_SSL_CA.includes("-----BEGIN")) return { ca: KAFKA_SSL_CA };
  try {
    return { ca: readFileSync(KAFKA_SSL_CA, "utf8") };
  } catch (error) {
    throw new InputError(`KAFKA_SSL_CA cannot be read (${messageOf(error)}): give the path of a PEM file.`);
  }
}

function saslOf(env: NodeJS.ProcessEnv): SASLOptions | undefined {
  const { KAFKA_SASL_MECHANISM: named, KAFKA_SASL_USERNAME: username, KAFKA_SASL_PASSWORD: password } = env;
  if (!named && !username && !password) return undefined;
  const mechanism = MECHANISMS.find((known) => known === (named || "plain").toLowerCase().replaceAll("_", "-"));
  if (!mechanism)
    throw new InputError(`KAFKA_SASL_MECHANISM is "${named}": choose from ${MECHANISMS.join(", ").toUpperCase()}.`);
  if (!username || !password)
    throw new InputError("SASL needs a user: set both KAFKA_SASL_USERNAME and KAFKA_SASL_PASSWORD.");
  return { mechanism, username, password } as SASLOptions;
}
