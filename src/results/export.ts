import { writeFiles } from "../files/write.ts";
import { routeTables } from "./route-tables.ts";
import type { Results } from "./source.ts";
import { statsTables } from "./stats.ts";
import { tripTables } from "./trip-tables.ts";

/** No byte of an export depends on when or how the run was made. */
export async function exportResults(results: Results, folder: string): Promise<void> {
  await writeFiles(folder, {
    ...(await tripTables(results)),
    ...(await statsTables(results)),
    ...(await routeTables(results)),
  });
}
