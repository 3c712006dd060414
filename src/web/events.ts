import { useEffect, useState } from "preact/hooks";
import { PROMPT_LIMIT_MS, RECONNECT_MS } from "./api.ts";

/** A browser allows six connections to a server across all its windows, and polling needs most of them. */
const STREAM_LOCKS = ["stream-1", "stream-2"];
const SETTLE_MS = 100;
/** A quiet stream looks like a dead one, so it is opened anew. */
const QUIET_LIMIT_MS = 20_000;

interface Live<Value> {
  values: ReadonlyMap<string, Value>;
  connection: "connecting" | "open" | "lost";
}

/**
 * A topic's current values, by the page's one event stream. At most two windows keep their stream open.
 * Any other window polls: its stream ends after the current values, and is opened again a second later.
 */
export function useTopic<Value>(topic: string): Live<Value> {
  const [live, setLive] = useState<Live<Value>>({ values: new Map(), connection: "connecting" });
  useEffect(() => {
    let [isUnmounted, timer, hangUp] = [false, 0, () => {}];

    function listen(follow: boolean): Promise<void> {
      const source = new EventSource(`api/topics/${topic}/events?follow=${follow}`);
      // A server that has restarted may hold other results, so each connection begins with none.
      const values = new Map<string, Value>();
      let [hasOpened, showTimer] = [false, 0];
      let limitTimer = window.setTimeout(() => source.dispatchEvent(new Event("error")), PROMPT_LIMIT_MS);
      const show = () => {
        showTimer = 0;
        setLive({ values: new Map(values), connection: "open" });
      };
      const showSoon = () => {
        hasOpened = true;
        clearTimeout(limitTimer);
        limitTimer = window.setTimeout(() => hangUp(), QUIET_LIMIT_MS);
        if (follow) showTimer ||= window.setTimeout(show, SETTLE_MS);
      };
      source.onopen = showSoon;
      source.onmessage = ({ data }) => {
        const { key, value } = JSON.parse(data);
        if (value === null) values.delete(key);
        else values.set(key, value);
        showSoon();
      };
      return new Promise((ended) => {
        hangUp = () => {
          source.close();
          clearTimeout(showTimer);
          clearTimeout(limitTimer);
          ended();
        };
        // A browser gives up by itself after an error status, as a proxy sends during a restart.
        source.onerror = () => {
          hangUp();
          if (hasOpened && !follow) show();
          else setLive((before) => ({ ...before, connection: "lost" }));
        };
      });
    }

    async function connect(): Promise<void> {
      if (!document.hidden && !(await whileHoldingLock(() => listen(true)))) await listen(false);
      if (!isUnmounted) timer = window.setTimeout(connect, RECONNECT_MS);
    }

    const onHidden = () => document.hidden && hangUp();
    document.addEventListener("visibilitychange", onHidden);
    void connect();
    return () => {
      isUnmounted = true;
      clearTimeout(timer);
      hangUp();
      document.removeEventListener("visibilitychange", onHidden);
    };
  }, [topic]);
  return live;
}

/** Gives false without running `work` where no lock is free. Only a page on loopback or HTTPS has locks at all. */
async function whileHoldingLock(work: () => Promise<void>): Promise<boolean> {
  for (const name of navigator.locks ? STREAM_LOCKS : []) {
    const held = navigator.locks.request(name, { ifAvailable: true }, async (lock) => lock && work().then(() => true));
    if (await held) return true;
  }
  return false;
}
