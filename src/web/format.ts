import { count, counted } from "../messages/counts.ts";

export { count, counted };

export const MISSING = "–";

/** Formats a value, or gives a dash where there is none. */
export function orMissing<Value>(value: Value | null | undefined, format: (value: Value) => string): string {
  return value === null || value === undefined ? MISSING : format(value);
}

export const compact = (value: number) =>
  value.toLocaleString("en-US", { notation: "compact", maximumSignificantDigits: 3 });
/** With at least three digits. */
export const rounded = (value: number) =>
  Math.abs(value) < 100 ? value.toLocaleString("en-US", { maximumSignificantDigits: 3 }) : count(value);
export const percent = (part: number, whole = 1) => `${((100 * part) / (whole || 1)).toFixed(1)}\u00a0%`;
export const capitalized = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);

export function duration(seconds: number): string {
  if (seconds < 120) return `${seconds < 10 && seconds > 0 ? seconds.toFixed(1) : Math.round(seconds)}\u00a0s`;
  return seconds < 7200 ? `${(seconds / 60).toFixed(1)}\u00a0min` : `${count(seconds / 3600)}\u00a0h`;
}

/** By the city's clocks, wherever the browser is. */
export function cityTime({ timeZone }: { timeZone: string }, ms: number, parts: Intl.DateTimeFormatOptions): string {
  return new Date(ms).toLocaleString("en-GB", { timeZone, ...parts });
}

export const signed = (text: string, value: number) => (value > 0 ? `+${text}` : text.replace("-", "−"));

/** From 2025-01 to "Jan 2025". */
export function monthName(month: string): string {
  return new Date(`${month}-01`).toLocaleString("en-US", { timeZone: "UTC", month: "short", year: "numeric" });
}
