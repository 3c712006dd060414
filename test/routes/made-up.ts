import { emptyDemand, pairIndex } from "../../src/routes/demand.ts";
import type { Link } from "../../src/routes/graph.ts";
import { networkOf } from "../../src/routes/network.ts";

/** From pairs written as { "1>2": 5 }. */
export function demandOf(trips: Record<string, number>) {
  const demand = emptyDemand();
  for (const [pair, count] of Object.entries(trips)) {
    const [pickup, dropoff] = pair.split(">").map(Number);
    demand[pairIndex(pickup!, dropoff!)] = count;
  }
  return demand;
}

/** From two-way links and their metres, written as { "1-2": 100 }. */
export function networkWith(links: Record<string, number>) {
  const graph = new Map<number, Link[]>();
  for (const [ends, metres] of Object.entries(links)) {
    const [a, b] = ends.split("-").map(Number) as [number, number];
    graph.set(a, [...(graph.get(a) ?? []), { to: b, metres }]);
    graph.set(b, [...(graph.get(b) ?? []), { to: a, metres }]);
  }
  return networkOf(graph);
}
