import { expect, it, onTestFinished } from "vitest";
import { openLocalStores } from "../../src/engine/embedded/local-stores.ts";
import { silentReporter } from "../../src/messages/reporter.ts";
import { scratchFolder } from "../support/scratch.ts";
import { contentsOf, setUp } from "./scratch-store.ts";

it("deletes keys, also from a local copy that still has them, and writes nothing for a key that never stood", async () => {
  const { log, restore, commit } = await setUp();
  const localStores = await openLocalStores(scratchFolder(), "id", silentReporter);
  onTestFinished(() => localStores.close());
  const store = await restore();
  for (const key of ["a", "b"]) store.put(key, key);
  await commit(store);
  expect(await contentsOf(await restore(localStores))).toEqual({ a: "a", b: "b" });

  store.put("c", "c");
  for (const key of ["a", "c"]) store.delete(key);
  expect([store.size, store.get("a"), await contentsOf(store)]).toEqual([1, undefined, { b: "b" }]);
  await commit(store);
  expect(await log.extents("texts")).toEqual([{ start: 0, end: 3 }]);
  for (const copy of [undefined, localStores, localStores])
    expect(await contentsOf(await restore(copy))).toEqual({ b: "b" });
});

it("counts a changed value's lists once, however often it is put, until the commit", async () => {
  const { restore, commit } = await setUp();
  const store = await restore();
  store.put("a", "short");
  const plainBytes = store.changedBytes;
  for (const listBytes of [1000, 50_000]) store.put("a", "long", listBytes);
  expect(store.changedBytes).toBe(plainBytes + 50_000);
  await commit(store);
  expect(store.changedBytes).toBe(0);
});
