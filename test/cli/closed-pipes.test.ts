import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { expect, it, onTestFinished } from "vitest";
import { tripsCsv } from "../support/api.ts";
import { MAIN } from "../support/cli.ts";
import { scratchFile } from "../support/scratch.ts";

it("finishes a run whose messages nobody reads any more", async () => {
  const child = spawn(process.execPath, [MAIN, "run", scratchFile("trips.csv", tripsCsv(6)), "--verbose"]);
  onTestFinished(() => child.kill("SIGKILL"));
  child.stderr.destroy();
  const [stdout, [code]] = await Promise.all([text(child.stdout), once(child, "close")]);
  expect([code, stdout]).toEqual([0, expect.stringContaining("6 trips read")]);
});
