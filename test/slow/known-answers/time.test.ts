import { it } from "vitest";
import { expectCase } from "../../support/exports.ts";
import { describeWithKafka } from "../../support/kafka.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { scratchNamespace } from "../../support/scratch-namespace.ts";
import { describeWithData } from "../../support/shared-data.ts";

const CASES_ON_KAFKA = ["green-2023", "drivers-2013", "green-compared", "yellow-last-3h"];
const CASES = [...CASES_ON_KAFKA, "yellow-2025-01", "awkward-times", "green-february"];

describeWithData("months and windows of files with known answers", () => {
  it.each(CASES)("%s", (name) => expectCase("time", name, ["--data", scratchFolder()]));

  describeWithKafka("on Kafka", () => {
    it.each(CASES_ON_KAFKA)("%s", (name) => expectCase("time", name, scratchNamespace().flags), 240_000);
  });
});
