import type { IdleBy } from "../../src/cities/city.ts";
import { withRoom } from "../../src/engine/cubes/keys.ts";
import { compacted } from "../../src/engine/runtime/topic.ts";
import type { TripBlock } from "../../src/trips/block.ts";
import { type IdField, MAX_DISTINCT_IDS } from "../../src/trips/ids.ts";
import type { LocatedBlock } from "../../src/trips/located-block.ts";

export interface LiveId {
  field: IdField;
  id: string;
}

/** The ids that a partition has had. */
export interface SeenIds {
  known: LiveId[];
  add(id: LiveId): void;
}

export const liveIds = compacted<LiveId>("live-ids", "LiveId", { partitioned: true });

/**
 * Holds one partition of `trips` to the limits on ids. An accepted trip's ids stay in the results for good, so a
 * producer that made one up for every trip would fill the memory. A vendor or a base past its limit is taken out of the
 * trip. Gives a function from a cleaned block to the rows whose driver is past its limit, each with the cause.
 */
export function idGuard(seenIds: SeenIds, idleBy: IdleBy, warn: (message: string) => void) {
  const admitDriver = admitter(idleBy, seenIds);
  const others = (["vendor", "base"] as const).map((field) => ({ field, admit: admitter(field, seenIds) }));
  const limitOf = (field: IdField) => `${MAX_DISTINCT_IDS[field]} other ${field} ids, which is the limit`;

  return ({ block, rows }: LocatedBlock): Map<number, string> => {
    const refused = new Map(admitDriver(block, rows).map((row) => [row, `its partition has ${limitOf(idleBy)}`]));
    const taken = refused.size > 0 ? rows.filter((row) => !refused.has(row)) : rows;
    for (const { field, admit } of others) {
      const pastLimit = admit(block, taken);
      for (const row of pastLimit) block.columns[field][row] = Number.NaN;
      if (pastLimit.length > 0)
        warn(`Trips with a new ${field} are counted with none, since their partition has ${limitOf(field)}.`);
    }
    return refused;
  };
}

/** Gives a function that notes the new ids of some rows while there is room, and gives the rows that found none. */
function admitter(field: IdField, seenIds: SeenIds): (block: TripBlock, rows: Uint16Array) => number[] {
  const known = new Set(seenIds.known.filter((one) => one.field === field).map(({ id }) => id));
  // Blocks share a growing list of texts, so an id is looked up once for each list, and not for each trip.
  let [texts, isKnownCode] = [[] as readonly string[], new Int32Array(0)];
  return (block, rows) => {
    if (block.texts[field] !== texts) [texts, isKnownCode] = [block.texts[field], new Int32Array(0)];
    isKnownCode = withRoom(isKnownCode, texts.length);
    const [codes, pastLimit] = [block.columns[field], [] as number[]];
    for (let index = 0; index < rows.length; index++) {
      const code = codes[rows[index]!]!;
      if (!(code >= 0) || isKnownCode[code] === 1) continue;
      const id = texts[code]!;
      if (!known.has(id) && known.size < MAX_DISTINCT_IDS[field]) {
        known.add(id);
        seenIds.add({ field, id });
      }
      if (known.has(id)) isKnownCode[code] = 1;
      else pastLimit.push(rows[index]!);
    }
    return pastLimit;
  };
}
