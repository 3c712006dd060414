// What each error of Kafka or kafkajs means for the caller.

/** Brokers answer PRODUCER_FENCED only to newer request versions than kafkajs sends. */
const FENCED = "INVALID_PRODUCER_EPOCH";
/** The same request may be sent again, perhaps to another broker. kafkajs gives some of them their old names. */
const PASSING = [
  "CONCURRENT_TRANSACTIONS",
  "GROUP_LOAD_IN_PROGRESS",
  "GROUP_COORDINATOR_NOT_AVAILABLE",
  "NOT_COORDINATOR_FOR_GROUP",
  "UNSTABLE_OFFSET_COMMIT",
  "LEADER_NOT_AVAILABLE",
  "NOT_LEADER_FOR_PARTITION",
  "OFFSET_NOT_AVAILABLE",
  "UNKNOWN_TOPIC_OR_PARTITION",
  "NOT_CONTROLLER",
  "NOT_ENOUGH_REPLICAS",
  "NOT_ENOUGH_REPLICAS_AFTER_APPEND",
  "REQUEST_TIMED_OUT",
];
/** No waiting mends these. */
const REFUSED =
  /AUTHORIZATION_FAILED|TOO_LARGE|POLICY_VIOLATION|UNSUPPORTED|INCONSISTENT_GROUP_PROTOCOL|GROUP_MAX_SIZE|INVALID_(RECORD|CONFIG|REQUEST|TOPIC|PARTITIONS|REPLICATION|TRANSACTION_TIMEOUT|SESSION_TIMEOUT)|DELETION_DISABLED/;

export type ErrorKind = "connection" | "passing" | "fenced" | "refused" | "start-again" | "not-kafka";

/** kafkajs wraps the errors of some requests, and gathers those of others in a list. */
export function innermost(error: unknown): unknown {
  const { errors, topics, partitions } = error as Record<string, { error?: unknown }[] | undefined>;
  return errors?.[0] ?? (topics ?? partitions)?.[0]?.error ?? error;
}

/** The protocol's name for an error, such as OFFSET_OUT_OF_RANGE. */
export function typeOf(error: unknown): string | undefined {
  const { type, cause } = innermost(error) as { type?: string; cause?: unknown };
  return type ?? (cause ? typeOf(cause) : undefined);
}

export function kindOf(error: unknown): ErrorKind {
  const { name } = innermost(error) as { name?: string };
  if (!name?.startsWith("KafkaJS")) return "not-kafka";
  const type = typeOf(error);
  if (type === undefined) return "connection";
  if (type === FENCED) return "fenced";
  if (PASSING.includes(type)) return "passing";
  return REFUSED.test(type) ? "refused" : "start-again";
}
