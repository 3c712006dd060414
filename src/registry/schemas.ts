import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const require = createRequire(import.meta.url);

/**
 * The schema in `schemas/<name>.avsc`, as JSON text. A record type that it only names is put in place at its
 * first use, so that each type is written down once and every registered schema still stands alone.
 */
export function loadSchema(name: string): string {
  const included = new Set<string>();
  const include = (typeName: string): unknown => {
    if (included.has(typeName)) return typeName;
    included.add(typeName);
    return expand(JSON.parse(readFileSync(require.resolve(`#package/schemas/${typeName}.avsc`), "utf8")));
  };
  const expand = (type: unknown): unknown => {
    if (typeof type === "string") return /^[A-Z]/.test(type) ? include(type) : type;
    if (Array.isArray(type)) return type.map(expand);
    const node = { ...(type as Record<string, unknown>) };
    for (const key of ["type", "items", "values", "fields"]) if (key in node) node[key] = expand(node[key]);
    return node;
  };
  return JSON.stringify(include(name));
}
