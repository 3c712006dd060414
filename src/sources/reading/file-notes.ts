import type { City } from "../../cities/city.ts";
import type { Extra, ExtraType } from "../../cities/extras.ts";
import { codeOfZone } from "../../cities/places.ts";
import type { Reporter } from "../../messages/reporter.ts";
import { MAX_EXTRA_CHARACTERS } from "../../trips/extra-values.ts";
import type { Layout } from "./layout.ts";
import { formatOffset } from "./time-labels.ts";
import type { TimeMeaning } from "./time-reader.ts";

interface NotedFile {
  city: City;
  shownName: string;
  names: string[];
  layout: Layout;
  service: string;
  meaning: TimeMeaning | undefined;
}

/** What a warning is about. A number is the index of a column. */
type Cause = number | `extra ${string}` | "utc" | "offset" | "padding" | "remark" | "stations" | "durations";

const EXTRA_VALUES: Record<ExtraType, string> = {
  text: `a text of up to ${MAX_EXTRA_CHARACTERS} characters`,
  integer: "an integer",
  number: "a number",
  money: "money",
  time: "a time",
  boolean: "a boolean",
};

const MAX_LISTED_STATIONS = 5;
const UTC_HEADING = /(?<![a-z])(utc|gmt)(?![a-z])|UTC|Utc/;

const quoted = (text: string) => JSON.stringify(text.slice(0, 40));

/** Turns what the readers meet in a file's cells into warnings, one for each cause. */
export function fileNotes({ city, shownName, names, layout, service, meaning }: NotedFile, reporter: Reporter) {
  const warned = new Set<Cause>();
  let firstBadTime: string | undefined;

  /** Tested before a message is built, since some causes are met in every row. */
  const isFirst = (cause: Cause) => !warned.has(cause) && Boolean(warned.add(cause));

  return {
    firstBadTime: () => firstBadTime,
    durationTally: { compared: 0, disagreeing: 0 },

    noteGarbage(column: number, row: number, text: string, extra?: Extra): void {
      if (extra) {
        if (isFirst(`extra ${extra.name}`))
          reporter.warn(
            `${shownName} has ${quoted(text)} in row ${row} of ${names[column]}, which cannot be read as ${EXTRA_VALUES[extra.type]}: the extra ${extra.name} is null there.`,
          );
      } else if (layout.fields.pickupTime!.includes(column)) firstBadTime ??= quoted(text);
      else if (isFirst(column))
        reporter.warn(
          `${shownName} has ${quoted(text)} in row ${row} of ${names[column]}, which cannot be read: such values count as missing.`,
        );
    },

    noteUnknownService(column: number, text: string): void {
      if (isFirst(column))
        reporter.warn(
          `${shownName} has ${quoted(text)} in ${names[column]}, which is no service: such trips count as ${service}, unless their other columns tell.`,
        );
    },

    noteUnknownZone(column: number, text: string): void {
      if (isFirst(column))
        reporter.warn(
          `${shownName} has ${quoted(text)} in ${names[column]}, which is no zone of ${city.name}, whose ids are like ${quoted(codeOfZone(city.zones[0]!))}: such trips have no place there.`,
        );
    },

    noteUnknownStations(counts: Map<string, number>): void {
      const commonest = [...counts].sort((a, b) => b[1] - a[1]).slice(0, MAX_LISTED_STATIONS);
      const list = commonest.map(([id, count]) => `${quoted(id)} (${count.toLocaleString("en-US")})`).join(", ");
      if (isFirst("stations"))
        reporter.warn(
          `${shownName} names stations that ${city.name} lacks, so those trips have no place there: add them to the file of "stations". It names ${counts.size.toLocaleString("en-US")}, and most often ${list}.`,
        );
    },

    noteOddDurations(column: number): void {
      if (isFirst("durations"))
        reporter.warn(
          `${shownName} has durations in ${names[column]} that disagree with most trips' two times, and statistics use them: if they are not ${city.durationUnit ?? "seconds"}, give their unit as durationUnit in the city file.`,
        );
    },

    notePaddedRows({ rows, firstRow }: { rows: number; firstRow: number }): void {
      if (isFirst("padding"))
        reporter.warn(
          `${shownName} has more fields than its header in ${rows.toLocaleString("en-US")} of its rows, first in row ${firstRow}. Those fields are empty, so the rows are read: check that no stray delimiter has moved their values.`,
        );
    },

    noteUtcLabel(): void {
      if (!meaning && isFirst("utc"))
        reporter.warn(
          `Times labelled UTC are read as ${city.name} wall-clock times, as exports usually mean them: --times utc reads them as real UTC.`,
        );
    },

    noteRemark(cell: string): void {
      if (!meaning && isFirst("remark"))
        reporter.warn(
          `${shownName} has times such as ${JSON.stringify(cell)}, whose label is not understood. They are read as ${city.name} wall-clock times: --times utc reads them as UTC.`,
        );
    },

    noteUnlabelledPickup(): void {
      const heading = layout.fields.pickupTime!.map((column) => names[column]!).find((name) => UTC_HEADING.test(name));
      if (heading && !meaning && !city.utcIsLocal && isFirst("utc"))
        reporter.warn(
          `${shownName} has times with no label under ${heading}, which are read as ${city.name} wall-clock times: --times utc reads them as UTC.`,
        );
    },

    noteForeignOffset(offsetSeconds: number): void {
      if (meaning !== "utc" && isFirst("offset"))
        reporter.warn(
          `${shownName} has times with the offset ${formatOffset(offsetSeconds)}, which is not ${city.name}'s, and they are converted: if the program that wrote them only added its own offset, give --times wall.`,
        );
    },
  };
}
