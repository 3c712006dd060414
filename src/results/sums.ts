export function sumOf<Item>(items: readonly Item[], amountOf: (item: Item) => number): number {
  return items.reduce((sum, item) => sum + amountOf(item), 0);
}

export const tripsOf = (rows: readonly { trips: number }[]) => sumOf(rows, ({ trips }) => trips);

/** Adds up the amounts that have the same key. */
export function totalsByKey<Key>(amounts: (readonly [key: Key, amount: number])[]): Map<Key, number> {
  const totals = new Map<Key, number>();
  for (const [key, amount] of amounts) totals.set(key, (totals.get(key) ?? 0) + amount);
  return totals;
}
