import { once } from "node:events";
import type { Writable } from "node:stream";
import type { Reporter } from "../reporter.ts";
import { publicTopicNamed, type Reach, type Update, updatesOf } from "../results/updates.ts";
import { printable } from "../terminal/text.ts";
import { hereOrAtServer, type ResultsRequest } from "./finding-results.ts";

/** Prints a topic's updates until its end or until `stop` fires. */
export async function tailJob(
  request: ResultsRequest & Reach,
  topicName: string,
  out: Writable,
  reporter: Reporter,
  stop: AbortSignal,
) {
  const topic = publicTopicNamed(topicName);
  async function printAll(batches: AsyncIterable<Update<unknown>[]>): Promise<void> {
    try {
      for await (const updates of batches) {
        // JSON leaves some control characters as they are, and reads their escapes back the same.
        const lines = updates.map((update) => `${printable(JSON.stringify(update))}\n`);
        if (!out.write(lines.join(""))) await once(out, "drain", { signal: stop });
      }
    } catch (error) {
      if (!stop.aborted) throw error;
    }
  }
  await hereOrAtServer(request, reporter, {
    // Nobody else can write to a folder that this process holds, so there is nothing to wait for.
    here: (namespace) =>
      printAll(
        updatesOf(
          namespace,
          topic,
          namespace.location.brokers ? request : { fromBeginning: true, follow: false },
          stop,
        ),
      ),
    atServer: (server) => printAll(server.updates(topic, request, stop)),
  });
}
