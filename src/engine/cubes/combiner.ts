// Adds rows up in memory, and passes on only the sums. They go on to ../tables/sending.ts.

import { CubeCells } from "./cells.ts";
import { KeyColumn, SumColumn, weightsOf } from "./columns.ts";
import type { Coder, Cube, Summand, WeightedRows } from "./cube.ts";
import { rowLane } from "./lanes.ts";
import { COUNT, type Sums } from "./sums.ts";

/** Until this many rows have come, keys go in a hash table. A dense array takes longer to allocate than they to add. */
const FEW_ROWS = 4000;
const MAX_HELD_KEYS = 400_000;
const MAX_SLOTS = 2 ** 24;

interface Limits {
  /** Past this many keys and values in memory, the sums go to `send` without waiting for a `flush`. */
  maxHeldKeys?: number | undefined;
  /** The longest dense array for a cube. Only the pages that keys fall in take up memory. */
  maxSlots?: number;
}

/** Sums can be added in any order, so each task or thread may have a combiner of its own. */
export class Combiner<Input extends WeightedRows> {
  private readonly keyColumns = new Map<Coder<Input>, KeyColumn<Input>>();
  private readonly sumColumns = new Map<Summand<Input>, SumColumn<Input>>();
  private cells: CubeCells<Input>[] | undefined;
  private inputNumber = 0;
  private addedRows = 0;

  constructor(
    private readonly cubes: Cube<Input>[],
    private readonly send: (sums: Sums, cubeIndex: number) => void,
    private readonly limits: Limits = {},
  ) {}

  add(input: Input): void {
    if (input.rows.length === 0) return;
    const addedRows = this.addedRows + input.rows.length;
    if (this.addedRows < FEW_ROWS && addedRows >= FEW_ROWS) this.flush();
    this.addedRows = addedRows;
    this.cells ??= this.cubes.map((cube) => this.cellsFor(cube));
    this.inputNumber++;
    rowLane.set(input.rows);
    let heldKeys = 0;
    for (const cells of this.cells) {
      cells.add(input, this.inputNumber);
      heldKeys += cells.size;
    }
    for (const column of this.keyColumns.values()) heldKeys += column.distinctValues;
    if (heldKeys > (this.limits.maxHeldKeys ?? MAX_HELD_KEYS)) this.flush();
  }

  /** Sends what has been added since the last call, and starts afresh. */
  flush(): void {
    for (const [index, cells] of this.cells?.entries() ?? []) if (cells.size > 0) this.send(cells.toSums(), index);
    [this.cells, this.addedRows] = [undefined, 0];
    this.keyColumns.clear();
  }

  private cellsFor(cube: Cube<Input>): CubeCells<Input> {
    const { keyColumns, sumColumns } = this;
    const by = Object.entries(cube.by).map(([name, coder]) => {
      if (!keyColumns.has(coder)) keyColumns.set(coder, new KeyColumn(name, coder, keyColumns.size));
      return keyColumns.get(coder)!;
    });
    const sums = Object.values({ [COUNT]: weightsOf, ...cube.sums }).map((summand) => {
      if (!sumColumns.has(summand)) sumColumns.set(summand, new SumColumn(summand, sumColumns.size));
      return sumColumns.get(summand)!;
    });
    return new CubeCells(cube, by, sums, this.addedRows < FEW_ROWS ? 0 : (this.limits.maxSlots ?? MAX_SLOTS));
  }
}
