import { isUtf8 } from "node:buffer";
import { InputError } from "../messages/errors.ts";
import { Quoting, withDoubledQuotes } from "./quotes.ts";
import { countLineEnds, decodeNarrow, utf8Chunks } from "./text.ts";

export const MAX_LINE_BYTES = 2 ** 20;
/** How far a quoted field may run on past the end of its line. */
const MAX_QUOTED_SPAN_BYTES = 2 ** 16;
/** Takes the place of a line whose quotes are broken: one field, so the row counts as unreadable. */
const BROKEN_LINE = "broken quotes\n";
const [LF, CR, QUOTE] = [10, 13, 34];
const ESCAPED_QUOTE = '\\"';

/** Finds the headers that `cat a.csv b.csv` leaves among the rows. Its strings hold one character for each byte. */
export interface LaterHeaders {
  /** A quick test that rules most bytes out. It sees every byte of every file. */
  mayBeIn(bytes: Buffer): boolean;
  /** The next offset from `start` on that may lie in a header, or -1. */
  find(text: string, start: number): number;
  /**
   * If the record holds the file's own header, gives the `row` that is left without it. If it holds another header,
   * gives that one's `names`. Undefined for an ordinary row.
   */
  judge(record: string): { row: string } | { names: string[] } | undefined;
  refusalOf(names: string[], line: number): InputError;
}

export interface TextShape {
  /** Undefined for UTF-8. */
  encoding: string | undefined;
  delimiter: string;
  fields: number;
  linesToDrop: number;
  /** Whether the first line that is kept is the header. */
  keepsHeader: boolean;
  laterHeaders: LaterHeaders;
}

/**
 * Makes delimited text fit for a scan: UTF-8, one kind of line end, one header with nothing above it, doubled quotes,
 * and no stray quote, which would swallow the rows after it. Most files need none of this, and `changed` then stays false.
 */
export class LineTidier {
  changed: boolean;
  sawCodePage = false;
  /** Whether a header was dropped, or a row with backslash quotes was made readable. */
  mendedRows = false;
  private usesCrLf: boolean | undefined;
  private linesToDrop: number;
  private isAtHeader: boolean;
  /** For line numbers in errors. It is counted only in a rewrite, so that a tidy file does not pay for it. */
  private lineEnds = 0;
  /** Lines that wait for the next piece, because a quoted field may go on in it. */
  private held = "";
  private readonly doubled: Quoting;
  private readonly backslash: Quoting;

  /** With `rewrite`, all line ends become \n. Without it, the caller must stop as soon as `changed` is set. */
  constructor(
    private readonly shape: TextShape,
    private readonly shownName: string,
    private readonly rewrite: boolean,
  ) {
    this.changed = shape.encoding !== undefined || shape.linesToDrop > 0;
    this.linesToDrop = shape.linesToDrop;
    this.isAtHeader = shape.keepsHeader;
    this.doubled = new Quoting(shape.delimiter, "doubled");
    this.backslash = new Quoting(shape.delimiter, "backslash");
  }

  async *tidy(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    let rest: Buffer = Buffer.alloc(0);
    for await (const chunk of utf8Chunks(chunks, this.shape.encoding)) {
      // Only the first line is joined to what is left of the last chunk, which saves copying all the others.
      const split = chunk.indexOf(LF) + 1;
      for (const part of [chunk.subarray(0, split), chunk.subarray(split)]) {
        const bytes = rest.length > 0 ? Buffer.concat([rest, part]) : part;
        const end = bytes.lastIndexOf(LF) + 1 || bytes.lastIndexOf(CR, -2) + 1;
        if (firstLineBytes(bytes) > MAX_LINE_BYTES) throw lineTooLongError(this.shownName);
        rest = Buffer.from(bytes.subarray(end));
        if (end > 0) yield this.tidyPiece(bytes.subarray(0, end), false);
      }
    }
    yield this.tidyPiece(rest, true);
  }

  private tidyPiece(piece: Buffer, isLast: boolean): Buffer {
    let bytes = piece;
    if (!isUtf8(bytes)) {
      bytes = Buffer.from(decodeNarrow(bytes));
      this.changed = true;
      this.sawCodePage = true;
    }
    const hasCr = bytes.includes(CR);
    this.usesCrLf ??= hasCr;
    const isPlain = !this.rewrite && !hasCr && !this.usesCrLf && !this.held && !bytes.includes(QUOTE);
    if (isPlain && !this.isAtHeader && !this.shape.laterHeaders.mayBeIn(bytes)) return bytes;

    // Latin-1 keeps one character for each byte, and is the fastest way between bytes and a string.
    let text = bytes.toString("latin1");
    if (this.rewrite) {
      text = text.replace(/\r\n?/g, "\n");
      this.lineEnds += countLineEnds(text);
    } else if (this.usesCrLf ? /\r(?!\n)|(?<!\r)\n/.test(text) : hasCr) this.changed = true;
    for (; this.linesToDrop > 0 && text !== ""; this.linesToDrop--)
      text = text.slice(text.indexOf("\n") + 1 || text.length);
    text = this.mendRecords(this.held + text, isLast);
    return this.rewrite ? Buffer.from(text, "latin1") : bytes;
  }

  /**
   * Repairs quotes and drops repeated headers. It visits only the records that have a quote or may have a header, and
   * leaves in `held` a last one that may go on in the next piece.
   */
  private mendRecords(text: string, isLast: boolean): string {
    const { laterHeaders } = this.shape;
    const orEnd = (at: number) => (at < 0 ? text.length : at);
    const hasEscapes = text.includes(ESCAPED_QUOTE);
    let [quote, header] = [orEnd(text.indexOf('"')), orEnd(laterHeaders.find(text, 0))];
    let [mended, copiedTo, end] = ["", 0, text.length];
    while (Math.min(quote, header) < text.length) {
      const start = text.lastIndexOf("\n", Math.min(quote, header)) + 1;
      const line = text.slice(start, text.indexOf("\n", start) + 1 || text.length);
      const lineEnd = start + line.length;
      let record = quote < lineEnd ? this.recordAt(this.doubled, text, start, line) : line;
      const mayBeEscaped = hasEscapes && this.mayBeEscaped(record);
      if ((record === undefined || mayBeEscaped) && !isLast && text.length - lineEnd < MAX_QUOTED_SPAN_BYTES) {
        end = start;
        break;
      }
      let replacement: string | undefined;
      if (mayBeEscaped) [record, replacement] = this.escapedRecordAt(text, start, line) ?? [record];
      const next = start + (record ?? line).length;
      if (header < next && !(this.isAtHeader && start === 0))
        replacement = this.withoutHeader(replacement ?? record ?? line, text, start) ?? replacement;
      if (replacement !== undefined) this.mendedRows = true;
      else if (record === undefined) replacement = BROKEN_LINE;
      if (replacement !== undefined) {
        mended += text.slice(copiedTo, start) + replacement;
        copiedTo = next;
        this.changed = true;
      }
      if (quote < next) quote = orEnd(text.indexOf('"', next));
      if (header < next) header = orEnd(laterHeaders.find(text, next));
    }
    if (end > 0) this.isAtHeader = false;
    this.held = text.slice(end);
    return mended + text.slice(copiedTo, end);
  }

  private recordAt(quoting: Quoting, text: string, start: number, line: string): string | undefined {
    const record = quoting.recordAt(text, start);
    if (record === undefined || record.length <= line.length) return record;
    // Two stray quotes can enclose whole rows. A real line break in a field does not bring a row's worth of fields.
    const fields = record.split(this.shape.delimiter).length;
    return record.length - line.length > MAX_QUOTED_SPAN_BYTES || fields >= 2 * this.shape.fields - 1
      ? undefined
      : record;
  }

  /** An ordinary field may end in a backslash, so a record that fits the header as it is stays as it is. */
  private mayBeEscaped(record: string | undefined): boolean {
    if (record === undefined) return true;
    return record.includes(ESCAPED_QUOTE) && this.doubled.fieldsOf(record).length !== this.shape.fields;
  }

  private escapedRecordAt(text: string, start: number, line: string): [record: string, doubled: string] | undefined {
    const record = this.recordAt(this.backslash, text, start, line) ?? "";
    const fields = this.backslash.fieldsOf(record);
    return fields.length === this.shape.fields ? [record, withDoubledQuotes(fields)] : undefined;
  }

  private withoutHeader(record: string, text: string, start: number): string | undefined {
    const { laterHeaders } = this.shape;
    const found = laterHeaders.judge(record);
    if (!found) return undefined;
    if ("row" in found) return this.doubled.recordAt(found.row, 0) ?? BROKEN_LINE;
    if (this.rewrite) throw laterHeaders.refusalOf(found.names, this.lineEnds - countLineEnds(text.slice(start)) + 1);
    // Lines are not counted in this pass, so force a rewrite, which will throw with the line's number.
    this.changed = true;
    return undefined;
  }
}

function firstLineBytes(bytes: Buffer): number {
  const ends = [bytes.indexOf(LF), bytes.indexOf(CR)].filter((at) => at >= 0);
  return Math.min(bytes.length, ...ends);
}

export function lineTooLongError(shownName: string): InputError {
  return new InputError(
    `${shownName} has a line of over 1 MB, so it is not a table of trips: check that it is the right file.`,
  );
}
