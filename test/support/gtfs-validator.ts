import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { lacking } from "./lacking.ts";

/** By a validator that is not ours. */
export function expectValidFeed(path, skip) {
  const validator = join(process.env.HAILSTREAM_TEST_PYTHON ?? "none", "../gtfs-validator");
  if (!existsSync(validator)) lacking(skip, "HAILSTREAM_TEST_PYTHON to name a Python with gtfs-validator");
  const { notices, summary } = JSON.parse(execFileSync(validator, ["-i", path, "--stdout"], { encoding: "utf8" }));
  expect(notices.filter(({ severity }) => severity === "ERROR")).toEqual([]);
  expect(summary.files).toContain("frequencies.txt");
}
