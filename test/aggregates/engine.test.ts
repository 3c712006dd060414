import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Combiner } from "../../src/engine/cubes/combiner.ts";
import { rowReader } from "../../src/engine/cubes/sums.ts";
import { WindowClock } from "../../src/engine/cubes/windows.ts";
import { deltasOf, sumsIn } from "../../src/engine/tables/delta.ts";

const numbersOf = (column) => (batch, codes) => void codes.set(batch.things.map((thing) => thing[column]));
const AGGREGATE = {
  name: "things",
  where: ({ things }) => Uint8Array.from(things, ({ counts }) => Number(counts)),
  by: {
    a: numbersOf("a"),
    b: numbersOf("b"),
    text({ things }, codes, dictionary) {
      codes.set(things.map(({ text }) => dictionary.codeOf(text)));
      return dictionary.values;
    },
  },
  sums: { amount: ({ things }) => Float64Array.from(things, ({ amount }) => amount ?? Number.NaN) },
};
const batchOf = (things) => ({
  things,
  rows: Uint16Array.from(things.keys()),
  weights: things.some(({ weight }) => weight < 0) ? Float64Array.from(things, ({ weight }) => weight) : undefined,
});

function addTo(totals, { a, b, text }, count, amount) {
  const key = JSON.stringify([a, b, text]);
  const [countBefore, amountBefore] = totals.get(key) ?? [0, 0];
  totals.set(key, [countBefore + count, amountBefore + amount]);
}

function forEachRow(sums, handle) {
  const rowAt = rowReader(sums);
  for (let at = 0; at < sums.size; at++) handle(rowAt(at));
}

/** Enough rows that count for nothing, after which a combiner uses a dense array. */
const MANY = Array(4000).fill({ a: 0, b: 0, text: "", amount: 0, counts: false });

describe("a combiner", () => {
  it.each([
    ["small, and index a dense array", 20, false],
    ["wide, and move to a hash table on the way", 2 ** 31 - 1, false],
    ["few, and start in a hash table", 20, true],
  ])("gives a plain loop's sums, wherever it is flushed, when keys are %s", (_, most, areFew) => {
    const code = fc.oneof(
      { weight: 9, arbitrary: fc.integer({ min: -3, max: 3 }) },
      fc.integer({ min: -most, max: most }),
    );
    const thing = fc.record({
      a: code,
      b: code,
      text: fc.constantFrom("", "x", "é", null),
      amount: fc.option(fc.integer()),
      counts: fc.constantFrom(true, true, false),
      weight: fc.constantFrom(1, 1, -1),
    });
    const batches = fc.array(
      fc.tuple(fc.array(thing, { maxLength: 60, size: "max" }), fc.constantFrom(false, false, true)),
    );
    fc.assert(
      fc.property(batches, (steps) => {
        const [ours, plain] = [new Map(), new Map()];
        const combiner = new Combiner([AGGREGATE], (sums) => {
          for (const delta of deltasOf(sums, [...Array(sums.size).keys()]))
            forEachRow(sumsIn(delta), (row) => addTo(ours, row, row.count, row.amount));
        });
        let isAfresh = true;
        for (const [things, isFlushed] of steps) {
          if (!areFew && isAfresh) combiner.add(batchOf(MANY));
          isAfresh = isFlushed;
          combiner.add(batchOf(things));
          if (isFlushed) combiner.flush();
          for (const one of things) if (one.counts) addTo(plain, one, one.weight, one.weight * (one.amount ?? 0));
        }
        combiner.flush();
        expect(ours).toEqual(plain);
      }),
      { seed: 17, numRuns: 60 },
    );
  });

  it("gives the sums of a plain loop as ranges grow", () => {
    const [ours, plain] = [new Map(), new Map()];
    const combiner = new Combiner([AGGREGATE], (sums) =>
      forEachRow(sums, (row) => addTo(ours, row, row.count, row.amount)),
    );
    for (let batch = 0; batch < 40; batch++) {
      const things = Array.from({ length: 8000 }, (_, at) => ({
        a: (at % (batch + 2)) - 9,
        b: at % 7,
        text: ["x", null, "é"][at % 3],
        amount: at % 11 === 0 ? null : at - 4000,
        counts: at % 5 !== 0,
      }));
      combiner.add(batchOf(things));
      for (const one of things) if (one.counts) addTo(plain, one, 1, one.amount ?? 0);
    }
    combiner.flush();
    expect(ours).toEqual(plain);
  });

  it("sends its sums on by itself before they fill the memory, and loses none", () => {
    const sizes = [];
    const combiner = new Combiner([{ name: "ids", by: { id: numbersOf("id") } }], ({ size }) => sizes.push(size));
    for (let first = 0; first < 560_000; first += 8000)
      combiner.add(batchOf(Array.from({ length: 8000 }, (_, at) => ({ id: 97 * (first + at) }))));
    expect(sizes).toEqual([408_000]);
    combiner.flush();
    expect(sizes).toEqual([408_000, 152_000]);
  });

  it("refuses a code that its dimension has no value for", () => {
    const service = (_batch, codes) => codes.fill(4) && ["yellow", "green", "fhv", "fhvhv"];
    const sent = [];
    const combiner = new Combiner([{ name: "services", by: { service } }], (sums) => sent.push(sums));
    combiner.add(batchOf([{}]));
    expect(() => combiner.flush()).toThrow("The dimension service has 4 values, and none has the code 4.");
    expect(sent).toEqual([]);
  });
});

it("gives windows the clock of a plain loop, in whatever order and pieces their counts come", () => {
  const WINDOW_MS = 15 * 60_000;
  const piece = fc.uniqueArray(fc.tuple(fc.integer({ min: 0, max: 40 }), fc.integer({ min: 1, max: 6 })), {
    selector: ([window]) => window,
  });
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      const clock = new WindowClock({ minutes: 15, keepHours: 1 });
      for (const counts of pieces) clock.add(new Map(counts.map(([window, count]) => [window * WINDOW_MS, count])));
      const all = pieces.flat();
      const inHourEndingWith = (last) =>
        all.reduce((sum, [window, count]) => sum + (window <= last && window > last - 4 ? count : 0), 0);
      const windows = all.map(([window]) => window);
      const busy = windows.filter((window) => inHourEndingWith(window) >= 10);
      const endMs = (Math.max(...(busy.length > 0 ? busy : windows)) + 1) * WINDOW_MS;
      expect(clock.timeMs).toBe(all.length > 0 ? endMs : null);
      expect(clock.keptFromMs).toBe(busy.length > 0 ? endMs - 4 * WINDOW_MS : Number.NEGATIVE_INFINITY);
    }),
    { seed: 18, numRuns: 500 },
  );
});
