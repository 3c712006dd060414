import { openNamespace } from "../jobs/opening.ts";
import { RemoteServer } from "../results/remote.ts";
import {
  type PUBLIC_TOPICS,
  type PublicTopicName,
  publicTopicNamed,
  type Update,
  updatesOf,
} from "../results/updates.ts";
import { DEFAULT_URL } from "../server/address.ts";
import { NEVER } from "../stream/reading.ts";
import type { Topic } from "../stream/topic.ts";
import { reporterOf, requestOf, type Where } from "./where.ts";

type ValueOf<Name extends PublicTopicName> = NonNullable<(typeof PUBLIC_TOPICS)[Name]["valueType"]>;

export interface UpdatesOptions extends Where {
  /** The server to ask where there are no `brokers` and no `data`. */
  url?: string;
  /** Whether to begin with what is there already. Default true. */
  fromBeginning?: boolean;
  /** Whether to wait for more. Default true, but a `data` folder has no other writer, so it ends. */
  follow?: boolean;
}

/** A result topic's updates. Leaving the loop closes the connection. */
export async function* updates<Name extends PublicTopicName>(
  name: Name,
  options: UpdatesOptions = {},
): AsyncGenerator<Update<ValueOf<Name>>> {
  const topic = publicTopicNamed(name) as Topic<ValueOf<Name>>;
  const { url = DEFAULT_URL, fromBeginning = true, follow = true, signal = NEVER } = options;
  const namespace =
    options.brokers || options.data
      ? await openNamespace(requestOf(options), "refuse", reporterOf(options))
      : undefined;
  try {
    const batches = namespace
      ? updatesOf(namespace, topic, { fromBeginning, follow: follow && Boolean(options.brokers) }, signal)
      : new RemoteServer(url).updates(topic, { fromBeginning, follow }, signal);
    for await (const batch of batches) yield* batch;
  } finally {
    await namespace?.close();
  }
}
