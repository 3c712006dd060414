import { readFileSync } from "node:fs";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { Command } from "commander";
import { parse } from "csv-parse/sync";
import { expect } from "vitest";
import { addLocationFlags, addSettingsFlags, fleetOption } from "../../src/commands/flags/common.ts";
import { addSourceFlags, replayRequestOf } from "../../src/commands/flags/sources.ts";
import { NEVER } from "../../src/engine/runtime/reading.ts";
import { whileProcessing } from "../../src/jobs/processing.ts";
import { runJob } from "../../src/jobs/running.ts";
import { InputError } from "../../src/messages/errors.ts";
import { drain } from "../../src/namespace/draining.ts";
import { withNamespace } from "../../src/namespace/opening.ts";
import { replayJob, withReplay } from "../../src/replay/replay.ts";
import { exportResults } from "../../src/results/export/export.ts";
import { resultsOf } from "../../src/results/source.ts";
import { warnOfLeftOutTrips } from "../../src/results/utilization.ts";
import { TRIP_STAGES } from "../../topologies/flow.ts";
import { readExport } from "./exports.ts";
import { scratchFolder } from "./scratch.ts";

/** Reads the arguments of `hailstream run`. Nothing is downloaded without `--mirror`, and never to the user's cache. */
export function requestOf(args) {
  const command = addLocationFlags(addSettingsFlags(addSourceFlags(new Command().argument("[source...]"))));
  const flags = command.addOption(fleetOption()).exitOverride().parse(args, { from: "user" }).opts();
  const given = (name) => (command.getOptionValueSource(name) === "env" ? undefined : flags[name]);
  const own = Object.fromEntries(Object.keys(flags).map((name) => [name, given(name)]));
  const request = replayRequestOf("run", command.args, own);
  const downloads = {
    mirror: own.mirror,
    cacheFolder: own.cache ?? scratchFolder(),
    offline: own.offline || !own.mirror,
  };
  return { ...request, downloads };
}

function listener() {
  const [notices, warnings] = [[], []];
  const reporter = { debug() {}, info: (text) => notices.push(text), warn: (text) => warnings.push(text) };
  return { notices, warnings, reporter };
}

/** `hailstream run` in this process. */
export const runInProcess = async (...args) => runRequest(requestOf(args));

export async function runRequest(request) {
  const { reporter, ...said } = listener();
  const outFolder = scratchFolder();
  const newTrips = await runJob(
    { ...request, outFolder, compactEverySeconds: 5 },
    { reporter, signal: new AbortController().signal, onProgress() {}, onFinished: async (end) => end.newTrips },
  );
  return { ...said, newTrips, ...exportIn(outFolder) };
}

/** The same without the compactor, whose plans take most of a small run's time. */
export const countInProcess = async (...args) => countRequest(requestOf(args));

/** `leftOut` has the warnings of trips that some result lacks, which the command prints in its summary. */
export async function countRequest(request) {
  const { reporter, ...said } = listener();
  const leftOut = [];
  const outFolder = scratchFolder();
  const open = (work) =>
    request.sources.length > 0
      ? withReplay(request, reporter, NEVER, work)
      : withNamespace(request, "refuse", "migrate", reporter, (namespace) => work(namespace, async () => 0));
  const newTrips = await open((namespace, send) =>
    whileProcessing(namespace, { stages: TRIP_STAGES, signal: NEVER }, async (signal, worker) => {
      const sent = await send(signal, () => {}, worker);
      await drain(namespace, signal, worker, TRIP_STAGES);
      const results = resultsOf(namespace, signal);
      await exportResults(results, outFolder);
      await warnOfLeftOutTrips(results, { ...reporter, warn: (text) => leftOut.push(text) });
      return sent;
    }),
  );
  return { ...said, leftOut, newTrips, ...exportIn(outFolder) };
}

/** `rejected` lists the rejected trips as "rule file row". */
function exportIn(folder) {
  const files = readExport(folder);
  const rejected = parse(files["rejected-trips.csv"], { from: 2 }).map((cells) => cells.slice(0, 3).join(" "));
  return { files, rejected, summary: JSON.parse(files["summary.json"]) };
}

/** Only sends, which is quicker. `onProgress` also gets a function that stops the replay, as a signal would. */
export async function sendInProcess(args, onProgress = (_progress, _stop) => {}) {
  const { reporter, ...said } = listener();
  const stop = new AbortController();
  let sent = 0;
  const error = await replayJob(requestOf(args), reporter, stop.signal, (progress) => {
    sent = progress.newTrips;
    onProgress(progress, () => stop.abort());
  }).then(
    () => undefined,
    (thrown) => thrown,
  );
  if (error && !stop.signal.aborted) throw Object.assign(error, { sent });
  return { ...said, sent };
}

/** The message with which a call is refused before it has sent a trip. */
export async function refusalOf(...args) {
  const error = await sendInProcess(args).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.sent).toBe(0);
  return error.message;
}

/** The bytes of a Parquet file that holds a query's rows. */
export async function parquetOf(query) {
  const path = join(scratchFolder(), "rows.parquet");
  const duckdb = await DuckDBInstance.create(":memory:", { threads: "1" });
  const connection = await duckdb.connect();
  await connection.run(`COPY (${query}) TO '${path}'`);
  connection.closeSync();
  duckdb.closeSync();
  return readFileSync(path);
}
