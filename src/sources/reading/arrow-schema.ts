// Parquet has no time zones and no durations, so pandas and Polars keep those in an Arrow schema among its metadata.
// That is a FlatBuffer. The numbers here are from Arrow's Message.fbs and Schema.fbs.

const SLOTS = { schema: 2, fields: 1, name: 0, typeCode: 2, type: 3, children: 5, unit: 0, timeZone: 1 };
const [TIMESTAMP, STRUCT, DURATION] = [10, 13, 18];
const SECONDS_PER_UNIT = [1, 1e-3, 1e-6, 1e-9];
const DEFAULT_UNIT = 1;
/** Offsets can lead to one field again and again. */
const MAX_FIELDS = 10_000;

export interface ArrowField {
  timeZone?: string | undefined;
  secondsPerUnit?: number | undefined;
}

/** By name, with a point between a struct's and its child's. A damaged schema gives the fields before the damage. */
export function arrowFieldsOf(base64: string): Map<string, ArrowField> {
  const bytes = Buffer.from(base64, "base64");
  const target = (at: number) => at + bytes.readUInt32LE(at);
  const textAt = (at: number) => bytes.toString("utf8", at + 4, at + 4 + bytes.readUInt32LE(at));

  /** Undefined for a slot that has its default. */
  function slotOf<Value>(table: number, slot: number, read: (at: number) => Value): Value | undefined {
    const layout = table - bytes.readInt32LE(table);
    const offset = 4 + 2 * slot < bytes.readUInt16LE(layout) ? bytes.readUInt16LE(layout + 4 + 2 * slot) : 0;
    return offset === 0 ? undefined : read(table + offset);
  }
  const byteIn = (table: number, slot: number) => slotOf(table, slot, (at) => bytes[at]);
  const textIn = (table: number, slot: number) => slotOf(table, slot, (at) => textAt(target(at)));

  const fields = new Map<string, ArrowField>();
  let visits = 0;
  function addFields(owner: number, slot: number, prefix: string): void {
    const list = slotOf(owner, slot, target)!;
    for (let index = 0; index < bytes.readUInt32LE(list) && visits++ < MAX_FIELDS; index++) {
      const field = target(list + 4 + 4 * index);
      const name = (prefix + textIn(field, SLOTS.name)).slice(0, 1000);
      const [code, type] = [byteIn(field, SLOTS.typeCode), slotOf(field, SLOTS.type, target)!];
      if (code === STRUCT) addFields(field, SLOTS.children, `${name}.`);
      if (code === TIMESTAMP) fields.set(name, { timeZone: textIn(type, SLOTS.timeZone) });
      if (code === DURATION)
        fields.set(name, { secondsPerUnit: SECONDS_PER_UNIT[byteIn(type, SLOTS.unit) ?? DEFAULT_UNIT] });
    }
  }
  try {
    // The message follows its length, which since Arrow 0.15 follows a mark.
    const message = target(bytes.readInt32LE(0) === -1 ? 8 : 4);
    addFields(slotOf(message, SLOTS.schema, target)!, SLOTS.fields, "");
  } catch (error) {
    if (!(error instanceof RangeError || error instanceof TypeError)) throw error;
  }
  return fields;
}
