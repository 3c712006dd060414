import { expect, it } from "vitest";
import { hailstream } from "../support/cli.ts";
import { argsOfCase, expectToMatchExpected } from "../support/exports.ts";
import { scratchFolder } from "../support/scratch.ts";
import { describeWithData } from "../support/shared-data.ts";

describeWithData("hailstream run, on files with known answers", () => {
  it.each(["green-2023", "yellow-2025-01", "drivers-2013", "awkward-times"])("exports those of %s", async (name) => {
    const out = scratchFolder();
    const { code, stderr } = await hailstream(["run", ...argsOfCase(name), "--out", out]);
    expect(code, stderr).toBe(0);
    expectToMatchExpected(out, name);
  });
});
