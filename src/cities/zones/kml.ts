import { kml } from "@tmcw/togeojson";
import { DOMParser, onErrorStopParsing } from "@xmldom/xmldom";
import { InputError } from "../../messages/errors.ts";
import { countOf, type OutlineFile, shapesOfGeoJson } from "./shapes.ts";
import { assertWithinLimit } from "./size-limits.ts";

/** A placemark's properties are its `name`, its `description` and its extended data. */
export function readKml(text: string, path: string): OutlineFile {
  assertWithinLimit(countOf(/</g, text), "tags", path);
  assertWithinLimit(countOf(/,/g, text), "commas, brackets and other separators", path);
  let collection: unknown;
  try {
    collection = kml(new DOMParser({ onError: onErrorStopParsing }).parseFromString(text.trimStart(), "text/xml"));
  } catch {
    throw new InputError(`${path} is not valid KML, and may be cut off: download or export it again.`);
  }
  return { shapes: shapesOfGeoJson(collection, path) };
}
