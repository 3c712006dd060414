// What follows a time: an offset, a zone's name or abbreviation, or a remark in brackets.

import { lazyPackage } from "../../basics/lazy-package.ts";
import { type Clock, clockNamed, DAY_SECONDS, HOUR_SECONDS } from "../../cities/clock.ts";

/** At most one of these is set. */
export interface TimeLabel {
  /** 0 is UTC. */
  offsetSeconds?: number;
  /** For a zone's name, such as Europe/Oslo. */
  clock?: Clock;
  /** For an abbreviation, all that it means somewhere. CST is both Chicago's and China's. */
  possibleOffsetsSeconds?: number[];
  /** Words in brackets that are not understood. */
  remark?: string;
}

const ZONE_HOURS: Record<string, number> = { z: 0, utc: 0, gmt: 0, est: -5, edt: -4 };
const ZONES_OF_AMERICA: Record<string, string> = { et: "eastern", ct: "central", mt: "mountain", pt: "pacific" };
/** No place is over 14 hours from UTC, but Java allows offsets up to 18. */
const MAX_OFFSET_HOURS = 18;
const MAX_KNOWN_LABELS = 1000;

/** JavaScript, Java and Go write the zone's name after its offset, which adds nothing. */
const OFFSET = /^(z|utc|gmt|est|edt)? ?(?:([+-])(\d\d?):?([0-5]\d)?)?(?: ?[([].*[)\]]| [a-z]{3,5})?$/;
const IN_BRACKETS = /^[([] ?(.*?) ?[)\]]$/;

/** Its offsets are written as UTC+05:30. */
const abbreviations = lazyPackage<{ default: Record<"abbr" | "description" | "offset", string>[] }>(
  "timezone-abbreviations",
);

/** A file has few labels, and looking one up is slow. */
const knownLabels = new Map<string, TimeLabel | undefined>([["", {}]]);

/** Takes lower case. Gives undefined for what is no label. */
export function parseTimeLabel(text: string): TimeLabel | undefined {
  if (knownLabels.has(text)) return knownLabels.get(text);
  if (knownLabels.size === MAX_KNOWN_LABELS) knownLabels.clear();
  const inner = IN_BRACKETS.exec(text)?.[1];
  const label = inner === undefined ? parseBareLabel(text) : (parseBareLabel(inner) ?? { remark: inner });
  knownLabels.set(text, label);
  return label;
}

function parseBareLabel(text: string): TimeLabel | undefined {
  if (text === "") return {};
  const [, name, sign, hours, minutes = 0] = OFFSET.exec(text) ?? [];
  if (sign) {
    const seconds = Number(hours) * HOUR_SECONDS + Number(minutes) * 60;
    return seconds > MAX_OFFSET_HOURS * HOUR_SECONDS ? undefined : { offsetSeconds: sign === "-" ? -seconds : seconds };
  }
  if (name) return { offsetSeconds: ZONE_HOURS[name]! * HOUR_SECONDS };
  const zoneName = Object.hasOwn(ZONES_OF_AMERICA, text) ? `us/${ZONES_OF_AMERICA[text]}` : text;
  if (/^[a-z]+\/[a-z_/-]+$/.test(zoneName)) {
    const clock = clockNamed(zoneName);
    return clock && { clock };
  }
  // Cuba's CST and CDT have New York's offsets, so Chicago's times would pass for New York's own.
  const possibleOffsetsSeconds = abbreviations()
    .default.filter(({ abbr, description }) => abbr.toLowerCase() === text && !description.includes("Cuba"))
    .flatMap(({ offset }) => offset.toLowerCase().replace("±", "+").split("/"))
    .flatMap((offset) => parseBareLabel(offset.trim())?.offsetSeconds ?? []);
  return possibleOffsetsSeconds.length > 0 ? { possibleOffsetsSeconds } : undefined;
}

/**
 * The offset that a label gives a time in this city. Undefined means the city's wall clock, and NaN an abbreviation
 * that is not the city's.
 */
export function offsetOf(label: TimeLabel, wallSeconds: number, cityClock: Clock): number | undefined {
  const { offsetSeconds, clock, possibleOffsetsSeconds: possible } = label;
  if (clock) {
    const [instant] = clock.readingsOf(wallSeconds);
    return instant === cityClock.readingsOf(wallSeconds)[0] ? undefined : wallSeconds - instant!;
  }
  if (!possible) return offsetSeconds;
  // Some programs write the winter's abbreviation all year, so the other seasons' offsets count too.
  const own = [0, 91, 182, 273].map((days) => cityClock.spanAt(wallSeconds + days * DAY_SECONDS).offsetSeconds);
  return own.find((offset) => possible.includes(offset)) ?? Number.NaN;
}

/** As -05:00. */
export function formatOffset(offsetSeconds: number): string {
  return `${offsetSeconds < 0 ? "-" : "+"}${new Date(Math.abs(offsetSeconds) * 1000).toISOString().slice(11, 16)}`;
}
