import type { ComponentChildren } from "preact";
import { count } from "../format.ts";
import type { Pair } from "../page.ts";

export interface Column<Row> {
  heading: ComponentChildren;
  cell(row: Row): ComponentChildren;
  kind?: "number" | "id";
  sorted?: "ascending" | "descending";
}

/** Rows are matched by position, so an update changes their text in place and moves nothing. */
export function Table<Row>({ label, rows, columns }: { label: string; rows: Row[]; columns: Column<Row>[] }) {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a table that scrolls sideways must be reachable by keyboard
    <div class="scroller" tabIndex={0}>
      <table aria-label={label}>
        <thead>
          <tr>
            {columns.map(({ heading, kind, sorted }, at) => (
              <th key={at} scope="col" class={kind} aria-sort={sorted}>
                {heading}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, index) => (
            <tr key={index}>
              {columns.map(({ cell, kind }, at) => (
                <td key={at} class={kind} {...(kind === "id" && cutText(String(cell(row))))}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

/** A text that may be cut shows whole under the pointer, and while it has the focus. */
const cutText = (text: string) => (text.length > 16 ? { title: text, tabIndex: 0 } : {});

export function PairTable({ label, pairs }: { label: string; pairs: Pair[] }) {
  const columns: Column<Pair>[] = [
    { heading: "From", cell: (pair) => pair.pickupName },
    { heading: "To", cell: (pair) => pair.dropoffName },
    { heading: "Trips", kind: "number", cell: (pair) => count(pair.trips) },
  ];
  return <Table label={label} rows={pairs} columns={columns} />;
}
