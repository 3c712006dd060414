import { setTimeout as sleep } from "node:timers/promises";
import { AREAS } from "../src/routes/areas.ts";
import { type Demand, emptyDemand, pairIndex } from "../src/routes/demand.ts";
import { createPlanner, type Planner } from "../src/routes/planner.ts";
import { Outbox } from "../src/stream/outbox.ts";
import type { Stage, Supervision } from "../src/stream/runtime.ts";
import { Table } from "../src/stream/table.ts";
import type { Context } from "./context.ts";
import { topics } from "./topics.ts";

const TICK_MS = 10;
/** Until the first trips come it looks this often, so that the first routes do not wait a whole period. */
const FIRST_LOOK_MS = 250;

/**
 * Turns pair frequencies into paths and routes, once a period. It needs all partitions of `pair-frequency`,
 * so it is one task, and whoever owns the first partition runs it.
 */
export const compactor: Stage<Context> = {
  name: "compactor",
  reads: [topics.pairFrequency],
  tasks: () => [{ topic: topics.pairFrequency.name, partition: 0 }],

  async run(_input, runtime, { compactEverySeconds }, supervision) {
    const writer = await runtime.log.openWriter("compactor");
    const planner = createPlanner();
    supervision.signal.addEventListener("abort", () => planner.stop());

    const demand = emptyDemand();
    let demandChanged = true;
    const frequencies = Table.of(runtime, topics.pairFrequency, (_key, pair) => {
      if (pair) demand[pairIndex(pair.pickupZone, pair.dropoffZone)] = pair.trips;
      demandChanged = true;
    });
    const outbox = new Outbox(runtime);
    const publishPaths = pathPublisher(planner, outbox);
    let committedPositions = "";

    try {
      while (!supervision.signal.aborted) {
        const startedMs = performance.now();
        await frequencies.catchUp(supervision.signal);
        if (!committedPositions) supervision.running();
        if (demandChanged) {
          demandChanged = false;
          await publishPaths(demand);
          for (const area of AREAS) {
            outbox.emit(topics.routes, await planner.call("planRoutes", demand, { area, method: "top" }), {
              key: `${area}/top`,
            });
          }
        }
        // The offsets commit with the plans, so the plans are current exactly when this group has no lag.
        const { positions } = frequencies;
        if (JSON.stringify(positions) !== committedPositions) {
          await writer.commit({ batches: outbox.take(), consumed: { group: "compactor", positions } });
          committedPositions = JSON.stringify(positions);
        }
        const periodMs = compactEverySeconds * 1000;
        await rest(
          startedMs + (frequencies.values.size > 0 ? periodMs : Math.min(periodMs, FIRST_LOOK_MS)),
          supervision,
        );
      }
    } finally {
      await Promise.all([planner.stop(), writer.close()]);
    }
  },
};

/** Emits the paths whose counts have changed. A path's own trips are among those it covers, so one count tells. */
function pathPublisher(planner: Planner, outbox: Outbox): (demand: Demand) => Promise<void> {
  const publishedCoverage = new Map<string, number>();
  return async (demand) => {
    for (const area of AREAS) {
      for (const path of await planner.call("travelledPaths", demand, area)) {
        const key = `${path.zones[0]}>${path.zones.at(-1)}`;
        if (publishedCoverage.get(key) === path.coverageCount) continue;
        publishedCoverage.set(key, path.coverageCount);
        outbox.emit(topics.tripPaths, { area, ...path }, { key });
      }
    }
  };
}

async function rest(untilMs: number, { signal, hurried }: Supervision): Promise<void> {
  do await sleep(TICK_MS, undefined, { signal });
  while (performance.now() < untilMs && !hurried());
}
