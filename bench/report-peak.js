// Preloaded into a command, to print its peak memory in kB when it exits.

import { readFileSync } from "node:fs";

process.on("exit", () => {
  // On Linux, maxRSS starts from that of the parent, which here may be far larger.
  const own = process.platform === "linux" && /VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1];
  console.error("peak", own || process.resourceUsage().maxRSS);
});
