import { expect, it } from "vitest";
import { isMissingMark, parseAmount, parseNumber } from "../../src/files/numbers.ts";

it.each([
  ["$1,234.50", 1234.5],
  ["1.234,50 €", 1234.5],
  ["1\u202f234,5", 1234.5],
  ["1'234.5", 1234.5],
  ["USD 12", 12],
  ["1.2 mi", 1.2],
  ["($7.25)", -7.25],
  ["−7,25", -7.25],
  ["7.25-", -7.25],
  [" $-   ", 0],
  ["0E-9", 0],
  ["1.2 km", Number.NaN],
  ["about 5", Number.NaN],
  ["1,2,3", Number.NaN],
  ["#DIV/0!", Number.NaN],
])("reads %s as %d, whichever the file's decimal mark", (text, number) => {
  expect([parseNumber(text, false), parseNumber(text, true)]).toEqual([number, number]);
});

it("keeps an amount below the half that it is written below", () => {
  expect(parseAmount("1.0149999999999999", false)).toBe(1.014);
});

it("knows how programs write no value", () => {
  expect(
    ["", "NA", "#N/A", "NaN", "<NA>", "null", "\\N", "-", "0", "No"].filter((text) => !isMissingMark(text)),
  ).toEqual(["0", "No"]);
});
