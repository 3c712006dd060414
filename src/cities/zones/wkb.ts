import { InputError } from "../../messages/errors.ts";
import type { Polygon } from "./geometry.ts";
import { assertWithinLimit } from "./size-limits.ts";

const [POLYGON, MULTIPOLYGON, COLLECTION, MULTISURFACE] = [3, 6, 7, 12];
/** By the thousands of a type: plain, with heights, with measures, and with both. */
const NUMBERS_PER_POINT = [2, 3, 3, 4];

/** The polygons of ISO's well-known binary. Points and lines give none. It throws where the bytes break off. */
export function polygonsOfWkb(bytes: Uint8Array, path: string): Polygon[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  let [at, isLittleEndian, rings] = [0, true, 0];
  const skip = (count: number) => {
    at += count;
    return at - count;
  };
  const integer = () => view.getUint32(skip(4), isLittleEndian);

  function list<Item>(item: () => Item): Item[] {
    const items = [];
    for (let left = integer(); left > 0; left--) items.push(item());
    return items;
  }

  function geometry(isPart: boolean): Polygon[] {
    isLittleEndian = view.getUint8(skip(1)) === 1;
    const code = integer();
    const [type, numbers] = [code % 1000, NUMBERS_PER_POINT[Math.floor(code / 1000)]];
    if (!numbers || (type > COLLECTION && type !== MULTISURFACE) || (isPart && type !== POLYGON))
      throw new InputError(`${path} has curves, or shapes of mixed kinds: convert its layer to MultiPolygon.`);
    if (type >= MULTIPOLYGON) return list(() => geometry(true)).flat();
    const point = () => Array.from({ length: numbers }, () => view.getFloat64(skip(8), isLittleEndian));
    const ring = () => {
      assertWithinLimit(++rings, "rings", path);
      return list(point);
    };
    return type === POLYGON ? [list(ring)] : [];
  }
  return geometry(false);
}
