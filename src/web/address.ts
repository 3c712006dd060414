// The state of the page lives in its address, so that any view can be reloaded and shared.

import { useLayoutEffect, useState } from "preact/hooks";

type Changes = Record<string, string | number | undefined>;

export function queryOf(values: Changes): string {
  const present = Object.entries(values).filter(([, value]) => value !== undefined && value !== "");
  return `?${new URLSearchParams(present.map(([name, value]) => [name, String(value)]))}`;
}

export function go(query: string, history: "push" | "replace" = "push"): void {
  window.history[`${history}State`](null, "", query);
  dispatchEvent(new PopStateEvent("popstate"));
}

export function change(changes: Changes, history?: "push" | "replace"): void {
  go(queryOf({ ...Object.fromEntries(new URLSearchParams(location.search)), ...changes }), history);
}

export function useAddress(): URLSearchParams {
  const [search, setSearch] = useState(location.search);
  useLayoutEffect(() => {
    const follow = () => setSearch(location.search);
    addEventListener("popstate", follow);
    return () => removeEventListener("popstate", follow);
  }, []);
  return new URLSearchParams(search);
}

/** Anyone can edit an address, so a value counts only if it is one of the choices. */
export function chosen<Choice extends string | number>(
  address: URLSearchParams,
  name: string,
  choices: readonly Choice[],
): Choice | undefined {
  return choices.find((choice) => String(choice) === address.get(name));
}

export function wholeNumberIn(address: URLSearchParams, name: string): number | undefined {
  return /^[1-9]\d{0,8}$/.test(address.get(name) ?? "") ? Number(address.get(name)) : undefined;
}
