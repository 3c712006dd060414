import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    env: { HAILSTREAM_OFFLINE: "1" },
    globalSetup: ["test/support/kafka-setup.ts"],
    // Many tests start the built command; the limits only catch a hang.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // More than the cores of a small machine, because the tests of crashes spend most of their time waiting.
    maxWorkers: 3,
  },
});
