import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const require = createRequire(import.meta.url);
const loaded = new Map<string, string>();

/**
 * The schema in `schemas/<name>.avsc`, as JSON text. The file of an internal topic may name a type that has a file
 * of its own. That type is put in place at its first use, so that every registered schema stands alone.
 */
export function loadSchema(name: string): string {
  if (!loaded.has(name)) loaded.set(name, expandedSchema(name));
  return loaded.get(name)!;
}

function expandedSchema(name: string): string {
  const included = new Set<string>();
  const expand = (type: unknown): unknown => {
    if (Array.isArray(type)) return type.map(expand);
    if (typeof type === "string") {
      if (!/^[A-Z]/.test(type) || included.has(type)) return type;
      included.add(type);
      return expand(JSON.parse(readFileSync(require.resolve(`#package/schemas/${type}.avsc`), "utf8")));
    }
    const node = { ...(type as Record<string, unknown>) };
    for (const key of ["type", "items", "values", "fields"]) if (key in node) node[key] = expand(node[key]);
    return node;
  };
  return JSON.stringify(expand(name));
}
