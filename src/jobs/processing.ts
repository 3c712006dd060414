import { createHash } from "node:crypto";
import { stalledAggregateIn } from "../../topologies/aggregates/watchdog.ts";
import type { CatchUp, Context } from "../../topologies/context.ts";
import { STAGES } from "../../topologies/flow.ts";
import { ingest } from "../../topologies/ingest/ingest.ts";
import { untilAborted } from "../concurrency/signals.ts";
import { openLocalStores } from "../engine/embedded/local-stores.ts";
import { FORMAT } from "../engine/runtime/format.ts";
import { LogUnavailableError } from "../engine/runtime/log.ts";
import type { Runtime, Stage } from "../engine/runtime/runtime.ts";
import { Worker } from "../engine/runtime/worker.ts";
import { messageOf } from "../messages/errors.ts";
import { deleteExpiredTrips } from "../namespace/expiry.ts";
import { describeLocation, folderOf } from "../namespace/location.ts";
import { noteStall } from "../namespace/migration.ts";
import type { Namespace } from "../namespace/namespace.ts";
import { cityIn, keptSinceMsOf, readSettings, type Settings } from "../namespace/settings.ts";
import { restartWindows } from "../namespace/settling.ts";
import { sharedLocator } from "../namespace/stored-outlines.ts";
import { catchUpsIn, ownAggregatesIn } from "../namespace/stored-results.ts";
import { hasUnreadRecords } from "../namespace/workers.ts";
import { IngestHelpers } from "./ingest-threads/helpers.ts";
import { ingestSetupOf } from "./ingest-threads/setup.ts";

const EXPIRE_EVERY_MS = 3_600_000;

export interface Processing
  extends Pick<Context, "compactEverySeconds" | "slowMethods" | "isOnlyForSummary">,
    Pick<Runtime, "commitsLazily" | "restoresLazily"> {
  stages?: Stage<Context>[];
  /** Threads that help with ingest. By default, none. */
  helpers?: number;
  signal: AbortSignal;
}

export type Work<Result> = (signal: AbortSignal, worker: Worker<Context>) => Promise<Result>;

/** Runs some stages for as long as `work` lasts. Its signal also fires if one of them fails. */
export async function whileProcessing<Result>(
  namespace: Namespace,
  processing: Processing,
  work: Work<Result>,
): Promise<Result> {
  const { compactEverySeconds, slowMethods, isOnlyForSummary, commitsLazily, restoresLazily, signal } = processing;
  const { stages = STAGES, helpers: helperCount = 0 } = processing;
  const { location, settings, reporter, tables, log } = namespace;
  const storesFolder = location.brokers && stages.length > 0 && folderOf(location, "stores");
  const localStores = storesFolder ? await openLocalStores(storesFolder, identityOf(settings), reporter) : undefined;
  const locator = sharedLocator(namespace);
  const setup = helperCount > 0 ? ingestSetupOf(namespace, isOnlyForSummary) : undefined;
  const helpers = setup && new IngestHelpers(namespace, setup, helperCount, locator);
  let expiring: NodeJS.Timeout | undefined;
  try {
    const context: Context = {
      ...settings,
      city: namespace.city,
      tables,
      isOnlyForSummary,
      compactEverySeconds,
      slowMethods,
      locator,
      openHelpers: helpers && ((task, seenIds) => helpers.open(task, seenIds)),
      checkSettings: () => checkSettings(namespace),
    };
    if (stages.includes(ingest)) {
      const expire = () => deleteExpiredTrips(namespace, signal).catch((error) => reporter.debug(messageOf(error)));
      // A command on a folder may end soon, so it waits for the deletion. No other process would make it.
      if (location.brokers) void expire();
      else await expire();
      expiring = setInterval(expire, EXPIRE_EVERY_MS);
    }
    const worker = await Worker.start({ ...namespace, localStores, commitsLazily, restoresLazily }, stages, context);
    return await untilAborted([signal, worker.failed], (either) => work(either, worker)).finally(() => worker.stop());
  } catch (error) {
    const stalled = stalledAggregateIn(error);
    if (stalled) await noteStall(log, describeLocation(location), stalled);
    throw error;
  } finally {
    clearInterval(expiring);
    await Promise.all([helpers?.stop(), localStores?.close()]);
  }
}

/** A task calls this once it has fenced its last owner, so any later change to the settings fences it in turn. */
async function checkSettings(namespace: Namespace): Promise<CatchUp[]> {
  const shownName = describeLocation(namespace.location);
  const now = (await readSettings(namespace.log, shownName)) ?? namespace.settings;
  const namesIn = (one: Settings) => `${identityOf(one)} ${Object.keys(one.results)} ${cityIn(one).extras.length}`;
  if (namesIn(now) !== namesIn(namespace.settings))
    throw new Error(
      `${shownName} has gained or lost a result or an extra since this worker began: start it again, with every aggregate.`,
    );
  if (now.windows === "restarting") {
    // The removal that began this may have been killed.
    await restartWindows(namespace, now);
    throw new LogUnavailableError("The windows are counted again.");
  }
  return catchUpsIn(now.results, now.idleBy, namespace.aggregates, keptSinceMsOf(now));
}

/**
 * Names the local stores. It includes the aggregates' ids, since one that is removed and added again has a new topic
 * under the old name.
 */
function identityOf({ id, format, results }: Settings): string {
  const parts = [format, ...ownAggregatesIn(results).map(({ shape }) => shape.id)];
  return `${id}-${createHash("sha256").update(parts.join()).digest("hex").slice(0, 12)}`;
}

/**
 * The stages for a command that has no aggregates' modules. If the namespace has users' aggregates, ingest is left out,
 * since it could not count trips for them. Ingest is also left out of an older format, which lacks some of its topics.
 * No trips wait there, since a namespace with unread trips would have been migrated.
 */
export async function stagesWithoutModules({ settings, log, reporter }: Namespace): Promise<Stage<Context>[]> {
  const [own] = ownAggregatesIn(settings.results);
  if (own && (await hasUnreadRecords(log, [ingest])))
    reporter.warn(
      `Some trips are not counted yet, since ${own.shape.name} needs its module: repeat the \`hailstream run\` that was stopped.`,
    );
  return own || settings.format < FORMAT ? STAGES.filter((stage) => stage !== ingest) : STAGES;
}
