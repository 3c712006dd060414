import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { parquetOf, refusalOf } from "../../support/replays.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";

it("refuses a file with over a million texts for an extra, before anything is stored", async () => {
  const trips = "SELECT TIMESTAMP '2025-01-06' AS pickup_datetime, 7 AS PULocationID, 'n' || range AS note";
  const file = scratchFile("notes.parquet", await parquetOf(`${trips} FROM range(1000001)`));
  const data = join(scratchFolder(), "data");
  expect(await refusalOf(file, "--extra", "note=note:text", "--data", data)).toContain(
    "notes.parquet has over 1,000,000 different texts for the extra note",
  );
  expect(existsSync(data)).toBe(false);
});
