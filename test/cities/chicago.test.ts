import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { MAIN } from "../support/cli.ts";
import { command } from "../support/in-process.ts";
import { countInProcess, refusalOf } from "../support/replays.ts";
import { folderOf, scratchFile, scratchFolder } from "../support/scratch.ts";
import { tripsCsv } from "../support/trips.ts";
import { CHICAGO_TRIPS, rowsIn } from "./invented.ts";
import { geoJsonOf, rectangle } from "./invented-outlines.ts";

const chicagoFile = () => scratchFile("chicago.csv", CHICAGO_TRIPS);
const newYorkFile = () => scratchFile("new-york.csv", tripsCsv(3));

describe("Chicago", () => {
  it("is known by its first file, and follows taxis with no outlines", async () => {
    const { files, warnings } = await countInProcess(chicagoFile());
    expect(rowsIn(files, "borough-trips.csv")).toEqual(["Central,Central,1", "Unknown,Far North Side,1"]);
    expect(rowsIn(files, "driver-utilization.csv")).toEqual(["a,2,1,900,1800,0.3333,0,0"]);
    expect(rowsIn(files, "stats/overall.csv")).toEqual(["taxi,2,,10.0000,,,,2.0000,,"]);
    expect(files["stats/payment-borough.csv"]).toContain("taxi,prepaid,Central,1");
    expect(warnings).toEqual([]);
  });

  it("has ride-hailing too, here as the API's JSON", async () => {
    const trip = {
      trip_start_timestamp: "2024-03-14T08:00:00.000",
      trip_seconds: "60",
      pickup_community_area: "8",
      dropoff_community_area: "7",
      tip: "2",
    };
    const { files } = await countInProcess(scratchFile("tnp.json", JSON.stringify([trip])));
    expect(rowsIn(files, "months.csv")).toEqual(["2024-03,tnp,1"]);
  });

  it("says beside the waits that its times are rounded", async () => {
    expect((await command(["run", chicagoFile()])).stdout).toMatch(/30\.0 min\n +Chicago rounds times to 15 minutes/);
  });

  it.skipIf(process.platform === "win32")("takes its outlines from a pipe, which can be read only once", () => {
    const areas = geoJsonOf([{ area_numbe: 32 }, [rectangle(-87.64, 41.87, -87.62, 41.89)]]);
    const args = [MAIN, "run", chicagoFile(), "--zones", "/dev/stdin"];
    const { status, stderr } = spawnSync("sh", ["-c", 'cat | "$@"', "sh", process.execPath, ...args], { input: areas });
    expect(status, String(stderr)).toBe(0);
  });
});

describe("a source of another city is refused, with the flag that would read it", () => {
  it("in one call, before anything is created", async () => {
    const data = join(scratchFolder(), "data");
    expect(await refusalOf(newYorkFile(), chicagoFile(), "--data", data)).toMatch(
      /^chicago.csv holds trips of Chicago.*--city chicago/,
    );
    expect(await refusalOf(chicagoFile(), "yellow:2025-01", "--data", data)).toMatch(
      /^yellow:2025-01 holds trips of New York/,
    );
    expect(await refusalOf(chicagoFile(), "--city", "New York", "--data", data)).toContain("--city chicago");
    expect(existsSync(data)).toBe(false);
  });

  it("in a namespace, also from within a folder", async () => {
    const data = ["--data", scratchFolder()];
    await countInProcess(chicagoFile(), ...data);
    const folder = folderOf({
      "a.csv": CHICAGO_TRIPS,
      "b.csv": "pickup_datetime,PULocationID\n2025-01-06 08:00:00,7\n",
    });
    expect(await refusalOf(folder, ...data)).toMatch(/b.csv holds trips of New York.*--city new-york/);
    expect(await refusalOf(newYorkFile(), "--city", "new-york", ...data)).toContain(
      "was created for Chicago, so it cannot take New York",
    );
  });
});
