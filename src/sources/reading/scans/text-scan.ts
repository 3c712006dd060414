import { parseDecimal } from "../../../files/numbers.ts";
import type { DelimitedText, Relation } from "../relation.ts";
import { LineSplitter } from "./line-splitter.ts";
import {
  type Cells,
  constantCells,
  hasDigit,
  hashCells,
  MAX_DECIMALS,
  readDecimals,
  readTimes,
  textAt,
} from "./plain-cells.ts";
import {
  CHUNK_ROWS,
  type ColumnReader,
  DIGITS_BELOW_A_HALF,
  type NumberKind,
  type OddRows,
  type Scan,
  type TextReader,
} from "./scan.ts";

/** Reads CSV without DuckDB, whose reader takes at least 1.5 times the CPU time. `bench/csv-scanner.ts` compares the two. */
export class TextScan implements Scan {
  private readonly splitter: LineSplitter;
  private rows = 0;

  /** `bytes` is the size of all `pieces`, where that is known. */
  constructor(
    private readonly relation: Relation,
    private readonly text: DelimitedText,
    private readonly pieces: () => AsyncIterable<Buffer> | Iterable<Buffer>,
    bytes: number | undefined,
  ) {
    this.splitter = new LineSplitter(text, bytes);
  }

  numbers(column: number, kind: NumberKind): (out: Float64Array) => number[] {
    const cells = this.cellsOf(column);
    const { decimalComma } = this.relation;
    const mark = (decimalComma ? "," : ".").charCodeAt(0);
    const maxDecimals = kind === "hundredths" ? DIGITS_BELOW_A_HALF.length - 1 : MAX_DECIMALS;
    return (out) =>
      readDecimals(cells, mark, maxDecimals, out).filter((row) => {
        out[row] = longDecimalOf(textAt(cells, row).trim(), kind, decimalComma);
        return Number.isNaN(out[row]);
      });
  }

  times(column: number): ColumnReader {
    const cells = this.cellsOf(column);
    return (out) => readTimes(cells, out);
  }

  texts(column: number): TextReader {
    const cells = this.cellsOf(column);
    return () => (row) => textAt(cells, row);
  }

  keys(column: number): { words(): Int32Array; texts: TextReader } {
    const cells = this.cellsOf(column);
    const hashes = new Int32Array(2 * CHUNK_ROWS);
    const words = () => {
      hashCells(cells, hashes.subarray(0, 2 * this.rows));
      return hashes;
    };
    return { words, texts: this.texts(column) };
  }

  firstFilled(columns: number[]): ColumnReader {
    const all = columns.map((column) => this.cellsOf(column));
    return (out) => {
      for (let row = 0; row < out.length; row++) {
        let index = 0;
        while (index < all.length && !hasDigit(all[index]!, row)) index++;
        out[row] = index;
      }
    };
  }

  oddRows(): OddRows {
    return this.splitter.oddRows;
  }

  async *chunks(enoughRows = Number.POSITIVE_INFINITY): AsyncGenerator<number> {
    let given = 0;
    for await (const _ of this.feedSplitter()) {
      for (this.rows = this.splitter.split(); this.rows > 0; this.rows = this.splitter.split()) {
        yield this.rows;
        given += this.rows;
        if (given >= enoughRows) return;
      }
    }
    if (!this.splitter.isEmpty) throw new Error("its last quote is never closed");
  }

  /** Pauses each time that the splitter has new bytes. */
  private async *feedSplitter(): AsyncGenerator<void> {
    for await (const piece of this.pieces()) yield this.splitter.add(piece);
    yield this.splitter.finish();
  }

  private cellsOf(column: number): Cells {
    const { fields } = this.text;
    return column < fields ? this.splitter.cellsOf(column) : constantCells(this.relation.constants![column - fields]!);
  }
}

/** A number as programs write it, with many digits or an exponent, or else NaN. */
function longDecimalOf(text: string, kind: NumberKind, decimalComma: boolean): number {
  if (kind === "hundredths" && text.includes(DIGITS_BELOW_A_HALF)) return Number.NaN;
  if (!decimalComma) return parseDecimal(text);
  // Here a point may stand between thousands, which degrees never have.
  return kind !== "degrees" && text.includes(".") ? Number.NaN : parseDecimal(text.replace(",", "."));
}
