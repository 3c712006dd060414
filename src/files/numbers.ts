const MAX_NUMBER_CHARACTERS = 64;
const MISSING_MARKS = /^(|-+|\.|\?|#?n\/?a|<na>|-?nan|nat|\(?null\)?|none|nil|\\n)$/i;
const UNITS = /us\$|[$€£¥]|usd|dollars?|miles?|mi\.?/gi;
/** How a spreadsheet's accounting format shows zero. */
const ACCOUNTING_ZERO = /^\s*([$€£]\s*-|-\s*[$€£])\s*$/;
const PLAIN_DECIMAL = /^(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?$/i;
const SIGNED_DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
/** Dropping units or normalizing would join these digits: "12€50" is not 1250, nor "10²" 102. */
const FALSE_DIGITS = new RegExp(`\\d[.,\\s]?(?:${UNITS.source})+[.,\\s]?\\d|\\p{No}`, "iu");
/** "1,234" and "1.234": a thousand or a fraction, depending on the file. */
const AMBIGUOUS = /^[1-9]\d{0,2}[.,]\d{3}$/;

/** Whether a cell is one of the ways in which programs write "no value". */
export function isMissingMark(text: string): boolean {
  return MISSING_MARKS.test(text.trim());
}

/** Splits off the sign in any of its spellings, and drops currency signs, units and spaces between thousands. */
function signAndDigits(text: string): [sign: string, digits: string] {
  const bare = text
    .normalize("NFKC")
    .replace(UNITS, "")
    .replace(/[−–]/g, "-")
    .trim()
    .replace(/^'(.*)'$/, "$1")
    .replace(/(?<=\d)[ '’](?=\d{3}(?!\d))/g, "");
  const negative = /^-(.*)$|^\((.*)\)$|^(.*)-$/.exec(bare);
  if (!negative) return ["", bare.replace(/^\+/, "")];
  return ["-", (negative[1] ?? negative[2] ?? negative[3] ?? "").trim()];
}

/** The decimal mark that a number shows by itself: "1,5" shows a comma, and "1,234" shows none. */
function decimalMarkOf(digits: string): "." | "," | undefined {
  if (AMBIGUOUS.test(digits)) return undefined;
  if (/^\d{1,3}(,\d{3}){2,}$/.test(digits)) return ".";
  if (/^\d{1,3}(\.\d{3}){2,}$/.test(digits)) return ",";
  const last = /[.,](?=[^.,]*$)/.exec(digits)?.[0];
  return last === "." || last === "," ? last : undefined;
}

/** The number in a cell, spelled as JavaScript would: "($1,234.50)" gives "-1234.50". */
function plainSpelling(text: string, decimalComma: boolean): string | undefined {
  if (text.length > MAX_NUMBER_CHARACTERS || FALSE_DIGITS.test(text)) return undefined;
  if (ACCOUNTING_ZERO.test(text)) return "0";
  const [sign, digits] = signAndDigits(text);
  const comma = (decimalMarkOf(digits) ?? (decimalComma ? "," : ".")) === ",";
  const plain = comma
    ? digits.replace(/(?<=\d)\.(?=\d{3}(?!\d))/g, "").replace(/^([^.,]*),/, "$1.")
    : digits.replace(/(?<=\d),(?=\d{3}(?!\d))/g, "");
  return PLAIN_DECIMAL.test(plain) && Number.isFinite(Number(plain)) ? sign + plain : undefined;
}

/** A finite number as a data format writes it, or NaN. `Number` alone would also take "", "0x10" and "Infinity". */
export function parseDecimal(text: string): number {
  const number = SIGNED_DECIMAL.test(text) ? Number(text) : Number.NaN;
  return Number.isFinite(number) ? number : Number.NaN;
}

/** The number in a cell as people write it, or NaN. `decimalComma` settles only "1,234" and "1.234". */
export function parseNumber(text: string, decimalComma: boolean): number {
  return Number(plainSpelling(text, decimalComma));
}

/**
 * Like `parseNumber`, but cut after three decimals. As a double, 1.0149999999999999 would equal 1.015, and round up to
 * hundredths.
 */
export function parseAmount(text: string, decimalComma: boolean): number {
  return Number(plainSpelling(text, decimalComma)?.replace(/(\.\d{3})\d+$/, "$1"));
}

/** A longitude or latitude, or NaN. It has no thousands, so its one mark is the decimal mark in any file. */
export function parseDegrees(text: string): number {
  const degrees = parseNumber(text.replace(/°\s*$/, ""), text.includes(","));
  return Math.abs(degrees) <= 180 ? degrees : Number.NaN;
}

/** Whether most of the cells that show a decimal mark show a comma. Undefined where they do not tell. */
export function usesDecimalComma(cells: Iterable<string>): boolean | undefined {
  let commaLead = 0;
  for (const cell of cells) {
    if (plainSpelling(cell, false) === undefined) continue;
    const mark = decimalMarkOf(signAndDigits(cell)[1]);
    if (mark) commaLead += mark === "," ? 1 : -1;
  }
  return commaLead === 0 ? undefined : commaLead > 0;
}
