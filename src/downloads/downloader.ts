import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { InputError, messageOf } from "../errors.ts";
import { defaultCacheFolder } from "../files/cache.ts";
import { describeForeignFile, isParquet, isZip } from "../files/kinds.ts";
import { writeAtomically } from "../files/write.ts";
import type { Reporter } from "../reporter.ts";
import { download, RefusedError, request, shown } from "./http.ts";
import { fileNameOf, type OfficialMonth, sourceOf } from "./months.ts";

const TLC = "https://d37ci6vzurychx.cloudfront.net";
const QUESTION_MS = 10_000;

export interface DownloadOptions {
  cacheFolder?: string;
  mirror?: string;
  offline?: boolean;
}

/** TLC's server answers 403, not 404, for a month that it does not have. */
const isAbsent = (status: number) => status === 403 || status === 404;

/** Gives the path in the cache of whatever it is asked for, and downloads only what is not there. */
export class Downloader {
  private readonly cacheFolder: string;

  constructor(
    private readonly options: DownloadOptions,
    private readonly reporter: Reporter,
    private readonly signal: AbortSignal,
  ) {
    this.cacheFolder = options.cacheFolder ?? defaultCacheFolder();
  }

  /** Asks without downloading. Only a clear no counts: any other trouble is left to the download, which retries. */
  async isPublished(month: OfficialMonth): Promise<boolean> {
    const { address, path } = this.official(`trip-data/${fileNameOf(month)}`);
    if (existsSync(path)) return true;
    if (this.options.offline) {
      if (month.isOptional) return false;
      throw offlineError(sourceOf(month), address);
    }
    return !isAbsent((await headOf(address))?.status ?? 200);
  }

  notPublishedError(month: OfficialMonth): InputError {
    const { address } = this.official(`trip-data/${fileNameOf(month)}`);
    return new InputError(
      `${sourceOf(month)} is not published, since there is no ${shown(address)}: TLC runs about two months behind, so choose an earlier month.`,
    );
  }

  async month(month: OfficialMonth): Promise<string> {
    const { address, path } = this.official(`trip-data/${fileNameOf(month)}`);
    if (existsSync(path)) return path;
    await this.fetch(sourceOf(month), address, path, isParquet).catch((error) => {
      throw error instanceof RefusedError && isAbsent(error.status) ? this.notPublishedError(month) : error;
    });
    return path;
  }

  get cachedOutlines(): string | undefined {
    const { path } = this.official("misc/taxi_zones.zip");
    return existsSync(path) ? path : undefined;
  }

  async outlines(): Promise<string> {
    const { address, path } = this.official("misc/taxi_zones.zip");
    if (existsSync(path)) return path;
    await this.fetch("it", address, path, isZip).catch((error) => {
      if (this.signal.aborted) throw error;
      const why = this.options.offline
        ? "--offline forbids it"
        : (/\((.*)\)|(answers \d+)/.exec(messageOf(error))?.slice(1).find(Boolean) ?? "it is something else");
      throw new InputError(
        `Zone outlines are needed, and ${shown(address)} could not be downloaded (${why}): name a copy with --zones FILE.`,
      );
    });
    return path;
  }

  /** What an address holds may change, so a cached copy is used only while the server gives it the same version. */
  async address(address: URL): Promise<string> {
    const path = join(
      this.cacheFolder,
      "addresses",
      createHash("sha256").update(address.href).digest("hex").slice(0, 32),
    );
    if (existsSync(path)) {
      const head = this.options.offline ? undefined : await headOf(address);
      if (!head?.ok || versionOf(head.headers) === (await readFile(`${path}.version`, "utf8").catch(() => undefined)))
        return path;
    }
    await writeAtomically(`${path}.version`, versionOf(await this.fetch("The file", address, path)));
    return path;
  }

  /** For a download that turns out damaged, so that the next call does not meet it again. */
  async forget(path: string): Promise<void> {
    await rm(path, { force: true });
  }

  private official(relativePath: string) {
    const address = new URL(`${(this.options.mirror ?? TLC).replace(/\/+$/, "")}/${relativePath}`);
    return { address, path: join(this.cacheFolder, relativePath) };
  }

  private async fetch(
    what: string,
    address: URL,
    path: string,
    isRightKind?: (head: Buffer) => boolean,
  ): Promise<Headers> {
    if (this.options.offline) throw offlineError(what, address);
    const checkHead = (head: Buffer) => {
      if (!isRightKind || head.length < 4 || isRightKind(head)) return;
      const kind = describeForeignFile(head)?.split(/[:,]/)[0] ?? "another kind of file";
      throw new InputError(`${shown(address)} sends ${kind}: check --mirror, and any proxy or login page in between.`);
    };
    return download({ address, path, checkHead, reporter: this.reporter, signal: this.signal });
  }
}

function offlineError(what: string, address: URL): InputError {
  return new InputError(
    `${what} is not in the cache, and --offline or HAILSTREAM_OFFLINE forbids downloading ${shown(address)}: leave that out, or name a local file.`,
  );
}

function headOf(address: URL): Promise<Response | undefined> {
  return request(address, { method: "HEAD", signal: AbortSignal.timeout(QUESTION_MS) }).catch(() => undefined);
}

function versionOf(headers: Headers): string {
  return headers.get("etag") ?? headers.get("last-modified") ?? "";
}
