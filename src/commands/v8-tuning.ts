import { constants, PerformanceObserver } from "node:perf_hooks";
import { getHeapStatistics, setFlagsFromString } from "node:v8";

const ROOM_TO_GROW_BYTES = 100 * 2 ** 20;
/** A new percentage applies one collection late, and a server's small heap can triple meanwhile, as it loads a topic. */
const GROWTH_PERCENT = { min: 25, max: 700, maxOfServer: 150 };

export function tuneV8(isServer: boolean): void {
  // Our loops gain little from deep inlining, and by default compiling takes 20 to 40 % of a run's CPU time.
  setFlagsFromString("--max-inlined-bytecode-size-cumulative=150");
  tuneHeapGrowth(isServer ? GROWTH_PERCENT.maxOfServer : GROWTH_PERCENT.max);
}

/** For a run that ends: much of its code is busy only for a moment, and is then never compiled. Later Nodes lack this flag. */
export function delayOptimising(): void {
  if (process.versions.node.startsWith("20.")) setFlagsFromString("--interrupt-budget=300000");
}

/**
 * V8 counts short-lived buffers as heap growth, so during a replay it would collect a small heap in full ten times a
 * second. So the heap may grow by about `ROOM_TO_GROW_BYTES` between full collections, within `GROWTH_PERCENT`.
 */
function tuneHeapGrowth(maxPercent: number): void {
  const allow = (percent: number) => setFlagsFromString(`--heap-growing-percent=${Math.round(percent)}`);
  allow(maxPercent);
  new PerformanceObserver((list) => {
    const kinds = list.getEntries().map((entry) => Reflect.get(entry, "detail").kind);
    if (!kinds.includes(constants.NODE_PERFORMANCE_GC_MAJOR)) return;
    const percent = (100 * ROOM_TO_GROW_BYTES) / getHeapStatistics().used_heap_size;
    allow(Math.max(GROWTH_PERCENT.min, Math.min(maxPercent, percent)));
  }).observe({ entryTypes: ["gc"] });
}
