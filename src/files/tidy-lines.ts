import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { InputError } from "../errors.ts";
import { decodeNarrow, type WideEncoding } from "./text.ts";

export const MAX_LINE_BYTES = 2 ** 20;
/** How far a quoted field may run on past the end of its line. */
const MAX_QUOTED_SPAN = 2 ** 16;
/** Takes the place of a line whose quotes are broken: one field, so the row counts as unreadable. */
const BROKEN_LINE = "broken quotes\n";
const [LF, CR, QUOTE] = [10, 13, 34];

export interface TextShape {
  wide: WideEncoding | undefined;
  delimiter: string;
  fields: number;
  linesToDrop: number;
}

/**
 * Makes delimited text fit for DuckDB: UTF-8, one kind of line end, nothing above the header, and no stray quote,
 * which would swallow the rows after it. Most files need none of this, and `changed` then stays false.
 */
export class LineTidier {
  changed: boolean;
  sawCodePage = false;
  sawLineBreakInField = false;
  private usesCrLf: boolean | undefined;
  private linesToDrop: number;
  /** Lines that wait for the next piece, because a quoted field may go on in it. */
  private held = "";
  private readonly record: RegExp;

  constructor(
    private readonly shape: TextShape,
    private readonly shownName: string,
  ) {
    this.changed = shape.wide !== undefined || shape.linesToDrop > 0;
    this.linesToDrop = shape.linesToDrop;
    const delimiter = `[${shape.delimiter}]`;
    const field = `(?: ?"[^"]*(?:""[^"]*)*" *|(?! ?")[^${shape.delimiter}\\n]*)`;
    this.record = new RegExp(`(?:\\xef\\xbb\\xbf)?${field}(?:${delimiter}${field})*\\r?(?:\\n|$)`, "y");
  }

  /** With `rewrite`, all line ends become \n. Without it, the caller must stop as soon as `changed` is set. */
  async *tidy(chunks: AsyncIterable<Buffer>, rewrite: boolean): AsyncGenerator<Buffer> {
    const decoder = this.shape.wide && iconv.getDecoder(this.shape.wide);
    let rest: Buffer = Buffer.alloc(0);
    for await (const chunk of chunks) {
      const bytes = Buffer.concat([rest, decoder ? Buffer.from(decoder.write(chunk)) : chunk]);
      const end = bytes.lastIndexOf(LF) + 1 || bytes.lastIndexOf(CR, -2) + 1;
      if (firstLineBytes(bytes) > MAX_LINE_BYTES) throw lineTooLongError(this.shownName);
      rest = bytes.subarray(end);
      if (end > 0) yield this.tidyPiece(bytes.subarray(0, end), rewrite, false);
    }
    yield this.tidyPiece(rest, rewrite, true);
  }

  private tidyPiece(piece: Buffer, rewrite: boolean, isLast: boolean): Buffer {
    let bytes = piece;
    if (!isUtf8(bytes)) {
      bytes = Buffer.from(decodeNarrow(bytes));
      this.changed = true;
      this.sawCodePage = true;
    }
    const hasCr = bytes.includes(CR);
    this.usesCrLf ??= hasCr;
    if (!hasCr && !this.usesCrLf && !this.held && this.linesToDrop === 0 && !bytes.includes(QUOTE)) return bytes;

    // Latin-1 keeps one character for each byte, and is the fastest way between bytes and a string.
    let text = bytes.toString("latin1");
    if (rewrite) text = text.replace(/\r\n?/g, "\n");
    else if (this.usesCrLf ? /\r(?!\n)|(?<!\r)\n/.test(text) : hasCr) this.changed = true;
    for (; this.linesToDrop > 0 && text !== ""; this.linesToDrop--)
      text = text.slice(text.indexOf("\n") + 1 || text.length);
    text = this.mendQuotes(this.held + text, isLast);
    return rewrite ? Buffer.from(text, "latin1") : bytes;
  }

  private mendQuotes(text: string, isLast: boolean): string {
    let mended = "";
    let copiedTo = 0;
    let end = text.length;
    for (let quote = text.indexOf('"'); quote >= 0; ) {
      const start = text.lastIndexOf("\n", quote) + 1;
      const lineEnd = text.indexOf("\n", quote) + 1 || text.length;
      let next = this.endOfRecord(text, start, lineEnd);
      if (next === undefined && !isLast && text.length - lineEnd < MAX_QUOTED_SPAN) {
        end = start;
        break;
      }
      if (next === undefined) {
        mended += text.slice(copiedTo, start) + BROKEN_LINE;
        copiedTo = next = lineEnd;
        this.changed = true;
      }
      quote = text.indexOf('"', next);
    }
    this.held = text.slice(end);
    return mended + text.slice(copiedTo, end);
  }

  private endOfRecord(text: string, start: number, lineEnd: number): number | undefined {
    this.record.lastIndex = start;
    if (!this.record.test(text)) return undefined;
    const end = this.record.lastIndex;
    if (end <= lineEnd) return end;
    // Two stray quotes can enclose whole rows. A real line break in a field does not bring a row's worth of fields.
    const fields = text.slice(start, end).split(this.shape.delimiter).length;
    if (end - lineEnd > MAX_QUOTED_SPAN || fields >= 2 * this.shape.fields - 1) return undefined;
    this.sawLineBreakInField = true;
    return end;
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
