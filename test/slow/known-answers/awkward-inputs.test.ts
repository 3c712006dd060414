import { existsSync, readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { expect, it } from "vitest";
import { hailstream } from "../../support/cli.ts";
import { readExport } from "../../support/exports.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { dataPath, describeWithData } from "../../support/shared-data.ts";

const cases = ["awkward", "awkward-cities"].flatMap((folder) => {
  const path = dataPath(folder, "cases.json");
  const own = existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : { none: {} };
  return Object.entries(own).map(([name, one]) => [name, { ...one, folder }]);
});

function answersIn(files) {
  const rowsOf = (name) => parse(files[name], { columns: true });
  function tripsBy(name, keyOf) {
    const trips = {};
    for (const row of rowsOf(name)) trips[keyOf(row)] = (trips[keyOf(row)] ?? 0) + Number(row.trips);
    return trips;
  }
  return {
    ...JSON.parse(files["summary.json"]),
    pairs: tripsBy("pair-frequency.csv", (row) => `${row.pickup_zone}>${row.dropoff_zone}`),
    services: tripsBy("stats/overall.csv", (row) => row.service),
    hours: tripsBy("stats/hour.csv", (row) => row.hour),
    payments: tripsBy("stats/payment-hour.csv", (row) => row.payment),
    revenue: rowsOf("stats/overall.csv").reduce((cents, row) => cents + Math.round(100 * row.revenue), 0) / 100,
  };
}

describeWithData("an awkward input", () => {
  it.each(cases)("%s", async (_, { folder, args, right, warnsOf = "", refusedNaming }) => {
    const [out, isRun] = [scratchFolder(), args[0] === "run"];
    const { code, stdout, stderr } = await hailstream(isRun ? [...args, "--out", out] : args, {
      cwd: dataPath(folder),
    });
    expect(code, stderr).toBe(refusedNaming ? 2 : 0);
    expect(stderr).toContain(refusedNaming ?? warnsOf);
    if (refusedNaming) return;
    const answers = isRun ? answersIn(readExport(out)) : JSON.parse(stdout);
    expect(Object.fromEntries(Object.keys(right).map((key) => [key, answers[key]]))).toEqual(right);
  });
});
