import { createRequire } from "node:module";
import { once } from "./once.ts";

/** Gives a function that loads a package at its first call, so that runs which never need it start sooner. */
export function lazyPackage<Package extends object>(name: string): () => Package {
  return once(() => createRequire(import.meta.url)(name));
}
