import fc from "fast-check";

/** Seeded and quick. To explore, run with `FUZZ_SEED=7 FUZZ_SCALE=50`. */
export function runs(count) {
  return { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns: count * Number(process.env.FUZZ_SCALE ?? 1) };
}

/** A few edits, each of which takes out up to `mostRemoved` items at some place and puts one piece in. */
export function editsOf(piece, mostRemoved = 2) {
  const place = fc.noBias(fc.nat(2 ** 20));
  return fc.array(fc.tuple(place, fc.nat(mostRemoved), piece), { minLength: 1, maxLength: 3 });
}

export function editedText(text, edits) {
  return edits.reduce((before, [place, removed, piece]) => {
    const at = place % (before.length + 1);
    return before.slice(0, at) + piece + before.slice(at + removed);
  }, text);
}

const byte = fc
  .oneof(fc.constantFrom(0, 1, 2, 0x7f, 0x80, 0xfe, 0xff), fc.nat(255))
  .map((code) => String.fromCharCode(code));
/** Varints near 2^31, 2^53 and 2^63, of either sign. */
const hugeVarint = fc
  .tuple(
    fc.constantFrom("\xfc", "\xfd", "\xfe", "\xff"),
    fc.constantFrom(3, 6, 8),
    fc.constantFrom("\x01", "\x0f", "\x1f"),
  )
  .map(([first, length, last]) => first + "\xff".repeat(length) + last);

export const byteEdits = fc.oneof(
  editsOf(byte).map((edits) => edits.map(([place, , piece]) => [place, 1, piece])),
  editsOf(fc.oneof(byte, hugeVarint, fc.constant(""))),
);

/** The first `keptBytes` stay as they are. */
export function editedBytes(bytes, edits, keptBytes = 0) {
  const rest = Buffer.from(editedText(bytes.toString("latin1", keptBytes), edits), "latin1");
  return Buffer.concat([bytes.subarray(0, keptBytes), rest]);
}

/** Gives undefined where `read` throws an error of the expected type, and lets any other through. */
export async function unlessRefused(ErrorType, read) {
  try {
    return await read();
  } catch (error) {
    if (error instanceof ErrorType) return undefined;
    throw error;
  }
}
