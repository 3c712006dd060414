import pLimit from "p-limit";
import { useEffect, useState } from "preact/hooks";

const POLL_MS = 1500;
/** For the larger tables. */
export const SLOW_POLL_MS = 2500;
export const RECONNECT_MS = 1000;
/** The server itself gives up on the log after five seconds, and says so. */
export const PROMPT_LIMIT_MS = 8000;
const LIMIT_MS = 60_000;
const PLANNING_LIMIT_MS = 900_000;

/** A browser has six connections to a server. If plans took them all, the server would seem to be away. */
const inTurn = pLimit(2);
const isPlanning = (path: string) => /^(routes|compare)\b/.test(path);

export interface Page<Item> {
  total: number;
  items: Item[];
}

export interface Answer<Data> {
  /** The latest data, which may be for an earlier path, so that the page keeps it until the next has come. */
  data: Data | undefined;
  /** Whether `data` is for the path that is now asked for. */
  isCurrent: boolean;
  /** Why the server refused the last request. */
  error: string | undefined;
  /** Whether the last request got no answer in time. */
  isLost: boolean;
}

/** A `body` is posted. */
function send(path: string, cancelled?: AbortSignal, body?: string) {
  async function sendNow() {
    const limitMs = isPlanning(path) ? PLANNING_LIMIT_MS : path === "lag" ? PROMPT_LIMIT_MS : LIMIT_MS;
    const signal = AbortSignal.any([AbortSignal.timeout(limitMs), ...(cancelled ? [cancelled] : [])]);
    const response = await fetch(`api/${path}`, { signal, ...(body && { method: "POST", body }) });
    return { isOk: response.ok, text: await response.text() };
  }
  // Scoring is quick, and must not wait for a search.
  return isPlanning(path) && !body ? inTurn(sendNow) : sendNow();
}

/** Asks once. */
export async function ask<Data>(path: string): Promise<Data> {
  const { isOk, text } = await send(path);
  if (!isOk) throw new Error(JSON.parse(text).message);
  return JSON.parse(text);
}

/** Polls a path, one request at a time, and renders only when the answer has changed. */
export function useApi<Data>(path: string | undefined, everyMs = POLL_MS, body?: string): Answer<Data> {
  const question = JSON.stringify([path, body]);
  type State = { answered?: string; data?: Data; failed?: string; error?: string | undefined };
  const [state, setState] = useState<State>({});
  useEffect(() => {
    if (path === undefined) return;
    const cancelled = new AbortController();
    const fail = (error?: string) => setState((before) => ({ ...before, failed: question, error }));
    let [lastText, timer] = ["", 0];
    async function poll(): Promise<void> {
      const startedMs = performance.now();
      try {
        if (document.hidden && lastText) return;
        const { isOk, text } = await send(path!, cancelled.signal, body);
        if (text === lastText) return;
        const data = JSON.parse(text);
        lastText = text;
        if (isOk) setState({ answered: question, data });
        else fail(data.message);
      } catch {
        lastText = "";
        if (!cancelled.signal.aborted) fail();
      } finally {
        // A slow answer is asked for less often, so that the page never keeps the server busy.
        const pauseMs = lastText ? Math.max(everyMs, 2 * (performance.now() - startedMs)) : RECONNECT_MS;
        if (!cancelled.signal.aborted) timer = window.setTimeout(poll, pauseMs);
      }
    }
    void poll();
    return () => {
      cancelled.abort();
      clearTimeout(timer);
    };
  }, [question, everyMs]);
  const hasFailed = state.failed === question;
  return {
    data: state.data,
    isCurrent: state.answered === question,
    error: hasFailed ? state.error : undefined,
    isLost: hasFailed && state.error === undefined,
  };
}

/** An answer's data, even for an earlier question, unless the present one was refused. */
export const latest = <Data>({ data, error, isCurrent }: Answer<Data>) => (error && !isCurrent ? undefined : data);

/** An answer's data, unless that is for an earlier question. */
export const current = <Data>({ data, isCurrent }: Answer<Data>) => (isCurrent ? data : undefined);

/** Whether there is data that may not answer the question as it is now. */
export const isStale = (answer: Answer<unknown>) =>
  latest(answer) !== undefined && (!answer.isCurrent || answer.isLost || answer.error !== undefined);
