// What adding an aggregate to a namespace must do on either log.

import { setTimeout as sleep } from "node:timers/promises";
import { expect, it, onTestFinished, vi } from "vitest";
import { readValues } from "../../src/engine/runtime/following.ts";
import { LogUnavailableError } from "../../src/engine/runtime/log.ts";
import { NEVER } from "../../src/engine/runtime/reading.ts";
import { whileProcessing } from "../../src/jobs/processing.ts";
import { silentReporter } from "../../src/messages/reporter.ts";
import { drain } from "../../src/namespace/draining.ts";
import { loadAggregates } from "../../src/namespace/given-aggregates.ts";
import { migrate } from "../../src/namespace/migration.ts";
import { openOrCreateNamespace } from "../../src/namespace/namespace.ts";
import { NO_VALUES } from "../../src/trips/trip.ts";
import { aggregateStatus } from "../../topologies/aggregates/shape.ts";
import { ingest } from "../../topologies/ingest/ingest.ts";
import { processAll, sendTrips } from "../support/scratch-namespace.ts";

export const ALL = { name: "all", by: {} };
const pickupTime = Date.parse("2025-01-06T13:00:00Z");
export const TRIP = { ...NO_VALUES, service: "yellow", pickupTime, dropoffTime: pickupTime + 60_000 };

export async function opened(location, intent) {
  const namespace = await openOrCreateNamespace(location, { partitions: 1 }, silentReporter, intent);
  onTestFinished(() => namespace.close());
  return namespace;
}

/** Gives the status of the added aggregate. */
async function addAll(namespace) {
  const migrating = { ...namespace, shownName: "The namespace", runtime: async () => namespace };
  await migrate(migrating, namespace.settings, { aggregates: await loadAggregates([ALL]) });
  return (await readValues(namespace, aggregateStatus)).get("all");
}

export function describeAdding(newLocation) {
  it("says that it lacks trips whose deltas are still unread", async () => {
    const namespace = await opened(newLocation());
    await sendTrips(namespace, TRIP, TRIP);
    await processAll(namespace);
    await sendTrips(namespace, TRIP, TRIP, TRIP);
    const stages = [ingest];
    await whileProcessing(namespace, { stages, signal: NEVER }, (signal) =>
      drain(namespace, signal, undefined, stages),
    );
    expect(await addAll(namespace)).toMatchObject({ since: expect.any(Number), tripsBefore: 5 });
  });

  it("says that it lacks the trips of a worker that started while it was being added", async () => {
    const namespace = await opened(newLocation());
    const { log } = namespace;
    const createTopics = log.createTopics.bind(log);
    vi.spyOn(log, "createTopics").mockImplementationOnce(async (...args) => {
      await sendTrips(namespace, TRIP, TRIP);
      await processAll(namespace);
      await createTopics(...args);
    });
    expect(await addAll(namespace)).toMatchObject({ since: expect.any(Number), tripsBefore: 2 });
  });

  it("lets no task from before commit, though it has dropped out of its group", async () => {
    const namespace = await opened(newLocation());
    const [stop, running] = [new AbortController(), vi.fn()];
    const supervision = {
      signal: stop.signal,
      running,
      hurried: () => true,
      pause: (maxMs, work) => Promise.race([work, sleep(maxMs)]),
      committing() {},
      committed: () => stop.abort(),
    };
    const context = { ...namespace.settings, city: namespace.city, tables: namespace.tables };
    const ending = ingest
      .run({ topic: "trips", partition: 0 }, namespace, context, supervision)
      .catch((error) => error);
    await vi.waitFor(() => expect(running).toHaveBeenCalled(), { timeout: 30_000 });
    expect(await addAll(namespace)).toMatchObject({ since: null, tripsBefore: 0 });
    await sendTrips(namespace, TRIP);
    expect(await ending).toBeInstanceOf(LogUnavailableError);
    stop.abort();
    expect(await namespace.log.committed("ingest", "trips")).toEqual([0]);
  });
}
