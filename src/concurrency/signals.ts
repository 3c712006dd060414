import { once, setMaxListeners } from "node:events";

/** Runs work that stops when any signal fires, and then throws that signal's reason and not a bare AbortError. */
export async function untilAborted<Result>(signals: AbortSignal[], work: (signal: AbortSignal) => Promise<Result>) {
  const any = new AbortController();
  // Not 0, which also means no limit: `getMaxListeners` then throws on some Nodes, and undici's fetch calls it.
  setMaxListeners(Number.POSITIVE_INFINITY, any.signal);
  const forward = () => any.abort(signals.find((signal) => signal.aborted)?.reason);
  for (const signal of signals) signal.addEventListener("abort", forward);
  if (signals.some((signal) => signal.aborted)) forward();
  try {
    any.signal.throwIfAborted();
    return await work(any.signal);
  } catch (error) {
    throw any.signal.aborted ? any.signal.reason : error;
  } finally {
    for (const signal of signals) signal.removeEventListener("abort", forward);
  }
}

/** Resolves when the signal fires. */
export async function aborted(signal: AbortSignal): Promise<void> {
  if (!signal.aborted) await once(signal, "abort");
}

/** Who waits on each signal. Every Kafka request does, and joining a set costs far less than adding a listener. */
const waitersOf = new WeakMap<AbortSignal, Set<(reason: unknown) => void>>();

/** Stops waiting for a promise when the signal fires. The work behind the promise goes on. */
export function unlessAborted<Result>(signal: AbortSignal, promise: Promise<Result>): Promise<Result> {
  const waiters = waitersOf.get(signal) ?? watch(signal);
  return new Promise((resolve, reject) => {
    if (signal.aborted) reject(signal.reason);
    waiters.add(reject);
    promise.then(resolve, reject).then(() => waiters.delete(reject));
  });
}

function watch(signal: AbortSignal) {
  const waiters = new Set<(reason: unknown) => void>();
  waitersOf.set(signal, waiters);
  signal.addEventListener("abort", () => {
    for (const reject of waiters) reject(signal.reason);
  });
  return waiters;
}
