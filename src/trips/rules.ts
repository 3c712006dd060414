import { InputError } from "../messages/errors.ts";

/** A trip is rejected by the first active rule in this order. */
export const RULES = [
  "unreadable",
  "outside-period",
  "negative-duration",
  "too-long",
  "refund",
  "duplicate",
  "missing-field",
  "no-passengers",
  "unknown-zone",
  "same-zone",
  "payment",
  "rate-code",
  "zero-fare",
  "total-outlier",
  "no-rider",
] as const;
export type Rule = (typeof RULES)[number];

const PRESETS = new Map<string, Rule[]>([
  ["none", []],
  ["standard", ["outside-period", "negative-duration", "too-long", "refund"]],
  ["strict", RULES.filter((rule) => !["duplicate", "unknown-zone", "no-rider"].includes(rule))],
]);

/**
 * Reads `--clean`: presets and rules, separated by commas. `unreadable` is always active. So is `no-rider`, but it is
 * never listed, so that the rules that older releases stored still compare equal.
 */
export function parseRules(text: string): Rule[] {
  const active = new Set<string>(["unreadable"]);
  for (const name of text.split(",").map((part) => part.trim().toLowerCase())) {
    const rules = PRESETS.get(name) ?? RULES.filter((rule) => rule === name);
    if (rules.length === 0 && name !== "none") {
      throw new InputError(`--clean has no rule "${name}": choose from ${[...PRESETS.keys(), ...RULES].join(", ")}.`);
    }
    for (const rule of rules) active.add(rule);
  }
  return RULES.filter((rule) => active.has(rule) && rule !== "no-rider");
}

/** The shortest `--clean` value that gives these rules. */
export function formatRules(rules: readonly Rule[]): string {
  const [name, preset] = [...PRESETS].findLast(([, included]) => included.every((rule) => rules.includes(rule)))!;
  return [name, ...rules.filter((rule) => rule !== "unreadable" && !preset.includes(rule))].join(",");
}
