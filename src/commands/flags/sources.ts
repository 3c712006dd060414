import { type Command, InvalidArgumentError, Option } from "commander";
import { FIELDS, type GivenColumns } from "../../cities/fields.ts";
import { SERVICES } from "../../cities/new-york/names.ts";
import { findChoice } from "../../messages/choices.ts";
import { InputError } from "../../messages/errors.ts";
import type { Days } from "../../replay/days.ts";
import type { ReplayRequest } from "../../replay/replay.ts";
import { withoutSecrets } from "../../sources/downloads/secrets.ts";
import type { TimeMeaning } from "../../sources/reading/time-reader.ts";
import type { DateOrder } from "../../sources/reading/time-spellings.ts";
import {
  DEFAULT_NAMESPACE,
  downloadOptionsOf,
  type LocationFlags,
  locationOf,
  namespaceRequestOf,
  positiveNumber,
  type SettingsFlags,
  threadsOption,
} from "./common.ts";

export interface ReadingFlags {
  service?: string;
  times?: TimeMeaning;
  dates?: DateOrder;
  column?: GivenColumns;
}

export interface SourceFlags extends ReadingFlags {
  speed?: number;
  records?: boolean;
  replace?: boolean;
  exit?: boolean;
  threads?: number;
  from?: string;
  to?: string;
}

export function day(text: string): string {
  if (/^[12]\d{3}-\d\d-\d\d$/.test(text) && new Date(text).toJSON()?.startsWith(text)) return text;
  throw new InvalidArgumentError("Give a date as 2025-01-31.");
}

function givenColumn(text: string, earlier: GivenColumns = {}): GivenColumns {
  const [, written = "", name] = /^([^=]*)=(.*[\p{L}\p{N}].*)$/su.exec(text) ?? [];
  const field = findChoice(FIELDS, written);
  if (!field) throw new InvalidArgumentError(`Give FIELD=NAME, where FIELD is one of ${FIELDS.join(", ")}.`);
  return { ...earlier, [field]: [...(earlier[field] ?? []), name!] };
}

/** The help lists New York's services, but any name is accepted, since the city is not known yet. */
function serviceOption(): Option {
  return new Option("--service <name>", "where the columns don't tell; other cities have their own")
    .choices(SERVICES)
    .argParser(String);
}

export function addSourceFlags(command: Command): Command {
  command
    .optionsGroup("Sources:")
    .option("--speed <n>", "pace the replay at n seconds of trips per second", positiveNumber)
    .option("--records", "write single trips, even when not paced")
    .option("--replace", "first remove the earlier source of the same path, name or official month")
    .option("--exit", "read a kafka:// topic only up to its present end")
    .addOption(threadsOption())
    .option("--from <date>", "replay only pickups from this day on, by the city's clocks", day)
    .option("--to <date>", "and up to this day, included", day);
  return addReadingFlags(command);
}

export const readFlagsOf = ({ service, times, dates, column }: ReadingFlags) => ({
  service,
  times,
  dates,
  columns: column,
});

export function addReadingFlags(command: Command): Command {
  return command
    .addOption(serviceOption())
    .option("--column <field=name>", "the column that holds a field, as in pickupTime=began; repeatable", givenColumn)
    .addOption(
      new Option(
        "--times <zone>",
        "whether times are the city's, real UTC, or the city's whatever their offset",
      ).choices(["local", "utc", "wall"]),
    )
    .addOption(new Option("--dates <order>", "how to read dates like 03/04/2017").choices(["mdy", "dmy", "ymd"]));
}

function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

export function daysOf({ from, to }: SourceFlags): Days {
  if (from && to && from > to) throw new InputError(`--from ${from} is after --to ${to}: swap them.`);
  return { from: from ?? null, to: to ?? null };
}

export function replayRequestOf(
  commandName: string,
  sources: string[],
  flags: SourceFlags & LocationFlags & SettingsFlags,
): ReplayRequest {
  const location = locationOf(flags);
  const downloads = downloadOptionsOf(flags);
  const where = [
    ...(location.brokers ? ["--brokers", location.brokers] : []),
    ...(location.dataFolder ? ["--data", location.dataFolder] : []),
    ...(location.namespace === DEFAULT_NAMESPACE ? [] : ["--namespace", location.namespace]),
    ...(downloads.cacheFolder ? ["--cache", downloads.cacheFolder] : []),
    ...(downloads.mirror ? ["--mirror", withoutSecrets(downloads.mirror)] : []),
    ...(flags.offline ? ["--offline"] : []),
  ];
  return {
    sources,
    ...namespaceRequestOf(flags),
    downloads,
    read: readFlagsOf(flags),
    days: daysOf(flags),
    stopsAtEnd: flags.exit,
    replaces: flags.replace,
    speed: flags.speed ?? null,
    records: flags.records ?? false,
    threads: flags.threads,
    commandFor: (args) => ["hailstream", commandName, ...args, ...where].map(shellWord).join(" "),
  };
}
