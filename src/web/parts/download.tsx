// A file is made in the page, from what the page shows, so that the two cannot differ.

import { useState } from "preact/hooks";
import { type Cell, csv } from "../../files/text-tables.ts";
import { messageOf } from "../../messages/errors.ts";
import { Action, Notices } from "./layout.tsx";

type Content = string | Uint8Array;

/** The parts of a file's name, of which those that were not chosen are left out. */
type NameParts = (string | undefined)[];

export function save(name: NameParts, extension: string, content: Content): void {
  const stem = name
    .join(" ")
    .toLowerCase()
    .match(/[\p{L}\p{N}]+/gu)!
    .join("-");
  const href = URL.createObjectURL(new Blob([content as BlobPart]));
  Object.assign(document.createElement("a"), { href, download: `${stem}.${extension}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export type CsvColumn<Row> = [heading: string, cellOf: (row: Row) => Cell];

export function csvOfRows<Row>(rows: Row[], columns: CsvColumn<Row>[]): string {
  const rounded = (cell: Cell) => (typeof cell === "number" ? Number(cell.toFixed(4)) : cell);
  // Without the byte-order mark, Excel misreads names such as Grünerløkka.
  return `\uFEFF${csv(
    columns.map(([heading]) => heading),
    rows.map((row) => columns.map(([, cellOf]) => rounded(cellOf(row)))),
  )}`;
}

interface Props {
  /** Follows "Download". */
  label?: string;
  name: NameParts;
  extension?: string;
  /** Missing while there is nothing to download. */
  make: (() => Content | Promise<Content>) | undefined;
}

export function Download({ label = "CSV", name, extension = "csv", make }: Props) {
  const [failure, setFailure] = useState<string>();
  async function download(): Promise<void> {
    try {
      save(name, extension, await make!());
      setFailure(undefined);
    } catch (error) {
      setFailure(`The file could not be made: ${messageOf(error)}`);
    }
  }
  return (
    <>
      <Action onClick={make && download}>Download {label}</Action>
      <Notices of={[failure]} />
    </>
  );
}
