import { InputError } from "../errors.ts";
import type { Reporter } from "../reporter.ts";
import type { Listen } from "../server/listening.ts";
import { startServer } from "../server/server.ts";
import { aborted } from "../signals.ts";
import { type NamespaceRequest, withNamespace } from "./opening.ts";

/** Serves until `stop` fires. */
export async function serveJob(
  request: NamespaceRequest,
  listen: Listen,
  reporter: Reporter,
  stop: AbortSignal,
  onListening: (url: string) => void,
) {
  const { brokers, dataFolder } = request.location;
  if (!brokers && !dataFolder) {
    throw new InputError("serve has no results to show: give --data or --brokers, or use `hailstream run --serve`.");
  }
  // On Kafka, producers may need the registry before anything else has run.
  await withNamespace(request, brokers ? "create" : "refuse", reporter, async (namespace) => {
    const server = await startServer(namespace, listen);
    onListening(server.url);
    await aborted(stop);
    await server.close();
  });
}
