import { type City, perCity } from "../cities/city.ts";
import { type Column, IMPOSSIBLE } from "./block.ts";

/** New York's data dictionaries give this code as "Null/unknown". */
export const UNKNOWN_RATE_CODE = 99;

/** Currencies in which no ride costs thousands. The dinars and the rial are written with three decimals. */
const LARGE_UNIT_CURRENCIES = [
  "USD",
  "EUR",
  "GBP",
  "CHF",
  "CAD",
  "AUD",
  "NZD",
  "SGD",
  "BHD",
  "JOD",
  "KWD",
  "LYD",
  "OMR",
  "TND",
];

/** Whether a ride may cost thousands in the city's currency. If so, no amount counts as impossibly large. */
export const hasSmallUnit = ({ currency }: City) => !LARGE_UNIT_CURRENCIES.includes(currency);

export const maxCentsOf = (city: City) => (hasSmallUnit(city) ? IMPOSSIBLE - 1 : 500_000);

export interface Range {
  /** Its name in the summary. */
  field: string;
  column: Column;
  min: number;
  max: number;
}

/** The values that a real trip can have. One outside its range counts as impossible, and is read as missing. */
export const rangesOf = perCity((city): Range[] => {
  const zones = { min: Math.min(1, city.missingZone), max: Math.max(city.outsideZone, city.zones.at(-1)!.id) };
  const cents = { min: -maxCentsOf(city), max: maxCentsOf(city) };
  return [
    { field: "pickupZone", column: "pickupZone", ...zones },
    { field: "dropoffZone", column: "dropoffZone", ...zones },
    { field: "passengers", column: "passengers", min: 0, max: 9 },
    { field: "miles", column: "centimiles", min: 0, max: 50_000 },
    { field: "rateCode", column: "rateCode", min: 0, max: 999 },
    { field: "fare", column: "fareCents", ...cents },
    { field: "tip", column: "tipCents", ...cents },
    { field: "total", column: "totalCents", ...cents },
  ];
});
