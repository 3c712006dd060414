import { EventEmitter, once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { Runtime } from "../engine/runtime/runtime.ts";
import type { Topic } from "../engine/runtime/topic.ts";
import { TopicCopy } from "../results/source.ts";

const POLL_MS = 100;
const CHUNK_CHARACTERS = 64_000;
const MAX_LISTED_KEYS = 300_000;

interface Change {
  version: number;
  key: string;
  isSuperseded: boolean;
  /** Made when the first client needs it, and shared by all. */
  frame?: string;
}

export function frameOf(update: unknown): string {
  return `data: ${JSON.stringify(update)}\n\n`;
}

/**
 * One copy of a compacted topic for all its clients. Keys are listed in the order of their last change, and a client
 * keeps only the version that it has reached. So a slow client skips superseded values, and costs no memory.
 */
export class Feed<Value> {
  readonly copy: TopicCopy<Value>;
  version = 0;
  /** Changes up to this version have been dropped, to bound memory. */
  private forgottenVersion = 0;
  /** How many clients follow the changes. */
  followers = 0;
  private changes: Change[] = [];
  private readonly lastChanges = new Map<string, Change>();
  private readonly polled = new EventEmitter().setMaxListeners(0);
  private isPolling = false;

  constructor(runtime: Runtime, topic: Topic<Value>) {
    this.copy = new TopicCopy(runtime, topic, (key) => this.note(key));
  }

  /** Whether a client may begin at version 0. The frames of a topic that has outgrown the cache would not fit in memory. */
  get listsEveryKey(): boolean {
    return this.forgottenVersion === 0 && !this.copy.values.hasSpilled;
  }

  /** The next events after a version, and the version that they reach. The text is empty at the end. */
  after(seen: number): { text: string; version: number } {
    if (seen < this.forgottenVersion) throw new Error("The client is too far behind, and must begin again.");
    let [index, high] = [0, this.changes.length];
    while (index < high) {
      const middle = (index + high) >>> 1;
      if (this.changes[middle]!.version <= seen) index = middle + 1;
      else high = middle;
    }
    let [text, version] = ["", seen];
    for (; index < this.changes.length && text.length < CHUNK_CHARACTERS; index++) {
      const change = this.changes[index]!;
      ({ version } = change);
      if (change.isSuperseded) continue;
      change.frame ??= frameOf({ key: change.key, value: this.copy.values.get(change.key) ?? null });
      text += change.frame;
    }
    return { text, version };
  }

  /** Resolves after the next look at the topic. Nothing is read while nobody waits. */
  async nextPoll(signal: AbortSignal): Promise<void> {
    const polled = once(this.polled, "poll", { signal });
    if (!this.isPolling) void this.poll();
    await polled;
  }

  private async poll(): Promise<void> {
    this.isPolling = true;
    await sleep(POLL_MS);
    // During an outage there is simply nothing new.
    await this.copy.catchUp().catch(() => {});
    this.isPolling = false;
    this.polled.emit("poll");
  }

  private note(key: string): void {
    // New clients read a large topic's values from the copy, so only those who already follow it need the changes.
    if (this.followers === 0 && this.copy.values.hasSpilled) {
      this.changes = [];
      if (this.lastChanges.size > 0) this.lastChanges.clear();
      this.forgottenVersion = ++this.version;
      return;
    }
    if (this.lastChanges.size === MAX_LISTED_KEYS) {
      const forgotten = this.changes.splice(0, this.changes.length >> 1);
      for (const change of forgotten) if (!change.isSuperseded) this.lastChanges.delete(change.key);
      this.forgottenVersion = forgotten.at(-1)!.version;
    }
    const earlier = this.lastChanges.get(key);
    if (earlier) Object.assign(earlier, { isSuperseded: true, frame: undefined });
    const change = { version: ++this.version, key, isSuperseded: false, frame: undefined };
    this.lastChanges.set(key, change);
    if (this.changes.push(change) > 2 * this.lastChanges.size)
      this.changes = this.changes.filter((one) => !one.isSuperseded);
  }
}
