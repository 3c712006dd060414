import type { Runtime } from "../stream/runtime.ts";
import { Table } from "../stream/table.ts";
import type { Topic } from "../stream/topic.ts";
import { waitFor } from "../stream/waiting.ts";

/** The current values of result topics, wherever they are kept. */
export type Results = <Value>(topic: Topic<Value>) => Promise<ReadonlyMap<string, Value>>;

/** Keeps a copy of each topic that it is asked for, so that asking again reads only what is new. */
export function resultsOf(runtime: Runtime): Results {
  const tables = new Map<string, Table<unknown>>();
  return <Value>(topic: Topic<Value>) => {
    const table = tables.get(topic.name) ?? Table.of(runtime, topic);
    tables.set(topic.name, table as Table<unknown>);
    return (table as Table<Value>).catchUp();
  };
}

/** Waits out an outage of the log, where `resultsOf` would fail. */
export function patientResults(runtime: Runtime, signal: AbortSignal): Results {
  const results = resultsOf(runtime);
  return (topic) => waitFor(signal, () => results(topic));
}

export async function valuesOf<Value>(results: Results, topic: Topic<Value>): Promise<Value[]> {
  return [...(await results(topic)).values()];
}
