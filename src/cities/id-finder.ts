// Trip files spell the ids of zones and stations a little differently from the map or the table that defines them.

/** A whole number, perhaps padded with zeros or saved as a decimal. */
export const WHOLE_NUMBER = /^\d+([.,]0+)?$/;
const WITH_THOUSANDS = /^[1-9]\d{0,2}([,.'’\s]\d{3})+([.,]0{1,2})?$/;
const AMBIGUOUS = -1;

const withoutThousands = (id: string) => (WITH_THOUSANDS.test(id) ? id.replace(/\D(?=\d{3})/g, "") : id);

/** A spreadsheet rounds a longer number in this form, so that one could be taken for another id. */
function withoutExponent(id: string): string {
  const number = /^\d([.,]\d+)?E\+\d+$/i.test(id) ? Number(id.replace(",", ".")) : Number.NaN;
  return Number.isInteger(number) && number < 1e6 ? String(number) : id;
}

const withoutZeros = (id: string) =>
  id.replace(/^0*(\d+)(?:[.,](\d*?)0*)?$/, (_, whole, decimals) => (decimals ? `${whole}.${decimals}` : whole));

/** A dash or a space between digits stays, since 1-23 is not 12-3. */
const withoutCaseAndGaps = (id: string) =>
  id
    .normalize("NFKC")
    .toLowerCase()
    .replaceAll("’", "'")
    .replace(/^'(.*)'$/, "$1")
    .replace(/[\s\p{Pd}_−]+/gu, "-")
    .replace(/(?<=\D)-|-(?!\d)/g, "");

/** The strictest first, since "07" and "7" may both be ids. */
const SPELLINGS: ((id: string) => string)[] = [
  String,
  (id) => withoutZeros(withoutThousands(withoutExponent(id))),
  withoutZeros,
  (id) => withoutZeros(withoutCaseAndGaps(id)),
];

/** Gives a function from a cell to its index in `ids`. A spelling that fits two ids finds neither. */
export function idFinder(ids: readonly string[]): (cell: string) => number | undefined {
  const tables = SPELLINGS.map((spell) => {
    const indexes = new Map<string, number>();
    for (const [index, id] of ids.map(spell).entries()) indexes.set(id, indexes.has(id) ? AMBIGUOUS : index);
    return { spell, indexes };
  });
  return (cell) => {
    for (const { spell, indexes } of tables) {
      const index = indexes.get(spell(cell));
      if (index !== undefined) return index === AMBIGUOUS ? undefined : index;
    }
    return undefined;
  };
}
