import { join } from "node:path";
import { describe } from "vitest";

const root = process.env.HAILSTREAM_TEST_DATA;

/** Suites against real files and their right answers run only where HAILSTREAM_TEST_DATA names that folder. */
export const describeWithData = describe.skipIf(!root);

export const dataPath = (...parts) => join(root ?? "", "data", ...parts);
export const expectedPath = (...parts) => join(root ?? "", "expected", ...parts);
