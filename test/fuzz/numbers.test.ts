import fc from "fast-check";
import { expect, it } from "vitest";
import { parseAmount, parseDegrees, parseNumber } from "../../src/files/numbers.ts";
import { editedText, editsOf, runs } from "./fuzzing.ts";

const MARKS = [
  ["", "."],
  ["", ","],
  [",", "."],
  [".", ","],
  [" ", ","],
  ["\u202f", ","],
  ["'", "."],
];
const UNITS = ["#", "$#", "US$ #", "# €", "#USD", "# miles", "# mi."];
const SIGNS = [
  ["#", 1],
  ["+#", 1],
  ["-#", -1],
  ["−#", -1],
  ["(#)", -1],
  ["#-", -1],
];

const anyAmount = fc
  .tuple(fc.integer({ min: 1, max: 1e12 }), fc.nat(10), ...[MARKS, UNITS, SIGNS].map((all) => fc.constantFrom(...all)))
  .map(([large, shift, [thousands, decimal], unit, [signed, sign]]) => {
    const cents = Math.ceil(large / 10 ** shift);
    const [whole, fraction] = (cents / 100).toFixed(2).split(".");
    const digits = whole.replace(/\B(?=(\d{3})+$)/g, thousands) + decimal + fraction;
    const hasSpaceAfterSign = signed === "+#" && unit === "US$ #";
    const text = (hasSpaceAfterSign ? "#" : signed).split("#").join(unit.split("#").join(digits));
    return { text, number: (sign * cents) / 100 };
  });

it("reads any amount back from any spelling, whichever the file's decimal mark", () => {
  const property = fc.property(anyAmount, fc.boolean(), ({ text, number }, decimalComma) => {
    expect([parseNumber(text, decimalComma), parseAmount(text, decimalComma)]).toEqual([number, number]);
  });
  fc.assert(property, runs(1000));
});

it("reads any degrees back with either mark", () => {
  const property = fc.property(
    fc.integer({ min: -180_000, max: 180_000 }),
    fc.constantFrom(".", ","),
    (milli, mark) => {
      expect(parseDegrees(`${(milli / 1000).toFixed(3).replace(".", mark)}°`)).toBe(milli / 1000);
    },
  );
  fc.assert(property, runs(300));
});

it("gives NaN or a finite number for a damaged amount", () => {
  const piece = fc.oneof(fc.constantFrom(..."019.,-e$ ", "", "e999"), fc.string({ unit: "binary", maxLength: 1 }));
  const seen = { read: 0, refused: 0 };
  const property = fc.property(anyAmount, editsOf(piece), fc.boolean(), ({ text }, edits, decimalComma) => {
    const numbers = [parseNumber, parseAmount].map((parse) => parse(editedText(text, edits), decimalComma));
    seen[Number.isNaN(numbers[0]) ? "refused" : "read"]++;
    return numbers.every(Number.isNaN) || Math.abs(numbers[0] - numbers[1]) < 0.01;
  });
  fc.assert(property, runs(3000));
  expect(Math.min(seen.read, seen.refused)).toBeGreaterThan(200);
});

it.each(["1e999", "12€50", "12€ 500", "1mi2", "1.$5", "10²", "5①", "0x10"])("does not take %s for a number", (text) => {
  expect([parseNumber(text, false), parseAmount(text, true)]).toEqual([Number.NaN, Number.NaN]);
});
