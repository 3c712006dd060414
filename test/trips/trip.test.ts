import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { toHundredths } from "../../src/trips/trip.ts";

describe("rounding to hundredths", () => {
  it.each([
    [1.015, 102],
    [1.005, 101],
    [1.0149, 101],
    [-1.015, -102],
    [0.29, 29],
    [-0.004, 0],
    [Number.NaN, Number.NaN],
  ])("takes %d to %d", (value, hundredths) => {
    expect(toHundredths(value)).toBe(hundredths);
  });

  it("goes half away from zero as the decimal is written, whatever its binary form", () => {
    fc.assert(
      fc.property(fc.nat(500_000), fc.constantFrom("", "4999", "5", "5001"), (hundredths, rest) => {
        const written = `${Math.floor(hundredths / 100)}.${String(hundredths % 100).padStart(2, "0")}${rest}`;
        const rounded = hundredths + (rest >= "5" ? 1 : 0);
        expect([toHundredths(Number(written)), toHundredths(-Number(written))]).toEqual([rounded, 0 - rounded]);
      }),
      { seed: 1, numRuns: 2000 },
    );
  });
});
