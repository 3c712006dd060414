import { groupedBy } from "../basics/grouped-by.ts";
import { InputError } from "../messages/errors.ts";
import { listOfFiles } from "../sources/progress-notes.ts";
import type { FileFacts } from "../sources/trip-file.ts";

/**
 * Where a call has the same trips in several files: those that are left out, each with the reason. A file that the
 * namespace already has is preferred, or its trips would count twice.
 */
export function repeatsLeftOut(files: FileFacts[], isKnown: (file: FileFacts) => boolean): Map<FileFacts, string> {
  const leftOut = new Map<FileFacts, string>();
  const filesOfTrips = groupedBy(files, ({ copyOf, hash }) => copyOf ?? hash);
  for (const originalHash of new Set(files.flatMap(({ copyOf }) => copyOf ?? []))) {
    const sameTrips = filesOfTrips(originalHash);
    const known = sameTrips.filter(isKnown);
    const counted = known.length > 0 ? known : sameTrips.filter(({ copyOf }) => !copyOf);
    for (const file of sameTrips) leftOut.set(file, `holds the same trips as ${counted[0]!.name}`);
    for (const file of counted) leftOut.delete(file);
  }
  for (const { hash, name, parts } of files) {
    if (!parts) continue;
    const [wholes, pieces] = [filesOfTrips(hash), parts.hashes.flatMap(filesOfTrips)];
    if (wholes.some(isKnown) || !pieces.some(isKnown))
      for (const file of pieces) leftOut.set(file, `holds some of the trips of ${name}`);
    else if (parts.areAll)
      for (const file of wholes)
        leftOut.set(file, `holds the same trips as ${listOfFiles(pieces.map((one) => one.name))}`);
    else
      throw new InputError(
        `${name} holds the trips of ${listOfFiles(pieces.filter(isKnown).map((one) => one.name))}, which the namespace has, and others too: remove those first, or they would count twice.`,
      );
  }
  return leftOut;
}
