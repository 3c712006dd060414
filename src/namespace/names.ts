/** A namespace's name goes into paths and topic names, and a dot ends it there. */
export function namespaceFault(name: string): string | undefined {
  return /^[a-z0-9][\w-]{0,99}$/i.test(name) ? undefined : "Give up to 100 letters, digits, hyphens and underscores.";
}
