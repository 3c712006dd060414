import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { InputError } from "../../src/messages/errors.ts";
import { minutesOf, minutesOfLast } from "../../src/results/windows.ts";
import { formatMonths, isWithin, monthsIn, parseMonths } from "../../src/trips/month-ranges.ts";
import { editedText, editsOf, runs, unlessRefused } from "./fuzzing.ts";

const YEARS = ["0999", "1000", "1001"];
const MONTHS = YEARS.flatMap((year) => Array.from({ length: 12 }, (_, at) => `${year}-${`0${at + 1}`.slice(-2)}`));

describe("--months", () => {
  const end = fc.oneof(fc.constantFrom(...YEARS), fc.constantFrom(...MONTHS));
  const lists = fc.array(
    fc.array(end, { minLength: 1, maxLength: 2 }).map((ends) => ends.sort()),
    { minLength: 1, maxLength: 4 },
  );
  const written = (ranges, space = "") => ranges.map((ends) => ends.join(`${space}..`)).join(`,${space}`);

  it("names each month of its ranges once, and can be written back", () => {
    const property = fc.property(lists, fc.constantFrom("", " "), (list, space) => {
      const expected = MONTHS.filter((month) =>
        list.some(([from, to = from]) => month >= from && month.slice(0, to.length) <= to),
      );
      const ranges = parseMonths(written(list, space));
      expect(monthsIn(ranges)).toEqual(expected);
      expect(MONTHS.filter((month) => isWithin(month, ranges))).toEqual(expected);
      expect(monthsIn(parseMonths(formatMonths(expected)))).toEqual(expected);
    });
    fc.assert(property, runs(100));
  });

  it("gives only real months in order after damage, or is refused", async () => {
    const edits = editsOf(fc.constantFrom(..."0139-., \n", "", "..", "٣"), 1);
    const property = fc.asyncProperty(lists, edits, async (list, edits) => {
      const ranges = (await unlessRefused(InputError, () => parseMonths(editedText(written(list), edits)))) ?? [];
      const isReal = (month) => new Date(`${month}-01T00:00Z`).toISOString().slice(0, 7) === month;
      return ranges.every(({ first, last }) => isReal(first) && isReal(last) && first <= last);
    });
    await fc.assert(property, runs(300));
  });
});

describe("--last", () => {
  it("takes just the whole windows that are kept, in minutes or in hours", () => {
    const sizes = fc.record({ minutes: fc.constantFrom(1, 3, 6, 15, 60), keepHours: fc.constantFrom(1, 24) });
    // Three minutes are 0.05 hours.
    const property = fc.property(fc.noBias(fc.nat(500)), sizes, (steps, size) => {
      const minutes = 3 * steps;
      const expected =
        steps > 0 && minutes % size.minutes === 0 && minutes <= 60 * size.keepHours ? minutes : undefined;
      return [`${minutes}m`, `${(steps / 20).toFixed(2)}H`].every((text) => minutesOf(text, size) === expected);
    });
    fc.assert(property, runs(400));
  });

  it("takes 4.1h for 41 windows of 6 minutes", () => {
    expect(minutesOf("4.1h", { minutes: 6, keepHours: 24 })).toBe(246);
  });

  it("gives whole windows of one day after damage, or is refused", async () => {
    const edits = editsOf(fc.constantFrom(..."0159.-+emh \n", "", "Infinity"), 1);
    const property = fc.asyncProperty(fc.constantFrom("15m", "1.5h", "24h"), edits, async (text, edits) => {
      const minutes = await unlessRefused(InputError, () => minutesOfLast(editedText(text, edits)));
      return minutes === undefined || (minutes % 15 === 0 && minutes >= 15 && minutes <= 1440);
    });
    await fc.assert(property, runs(200));
  });
});
