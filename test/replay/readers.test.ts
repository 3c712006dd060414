import { describe, expect, it, onTestFinished } from "vitest";
import { DEFAULT_CITY as city } from "../../src/cities/built-in.ts";
import { silentReporter } from "../../src/messages/reporter.ts";
import { Readers } from "../../src/replay/readers.ts";
import { topics } from "../../topologies/topics.ts";
import { scratchFile } from "../support/scratch.ts";

const fileOf = (day, trips) =>
  scratchFile(
    `trips-${day}.csv`,
    `tpep_pickup_datetime,tpep_dropoff_datetime,PULocationID,DOLocationID\n${`${day} 08:00:00,${day} 08:10:00,4,7\n`.repeat(trips)}`,
  );

describe("several readers", () => {
  it("give every trip to a replay that starts again while one of them is still starting", async () => {
    const readers = new Readers(2, silentReporter);
    onTestFinished(() => readers.close());
    const paths = [fileOf("2024-01-05", 3), fileOf("2024-02-05", 4)];
    const checked = await readers.first.call("checkFiles", paths, { city });
    // Only a large file gets a reader of its own.
    const files = checked.flat().map((file) => ({ ...file, rows: 1_000_000 }));
    const options = {
      city,
      settings: { idleBy: "driver", partitions: 1, rules: [] },
      days: { from: null, to: null },
      extras: [],
      sourceNumbers: new Map(),
      speed: null,
      records: false,
      schemaIds: { [topics.trips.name]: 1, [topics.tripBlocks.name]: 2 },
      from: { leg: 0, legTrips: 0, sentTrips: 0, clock: null },
    };

    await readers.commitsOf(files, options).next();
    const positions = [];
    for await (const { position } of readers.commitsOf(files, options)) positions.push(position);
    expect(positions.at(-1)).toMatchObject({ sentTrips: 7, finished: true });
  });
});
