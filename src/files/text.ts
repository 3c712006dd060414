import { isAscii, isUtf8 } from "node:buffer";
import { bytesOf } from "../basics/bytes-of.ts";
import { lazyPackage } from "../basics/lazy-package.ts";

const iconv = lazyPackage<typeof import("iconv-lite")>("iconv-lite");

export const LINE_END = /\r\n|\n|\r/;

/** UTF-16 or UTF-32, told by the byte-order mark or by where the zero bytes stand. Undefined for other text. */
function wideEncodingOf(head: Uint8Array): string | undefined {
  const [a, b, c, d] = head;
  if (a === 0xff && b === 0xfe) return c === 0 && d === 0 ? "utf-32le" : "utf-16le";
  if (a === 0xfe && b === 0xff) return "utf-16be";
  if (a && c && b === 0 && d === 0) return "utf-16le";
  if (b && d && a === 0 && c === 0) return "utf-16be";
  return undefined;
}

/** The name by which iconv-lite knows a WHATWG label or a code page. Undefined where it has none. */
export function encodingLabelled(label: string): string | undefined {
  let name = label.toLowerCase();
  try {
    name = new TextDecoder(label).encoding;
  } catch {
    // WHATWG lacks the code pages of DOS.
  }
  return name === "utf-8" || (!/base64|hex/.test(name) && iconv().encodingExists(name)) ? name : undefined;
}

/**
 * What text must be converted from, or undefined for UTF-8. Publishers move to UTF-8 over the years, so `declared` does
 * not apply to a file that begins with letters in that.
 */
export function encodingOf(head: Buffer, declared?: string): string | undefined {
  const lines = head.subarray(0, head.lastIndexOf("\n") + 1);
  const isDeclared = declared && declared !== "utf-8" && (isAscii(lines) || !isUtf8(lines));
  return wideEncodingOf(head) ?? (isDeclared ? declared : undefined);
}

/** Reads UTF-8, and Windows-1252 in the lines that are not UTF-8: a file edited in two programs holds both. */
export function decodeNarrow(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString("utf8");
  return bytes.toString("latin1").replace(/[\x80-\xff][^\r\n]*/g, (rest) => {
    const restBytes = Buffer.from(rest, "latin1");
    return isUtf8(restBytes) ? restBytes.toString("utf8") : iconv().decode(restBytes, "windows-1252");
  });
}

/** The text of a whole file, however it was saved. */
export function decodeText(bytes: Uint8Array, encoding = wideEncodingOf(bytes)): string {
  return (encoding ? iconv().decode(bytesOf(bytes), encoding) : decodeNarrow(bytesOf(bytes))).replace(/^\uFEFF/, "");
}

/** Converts text to UTF-8. Without `encoding`, the chunks pass unchanged. */
export async function* utf8Chunks(chunks: AsyncIterable<Buffer>, encoding?: string): AsyncGenerator<Buffer> {
  const decoder = encoding && iconv().getDecoder(encoding);
  for await (const chunk of chunks) yield decoder ? Buffer.from(decoder.write(chunk)) : chunk;
}

export function countLineEnds(text: string): number {
  let count = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
  return count;
}

export const codePageWarning = (shownName: string) =>
  `${shownName} is not all UTF-8, so its other letters are read as Windows-1252.`;
