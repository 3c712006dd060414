import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { expect, it } from "vitest";
import { between, seededRandom } from "../../../src/basics/random.ts";
import { hailstream } from "../../support/cli.ts";
import { argsOfCase, expectToMatchExpected } from "../../support/exports.ts";
import { countInProcess } from "../../support/replays.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";
import { describeWithData } from "../../support/shared-data.ts";

const CASES = [
  ...["green-2023", "yellow-2025-01", "four-services", "awkward-times", "green-2022-03", "green-2025-03"],
  ...["drivers-2013", "taxis-2013", "boroughs-2013", "debs-2013", "coordinates-2015", "yellow-2025-02-sample"],
  ...["green-2021-01-strict", "green-2021-01-none", "green-2020-04-gzip", "socrata-api", "pandas-parquet"],
  ...["spark-parquet", "kaggle", "pandas-csv-2009", "bigquery", "excel"],
];

describeWithData("hailstream run, on files with known answers", () => {
  it.each(CASES)("exports those of %s", async (name) => {
    const out = scratchFolder();
    const { code, stderr } = await hailstream(["run", ...argsOfCase(name), "--out", out]);
    expect(code, stderr).toBe(0);
    expectToMatchExpected(out, name);
  });

  it("exports those of drivers-2013 from its rows dealt at random into five files, one call each", async () => {
    const [path, ...flags] = argsOfCase("drivers-2013");
    const [header, ...rows] = readFileSync(path, "utf8").trimEnd().split("\n");
    const [random, hands] = [seededRandom(5), Array.from({ length: 5 }, () => [header])];
    for (const row of rows) hands[between(0, 4, random)].push(row);
    const [data, out] = [scratchFolder(), scratchFolder()];
    const [last, ...earlier] = hands.map((hand, at) => scratchFile(`${at}/${basename(path)}`, `${hand.join("\n")}\n`));
    for (const file of earlier) await countInProcess(file, ...flags, "--data", data);
    const { code, stderr } = await hailstream(["run", last, ...flags, "--data", data, "--out", out]);
    expect(code, stderr).toBe(0);
    expectToMatchExpected(out, "drivers-2013");
  });
});
