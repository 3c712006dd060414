// A few packed kilobytes can stand for gigabytes of objects, or for hours of geometry, so a file of outlines is
// measured before it is parsed. New York's zones are 4 MB of text with about 100,000 points, far below each limit.

import { InputError } from "../../messages/errors.ts";

export const MAX_FILE_BYTES = 32 * 2 ** 20;

const LIMITS = {
  bytes: MAX_FILE_BYTES,
  "commas, brackets and other separators": 2_000_000,
  tags: 200_000,
  lines: 10_000,
  shapes: 10_000,
  rings: 10_000,
  columns: 255,
  "pairs of points to compare in search of holes": 10_000_000_000,
};

export function assertWithinLimit(amount: number, unit: keyof typeof LIMITS, path: string): void {
  if (amount <= LIMITS[unit]) return;
  const limit = unit === "bytes" ? `${LIMITS.bytes / 2 ** 20} MB` : `${LIMITS[unit].toLocaleString("en-US")} ${unit}`;
  throw new InputError(`${path} holds over ${limit}: check that it is the right file, or simplify its outlines.`);
}
