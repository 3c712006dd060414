import { join } from "node:path";
import { describe, expect, it } from "vitest";
import {
  AGGREGATES,
  expectSameTables,
  FEBRUARY,
  JANUARY,
  newData,
  remove,
  tripsFile,
  tripsText,
} from "../../history/histories.ts";
import { command } from "../../support/in-process.ts";
import { countInProcess, countRequest, refusalOf, requestOf } from "../../support/replays.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";

describe("a corrected file", () => {
  const corrected = (name) => scratchFile(name, tripsText(FEBRUARY).split("\n").slice(0, -5).join("\n"));

  it("is refused with both names and the cure", async () => {
    const data = newData();
    await countInProcess(tripsFile("feb.csv", FEBRUARY), ...data);
    for (const flags of [[], ["--replace"]])
      expect(await refusalOf(corrected("feb-mended.csv"), ...flags, ...data)).toBe(
        "feb-mended.csv repeats trips of feb.csv (59 of its first 59), which would count twice: if it corrects that file, first run `hailstream remove feb.csv`.",
      );
  });

  it("is told of --replace where that would help, and told apart from its namesake", async () => {
    const data = newData();
    await countInProcess(tripsFile("feb.csv", FEBRUARY), ...data);
    const refusal = await refusalOf(corrected("feb.csv"), ...data);
    expect(refusal).toMatch(/^feb\.csv repeats trips of feb\.csv@\w{8} .*: give --replace if it corrects that file/);
    expect(await remove([refusal.match(/hailstream remove (.*)`/)[1], ...data])).toMatchObject({ trips: 63 });
  });

  it("is not said to miss the windows when it leaves their counts as they were", async () => {
    const fileOf = (...times) =>
      scratchFile("few.csv", `pickup_datetime,PULocationID,DOLocationID\n${times.map((at) => `${at},4,7\n`).join("")}`);
    const [recent, data] = [Array.from({ length: 200 }, () => "2025-01-06 08:00"), newData()];
    await countInProcess(fileOf(...recent), ...data);
    const { warnings } = await countInProcess(fileOf("2025-01-02 08:00", ...recent), "--replace", ...data);
    expect(warnings.join()).not.toContain("in no window");
  });

  it.each([
    ["name", "feb.csv", "feb.csv"],
    ["official month", "green_tripdata_2025-02.csv", "green_tripdata_2025-02 (1).csv"],
  ])("takes the place of the source of the same %s with --replace", async (_, name, newName) => {
    const [january, mended, data] = [tripsFile("jan.csv", JANUARY), corrected(newName), newData()];
    await countInProcess(january, tripsFile(name, FEBRUARY), ...data);
    const replaced = await countInProcess(mended, "--replace", ...data);
    expect(replaced.notices).toContain(`Removed 63 trips (3 of them rejected), from ${name}.`);
    expectSameTables(replaced, await countInProcess(january, mended));
    expect((await countInProcess(mended, "--replace", ...data)).newTrips).toBe(0);
  });
});

describe("a new aggregate", () => {
  it("counts the kept trips, but none that was removed", async () => {
    const [january, data] = [tripsFile("jan.csv", JANUARY), newData()];
    await countInProcess(january, tripsFile("feb.csv", FEBRUARY), ...data);
    await remove(["feb.csv", ...data]);
    const asked = await countRequest({ ...requestOf(data), aggregates: AGGREGATES });
    expect(asked.leftOut.join()).not.toContain("lacks");
    expectSameTables(asked, await countRequest({ ...requestOf([january]), aggregates: AGGREGATES }));
  });

  it("is counted again once its function has changed", async () => {
    const [folder, data] = [scratchFolder(), newData()];
    const moduleOf = (name, zone) =>
      scratchFile(
        name,
        `export default { name: "there", by: {}, where: (trip) => trip.pickupZone === ${zone} };`,
        folder,
      );
    const trips = scratchFile(
      "few.csv",
      "pickup_datetime,PULocationID\n2025-01-06 08:00,4\n2025-01-06 09:00,7\n2025-01-06 10:00,7\n",
    );
    const ask = (...args) => countRequest({ ...requestOf([...args.slice(1), ...data]), aggregates: [args[0]] });
    expect((await ask(moduleOf("a.mjs", 4), trips)).files["aggregates/there.csv"]).toBe("trips\n1\n");
    const again = await ask(moduleOf("b.mjs", 7));
    expect(again.files["aggregates/there.csv"]).toBe("trips\n2\n");
    expect(again.warnings).toEqual([
      `${join(folder, "b.mjs")} has changed, so there is counted again from the kept trips.`,
    ]);
  });
});

describe("--keep-trips", () => {
  it("can be shortened, which lets the trips go, but not lengthened", async () => {
    const data = newData();
    await countInProcess(tripsFile("jan.csv", JANUARY), "--keep-trips", "90d", ...data);
    await expect(countInProcess("--keep-trips", "all", ...data)).rejects.toThrow(/90d/);
    await countInProcess("--keep-trips", "none", ...data);
    const asked = await countRequest({ ...requestOf(data), aggregates: [{ name: "all", by: {} }] });
    expect(asked.summary.accepted).toBe(60);
    expect(asked.files["aggregates/all.csv"]).toBe("trips\n");
    expect(asked.leftOut.join()).toContain("it lacks 60 trips");
  });

  it("names the forms that it takes", async () => {
    const { code, stderr } = await command(["run", "--keep-trips", "3 months", ...newData()]);
    expect(code).toBe(2);
    expect(stderr).toContain("give all, none, or a time such as 90d or 12h");
  });
});
