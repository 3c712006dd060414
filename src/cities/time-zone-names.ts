// Node also takes names that no other program knows, such as "BST" for Dhaka. So names are checked against IANA's own list.

import { lazyPackage } from "../basics/lazy-package.ts";
import type { City } from "./city.ts";

/** In `zones`, an alias has the name of its target, and any other zone has its rules. */
const database = lazyPackage<{ zones: Record<string, string | unknown[]> }>("tzdata");

const nameInNode = (timeZone: string) => new Intl.DateTimeFormat("en-US", { timeZone }).resolvedOptions().timeZone;

export function isIanaZone(name: string): boolean {
  return Object.keys(database().zones).some((known) => known.toLowerCase() === name.toLowerCase());
}

/** "us/eastern" is America/New_York. */
export function canonicalZoneName(timeZone: string): string {
  const name = nameInNode(timeZone);
  const target = database().zones[name];
  // Node keeps old spellings, such as Asia/Calcutta. IANA's other links, such as from Oslo to Berlin, are not followed.
  return typeof target === "string" && nameInNode(target) === name ? target : name;
}

/** For what goes to other programs. */
export const withCanonicalZone = (city: City): City => ({ ...city, timeZone: canonicalZoneName(city.timeZone) });
