import { rm } from "node:fs/promises";
import type { ClassicLevel } from "classic-level";
import { Turns } from "../../concurrency/turns.ts";
import { temporaryFolder } from "../../files/temporary.ts";

const MAX_CACHE_BYTES = 48 * 2 ** 20;
/** Roughly what a key costs in memory, with its entry and its value as an object. */
const memoryBytesOf = (key: string, { bytes }: Cached<unknown>) => 280 + key.length + 5 * (bytes?.length ?? 0);
/** Small batches become garbage before a collection has to copy them. */
const ENTRIES_PER_BATCH = 250;

interface Cached<Value> {
  /** As Latin-1 text, since a Buffer would keep alive the whole slab that it is a view of. Null for a deleted key. */
  bytes: string | null;
  value: Value | undefined;
  isOnDisk: boolean;
}

/** From `gte` up to `lt`, in the order of their UTF-8 bytes. Bounds are ASCII, so JavaScript's order agrees on them. */
export interface KeyRange {
  gte?: string;
  lt?: string;
}

/** The keys that begin with `prefix/`. In ASCII, "0" follows "/". */
export const keysUnder = (prefix: string): KeyRange => ({ gte: `${prefix}/`, lt: `${prefix}0` });

export const isInRange = (key: string, { gte = "", lt }: KeyRange) => key >= gte && (lt === undefined || key < lt);

/**
 * Encoded values by key: the latest ones in memory, and the rest in classic-level. A map that stays small never
 * touches the disk. The log has all that it holds, so its folder is temporary.
 */
export class SpillingMap<Value> {
  size = 0;
  private readonly cache = new Map<string, Cached<Value>>();
  private cachedBytes = 0;
  private disk: ClassicLevel<string, Buffer> | undefined;
  private isClosed = false;
  private readonly saves = new Turns();

  constructor(private readonly decode: (bytes: Buffer) => Value) {}

  get hasSpilled(): boolean {
    return this.disk !== undefined;
  }

  get(key: string): Value | undefined {
    const cached = this.find(key);
    return cached && this.decoded(cached);
  }

  /** Null deletes the key. Passing `value` saves decoding it later, and passing `wasThere` saves a lookup. */
  set(key: string, bytes: Buffer | null, value?: Value, wasThere = this.has(key)): void {
    this.size += Number(bytes !== null) - Number(wasThere);
    this.forget(key);
    if (bytes !== null || this.disk)
      this.remember(key, { bytes: bytes?.toString("latin1") ?? null, value, isOnDisk: false });
  }

  has(key: string): boolean {
    return typeof this.find(key)?.bytes === "string";
  }

  /** Moves the older half to the disk if the cache is full. Call it between batches of changes. */
  trim(): Promise<void> {
    return this.cachedBytes > MAX_CACHE_BYTES ? this.save(MAX_CACHE_BYTES / 2) : Promise.resolve();
  }

  /** In no set order. Changes that are made during the reading do not show. */
  async *entries(range: KeyRange = {}): AsyncGenerator<[string, Value][]> {
    if (this.disk) yield* this.sortedEntries(range);
    else yield this.entriesOf([...this.cache.keys()].filter((key) => isInRange(key, range)));
  }

  /** In small batches, in the order of the keys' UTF-8 bytes. */
  async *sortedEntries(range: KeyRange = {}): AsyncGenerator<[string, Value][]> {
    if (!this.disk) {
      const keys = [...this.cache.keys()].filter((key) => isInRange(key, range)).sort(byUtf8);
      for (let at = 0; at < keys.length; at += ENTRIES_PER_BATCH)
        yield this.entriesOf(keys.slice(at, at + ENTRIES_PER_BATCH));
      return;
    }
    await this.save(MAX_CACHE_BYTES);
    const iterator = this.disk.iterator({ ...range, highWaterMarkBytes: 2 ** 20 });
    try {
      for (
        let entries = await iterator.nextv(ENTRIES_PER_BATCH);
        entries.length > 0;
        entries = await iterator.nextv(ENTRIES_PER_BATCH)
      )
        yield entries.map(([key, bytes]) => [key, this.decode(bytes)]);
    } finally {
      await iterator.close();
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.saves.ended;
    await this.disk?.close();
    if (this.disk) await rm(this.disk.location, { recursive: true, force: true });
  }

  private entriesOf(keys: string[]): [string, Value][] {
    return keys.map((key): [string, Value] => [key, this.get(key)!]).filter(([, value]) => value !== undefined);
  }

  private find(key: string): Cached<Value> | undefined {
    const cached = this.cache.get(key);
    const bytes = cached ? undefined : this.disk?.getSync(key)?.toString("latin1");
    return bytes === undefined ? cached : this.remember(key, { bytes, value: undefined, isOnDisk: true });
  }

  private decoded(cached: Cached<Value>): Value | undefined {
    if (cached.bytes !== null) cached.value ??= this.decode(Buffer.from(cached.bytes, "latin1"));
    return cached.value;
  }

  private remember(key: string, cached: Cached<Value>): Cached<Value> {
    this.cache.set(key, cached);
    this.cachedBytes += memoryBytesOf(key, cached);
    return cached;
  }

  private forget(key: string): void {
    const cached = this.cache.get(key);
    if (cached) this.cachedBytes -= memoryBytesOf(key, cached);
    this.cache.delete(key);
  }

  /** Writes all that the disk lacks, and only then lets the oldest keys go, so that a reader always finds them. */
  private save(keptBytes: number): Promise<void> {
    // Saving after `close` would make a temporary folder that nobody removes.
    if (this.isClosed) return Promise.reject(new Error("The store has been closed."));
    return this.saves.take(async () => {
      this.disk ??= await openScratchLevel();
      const unsaved = [...this.cache].filter(([, { isOnDisk }]) => !isOnDisk);
      const batch = this.disk.batch();
      for (const [key, { bytes }] of unsaved)
        bytes === null ? batch.del(key) : batch.put(key, Buffer.from(bytes, "latin1"));
      await batch.write();
      for (const [, cached] of unsaved) cached.isOnDisk = true;
      for (const [key, { isOnDisk }] of this.cache) {
        if (this.cachedBytes <= keptBytes) break;
        if (isOnDisk) this.forget(key);
      }
    });
  }
}

/** LevelDB maps its open files into memory, so they are kept small and few. */
async function openScratchLevel(): Promise<ClassicLevel<string, Buffer>> {
  const { ClassicLevel } = await import("classic-level");
  const level = new ClassicLevel<string, Buffer>(await temporaryFolder(), {
    valueEncoding: "buffer",
    writeBufferSize: 8 * 2 ** 20,
    cacheSize: 2 * 2 ** 20,
    maxOpenFiles: 74,
  });
  await level.open();
  return level;
}

/**
 * Compares as LevelDB does. JavaScript's order differs only for U+E000 to U+FFFF, which it puts after surrogate pairs.
 */
function byUtf8(a: string, b: string): number {
  const mayDiffer = /[\ue000-\uffff]/.test(a) || /[\ue000-\uffff]/.test(b);
  return mayDiffer ? Buffer.compare(Buffer.from(a), Buffer.from(b)) : Number(a > b) - Number(a < b);
}
