import { defineConfig } from "vitest/config";

/** A developer's own proxy settings would change where the tests' requests go. Only npm needs them. */
const NO_PROXIES = { HTTP_PROXY: "", HTTPS_PROXY: "", NO_PROXY: "", http_proxy: "", https_proxy: "", no_proxy: "" };

/** It runs three brokers and two workers, which is all that two cores can take. */
const CLUSTER_FAULTS = "test/slow/cluster-faults.test.ts";

/** The groups of files of each `--mode`, which run one after the other. */
const GROUPS = {
  test: [
    {
      name: "quick",
      include: ["test/**/*.test.ts"],
      exclude: ["test/slow", "test/package"],
      // Files share a process, so that the source is loaded and compiled once in each.
      isolate: false,
      // The command's own setting, from v8-tuning.ts, and fewer collections of garbage.
      execArgv: [
        "--max-inlined-bytecode-size-cumulative=150",
        "--min-semi-space-size=32",
        "--initial-old-space-size=700",
      ],
    },
  ],
  slow: [
    { name: "together", include: ["test/slow/*/*.test.ts"] },
    // The quick suite's costliest properties again, with more cases.
    { name: "further", include: ["test/*/exactness.test.ts"], env: { FUZZ_SCALE: "3" } },
    // These start brokers of their own or many threads, and then mostly wait.
    { name: "by twos", include: ["test/slow/*.test.ts"], exclude: [CLUSTER_FAULTS], maxWorkers: 2 },
    { name: "alone", include: [CLUSTER_FAULTS] },
  ],
  package: [{ name: "package", include: ["test/package/*.test.ts"] }],
};

export default defineConfig(({ mode }) => ({
  test: {
    globalSetup: ["test/support/kafka-setup.ts"],
    projects: (GROUPS[mode] ?? GROUPS.test).map(({ env, ...group }, groupOrder) => ({
      test: {
        env: { HAILSTREAM_OFFLINE: "1", ...(mode === "package" ? {} : NO_PROXIES), ...env },
        // Many tests start the built command; the limits only catch a hang.
        testTimeout: 120_000,
        hookTimeout: 120_000,
        // More than the cores of a small machine, because tests also wait.
        maxWorkers: 3,
        unstubEnvs: true,
        sequence: { groupOrder },
        ...group,
      },
    })),
  },
}));
