import { expect, it } from "vitest";
import { example } from "../aggregates/examples.ts";
import { command } from "../support/in-process.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";
import { tripsCsv } from "../support/trips.ts";

it("run prints the same summary where it skips the tables that only an export would read", async () => {
  const args = ["run", scratchFile("trips.csv", tripsCsv(400, { drivers: 20 })), "--fleet"];
  for (const name of ["airport-tips", "frequent-routes"]) args.push("--aggregate", example(name));
  // The first line tells how long the command took.
  const withoutTime = ({ code, stdout }) => ({ code, lines: stdout.split("\n").slice(1) });

  const alone = await command(args);
  for (const heading of ["Busiest pairs", "20 drivers", "Fleet", "Routes", "frequent-routes"])
    expect(alone.stdout).toContain(heading);
  expect(withoutTime(alone)).toEqual(withoutTime(await command([...args, "--out", scratchFolder()])));
});
