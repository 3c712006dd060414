import { it } from "vitest";
import { expectCase } from "../../support/exports.ts";
import { describeWithKafka } from "../../support/kafka.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { scratchNamespace } from "../../support/scratch-namespace.ts";
import { describeWithData } from "../../support/shared-data.ts";

describeWithData("the fleet of real trips", () => {
  it.each(["yellow-2025-01", "drivers-2013", "chicago-day"])("%s", (name) =>
    expectCase("fleet", name, ["--data", scratchFolder()]),
  );

  describeWithKafka("on Kafka", () => {
    it("chicago-day", () => expectCase("fleet", "chicago-day", scratchNamespace().flags), 240_000);
  });
});
