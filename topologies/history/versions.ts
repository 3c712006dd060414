// The last version of each live trip that has an id, in one partition of `trips`. Such a trip is here, and not among
// the kept trips, until its id is forgotten. Versions are stored in pages, so that a trip costs no record of its own.

import type { City } from "../../src/cities/city.ts";
import { lastOfEachKey } from "../../src/engine/runtime/changelog.ts";
import { readToEnd } from "../../src/engine/runtime/reading.ts";
import type { Runtime } from "../../src/engine/runtime/runtime.ts";
import type { Processor } from "../../src/engine/runtime/task-api.ts";
import { compacted } from "../../src/engine/runtime/topic.ts";
import { BlockBuilder } from "../../src/trips/single-trips.ts";
import { queues } from "../queues.ts";

export interface VersionPage {
  writtenAt: number;
  services: number[];
  ids: string[];
  fileNames: string[];
  files: number[];
  rows: number[];
  verdicts: number[];
  sizes: number[];
  records: Buffer;
}

export const versionPages = compacted<VersionPage>("trips.versions", "VersionPage", { partitioned: true });

/** A block takes no more single records than this, so that it can be decoded again even where extras hold long texts. */
export const MAX_BYTES_OF_BLOCK = 2 * 2 ** 20;

export interface Version {
  service: number;
  id: string;
  /** Its `Trip` record without the origin, as Latin-1 text, which takes less memory than a Buffer. Empty once removed. */
  record: string;
  file: string;
  row: number;
  verdict: number;
  page: Page;
}

interface Page {
  /** The offset in `trips` of its first version. */
  key: number;
  writtenAt: number;
  versions: Version[];
  /** How many of those are still their id's last. */
  lastVersions: number;
}

export class Versions {
  /** By service. */
  private readonly byId: Map<string, Version>[];
  /** Oldest first. */
  private readonly pages = new Set<Page>();
  private readonly changedPages = new Set<Page>();
  private openPage: Page | undefined;
  private readonly builder: BlockBuilder;

  constructor(
    city: City,
    private readonly tools: Pick<Processor, "codecs" | "signal">,
  ) {
    this.byId = city.services.map(() => new Map());
    this.builder = new BlockBuilder(city);
  }

  async restore(log: Runtime["log"], partition: number): Promise<this> {
    const [{ codecs, signal }, stored] = [this.tools, new Map<number, Buffer | null>()];
    const { end } = (await log.extents(versionPages.name))[partition]!;
    await readToEnd(log, { topic: versionPages.name, partition, offset: 0 }, end, signal, (records) => {
      for (const [key, bytes] of lastOfEachKey(records)) stored.set(Number(key), bytes);
    });
    for (const key of [...stored.keys()].sort((a, b) => a - b)) {
      const bytes = stored.get(key);
      if (bytes) this.addPage(key, await codecs(versionPages).decode(bytes, signal));
      stored.delete(key);
    }
    return this;
  }

  get size(): number {
    return this.byId.reduce((sum, { size }) => sum + size, 0);
  }

  get(service: number, id: string): Version | undefined {
    return this.byId[service]!.get(id);
  }

  /** `offset` is that of the record that brought it. */
  put(fields: Omit<Version, "verdict" | "page">, offset: number): Version {
    if (!this.openPage) {
      this.openPage = { key: offset, writtenAt: Date.now(), versions: [], lastVersions: 0 };
      this.pages.add(this.openPage);
      this.changedPages.add(this.openPage);
    }
    const earlier = this.get(fields.service, fields.id);
    // The bytes of a trip that is removed leave at once.
    if (earlier && fields.record === "") this.changedPages.add(earlier.page);
    return this.add(fields, 0, this.openPage);
  }

  /** Call it once the new versions have their verdicts. Later ones begin another page. */
  emitChanges(task: Processor): void {
    for (const page of this.changedPages) {
      page.versions = page.versions.filter((version) => this.isLast(version));
      if (page.versions.length === 0) this.pages.delete(page);
      const address = { key: String(page.key), partition: task.input.partition };
      task.emit(versionPages, page.versions.length > 0 ? storedPageOf(page) : null, address);
    }
    this.changedPages.clear();
    this.openPage = undefined;
  }

  /** Forgets the oldest pages, as far as `leastSize` ids remain. Gives the last versions that they had. */
  forgetOldest(leastSize: number): Version[] {
    const forgotten: Version[] = [];
    for (const page of this.pages) {
      if (this.size - page.lastVersions < leastSize) break;
      for (const version of page.versions.filter((one) => this.isLast(one))) {
        this.byId[version.service]!.delete(version.id);
        forgotten.push(version);
      }
      this.changedPages.add(page);
    }
    return forgotten;
  }

  /** The trips of some versions, or else of every id's last. Each block is valid until the next. */
  async *blocksOf(versions = this.byId.flatMap((one) => [...one.values()])) {
    const [builder, tools, trips] = [this.builder, this.tools, versions.filter(({ record }) => record !== "")];
    const codec = tools.codecs(queues.trips);
    for (let start = 0, end = 0; start < trips.length; start = end) {
      for (let bytes = 0; end < trips.length && !builder.isFull && bytes < MAX_BYTES_OF_BLOCK; ) {
        const { record, file, row } = trips[end++]!;
        bytes += record.length;
        const trip = codec.decode(Buffer.from(record, "latin1"), tools.signal);
        builder.add(trip instanceof Promise ? await trip : trip, file, row, 0);
      }
      const part = trips.slice(start, end);
      yield { block: builder.take(), verdicts: new Uint8Array(part.map(({ verdict }) => verdict)), versions: part };
    }
  }

  private isLast(version: Version): boolean {
    return this.get(version.service, version.id) === version;
  }

  private add({ service, id, record, file, row }: Omit<Version, "verdict" | "page">, verdict: number, page: Page) {
    const earlier = this.get(service, id)?.page;
    // A page is written again each time that it has lost half, so that old versions cannot pile up.
    if (earlier && 2 * --earlier.lastVersions <= earlier.versions.length) this.changedPages.add(earlier);
    const version = { service, id, record, file, row, verdict, page };
    this.byId[service]!.set(id, version);
    page.versions.push(version);
    page.lastVersions++;
    return version;
  }

  private addPage(key: number, stored: VersionPage): void {
    const page = { key, writtenAt: stored.writtenAt, versions: [], lastVersions: 0 };
    this.pages.add(page);
    let end = 0;
    for (const [at, id] of stored.ids.entries()) {
      end += stored.sizes[at]!;
      const record = stored.records.toString("latin1", end - stored.sizes[at]!, end);
      const [file, row] = [stored.fileNames[stored.files[at]!]!, stored.rows[at]!];
      this.add({ service: stored.services[at]!, id, record, file, row }, stored.verdicts[at]!, page);
    }
  }
}

function storedPageOf({ writtenAt, versions }: Page): VersionPage {
  const fileNames = [...new Set(versions.map(({ file }) => file))];
  return {
    writtenAt,
    services: versions.map(({ service }) => service),
    ids: versions.map(({ id }) => id),
    fileNames,
    files: versions.map(({ file }) => fileNames.indexOf(file)),
    rows: versions.map(({ row }) => row),
    verdicts: versions.map(({ verdict }) => verdict),
    sizes: versions.map(({ record }) => record.length),
    records: Buffer.from(versions.map(({ record }) => record).join(""), "latin1"),
  };
}
