import { openNamespace } from "../jobs/opening.ts";
import type { PublicValues, Update } from "../results/public-types.ts";
import { RemoteServer } from "../results/remote.ts";
import { publicTopicNamed, updatesOf } from "../results/updates.ts";
import { DEFAULT_URL } from "../server-address.ts";
import { NEVER } from "../stream/reading.ts";
import type { Topic } from "../stream/topic.ts";
import { reporterOf, requestOf } from "./requests.ts";
import type { Where } from "./where.ts";

export interface UpdatesOptions extends Where {
  /** The server to ask where there are no `brokers` and no `data`. */
  url?: string;
  /** Whether to begin with what is there already. Default true. */
  fromBeginning?: boolean;
  /** Whether to wait for more. Default true, but a `data` folder has no other writer, so it ends. */
  follow?: boolean;
}

/** A result topic's updates. Leaving the loop closes the connection. */
export async function* updates<Name extends keyof PublicValues>(
  name: Name,
  options: UpdatesOptions = {},
): AsyncGenerator<Update<PublicValues[Name]>> {
  const topic = publicTopicNamed(name) as Topic<PublicValues[Name]>;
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
