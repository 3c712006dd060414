// A shapefile's table. The `shapefile` package reads it too, but not in the code pages of DOS.

import { decodeNarrow, decodeText, encodingLabelled } from "../../files/text.ts";
import { InputError } from "../../messages/errors.ts";

/** The header has one entry of this size for the file, and one for each column. */
const ENTRY_BYTES = 32;
const [END_OF_COLUMNS, DELETED] = [0x0d, 0x2a];
const LANGUAGE_DRIVER_AT = 29;
/** By language driver. Those of Western Europe are left out, since tools write them whatever the text is in. */
const CODE_PAGES: Record<number, string> = {
  ...{ 19: "cp932", 77: "cp936", 78: "cp949", 79: "cp950", 120: "cp950", 121: "cp949", 122: "cp936", 123: "cp932" },
  ...{ 38: "cp866", 100: "cp852", 101: "cp866", 200: "cp1250", 201: "cp1251", 202: "cp1254", 203: "cp1253" },
};

const sizesOf = (dbf: Buffer) => ({
  records: dbf.readUInt32LE(4),
  headerBytes: dbf.readUInt16LE(8),
  recordBytes: dbf.readUInt16LE(10),
});

export const columnCountOf = (dbf: Buffer) => Math.floor(sizesOf(dbf).headerBytes / ENTRY_BYTES) - 1;

export function isWholeDbf(dbf: Buffer): boolean {
  if (dbf.length < ENTRY_BYTES) return false;
  const { records, headerBytes, recordBytes } = sizesOf(dbf);
  return dbf.length >= headerBytes + records * recordBytes;
}

/** A .cpg holds a name, or a number as Windows and ArcGIS write it: 1250, ANSI 1251, OEM 852, 88592 or 65001. */
export function encodingOfCpg(cpg: string, path: string): string | undefined {
  if (/^(|system|ldid\/\d+)$/i.test(cpg)) return undefined;
  const label = cpg
    .replace(/^.*(65001|utf.?8).*$/i, "utf-8")
    .replace(/^(?:iso\W?)?8859\W?(\d+)$/i, "iso-8859-$1")
    .replace(/^(?:ansi|oem)?\s*(\d+)$/i, "cp$1");
  const encoding = encodingLabelled(label);
  if (encoding) return encoding;
  throw new InputError(
    `${path} has a .cpg with the unknown code page "${cpg.slice(0, 40)}": export it again in UTF-8.`,
  );
}

/** The first `most` records, with null for a deleted one. Without a .cpg, the header may name the code page. */
export function attributesOf(dbf: Buffer, named: string | undefined, most: number): (Record<string, unknown> | null)[] {
  const encoding = named ?? CODE_PAGES[dbf[LANGUAGE_DRIVER_AT]!];
  const decode = (bytes: Buffer) => (encoding ? decodeText(bytes, encoding) : decodeNarrow(bytes));
  const columns: { name: string; isNumber: boolean; start: number; end: number }[] = [];
  for (let at = ENTRY_BYTES; columns.length < columnCountOf(dbf) && dbf[at] !== END_OF_COLUMNS; at += ENTRY_BYTES) {
    // A record's first byte says whether it is deleted.
    const start = columns.at(-1)?.end ?? 1;
    const name = decode(dbf.subarray(at, at + 11)).split("\0")[0]!;
    columns.push({
      name,
      isNumber: /[NFB]/.test(String.fromCharCode(dbf[at + 11]!)),
      start,
      end: start + dbf[at + 16]!,
    });
  }
  const { records, headerBytes, recordBytes } = sizesOf(dbf);
  return Array.from({ length: Math.min(records, most) }, (_, index) => {
    const record = dbf.subarray(headerBytes + index * recordBytes);
    if (record[0] === DELETED) return null;
    return Object.fromEntries(
      columns.map(({ name, isNumber, start, end }) => {
        const text = decode(record.subarray(start, end));
        const number = Number.parseFloat(text);
        return [name, isNumber ? (Number.isNaN(number) ? null : number) : text];
      }),
    );
  });
}
