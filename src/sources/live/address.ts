// A source such as kafka://broker:9092/rides. This file loads for `--help`, so it imports nothing heavy.

import { unescape as percentDecoded } from "node:querystring";
import { InputError } from "../../messages/errors.ts";

export interface TopicAddress {
  brokers: string;
  topic: string;
  registry: string | undefined;
  /** Whether to go on where retention has deleted records that were not read. */
  skipsLost: boolean;
  /** Whether to go on where a table was truncated, and keep its trips. */
  skipsTruncates: boolean;
}

export const isTopicAddress = (source: string) => /^kafka:\/\//i.test(source);

/** No message repeats the source, since it may hold a password. */
export function topicAddressOf(source: string): TopicAddress {
  const [, brokers, topic, query = ""] = /^kafka:\/\/([^/?]+)\/([\w.-]{1,249})\/?(?:\?(.*))?$/is.exec(source) ?? [];
  if (source.split("?")[0]!.includes("@"))
    throw new InputError(
      "A kafka:// source takes no login: set SOURCE_KAFKA_SASL_USERNAME and SOURCE_KAFKA_SASL_PASSWORD.",
    );
  if (!brokers || !topic)
    throw new InputError("A kafka:// source needs brokers and a topic: write kafka://host:9092/rides.");
  // Not URLSearchParams, which would decode the escapes in a registry's password too early.
  const options = new Map(
    query
      .split("&")
      .filter(Boolean)
      .map((part) => [part.split("=")[0]!, part.slice(part.indexOf("=") + 1)]),
  );
  const registry = options.get("registry");
  if ([...options].some(([key, value]) => key !== "registry" && !/^(lost|truncate)=skip$/.test(`${key}=${value}`)))
    throw new InputError(
      `The source of ${topic} has an unknown option: it takes registry=URL, lost=skip and truncate=skip.`,
    );
  const isEscaped = /^https?%3a/i.test(registry ?? "");
  return {
    brokers,
    topic,
    registry: isEscaped ? percentDecoded(registry!) : registry,
    skipsLost: options.has("lost"),
    skipsTruncates: options.has("truncate"),
  };
}
