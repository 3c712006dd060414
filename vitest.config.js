import { defineConfig } from "vitest/config";

const PACKAGE_TESTS = "test/package/*.test.ts";

export default defineConfig(({ mode }) => ({
  test: {
    // These install the package, so they need the npm registry, which no other test does.
    include: [mode === "package" ? PACKAGE_TESTS : "test/**/*.test.ts"],
    exclude: mode === "package" ? [] : [PACKAGE_TESTS],
    env: { HAILSTREAM_OFFLINE: "1" },
    globalSetup: ["test/support/kafka-setup.ts"],
    // Many tests start the built command; the limits only catch a hang.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // More than the cores of a small machine, because the tests of crashes spend most of their time waiting.
    maxWorkers: 3,
  },
}));
