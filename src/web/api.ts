import { useEffect, useState } from "preact/hooks";

const POLL_MS = 1500;
const RECONNECT_MS = 1000;

export interface Page<Item> {
  total: number;
  items: Item[];
}

export interface Answer<Data> {
  /** The last that came, which stays on the page until the next is there. */
  data: Data | undefined;
  /** Whether `data` is for the path that is now asked for. */
  isCurrent: boolean;
  error: string | undefined;
}

/** Asks again and again, never twice at once, and renders only when the answer has changed. */
export function useApi<Data>(path: string | undefined, everyMs = POLL_MS): Answer<Data> {
  const [state, setState] = useState<{ path?: string; data?: Data; error?: string }>({});
  useEffect(() => {
    if (path === undefined) return;
    const left = new AbortController();
    let [lastText, timer] = ["", 0];
    async function ask(): Promise<void> {
      const startedMs = performance.now();
      try {
        if (document.hidden && lastText) return;
        const response = await fetch(`api/${path}`, { signal: left.signal });
        const text = await response.text();
        if (text === lastText) return;
        const body = JSON.parse(text);
        lastText = text;
        setState((before) => (response.ok ? { path, data: body } : { ...before, error: body.message }));
      } catch {
        // The event stream tells the user that the server is away.
      } finally {
        // A slow answer is asked for less often, so that the page never keeps the server busy.
        const pauseMs = lastText ? Math.max(everyMs, 2 * (performance.now() - startedMs)) : RECONNECT_MS;
        if (!left.signal.aborted) timer = window.setTimeout(ask, pauseMs);
      }
    }
    void ask();
    return () => {
      left.abort();
      clearTimeout(timer);
    };
  }, [path, everyMs]);
  return { data: state.data, isCurrent: state.path === path, error: state.error };
}

export interface Live<Value> {
  values: ReadonlyMap<string, Value>;
  connection: "connecting" | "open" | "lost";
}

/** A topic's current values, kept up to date by its events. */
export function useTopic<Value>(topic: string): Live<Value> {
  const [live, setLive] = useState<Live<Value>>({ values: new Map(), connection: "connecting" });
  useEffect(() => {
    let source: EventSource | undefined;
    let timer = 0;
    function connect(): void {
      // A server that has restarted may hold other results, so each connection begins with none.
      const values = new Map<string, Value>();
      const show = () => setLive({ values: new Map(values), connection: "open" });
      source = new EventSource(`api/topics/${topic}/events`);
      source.onopen = () => {
        timer = window.setTimeout(show, 100);
      };
      source.onmessage = ({ data }) => {
        const { key, value } = JSON.parse(data);
        if (value === null) values.delete(key);
        else values.set(key, value);
        show();
      };
      // A browser gives up by itself after an error status, as a proxy sends during a restart.
      source.onerror = () => {
        close();
        setLive((before) => ({ ...before, connection: "lost" }));
        timer = window.setTimeout(connect, RECONNECT_MS);
      };
    }
    function close(): void {
      source?.close();
      clearTimeout(timer);
    }
    // A browser allows six connections to a server, so streams held by hidden tabs would stall the one in view.
    function followVisibility(): void {
      close();
      if (!document.hidden) connect();
    }
    followVisibility();
    document.addEventListener("visibilitychange", followVisibility);
    return () => {
      close();
      document.removeEventListener("visibilitychange", followVisibility);
    };
  }, [topic]);
  return live;
}
