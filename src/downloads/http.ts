import pRetry, { AbortError } from "p-retry";
import { codeOf, InputError, messageOf } from "../errors.ts";
import { writeAtomically } from "../files/write.ts";
import type { Reporter } from "../reporter.ts";
import { untilAborted } from "../signals.ts";

const RETRIES = 4;
const FIRST_RETRY_MS = 300;
const STALL_MS = 30_000;
const PROGRESS_MS = 3000;

/** The server has answered that it has no such file, or will not give it. */
export class RefusedError extends InputError {
  constructor(
    address: URL,
    readonly status: number,
  ) {
    super(`${shown(address)} answers ${status}: check the address.`);
  }
}

/** An address without its credentials or its query, which may hold a token. */
export function shown(address: URL): string {
  return address.origin + address.pathname;
}

export function request(
  address: URL,
  init: { method?: string; headers?: Record<string, string>; signal: AbortSignal },
): Promise<Response> {
  const bare = new URL(address);
  [bare.username, bare.password] = ["", ""];
  const credentials = decodeURIComponent(`${address.username}:${address.password}`);
  const authorization = address.username
    ? { authorization: `Basic ${Buffer.from(credentials).toString("base64")}` }
    : undefined;
  return fetch(bare, { ...init, headers: { ...init.headers, ...authorization } });
}

export interface Transfer {
  address: URL;
  path: string;
  /** Throws if these first bytes show that the server has sent something else, such as a login page. */
  checkHead?(head: Buffer): void;
  reporter: Reporter;
  signal: AbortSignal;
}

/** Downloads to `path`, which holds the whole file or does not exist. Gives the response's headers. */
export async function download(transfer: Transfer): Promise<Headers> {
  const { address, reporter, signal } = transfer;
  try {
    return await pRetry(() => attempt(transfer), {
      retries: RETRIES,
      minTimeout: FIRST_RETRY_MS,
      signal,
      onFailedAttempt: (error) => reporter.debug(`Downloading ${shown(address)} failed (${error.message}).`),
    });
  } catch (error) {
    if (error instanceof InputError || signal.aborted) throw error;
    throw new Error(
      `${shown(address)} could not be downloaded (${messageOf(error)}): check the network, or name another source with --mirror.`,
    );
  }
}

async function attempt({ address, path, checkHead, reporter, signal }: Transfer): Promise<Headers> {
  const stalled = new AbortController();
  const watchdog = setTimeout(() => stalled.abort(new Error(`no data for ${STALL_MS / 1000} seconds`)), STALL_MS);
  try {
    return await untilAborted([signal, stalled.signal], async (either) => {
      const response = await request(address, { signal: either });
      if (!response.ok || !response.body) {
        await response.body?.cancel();
        const mayPass = response.status >= 500 || response.status === 408 || response.status === 429;
        throw mayPass ? new Error(`it answers ${response.status}`) : new RefusedError(address, response.status);
      }
      const noteProgress = progressNotes(address, response, reporter);
      // fetch itself fails where the body is shorter than its announced length.
      async function* chunks() {
        let bytes = 0;
        for await (const chunk of response.body as AsyncIterable<Uint8Array>) {
          if (bytes === 0) checkHead?.(Buffer.from(chunk));
          bytes += chunk.length;
          watchdog.refresh();
          noteProgress(bytes);
          yield chunk;
        }
        if (bytes === 0) throw new Error("it sends an empty file");
      }
      await writeAtomically(path, chunks());
      return response.headers;
    });
  } catch (error) {
    if (error instanceof InputError) throw new AbortError(error);
    if (["ENOSPC", "EACCES", "EROFS", "ENOTDIR", "EEXIST"].includes(String(codeOf(error)))) {
      throw new AbortError(
        new InputError(`${path} cannot be written (${messageOf(error)}): choose another folder with --cache.`),
      );
    }
    const { cause } = error as Error;
    throw new Error(cause ? messageOf(cause) || String(codeOf(cause)) : messageOf(error));
  } finally {
    clearTimeout(watchdog);
  }
}

function progressNotes(address: URL, response: Response, reporter: Reporter): (bytes: number) => void {
  const megabytes = (bytes: number) => (bytes / 1e6).toFixed(1);
  const length = Number(response.headers.get("content-length"));
  reporter.info(`Downloading ${shown(address)}${length ? `, ${megabytes(length)} MB` : ""}.`);
  let notedMs = performance.now();
  return (bytes) => {
    if (performance.now() - notedMs < PROGRESS_MS) return;
    notedMs = performance.now();
    reporter.info(
      `Downloaded ${megabytes(bytes)}${length ? ` of ${megabytes(length)}` : ""} MB of ${address.pathname.split("/").at(-1)}.`,
    );
  };
}
