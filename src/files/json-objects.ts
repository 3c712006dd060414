import { isUtf8 } from "node:buffer";
import { countLineEnds, decodeNarrow } from "./text.ts";

const MAX_OBJECT_BYTES = 2 ** 20;
const PIECE_BYTES = 2 ** 15;
const [QUOTE, OPEN_BRACKET, BACKSLASH, OPEN_BRACE, CLOSE_BRACE] = [34, 91, 92, 123, 125];
/** A byte-order mark stands at the start of each of several files that were joined. */
const BETWEEN_VALUES = /(?:[ \t\r\n,]+|\xef\xbb\xbf)*/y;
/** Python writes NaN and Infinity, which JSON lacks. A double would round an integer of 16 digits, such as an id. */
const AWKWARD_NUMBER = String.raw`-?(?:NaN|Infinity|\d{16,}(?![\d.eE]))`;
const HAS_AWKWARD_NUMBER = new RegExp(String.raw`[:,[]\s*${AWKWARD_NUMBER}`);
const STRING_OR_AWKWARD_NUMBER = new RegExp(String.raw`"[^"\\]*(?:\\.[^"\\]*)*"|(?<![\w.-])${AWKWARD_NUMBER}`, "g");
const DATA_OBJECT = /(?<=[{,]\s*"data"\s*:\s*)\{/y;
const FILLED_TRIP_LIST = /(?<=[{,]\s*"trips"\s*:\s*)\[\s*[^\s\]]/y;

export type JsonObject = Record<string, unknown>;

/** Its message is worded to follow a file's name, as in "is cut off in line 7". */
export class JsonFault extends Error {}

/**
 * Reads objects that follow one another or stand in lists, however they are spread over lines, and holds only one chunk's
 * worth. A `null` in an object's place counts as an empty one.
 */
export class JsonObjects {
  sawCodePage = false;
  private linesBefore = 0;
  private openLists = 0;
  /** What has yet to be read, with one character for each byte. */
  private text = "";
  /** The beginning of the object whose list is being read, on one line, and how many lists are open around it. */
  private holder: { beginning: string; openLists: number } | undefined;

  /** With `readsTripLists`, an object with a list at `trips` or `data.trips` stands for that list, which may have any size. */
  constructor(private readonly readsTripLists = false) {}

  /** Gives the objects of one chunk after another. Read each iterable to its end before asking for the next. */
  async *read(chunks: AsyncIterable<Buffer>): AsyncGenerator<Iterable<JsonObject>> {
    for await (const chunk of chunks) {
      this.text += chunk.toString("latin1");
      yield this.wholeObjects();
    }
    this.assertEnded();
  }

  readAll(bytes: Buffer): JsonObject[] {
    const objects: JsonObject[] = [];
    // In pieces, since the end of each list of trips copies all the text that has yet to be read.
    for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
      this.text += bytes.toString("latin1", start, start + PIECE_BYTES);
      for (const object of this.wholeObjects()) objects.push(object);
    }
    this.assertEnded();
    return objects;
  }

  private assertEnded(): void {
    if (this.text !== "") throw this.fault("is cut off or damaged", 0);
    if (this.openLists > 0) throw this.fault("is cut off before the end of its list", 0);
  }

  private *wholeObjects(): Generator<JsonObject> {
    let { text } = this;
    let start = skipBetweenValues(text, 0);
    for (let end: number; start < text.length; start = skipBetweenValues(text, end)) {
      end = start + 1;
      if (text[start] === "]" && this.holder?.openLists === this.openLists - 1) {
        // The rest of the holder is read as an object whose list is empty.
        this.linesBefore += countLineEnds(text.slice(0, start));
        text = this.text = this.holder.beginning + text.slice(start);
        [this.holder, end] = [undefined, 0];
        this.openLists--;
      } else if (text[start] === "{") {
        end = endOfObject(text, start, this.readsTripLists && !this.holder);
        if ((end || text.length) - start > MAX_OBJECT_BYTES)
          throw this.fault("has an object of over 1 MB, or one that is never closed,", start);
        if (end === 0) break;
        if (text[end - 1] === "[") {
          this.holder = { beginning: text.slice(start, end).replace(/[\r\n]/g, " "), openLists: this.openLists++ };
          continue;
        }
        const object = this.parse(text.slice(start, end), start);
        const list = this.readsTripLists && (object.trips ?? Object(object.data).trips);
        if (Array.isArray(list)) yield* list.map(Object);
        else yield object;
      } else if (text[start] === "[") this.openLists++;
      else if (text[start] === "]" && this.openLists > 0) this.openLists--;
      else if (text.startsWith("null", start)) {
        end = start + "null".length;
        yield {};
      }
      // The chunk may end within a `null` or a byte-order mark.
      else if (text.length - start < "null".length) break;
      else throw this.fault("has something other than a JSON object", start);
    }
    this.linesBefore += countLineEnds(text.slice(0, start));
    this.text = text.slice(start);
  }

  private parse(written: string, start: number): JsonObject {
    let json = written;
    if (/[\x80-\xff]/.test(json)) {
      const bytes = Buffer.from(json, "latin1");
      this.sawCodePage ||= !isUtf8(bytes);
      json = decodeNarrow(bytes);
    }
    if (HAS_AWKWARD_NUMBER.test(json))
      json = json.replace(STRING_OR_AWKWARD_NUMBER, (token) => (token.startsWith('"') ? token : `"${token}"`));
    try {
      return JSON.parse(json);
    } catch {
      throw this.fault("has damaged JSON in the object that begins", start);
    }
  }

  private fault(what: string, at: number): JsonFault {
    return new JsonFault(`${what} in line ${this.linesBefore + countLineEnds(this.text.slice(0, at)) + 1}`);
  }
}

function skipBetweenValues(text: string, start: number): number {
  BETWEEN_VALUES.lastIndex = start;
  BETWEEN_VALUES.test(text);
  return BETWEEN_VALUES.lastIndex;
}

function matchesAt(pattern: RegExp, text: string, at: number): boolean {
  pattern.lastIndex = at;
  return pattern.test(text);
}

/**
 * The offset just past the object that begins at `start`, or 0 if the text ends first. With `stopsAtTrips`, it is the
 * offset just past the `[` of `trips` or `data.trips`, where that list is not empty.
 */
function endOfObject(text: string, start: number, stopsAtTrips: boolean): number {
  let depth = 0;
  let isInData = false;
  let isInString = false;
  for (let at = start; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) isInString = !isInString;
    else if (isInString) at += code === BACKSLASH ? 1 : 0;
    else if (code === OPEN_BRACE) {
      if (++depth === 2 && stopsAtTrips) isInData = matchesAt(DATA_OBJECT, text, at);
    } else if (code === CLOSE_BRACE && --depth === 0) return at + 1;
    else if (code === OPEN_BRACKET && stopsAtTrips && (depth === 1 || (depth === 2 && isInData))) {
      if (matchesAt(FILLED_TRIP_LIST, text, at)) return at + 1;
    }
  }
  return 0;
}
