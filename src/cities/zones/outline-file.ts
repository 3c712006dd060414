// Finds the shapes behind a path: a folder, a zip archive, a shapefile's parts, or a single file.

import { readdir, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { buffer } from "node:stream/consumers";
import { isZip } from "../../files/kinds.ts";
import { readWhole } from "../../files/read.ts";
import { decodeText } from "../../files/text.ts";
import { openZip } from "../../files/zip.ts";
import { InputError } from "../../messages/errors.ts";
import { isShp, parseShapefile } from "./shapefile.ts";
import { type HeaderNames, NoOutlinesError, type OutlineFile, shapesOfText } from "./shapes.ts";
import { assertWithinLimit, MAX_FILE_BYTES } from "./size-limits.ts";

/** A file in a folder or in an archive. */
interface Member {
  name: string;
  read(): Promise<Buffer>;
}

const SHAPEFILE_SIDECAR = /\.(dbf|shx|prj|cpg)$/i;

export async function readOutlineFile(path: string, headerNames: HeaderNames): Promise<OutlineFile> {
  const entry = await stat(path).catch(() => undefined);
  if (entry?.isDirectory()) return readMembers(await listFolder(path, 1), path, headerNames);

  const bytes = await readWhole(path, MAX_FILE_BYTES);
  if (SHAPEFILE_SIDECAR.test(path)) {
    throw new InputError(`${path} is only one part of a shapefile: name the .shp file or its folder.`);
  }
  if (isZip(bytes)) return readArchive(path, headerNames);
  if (isShp(bytes)) {
    return readShapefile({ name: path, read: async () => bytes }, await listFolder(dirname(path), 0), path);
  }
  return readSingleFile(bytes, path, headerNames);
}

async function readSingleFile(bytes: Buffer, path: string, headerNames: HeaderNames): Promise<OutlineFile> {
  if (bytes.toString("latin1", 0, 15) === "SQLite format 3")
    return (await import("./geopackage.ts")).readGeoPackage(bytes, path, headerNames);
  const text = decodeText(bytes);
  const isKml = /^\s*</.test(text) && /<kml\b/.test(text);
  return isKml ? (await import("./kml.ts")).readKml(text, path) : shapesOfText(text, path, headerNames);
}

/** Many archives unpack into a subfolder, hence `depth`. Hidden files and unreadable folders are passed over. */
async function listFolder(folder: string, depth: number): Promise<Member[]> {
  const members: Member[] = [];
  for (const entry of await readdir(folder, { withFileTypes: true }).catch(() => [])) {
    if (entry.name.startsWith(".")) continue;
    const name = join(folder, entry.name);
    if (!entry.isDirectory()) members.push({ name, read: () => readWhole(name, MAX_FILE_BYTES) });
    else if (depth > 0) members.push(...(await listFolder(name, depth - 1)));
  }
  return members;
}

async function readArchive(path: string, headerNames: HeaderNames): Promise<OutlineFile> {
  const zip = await openZip(path);
  const members = zip.members.map((member) => ({
    name: member.name,
    async read() {
      assertWithinLimit(member.bytes, "bytes", path);
      return buffer(member.open());
    },
  }));
  return readMembers(members, path, headerNames).finally(zip.close);
}

async function readMembers(members: Member[], path: string, headerNames: HeaderNames): Promise<OutlineFile> {
  const only = (pattern: RegExp) => {
    const found = members.filter(({ name }) => pattern.test(name));
    if (found.length < 2) return found[0];
    const [first, second] = found.map(({ name }) => basename(name));
    throw new InputError(`${path} holds several files that may be outlines (${first}, ${second}): name just one file.`);
  };
  const shp = only(/\.shp$/i);
  if (shp) return readShapefile(shp, members, path);
  const file = only(/\.(geo)?json$/i) ?? only(/\.gpkg$/i) ?? only(/\.kml$/i) ?? only(/\.[ct]sv$/i);
  if (!file) throw new NoOutlinesError(`${path} holds no shapefile, GeoJSON, GeoPackage, KML or CSV file`);
  return readSingleFile(await file.read(), path, headerNames);
}

async function readShapefile(shp: Member, siblings: Member[], path: string): Promise<OutlineFile> {
  const comparable = (name: string) => join(name).toLowerCase();
  const stem = comparable(shp.name).replace(/(\.shp)?(\.gz)?$/, "");
  const part = (extension: string) => siblings.find(({ name }) => comparable(name) === stem + extension)?.read();

  const geometry = await shp.read();
  const attributes = await part(".dbf");
  if (!attributes) {
    throw new InputError(`${path} lacks the .dbf file that holds the zone ids: keep the shapefile's parts together.`);
  }
  // Some tools write these two empty, and the outlines can be read without them.
  const [cpg, prj] = await Promise.all([".cpg", ".prj"].map((name) => part(name)?.catch(() => undefined)));
  return parseShapefile({ shp: geometry, dbf: attributes, cpg, prj }, path);
}
