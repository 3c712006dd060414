import { spawnSync } from "node:child_process";

/** Runs promtool to its end. Without it the test is skipped, or fails under CI. */
export function promtool({ skip }, args, input = "") {
  const { error, status, stdout, stderr } = spawnSync("promtool", args, { input, encoding: "utf8" });
  if (error?.code === "ENOENT" && !process.env.CI) skip("There is no promtool on the PATH: install Prometheus.");
  if (error) throw error;
  return { code: status, output: stdout + stderr };
}
