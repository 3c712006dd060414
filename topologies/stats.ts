import { addEntry, Cube, cellsOf, ENTRY_LENGTH, findKinds, serviceOfEntry } from "../src/statistics/cube.ts";
import { addTexts, CUBE_SHAPES, type CubeShape, shapeOfView, TEXT_SHIFT } from "../src/statistics/cube-shapes.ts";
import { emptySums } from "../src/statistics/measures.ts";
import { profile } from "../src/statistics/profile.ts";
import { VIEWS } from "../src/statistics/views.ts";
import type { Store } from "../src/stream/store.ts";
import type { Task } from "../src/stream/task-api.ts";
import { topology } from "../src/stream/topology.ts";
import { BLOCK_CAPACITY, Dictionary } from "../src/trips/block.ts";
import type { Combiner } from "./context.ts";
import type { CubeDelta } from "./internal-records.ts";
import type { TripStats } from "./records.ts";
import { firstExamples } from "./rejections/examples.ts";
import { topics } from "./topics.ts";

/** With a text of the greatest length each, this many entries still fit one record. */
const MAX_DELTA_ENTRIES = 2000;

/** Every view of the statistics, the counts of accepted and rejected trips, and examples of the rejected. */
export const stats = topology("stats", {
  reads: [topics.statDeltas],
  keeps: [topics.tripStats, topics.tripCounts, topics.rejectedExamples],
  start(task) {
    const rows = task.store(topics.tripStats);
    const counts = task.store(topics.tripCounts);
    const examples = task.store(topics.rejectedExamples);
    // Deltas of several ingest tasks hold much the same cells, so they are merged before views are derived.
    const cubes = new Map(CUBE_SHAPES.map((shape) => [shape.name, { shape, cube: new Cube() }]));

    task.on(topics.statDeltas, (delta) => {
      for (const [key, trips] of Object.entries(delta.counts))
        counts.put(key, { trips: trips + (counts.get(key)?.trips ?? 0) });
      for (const { rule, trips } of delta.examples) {
        examples.put(rule, { rule, trips: firstExamples([...(examples.get(rule)?.trips ?? []), ...trips]) });
      }
      for (const { cube: name, entries: bytes, texts } of delta.cubes) {
        const { shape, cube } = cubes.get(name)!;
        const entries = new Float64Array(new Uint8Array(bytes).buffer);
        if (shape.text) addToViews(rows, shape, entries, texts);
        else cube.addEntries(entries);
      }
    });

    task.beforeCommit(() => {
      for (const { shape, cube } of cubes.values()) addToViews(rows, shape, cube.take(), []);
    });
  },
});

function addToViews(rows: Store<TripStats>, shape: CubeShape, entries: Float64Array, texts: string[]): void {
  const views = VIEWS.filter((view) => shapeOfView(view) === shape);
  for (const [index, cell] of cellsOf(entries).entries()) {
    const facts = shape.factsOf(cell, texts[index]);
    const service = serviceOfEntry(entries, index);
    for (const { name, dimensions, nightlifeOnly } of views) {
      if (nightlifeOnly && !facts.isNightlife) continue;
      let key = `${name}/${service}`;
      for (const dimension of dimensions) key += `/${facts[dimension]}`;
      const row = rows.get(key) ?? {
        view: name,
        service,
        dimensions: Object.fromEntries(dimensions.map((dimension) => [dimension, facts[dimension]])),
        ...emptySums(),
      };
      addEntry(row, entries, index);
      rows.put(key, row);
    }
  }
}

export function combineStats(task: Task): Combiner {
  const cubes = CUBE_SHAPES.map((shape) => ({ shape, cube: new Cube(), cells: new Int32Array(BLOCK_CAPACITY) }));
  const kinds = new Int32Array(BLOCK_CAPACITY);
  let dictionary = new Dictionary();
  let counts: Record<string, number> = {};
  const count = (key: string, trips: number) => {
    if (trips > 0) counts[key] = (counts[key] ?? 0) + trips;
  };

  function flush(): void {
    if (counts.accepted) task.emit(topics.statDeltas, { counts, examples: [], cubes: [] });
    for (const { shape, cube } of cubes) {
      for (const delta of deltasOf(shape, cube.take(), dictionary.texts))
        task.emit(topics.statDeltas, { counts: {}, examples: [], cubes: [delta] });
    }
    dictionary = new Dictionary();
    counts = {};
  }

  return {
    add(trips) {
      // A cell has only so many bits for a text's code, and a block brings at most two texts a trip.
      if (dictionary.texts.length + 2 * BLOCK_CAPACITY >= 2 ** (31 - TEXT_SHIFT)) flush();
      count("accepted", trips.accepted.length);
      profile(trips, count);
      findKinds(trips, kinds);
      for (const { shape, cube, cells } of cubes) {
        if (shape.text && trips.block.texts[shape.text].length === 0) continue;
        shape.findCells(trips, cells);
        if (shape.text) addTexts(trips, shape.text, dictionary, cells);
        cube.addTrips(trips, cells, kinds);
      }
    },
    flush,
  };
}

function* deltasOf(shape: CubeShape, all: Float64Array, allTexts: string[]): Generator<CubeDelta> {
  for (let start = 0; start < all.length; start += MAX_DELTA_ENTRIES * ENTRY_LENGTH) {
    const entries = all.subarray(start, start + MAX_DELTA_ENTRIES * ENTRY_LENGTH);
    const texts = shape.text ? Array.from(cellsOf(entries), (cell) => allTexts[cell >> TEXT_SHIFT]!) : [];
    yield { cube: shape.name, entries: Buffer.from(entries.buffer, entries.byteOffset, entries.byteLength), texts };
  }
}
