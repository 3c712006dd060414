import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { releaseMain } from "../../../scripts/releases.ts";
import { hailstream, startHailstream } from "../../support/cli.ts";
import { refusalOf, runInProcess } from "../../support/replays.ts";
import { folderOf, scratchFile, scratchFolder } from "../../support/scratch.ts";
import { TRIPS_HEADER, tripsCsv } from "../../support/trips.ts";

const TRIPS = tripsCsv(2000, { drivers: 100 });
const RELEASES = ["0.1.0", "0.2.0"] as const;
beforeAll(() => {
  for (const release of RELEASES) releaseMain(release);
}, 600_000);

/** Gives the flags that would go on with it. */
async function killedReplayOf(source, release) {
  const main = releaseMain(release);
  const data = ["--data", scratchFolder()];
  const replay = startHailstream(["run", source, ...data, "--speed", "3000", "--verbose"], { main });
  await replay.waitForOutput(/Committed \d{2,} trips/);
  await replay.kill("SIGKILL");
  return [...data, "--speed", "1000000"];
}

it.each(RELEASES)("a replay that release %s left unfinished resumes at the same trip", async (release) => {
  const file = scratchFile("trips.csv", TRIPS);
  const resumed = await runInProcess(file, ...(await killedReplayOf(file, release)));
  expect(resumed.newTrips).toBeLessThan(2000);
  expect(resumed.files["pair-frequency.csv"]).toEqual((await runInProcess(file)).files["pair-frequency.csv"]);
});

describe("a replay that release 0.1.0 left unfinished", () => {
  it.each([
    ["a repeated header", TRIPS.replace(/\ndriver-7,/, `\n${TRIPS_HEADER}$&`)],
    ["backslash quotes", TRIPS.replace("\ndriver-7,", '\n"driver \\"7\\"",')],
    ["a drop-off time that it did not know", TRIPS.replace("dropoff_datetime", "dropoff_ts")],
    ["drivers that it did not know", TRIPS.replace("hack_license", "driver_id")],
  ])("is refused for a file with %s", async (_, text) => {
    const file = scratchFile("trips.csv", text);
    expect(await refusalOf(file, ...(await killedReplayOf(file, "0.1.0")))).toContain("is now read in another order");
  });
});

it("does not send again what release 0.1.0 read without its folder's values", async () => {
  const folder = folderOf({ "VendorID=2/trips.csv": TRIPS });
  const data = ["--data", join(scratchFolder(), "data")];
  expect((await hailstream(["run", folder, ...data], { main: releaseMain("0.1.0") })).code).toBe(0);
  expect(await runInProcess(folder, ...data)).toMatchObject({ newTrips: 0, summary: { read: 2000 } });
});
