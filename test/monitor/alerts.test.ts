import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { promtool } from "./promtool.ts";

it("fires each alert when it is due, and not before", (context) => {
  const tested = promtool(context, ["test", "rules", "monitoring/alerts.test.yml"]);
  expect(tested).toEqual({ code: 0, output: expect.stringContaining("SUCCESS") });
});

it("gives Prometheus a configuration that it accepts", (context) => {
  expect(promtool(context, ["check", "config", "--syntax-only", "monitoring/prometheus.yml"]).code).toBe(0);
});

it("has a test and advice for every alert", () => {
  const alertsIn = (path) => new Set(readFileSync(path, "utf8").match(/Hailstream[A-Z]\w+/g));
  expect(alertsIn("monitoring/alerts.test.yml")).toEqual(alertsIn("monitoring/alerts.yml"));
  expect(alertsIn("docs/operations.md")).toEqual(alertsIn("monitoring/alerts.yml"));
});
