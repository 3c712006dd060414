import { cpSync } from "node:fs";
import { expect, it, onTestFinished, vi } from "vitest";
import { Storage } from "../../../src/engine/embedded/storage.ts";
import { AGGREGATES, newData, remove, tripsFile } from "../../history/histories.ts";
import { countRequest, requestOf, runRequest } from "../../support/replays.ts";

const count = (args, aggregates) => countRequest({ ...requestOf(args), aggregates });

/** Crashes `work` on a copy of `data` at its first write, then at its second, and so on, until it gets through. */
async function crashAtEachWrite(data, work, afterwards) {
  const { write } = Storage.prototype;
  let writesLeft = Number.POSITIVE_INFINITY;
  const spy = vi.spyOn(Storage.prototype, "write").mockImplementation(function (...args) {
    return writesLeft-- > 0 ? write.apply(this, args) : Promise.reject(new Error("A crash."));
  });
  onTestFinished(() => spy.mockRestore());
  for (let done = 0; ; done++) {
    const copy = newData();
    cpSync(data[1], copy[1], { recursive: true });
    writesLeft = done;
    await work(copy).catch((error) => expect(error.message).toContain("A crash."));
    const hasCrashed = writesLeft < 0;
    writesLeft = Number.POSITIVE_INFINITY;
    await afterwards(copy, `after ${done} writes`, done);
    if (!hasCrashed) return done;
  }
}

it("finishes a removal with the same command, whichever of its writes a crash comes before", async () => {
  // The file that goes has all the examples of refunds, and the stream's clock.
  const kept = tripsFile("b.csv", { seed: 1, day: "2025-01-30" });
  const wrong = tripsFile("a.csv", { seed: 2, day: "2025-01-31", days: 4, refunds: 1010 });
  const data = [...newData(), "--partitions", "2"];
  await count([kept, wrong, ...data], AGGREGATES);
  const plan = (args) => runRequest({ ...requestOf(args), aggregates: AGGREGATES });
  const [planned, counted] = [await plan([kept]), await count([kept], AGGREGATES)];

  const removeWrong = (copy) => remove(["a.csv", ...copy], AGGREGATES);
  const writes = await crashAtEachWrite(data, removeWrong, async (copy, moment, done) => {
    await removeWrong(copy).catch((error) => expect(error.message, moment).toContain("has no source a.csv"));
    // Planning takes most of the time, so only some of the folders have their plans compared too.
    if (done % 8 === 0) expect((await plan(copy)).files, moment).toEqual(planned.files);
    else expect((await count(copy, AGGREGATES)).files, moment).toMatchObject(counted.files);
  });
  expect(writes).toBeGreaterThan(10);
}, 900_000);

it("counts each kept trip once for new aggregates, whichever write of their catching up a crash comes before", async () => {
  const paths = [1, 2].map((seed) => tripsFile(`${seed}.csv`, { seed, day: `2025-01-1${seed}` }));
  const data = [...newData(), "--partitions", "2"];
  for (const path of paths) await count([path, ...data], []);
  const { files, leftOut } = await count(paths, AGGREGATES);

  const writes = await crashAtEachWrite(
    data,
    (copy) => count(copy, AGGREGATES),
    async (copy, moment) => expect(await count(copy, AGGREGATES), moment).toMatchObject({ files, leftOut }),
  );
  expect(writes).toBeGreaterThan(5);
}, 900_000);
