// The `shapefile` package trusts its input. It reads a cut-off file as if it were whole, and copies the same points for
// every ring that claims them. So it is given only records that have been checked here.

import { decodeText } from "../../files/text.ts";
import { InputError } from "../../messages/errors.ts";
import { attributesOf, columnCountOf, encodingOfCpg, isWholeDbf } from "./dbf.ts";
import { type OutlineFile, shapesOfGeoJson } from "./shapes.ts";
import { assertWithinLimit } from "./size-limits.ts";

export interface ShapefileParts {
  shp: Buffer;
  dbf: Buffer;
  cpg: Buffer | undefined;
  prj: Buffer | undefined;
}

// Offsets and codes are from ESRI's Shapefile Technical Description.
const SHP_SIGNATURE = 9994;
const HEADER = { lengthInWords: 24, shapeType: 32, bytes: 100 };
const RECORD = { lengthInWords: 4, content: 8, shapeType: 8, ringCount: 44, pointCount: 48, ringStarts: 52 };
const SMALLEST_RECORD_BYTES = 12;
const POINT_BYTES = 16;
const NULL_SHAPE = 0;
/** Plain, with heights, and with measures. */
const POLYGON_SHAPES = [5, 15, 25];

export function isShp(bytes: Buffer): boolean {
  return bytes.length >= 4 && bytes.readUInt32BE(0) === SHP_SIGNATURE;
}

export async function parseShapefile({ shp, dbf, cpg, prj }: ShapefileParts, path: string): Promise<OutlineFile> {
  if (!isWholeShp(shp) || !isWholeDbf(dbf)) throw damagedError(path);
  if (!POLYGON_SHAPES.includes(shp.readInt32LE(HEADER.shapeType))) return { shapes: [] };
  assertWithinLimit(columnCountOf(dbf), "columns", path);
  const records = recordsOf(shp, path);
  assertSoundPolygons(records, path);

  const { openShp } = await import("shapefile");
  const source = await openShp(Buffer.concat([shp.subarray(0, HEADER.bytes), ...records]));
  const features = [];
  for (const properties of attributesOf(dbf, cpg && encodingOfCpg(decodeText(cpg).trim(), path), records.length)) {
    const { value: geometry } = await source.read().catch(() => Promise.reject(damagedError(path)));
    if (properties) features.push({ properties, geometry });
  }
  return { shapes: shapesOfGeoJson({ features }, path), crs: prj && decodeText(prj), isShapefile: true };
}

function damagedError(path: string): InputError {
  return new InputError(`${path} is a damaged or cut-off shapefile: download it again.`);
}

function isWholeShp(shp: Buffer): boolean {
  return isShp(shp) && shp.length >= HEADER.bytes && shp.length >= 2 * shp.readUInt32BE(HEADER.lengthInWords);
}

/** Editing a shapefile in place can leave a gap between two records, which ends at the next record's number. */
function recordsOf(shp: Buffer, path: string): Buffer[] {
  const shapeTypes = [NULL_SHAPE, shp.readInt32LE(HEADER.shapeType)];
  const records: Buffer[] = [];
  let isInGap = false;
  for (let at = HEADER.bytes; at + SMALLEST_RECORD_BYTES <= shp.length; ) {
    const bytes = RECORD.content + 2 * shp.readInt32BE(at + RECORD.lengthInWords);
    const looksLikeRecord =
      bytes >= SMALLEST_RECORD_BYTES && shapeTypes.includes(shp.readInt32LE(at + RECORD.shapeType));
    isInGap = !looksLikeRecord || (isInGap && shp.readInt32BE(at) !== records.length + 1);
    if (isInGap) {
      at += 4;
      continue;
    }
    if (at + bytes > shp.length) throw damagedError(path);
    records.push(shp.subarray(at, at + bytes));
    assertWithinLimit(records.length, "shapes", path);
    at += bytes;
  }
  return records;
}

function assertSoundPolygons(records: Buffer[], path: string): void {
  let allRings = 0;
  let pairsOfPoints = 0;
  for (const record of records) {
    if (record.readInt32LE(RECORD.shapeType) === NULL_SHAPE) continue;
    if (record.length < RECORD.ringStarts) throw damagedError(path);
    const [rings, points] = [record.readUInt32LE(RECORD.ringCount), record.readUInt32LE(RECORD.pointCount)];
    if (record.length < RECORD.ringStarts + 4 * rings + POINT_BYTES * points) throw damagedError(path);
    allRings += rings;
    assertWithinLimit(allRings, "rings", path);
    const starts = Array.from({ length: rings }, (_, ring) => record.readUInt32LE(RECORD.ringStarts + 4 * ring));
    if (starts.some((start, ring) => start > (starts[ring + 1] ?? points))) throw damagedError(path);
    // To find the ring around a hole, the package may compare each of the hole's points with every other point.
    if (rings > 1) pairsOfPoints += points ** 2;
  }
  assertWithinLimit(pairsOfPoints, "pairs of points to compare in search of holes", path);
}
