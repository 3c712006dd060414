import { describe, expect, it } from "vitest";
import { hailstream } from "../support/cli.ts";
import { command } from "../support/in-process.ts";
import { countInProcess } from "../support/replays.ts";
import { expectSameTables, FEBRUARY, JANUARY, newData, remove, tablesOf, tripsFile } from "./histories.ts";

describe("remove", () => {
  it("takes a source out by its name, after which it can be replayed again", async () => {
    const [january, february, data] = [tripsFile("jan.csv", JANUARY), tripsFile("feb.csv", FEBRUARY), newData()];
    const both = await countInProcess(january, february, ...data);
    expect(await command(["remove", "feb.csv", "--yes", ...data])).toMatchObject({
      code: 0,
      stdout: "Removed 63 trips (3 of them rejected), from feb.csv.\n",
    });
    expectSameTables(await countInProcess(...data), await countInProcess(january));
    expectSameTables(await countInProcess(february, ...data), both);
  });

  it("says what it would remove, and removes nothing without a yes", async () => {
    const data = newData();
    const before = await countInProcess(tripsFile("jan.csv", JANUARY), ...data);
    const { code, stdout, stderr } = await hailstream(["remove", "jan.csv", ...data], { input: "no\n" });
    expect(code).toBe(2);
    expect(stdout + stderr).toContain("This will remove 63 trips (3 of them rejected), from jan.csv.");
    expect(stderr).toContain("Nothing was removed");
    expectSameTables(await countInProcess(...data), before);
  });

  it("lists the sources for a name that fits none or several, and takes one by the listed name", async () => {
    const [first, second, data] = [tripsFile("trips.csv", JANUARY), tripsFile("trips.csv", FEBRUARY), newData()];
    await countInProcess(first, second, ...data);
    await expect(remove(["other.csv", ...data])).rejects.toThrow(/no source other\.csv: choose from trips\.csv@\w{8}/);
    const { message } = await remove(["trips.csv", ...data]).catch((error) => error);
    expect(message).toMatch(/^trips\.csv fits several sources/);
    const [, fullName] = message
      .split(", ")
      .find((one) => one.includes(second))
      .match(/(trips\.csv@\w{8})/);
    await remove([fullName, ...data]);
    expectSameTables(await countInProcess(...data), await countInProcess(first));
  });

  it("says how to choose a topic's trips, without repeating its address", async () => {
    const data = newData();
    await countInProcess(tripsFile("jan.csv", JANUARY), ...data);
    await expect(remove(["kafka://broker:9092/rides", ...data])).rejects.toThrow(
      /^Live trips are not kept by their topic: choose them with --from, --to or --service\.$/,
    );
  });

  it("takes an official month, and narrows by service", async () => {
    const [green, yellow] = ["green", "yellow"].map((one, seed) =>
      tripsFile(`${one}_tripdata_2025-02.csv`, { ...FEBRUARY, seed: 7 + seed }),
    );
    const [january, data] = [tripsFile("yellow_tripdata_2025-01.csv", { ...JANUARY, days: 1 }), newData()];
    await countInProcess(green, yellow, january, ...data);
    expect(await remove(["yellow:2025-02", ...data])).toMatchObject({ trips: 63 });
    expect(await remove(["--service", "green", ...data])).toMatchObject({ trips: 63 });
    expectSameTables(await countInProcess(...data), await countInProcess(january));
  });

  it("brings the real windows back, once trips that were dated ahead are gone", async () => {
    const [real, ahead] = [tripsFile("jan.csv", JANUARY), tripsFile("ahead.csv", { seed: 3, day: "2088-01-01" })];
    const data = [...newData(), "--clean", "none"];
    const before = await countInProcess(real, ...data);
    expect(before.files["pair-windows.csv"]).toContain("2025-01-31");
    expect((await countInProcess(ahead, ...data)).files["pair-windows.csv"]).not.toContain("2025-01-31");
    await remove(["--from", "2031-01-01", ...data]);
    expect((await countInProcess(...data)).files).toMatchObject(tablesOf(before));
  });

  it("is refused where the trips are not kept, says how many, and changes nothing", async () => {
    const data = newData();
    const before = await countInProcess(tripsFile("jan.csv", JANUARY), "--keep-trips", "none", ...data);
    await expect(remove(["jan.csv", ...data])).rejects.toThrow("may need 63 trips that the namespace does not keep");
    await expect(remove(["--to", "2025-12-31", ...data])).rejects.toThrow("may need 60 trips");
    const after = await countInProcess(tripsFile("jan.csv", JANUARY), ...data);
    expect(after.newTrips).toBe(0);
    expectSameTables(after, before);
  });
});
