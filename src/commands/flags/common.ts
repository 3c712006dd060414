// The flags that several commands share. This file loads for `--help`, so it imports nothing heavy.

import { type Command, InvalidArgumentError, Option } from "commander";
import { IDLE_BY, type IdleBy, OUTLINE_FORMATS } from "../../cities/city.ts";
import { EXTRA_TYPES, type Extra, extraNameFault, mergedExtras } from "../../cities/extras.ts";
import { MAX_DEFAULT_THREADS, MAX_THREADS } from "../../concurrency/thread-counts.ts";
import type { ResultsRequest } from "../../jobs/finding-results.ts";
import { findChoice } from "../../messages/choices.ts";
import { InputError } from "../../messages/errors.ts";
import { parseKeptTime } from "../../namespace/kept-time.ts";
import { MAX_PARTITIONS } from "../../namespace/limits.ts";
import type { Location } from "../../namespace/location.ts";
import { namespaceFault } from "../../namespace/names.ts";
import type { NamespaceRequest } from "../../namespace/opening.ts";
import type { WantedSettings } from "../../namespace/settings.ts";
import { DEFAULT_COMPACT_EVERY_SECONDS } from "../../planning/options.ts";
import { DEFAULT_URL } from "../../results/server-address.ts";
import type { DownloadOptions } from "../../sources/downloads/downloader.ts";
import { isOfflineByEnvironment } from "../../sources/downloads/offline.ts";
import { parseMonths } from "../../trips/month-ranges.ts";
import { parseRules, type Rule } from "../../trips/rules.ts";

export const DEFAULT_NAMESPACE = "hailstream";
/** Kafka's protocol holds the replication factor in a signed 16-bit integer. */
const MAX_REPLICATION_FACTOR = 32_767;

export function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${min} to ${max}.`);
  };
}

export function positiveNumber(text: string): number {
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError("Give a number above 0.");
}

export function oneOf<Choice extends string>(choices: readonly Choice[]): (text: string) => Choice {
  return (text) => {
    const choice = findChoice(choices, text);
    if (choice === undefined) throw new InvalidArgumentError(`Choose from ${choices.join(", ")}.`);
    return choice;
  };
}

/** Collects the values of a flag that may be given several times. */
export const repeated = (value: string, earlier: string[] = []) => [...earlier, value];

function namespaceName(text: string): string {
  const fault = text === "" ? undefined : namespaceFault(text);
  if (fault) throw new InvalidArgumentError(fault);
  return text;
}

/** It throws an `InputError`, since Commander's own error would print the address, and with it any password. */
function webAddress(flag: string): (text: string) => string {
  return (text) => {
    // An @ after the host is the end of a password that held a / or a #.
    const isValid = /^https?:\/\/[^/?#]*([/?#][^@]*)?$/i.test(text) && URL.canParse(text);
    if (text === "" || isValid) return text;
    throw new InputError(
      `${flag} is not a usable address: begin it with http:// or https://, and percent-encode special characters in a password.`,
    );
  };
}

export interface LocationFlags {
  data?: string;
  brokers?: string;
  registry?: string;
  verbose?: boolean;
  namespace: string;
  zones?: string;
  cache?: string;
  mirror?: string;
  offline?: boolean;
}

export function namespaceOption(): Option {
  return new Option("--namespace <name>", "prefix of topics and groups")
    .env("HAILSTREAM_NAMESPACE")
    .default(DEFAULT_NAMESPACE)
    .argParser(namespaceName);
}

/** How a command uses the location flags. It changes only the help: every command accepts them all. */
interface LocationUse {
  dataHelp?: string;
  downloads?: boolean;
  /** Any other flags that do nothing in this command. */
  unused?: string[];
}

export function addLocationFlags(command: Command, use: LocationUse = {}): Command {
  const { dataHelp = "the folder that `run --data` wrote", downloads = false, unused = [] } = use;
  command
    .optionsGroup("Where results live:")
    .addOption(new Option("--data <dir>", dataHelp).env("HAILSTREAM_DATA"))
    .addOption(
      new Option("--brokers <hosts>", "use Kafka; TLS and SASL come from KAFKA_SSL and KAFKA_SASL_*").env(
        "KAFKA_BROKERS",
      ),
    )
    .addOption(
      new Option("--registry <url>", "an existing schema registry (default: the built-in one)").env(
        "SCHEMA_REGISTRY_URL",
      ),
    )
    .addOption(namespaceOption())
    .option("--zones <file>", `zone outlines: ${OUTLINE_FORMATS}`)
    .addOption(
      new Option("--cache <dir>", "where downloads are kept (default: your cache folder)").env("HAILSTREAM_CACHE"),
    )
    .addOption(
      new Option("--mirror <url>", "download months and outlines from here, not from the city's publisher")
        .env("HAILSTREAM_MIRROR")
        .argParser(webAddress("--mirror")),
    )
    .option("--offline", "download no trips and no outlines (env: HAILSTREAM_OFFLINE)");
  const hidden = downloads ? unused : [...unused, "--cache", "--mirror", "--offline"];
  for (const option of command.options) if (hidden.includes(option.long!)) option.hideHelp();
  return command;
}

/** An empty environment variable counts as unset. */
export function locationOf(flags: LocationFlags): Location {
  return {
    namespace: flags.namespace || DEFAULT_NAMESPACE,
    dataFolder: flags.data || undefined,
    brokers: flags.brokers || undefined,
    registryUrl: flags.registry || undefined,
  };
}

export function downloadOptionsOf({ cache, mirror, offline }: LocationFlags): DownloadOptions {
  return { cacheFolder: cache || undefined, mirror: mirror || undefined, offline: offline ?? isOfflineByEnvironment() };
}

export interface SettingsFlags {
  city?: string;
  extra?: Extra[];
  fleet?: boolean;
  clean?: Rule[];
  idleBy?: IdleBy;
  keepTrips?: string;
  partitions?: number;
  replicationFactor?: number;
  topicConfig?: Record<string, string>;
}

export function cityOption(whoseByDefault: string): Option {
  return new Option(
    "--city <name|file>",
    `new-york, chicago, or a city file (default: ${whoseByDefault}, else new-york)`,
  );
}

export function addSettingsFlags(command: Command): Command {
  command
    .optionsGroup("Extra columns:")
    .option("--extra <name=column:type>", `one more field, of type ${EXTRA_TYPES.join(", ")}; repeatable`, withExtra)
    .optionsGroup("Fixed when a namespace is created:")
    .addOption(cityOption("the first source's"))
    .option("--clean <rules>", "none, standard (default), strict, or rules, separated by commas", parseRules)
    .option("--keep-trips <time>", "all (default), none, or a time such as 90d; a later command may shorten it")
    .addOption(new Option("--idle-by <id>", "whose idle time to follow (default: the city's)").choices(IDLE_BY));
  return addTopicFlags(command);
}

function withExtra(text: string, earlier: Extra[] = []): Extra[] {
  const [, name, column, written = ""] = /^([^=]*)=(.*[\p{L}\p{N}].*):(\w*)$/su.exec(text) ?? [];
  const type = findChoice(EXTRA_TYPES, written);
  if (name === undefined || !type)
    throw new InvalidArgumentError(`Give NAME=COLUMN:TYPE, where TYPE is one of ${EXTRA_TYPES.join(", ")}.`);
  const fault = extraNameFault(name);
  if (fault) throw new InputError(`--extra has a wrong name "${name}": ${fault}.`);
  const columns = earlier.find((extra) => extra.name === name)?.columns ?? [];
  return mergedExtras(earlier, [{ name, type, columns: [...columns, column!] }]);
}

export function addTopicFlags(command: Command): Command {
  return command
    .option(
      "--partitions <n>",
      "partitions of each large topic (default: 4 on Kafka, else 1)",
      wholeNumber(1, MAX_PARTITIONS),
    )
    .option(
      "--replication-factor <n>",
      "replicas of each topic on Kafka (default: 3, where it has as many brokers)",
      wholeNumber(1, MAX_REPLICATION_FACTOR),
    )
    .option(
      "--topic-config <key=value>",
      "a setting for every topic on Kafka, or key= to leave one out; repeat it for more",
      withConfigEntry,
    );
}

function withConfigEntry(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, key, value = ""] = /^\s*([a-z][\w.-]*)\s*=\s*(.*?)\s*$/i.exec(text) ?? [];
  if (!key) throw new InvalidArgumentError("Give KEY=VALUE, such as compression.type=zstd, or KEY= to leave one out.");
  return { ...earlier, [key]: value };
}

export function settingsOf(flags: SettingsFlags): WantedSettings {
  const { extra, fleet, clean, idleBy, keepTrips, partitions, replicationFactor, topicConfig } = flags;
  const keepTripsMs = keepTrips === undefined ? undefined : parseKeptTime(keepTrips);
  return { extras: extra, fleet, rules: clean, idleBy, keepTripsMs, partitions, replicationFactor, topicConfig };
}

export function namespaceRequestOf(flags: LocationFlags & SettingsFlags): NamespaceRequest {
  if (!flags.brokers && (flags.replicationFactor || flags.topicConfig))
    throw new InputError("--replication-factor and --topic-config are for Kafka: give --brokers, or leave them out.");
  return { location: locationOf(flags), settings: settingsOf(flags), city: flags.city, zonesPath: flags.zones };
}

export interface ResultsFlags extends LocationFlags {
  url?: string;
}

export function addResultsFlags(command: Command, use?: LocationUse): Command {
  return addLocationFlags(command, use).option(
    "--url <url>",
    `ask this running server (default without --data or --brokers: ${DEFAULT_URL})`,
    webAddress("--url"),
  );
}

/** `--url` wins over `--brokers` and `--data`, since those may come from the environment. */
export function resultsRequestOf(flags: ResultsFlags): ResultsRequest {
  return {
    ...namespaceRequestOf(flags),
    serverUrl: flags.url || (flags.brokers || flags.data ? undefined : DEFAULT_URL),
  };
}

export function requireBrokers(commandName: string, flags: LocationFlags): void {
  if (flags.brokers) return;
  throw new InputError(
    `${commandName} needs Kafka: give --brokers or set KAFKA_BROKERS, or use \`hailstream run\`, which needs none.`,
  );
}

export function aggregateOption(): Option {
  const help = "a module with aggregates of your own (docs/aggregates.md); repeat it for more";
  return new Option("--aggregate <file>", help).argParser(repeated);
}

export function fleetOption(): Option {
  return new Option("--fleet", "from now on, also find the fewest vehicles that each hour's trips need");
}

export function threadsOption(): Option {
  const help = `threads for reading and ingest (default: one a core, up to ${MAX_DEFAULT_THREADS}; env: HAILSTREAM_THREADS)`;
  return new Option("--threads <n>", help).argParser(wholeNumber(1, MAX_THREADS));
}

export function monthsOption(): Option {
  return new Option(
    "--months <months>",
    "only these, such as 2025-01, 2024 or 2023-01..2023-06, with commas for more",
  ).argParser(checkedMonths);
}

export function checkedMonths(text: string): string {
  parseMonths(text);
  return text;
}

export function compactEveryOption(): Option {
  return new Option("--compact-every <seconds>", "how often routes are planned again")
    .default(DEFAULT_COMPACT_EVERY_SECONDS)
    .argParser(positiveNumber);
}

export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  hailstream ${line}`).join("\n")}`;
}
