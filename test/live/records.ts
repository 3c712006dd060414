import { DEFAULT_CITY } from "../../src/cities/built-in.ts";
import { NEVER } from "../../src/engine/runtime/reading.ts";
import { silentReporter } from "../../src/messages/reporter.ts";
import { ObjectReader } from "../../src/sources/live/object-reader.ts";
import { changesIn } from "../../src/sources/live/records.ts";
import { TypedValues } from "../../src/sources/live/typed-values.ts";

const bytesOf = (part) =>
  part === null || Buffer.isBuffer(part) ? part : Buffer.from(typeof part === "string" ? part : JSON.stringify(part));

/** A text or a buffer is sent as it is, and any other value as JSON. */
export const recordOf = (value, key = null) => ({ value: bytesOf(value), rawKey: bytesOf(key) });

/** Gives a function from a topic's next records to the changes of each. */
export function topicReader({ city = DEFAULT_CITY, flags = {}, wire = undefined } = {}) {
  const reader = new ObjectReader(city, flags, "The topic", silentReporter);
  const tools = { city, reader, values: new TypedValues(city), wire, signal: NEVER };
  return async (...records) => {
    const numbered = records.map((record, offset) => ({ ...record, offset }));
    const [changes, offsets] = await changesIn(numbered, tools);
    return records.map((_, offset) => changes.filter((_, at) => offsets[at] === offset));
  };
}
