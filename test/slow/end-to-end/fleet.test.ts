import { expect, it } from "vitest";
import { inventCity, numbered, rowsIn, squares } from "../../cities/invented.ts";
import { newData, remove, tripsFile } from "../../history/histories.ts";
import { readExport } from "../../support/exports.ts";
import { command } from "../../support/in-process.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";

async function succeeding(...args) {
  const answer = await command(args);
  expect(answer.code, answer.stderr).toBe(0);
  return answer;
}

async function exportOf(...args) {
  const out = scratchFolder();
  const { stdout } = await succeeding("run", ...args, "--out", out);
  return { stdout, files: readExport(out) };
}

/** Two neighbouring squares are 3 minutes apart. */
function cityOf(trips, outlines) {
  const rows = trips.map(([began, ended, rest]) => `2024-05-06 ${began},${ended && `2024-05-06 ${ended}`},${rest}`);
  const cab = { pickupTime: "began", dropoffTime: "ended", pickupZone: "from", dropoffZone: "to", driver: "who" };
  return inventCity({ keys: { services: { cab } }, outlines, trips: ["began,ended,from,to,who", ...rows] }).args;
}

it("follows the rule to the minute, and reports by the city's hours", async () => {
  const data = newData();
  const trips = [
    ["08:00:00", "08:10:59", "1,1,a"],
    ["08:15:00", "08:20:00", "2,2,b"],
    ["09:00:00", "09:11:00", "1,1,a"],
    ["09:15:59", "09:20:00", "2,2,"],
    ["09:30:00", "", "1,2,a"],
    ["10:30:00", "10:40:00", "1,,a"],
  ];
  const { files, stdout } = await exportOf(...cityOf(trips), "--fleet", ...data);
  expect(rowsIn(files, "fleet.csv")).toEqual([
    "2024-05-06T06:00:00Z,cab,2,959,1,2",
    "2024-05-06T07:00:00Z,cab,2,901,2,",
  ]);
  expect(stdout).toContain("The hour from 2024-05-06 09:00 needs most: 2 vehicles for 2 trips.");
  expect((await succeeding("fleet", ...data)).stdout).toMatch(/Left out.*: 2 trips.\n.*not anyone's real idle time/);
  expect((await succeeding("fleet", "--csv", "--months", "2024-05", ...data)).stdout.split("\n")).toEqual([
    "hour,hours,trips,mean_vehicles_needed,mean_vehicles_used,best_utilization",
    "8,1,2,1.0000,2.0000,0.2664",
    "9,1,2,2.0000,,0.1251",
    "",
  ]);
});

it("warns of rounded times and of a city with no links, which still gets an answer", async () => {
  const [apart, data] = [squares(numbered(3)), newData()];
  apart.features.splice(1, 1);
  await succeeding(
    "run",
    ...cityOf(
      [
        ["08:00", "08:15", "1,1,a"],
        ["08:45", "09:00", "3,3,a"],
      ],
      apart,
    ),
    "--fleet",
    ...data,
  );
  const { stdout, stderr } = await succeeding("fleet", "--json", ...data);
  expect(JSON.parse(stdout).peak.vehiclesNeeded).toBe(2);
  expect(stderr).toMatch(/rounded to a quarter.*has no links/s);
});

it("counts the kept trips, stays on, and follows a removal", async () => {
  const [january, february] = [
    tripsFile("jan.csv", { seed: 1, day: "2025-01-30" }),
    tripsFile("feb.csv", { seed: 2, day: "2025-01-31" }),
  ];
  const data = newData();
  expect((await exportOf(january, ...data)).files["fleet.csv"]).toBeUndefined();
  expect(await command(["fleet", ...data])).toMatchObject({ code: 2, stderr: expect.stringContaining("give --fleet") });
  await succeeding("run", "--fleet", ...data);
  const fleetOf = async (...args) => (await exportOf(...args)).files["fleet.csv"];
  expect(await fleetOf(february, ...data)).toBe(await fleetOf(january, february, "--fleet"));
  await remove(["jan.csv", ...data]);
  const afterRemoval = (await succeeding("fleet", "--json", ...data)).stdout;
  const fresh = newData();
  expect(await fleetOf(february, "--fleet", ...fresh)).toBe(await fleetOf(...data));
  expect(afterRemoval).toBe((await succeeding("fleet", "--json", ...fresh)).stdout);
});

it("says which trips came before it and were not kept", async () => {
  const data = newData();
  await succeeding("run", tripsFile("a.csv", { seed: 1, day: "2025-01-10" }), "--keep-trips", "none", ...data);
  const { stdout } = await succeeding("run", tripsFile("b.csv", { seed: 2, day: "2025-02-10" }), "--fleet", ...data);
  expect(stdout).toContain("The fleet lacks 60 of the namespace's 120 trips.");
});

it("is named where trips have no ids, and leaves an aggregate its name", async () => {
  const [module, data] = [scratchFile("own.mjs", 'export default { name: "fleet", by: { hour: "hour" } };'), newData()];
  const { stdout, files } = await exportOf(...inventCity().args, "--aggregate", module, ...data);
  expect(stdout).toContain("--fleet gives the fewest vehicles");
  expect([files["aggregates/fleet.csv"], files["fleet.csv"]]).toEqual(["hour,trips\n8,1\n", undefined]);
  const { code, stderr } = await command(["run", "--aggregate", module, "--fleet", ...data]);
  expect([code, stderr]).toEqual([2, expect.stringContaining("both --fleet and an aggregate named fleet")]);
});

it("solves an hour with a pickup in each of 1,000 zones at every minute, which makes the largest records", async () => {
  const clockAt = (minute) => new Date(Date.UTC(2024, 4, 6, 8, minute)).toISOString().slice(11, 19);
  const zones = numbered(1000);
  const trips = Array.from({ length: 60 }, (_, minute) =>
    zones.map(({ id }) => [clockAt(minute), clockAt(minute + 8), `${id},${id},`]),
  ).flat();
  const { files } = await exportOf(...cityOf(trips, squares(zones, { width: 40 })), "--fleet");
  // A vehicle is free 10 minutes after its pickup, so each zone needs 10.
  expect(rowsIn(files, "fleet.csv")).toEqual(["2024-05-06T06:00:00Z,cab,60000,28800000,10000,"]);
});
