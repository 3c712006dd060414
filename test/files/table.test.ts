import { expect, it } from "vitest";
import { parseTable } from "../../src/files/table.ts";

const tableOf = (text) => parseTable(text, "zones.csv", (names) => names.includes("locationid"));

it("finds a wrapped header under a title, and numbers rows by their lines", () => {
  expect(tableOf('Zones\r\n"Location\nID";Zone\r\n;\r\n4; "Dock; North"\r\n')).toEqual({
    names: ["locationid", "zone"],
    rows: [{ line: 5, cells: ["4", "Dock; North"] }],
  });
});

it("names the line of a quote that never closes", () => {
  expect(() => tableOf('LocationID,zone\n4,Dock\n7,"Row\n8,Hill\n')).toThrow("zones.csv is broken near line 3");
});
