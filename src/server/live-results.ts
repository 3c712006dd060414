import type { Results } from "../results/source.ts";
import { unlessAborted } from "../signals.ts";
import { LogUnavailableError } from "../stream/log.ts";
import type { Runtime } from "../stream/runtime.ts";
import type { Topic } from "../stream/topic.ts";
import { Feed } from "./feed.ts";

/** An open transaction holds a read up. After this long, what was read before is the current state all the same. */
const PATIENCE_MS = { known: 2000, unknown: 25_000 };

/** The server's copies of the result topics, each made when it is first asked for. */
export class LiveResults {
  private readonly feeds = new Map<string, Feed<unknown>>();
  private readonly loaded = new Set<string>();

  constructor(private readonly runtime: Runtime) {}

  feedOf<Value>(topic: Topic<Value>): Feed<Value> {
    const feed = this.feeds.get(topic.name) ?? new Feed<unknown>(this.runtime, topic);
    this.feeds.set(topic.name, feed);
    return feed as Feed<Value>;
  }

  /** During an outage it gives the last values that it has. */
  readonly results: Results = async (topic) => {
    const { table } = this.feedOf(topic);
    const isKnown = this.loaded.has(topic.name);
    if (isKnown && !this.runtime.log.isReachable) return table.values;
    try {
      await inTime(table.catchUp(), isKnown ? PATIENCE_MS.known : PATIENCE_MS.unknown);
      this.loaded.add(topic.name);
    } catch (error) {
      if (!isKnown || !(error instanceof LogUnavailableError)) throw error;
    }
    return table.values;
  };
}

export function inTime<Answer>(answer: Promise<Answer>, patienceMs: number): Promise<Answer> {
  const late = new AbortController();
  const timer = setTimeout(
    () => late.abort(new LogUnavailableError("The log does not answer in time: try again.")),
    patienceMs,
  );
  return unlessAborted(late.signal, answer).finally(() => clearTimeout(timer));
}
