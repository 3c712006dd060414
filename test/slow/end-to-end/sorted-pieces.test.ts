import { describe, expect, it } from "vitest";
import { once } from "../../../src/basics/once.ts";
import { Outbox } from "../../../src/engine/runtime/outbox.ts";
import { silentReporter } from "../../../src/messages/reporter.ts";
import { withNamespace } from "../../../src/namespace/opening.ts";
import { keyOfEntry, readLedger } from "../../../src/replay/ledger.ts";
import { topics } from "../../../topologies/topics.ts";
import { countInProcess, parquetOf, requestOf, sendInProcess } from "../../support/replays.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";

const [PIECE_TRIPS, TRIPS, DRIVERS] = [2 ** 18, 420_000, 1000];

/** Every driver has trips in both pieces, and those of the second piece lie between those of the first. */
const parquet = once(() =>
  parquetOf(`
    SELECT 'driver-' || i % ${DRIVERS} AS hack_license,
      TIMESTAMP '2024-04-01' + to_seconds(i // ${DRIVERS} * 101 % ${TRIPS / DRIVERS} * 900 + i % 307) AS pickup_datetime,
      pickup_datetime + to_seconds(60 + i % 811) AS dropoff_datetime,
      1 + i % 7 AS PULocationID, 1 + i % 11 AS DOLocationID,
      3 + i % 97 AS fare_amount, i % 13 AS tip_amount, fare_amount + tip_amount AS total_amount
    FROM range(${TRIPS}) AS rows(i)`),
);
const tripsFile = async () => scratchFile("trips.parquet", await parquet());
const calmRun = once(async () => countInProcess(await tripsFile()));

async function sendAtLeast(trips, args) {
  const { sent } = await sendInProcess(args, ({ sentTrips }, stop) => {
    if (sentTrips >= trips) stop();
  });
  return sent;
}

/** Leaves the ledger as format 2 wrote it. */
function removePiecesMark(data) {
  return withNamespace(requestOf(data), "refuse", "migrate", silentReporter, async (namespace) => {
    const [[entry], outbox] = [await readLedger(namespace), new Outbox(namespace)];
    const reading = entry.reading.filter((mark) => mark !== "sorted in pieces");
    outbox.emit(topics.replayFiles, { ...entry, reading }, { key: keyOfEntry(entry) });
    const writer = await namespace.log.openWriter("test");
    await writer.commit({ batches: outbox.take() }).finally(() => writer.close());
  });
}

describe("a replay with driver ids that is broken off after its first piece", () => {
  it.each([
    ["a piece at a time", true],
    ["all at once, as older formats did", false],
  ])("resumes to the results of a calm one, where it was sorted %s", async (_how, isInPieces) => {
    const [file, data] = [await tripsFile(), ["--data", scratchFolder()]];
    if (!isInPieces) {
      expect(await sendAtLeast(0, [file, ...data])).toBe(0);
      await removePiecesMark(data);
    }
    const sent = await sendAtLeast(PIECE_TRIPS + 1, [file, ...data]);
    expect(sent).toBeLessThan(TRIPS);

    // Only the whole order leaves some drivers untouched so far.
    const drivers = (await countInProcess(...data)).files["driver-utilization.csv"].match(/^driver-/gm).length;
    expect(drivers === DRIVERS).toBe(isInPieces);

    const resumed = await countInProcess(file, ...data);
    expect([resumed.newTrips, resumed.summary.accepted]).toEqual([TRIPS - sent, TRIPS]);
    expect(resumed.files).toEqual((await calmRun()).files);
  });
});
