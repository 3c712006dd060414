import { setTimeout as sleep } from "node:timers/promises";
import { untilAborted } from "../../concurrency/signals.ts";
import { codeOf, InputError, messageOf } from "../../messages/errors.ts";
import type { Reporter } from "../../messages/reporter.ts";
import { progressNotes } from "../progress-notes.ts";
import { type Answer, type Denial, denyingAnswer, hasFile, retryAfterMsOf } from "./answers.ts";
import { removeAbandonedParts, writeToCache } from "./cache-files.ts";
import { ProxyError, proxyFetch } from "./proxy-fetch.ts";
import { proxyFor, throughProxy } from "./proxy-settings.ts";
import { basicAuthorizationOf, shown, withoutCredentials } from "./secrets.ts";

const RETRIES = 4;
const FIRST_RETRY_MS = 300;
const STALL_MS = 30_000;
const ASK_TIMEOUT_MS = 10_000;
/** The longest that one request waits for a server that asks it to. */
const MAX_WAIT_MS = 600_000;
const MAX_POLL_MS = 10_000;

/** The server has answered, but not with the file, and asking again would not help. */
export class RefusedError extends InputError {
  constructor(
    address: URL,
    readonly why: string,
    cure: string,
    readonly denial?: Denial,
  ) {
    super(`${shown(address)} ${why}: ${cure}.`);
  }
}

/** An attempt has failed, but another may succeed. */
export class TransferError extends Error {
  /** The answer that it came from, if there was one. */
  answer?: Answer;

  constructor(
    address: URL,
    readonly why: string,
    cure = "check the network, and try again",
  ) {
    super(`${shown(address)} could not be downloaded (${why}): ${cure}.`);
  }
}

/** Names the proxy, if there is one, since the fault may be the proxy's. */
function failedError(address: URL, why: string, proxy = proxyFor(address)): TransferError {
  const cure = proxy && `check ${proxy.variable}, or list the host in NO_PROXY`;
  return new TransferError(address, why + throughProxy(proxy), cure);
}

async function withRetries<Result>(
  work: () => Promise<Result>,
  { address, reporter, signal }: GetRequest,
): Promise<Result> {
  let waitedMs = 0;
  async function wait(ms: number): Promise<void> {
    const seconds = Math.ceil(ms / 1000);
    waitedMs += ms;
    if (waitedMs > MAX_WAIT_MS)
      throw new RefusedError(address, `asks for a wait of over ${MAX_WAIT_MS / 60_000} minutes`, "try again later");
    if (ms >= 1000) reporter.info(`Waiting ${seconds} s for ${shown(address)}, as it asks.`);
    await sleep(ms, undefined, { signal });
  }
  /** A server that prepares its answer has not failed, so asking again uses up no attempt. */
  async function oncePrepared(): Promise<Result> {
    for (let pollMs = FIRST_RETRY_MS; ; pollMs = Math.min(2 * pollMs, MAX_POLL_MS)) {
      try {
        return await work();
      } catch (error) {
        if (!(error instanceof TransferError) || error.answer?.denial !== "preparing") throw error;
        await wait(Math.max(pollMs, retryAfterMsOf(error.answer)));
      }
    }
  }
  const { default: pRetry } = await import("p-retry");
  return pRetry(oncePrepared, {
    retries: RETRIES,
    minTimeout: FIRST_RETRY_MS,
    signal,
    async onFailedAttempt(error) {
      if (!(error instanceof TransferError)) throw error;
      reporter.debug(error.message);
      const ms = retryAfterMsOf(error.answer);
      if (waitedMs + ms > MAX_WAIT_MS) throw error;
      if (error.retriesLeft > 0) await wait(ms);
    },
  });
}

function request(address: URL, method: "HEAD" | "GET", signal: AbortSignal, extraHeaders = {}): Promise<Response> {
  const authorization = basicAuthorizationOf(address);
  const headers = { ...(authorization && { authorization }), ...extraHeaders };
  return proxyFetch(withoutCredentials(address), { method, headers, signal });
}

/** Asks about a file without downloading it, and again while blocked. Gives undefined where the server does not answer. */
export function ask(address: URL, reporter: Reporter, signal: AbortSignal): Promise<Answer | undefined> {
  const unlessInputError = (error: unknown) => {
    if (error instanceof InputError) throw error;
    return undefined;
  };
  async function headOrGet(either: AbortSignal): Promise<Answer> {
    const head = await request(address, "HEAD", either).catch(unlessInputError);
    if (head && hasFile(head)) return head;
    // Simple servers and signed addresses take no HEAD, and only a body tells what a 403 means.
    const response = await request(address, "GET", either);
    if (!hasFile(response)) return denyingAnswer(response);
    await response.body?.cancel();
    return response;
  }
  async function askOnce() {
    const answer = await untilAborted([signal, AbortSignal.timeout(ASK_TIMEOUT_MS)], headOrGet).catch(unlessInputError);
    signal.throwIfAborted();
    if (answer?.denial === "blocked") throw deniedError(address, answer);
    return answer;
  }
  return withRetries(askOnce, { address, reporter, signal });
}

interface GetRequest {
  address: URL;
  headers?: Record<string, string>;
  /** By status, what to advise in place of the usual. */
  cures?: Record<number, string>;
  /** How long the server may send nothing. */
  stallMs?: number;
  reporter: Reporter;
  signal: AbortSignal;
}

interface Transfer extends GetRequest {
  path: string;
  /** Throws if these first bytes show that the server has sent something else, such as a login page. */
  checkHead?(head: Buffer): void;
}

/** Downloads to `path`, which holds the whole file or does not exist. Gives the response's headers. */
export async function download({ address, path, checkHead, reporter, signal }: Transfer): Promise<Headers> {
  await removeAbandonedParts(path, 2 * STALL_MS);
  return receive({ address, reporter, signal }, async (body, { headers }) => {
    const noteProgress = byteNotes(address, headers, reporter);
    async function* chunks() {
      let bytes = 0;
      for await (const chunk of body) {
        if (bytes === 0) checkHead?.(Buffer.from(chunk));
        bytes += chunk.length;
        noteProgress(bytes);
        yield chunk;
      }
      if (bytes === 0) throw new Error("it sends an empty file");
    }
    await writeToCache(path, chunks());
    return headers;
  });
}

type Consume<Result> = (body: AsyncIterable<Uint8Array>, response: Response) => Promise<Result>;

/** Retries until `consume` has taken a whole response. An `InputError` from it ends the retries. */
export function receive<Result>(wanted: GetRequest, consume: Consume<Result>): Promise<Result> {
  return withRetries(() => attempt(wanted, consume), wanted);
}

async function attempt<Result>(
  { address, headers, cures, stallMs = STALL_MS, signal }: GetRequest,
  consume: Consume<Result>,
): Promise<Result> {
  const stalled = new AbortController();
  const watchdog = setTimeout(() => stalled.abort(new Error(`no data for ${stallMs / 1000} seconds`)), stallMs);
  try {
    return await untilAborted([signal, stalled.signal], async (either) => {
      const response = await request(address, "GET", either, headers);
      if (!hasFile(response) || !response.body) throw deniedError(address, await denyingAnswer(response), cures);
      // fetch itself fails where the body is shorter than its announced length.
      async function* chunks() {
        for await (const chunk of response.body as AsyncIterable<Uint8Array>) {
          watchdog.refresh();
          yield chunk;
        }
      }
      return consume(chunks(), response);
    });
  } catch (error) {
    if (error instanceof InputError || error instanceof TransferError || signal.aborted) throw error;
    if (error instanceof ProxyError) throw failedError(address, error.message, error.proxy);
    const { cause } = error as Error;
    throw failedError(address, cause ? messageOf(cause) || String(codeOf(cause)) : messageOf(error));
  } finally {
    clearTimeout(watchdog);
  }
}

function deniedError(address: URL, answer: Answer, cures: GetRequest["cures"] = {}): Error {
  const { status, denial } = answer;
  const answers = `answers ${status}${throughProxy(proxyFor(address))}`;
  if (denial === "blocked") {
    const cure = cures[status] ?? "wait a few minutes, or use another network";
    return Object.assign(new TransferError(address, `it ${answers}, which is a block or a rate limit`, cure), {
      answer,
    });
  }
  if (denial === "failing" || denial === "preparing")
    return Object.assign(failedError(address, `it answers ${status}`), { answer });
  const cure =
    cures[status] ?? (status === 401 ? "give the right name and password in the address" : "check the address");
  return new RefusedError(address, answers, cure, denial);
}

function byteNotes(address: URL, headers: Headers, reporter: Reporter): (bytes: number) => void {
  const megabytes = (bytes: number) => (bytes / 1e6).toFixed(1);
  const length = Number(headers.get("content-length"));
  reporter.info(`Downloading ${shown(address)}${length ? `, ${megabytes(length)} MB` : ""}.`);
  const [note, name] = [progressNotes(reporter), address.pathname.split("/").at(-1)];
  return (bytes) =>
    note(() => `Downloaded ${megabytes(bytes)}${length ? ` of ${megabytes(length)}` : ""} MB of ${name}.`);
}
