import { spawnSync } from "node:child_process";
import { expect, it } from "vitest";
import { MAIN } from "../../support/cli.ts";
import { lacking } from "../../support/lacking.ts";

it("refuses to read trips from the terminal", ({ skip }) => {
  const python = process.env.HAILSTREAM_TEST_PYTHON;
  if (!python) lacking(skip, "HAILSTREAM_TEST_PYTHON to name a Python, which makes the terminal");
  const program = "import os, pty, sys; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))";
  const args = ["-c", program, process.execPath, MAIN, "run", "/dev/stdin"];
  const { status, stdout } = spawnSync(python, args, { encoding: "utf8", timeout: 60_000 });
  expect(stdout).toContain("hailstream: /dev/stdin is the terminal: pipe the trips in, or name their file.");
  expect(status).toBe(2);
});
