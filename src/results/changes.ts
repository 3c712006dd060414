// What rose and what fell between two sets of months. The dashboard uses this too, so it imports nothing.

export interface PerDay {
  beforePerDay: number;
  afterPerDay: number;
}

/** Rounded, since a zone's trips a day are a sum of fractions, whose error must not look like a change. */
export const changeOf = ({ beforePerDay, afterPerDay }: PerDay) => Number((afterPerDay - beforePerDay).toFixed(9)) || 0;

/** `rows` go from the greatest rise to the greatest fall. Each list begins with its greatest change. */
export function moversOf<Row extends PerDay>(rows: Row[]): { rose: Row[]; fell: Row[] } {
  return { rose: rows.filter((row) => changeOf(row) > 0), fell: rows.filter((row) => changeOf(row) < 0).reverse() };
}
