import type { Aggregate, AnyAggregate } from "../../topologies/aggregates/definition.ts";
import type { IdleBy } from "../cities/city.ts";
import { NEVER } from "../engine/runtime/reading.ts";
import { assertWritableFolder } from "../files/write.ts";
import { runJob } from "../jobs/running.ts";
import { InputError } from "../messages/errors.ts";
import { DEFAULT_COMPACT_EVERY_SECONDS } from "../planning/options.ts";
import { exportResults } from "../results/export/export.ts";
import type { MonthsSummary, Summary } from "../results/public-types.ts";
import { assertValidSpan, spanOfMonths } from "../results/spans.ts";
import { readMonthsSummary, readSummary } from "../results/summary.ts";
import { warnOfLeftOutTrips } from "../results/utilization.ts";
import { isOfflineByEnvironment } from "../sources/downloads/offline.ts";
import { parseRules } from "../trips/rules.ts";
import { aggregatesOption, reporterOf, requestOf } from "./requests.ts";
import type { Where } from "./where.ts";

export interface RunOptions extends Where {
  /** The folder to export to. */
  out?: string;
  /** A built-in city, or the path of a city file. */
  city?: string;
  zones?: string;
  clean?: string;
  idleBy?: IdleBy;
  speed?: number;
  /** As `--replace`. */
  replace?: boolean;
  /** As `--fleet`. */
  fleet?: boolean;
  /** Tables of your own, as paths of modules or as definitions. */
  aggregates?: (string | Aggregate | AnyAggregate)[];
}

/**
 * Replays the sources through every topology, as `hailstream run` does, and gives what `summary.json` holds.
 * With `months`, the summary and the export are of those months, as with `hailstream export --months`.
 */
export function run(sources: string[], options: RunOptions & { months: string }): Promise<MonthsSummary>;
export function run(sources: string[], options?: RunOptions): Promise<Summary>;
export async function run(
  sources: string[],
  options: RunOptions & { months?: string } = {},
): Promise<Summary | MonthsSummary> {
  const { speed = null, idleBy, months, out } = options;
  assertValidSpan({ months });
  if (out && months !== undefined) await assertWritableFolder(out);
  if (!Array.isArray(sources)) throw new InputError('The sources are no list: give one such as ["sample"].');
  if (speed !== null && !(Number.isFinite(speed) && speed > 0))
    throw new InputError(`The option speed is ${speed}: give a number above 0, or leave it out.`);
  if (idleBy !== undefined && idleBy !== "driver" && idleBy !== "taxi")
    throw new InputError(`The option idleBy is "${idleBy}": give driver or taxi.`);
  const request = {
    ...requestOf(options),
    sources,
    settings: {
      rules: options.clean === undefined ? undefined : parseRules(options.clean),
      idleBy,
      fleet: options.fleet,
    },
    city: options.city,
    zonesPath: options.zones,
    outFolder: months === undefined ? out : undefined,
    downloads: { offline: isOfflineByEnvironment() },
    read: {},
    days: { from: null, to: null },
    speed,
    aggregates: aggregatesOption(options),
    records: false,
    stopsAtEnd: true,
    replaces: options.replace,
    compactEverySeconds: DEFAULT_COMPACT_EVERY_SECONDS,
    commandFor: (args: string[]) => ["hailstream run", ...args].join(" "),
  };
  const reporter = reporterOf(options);
  return runJob<Summary | MonthsSummary>(request, {
    reporter,
    signal: options.signal ?? NEVER,
    onProgress() {},
    async onFinished({ results }) {
      await warnOfLeftOutTrips(results, reporter);
      if (months === undefined) return readSummary(results);
      const span = await spanOfMonths(results, months);
      for (const notice of span.notices) reporter.warn(notice);
      if (out) await exportResults(span.results, out, span);
      return readMonthsSummary(span.results, span.months);
    },
  });
}
