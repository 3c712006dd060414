import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const require = createRequire(import.meta.url);

/**
 * The schema in `schemas/<name>.avsc`, as JSON text. A record type that it only names is put in place at its
 * first use, so that each type is written down once and every registered schema still stands alone.
 */
export function loadSchema(name: string): string {
  return standingAlone(name, (typeName) =>
    /^[A-Z]/.test(typeName)
      ? JSON.parse(readFileSync(require.resolve(`#package/schemas/${typeName}.avsc`), "utf8"))
      : undefined,
  );
}

/** A schema as JSON text, with each type that `definitionOf` knows put in place of the first use of its name. */
export function standingAlone(schema: unknown, definitionOf: (typeName: string) => unknown): string {
  const included = new Set<string>();
  const expand = (type: unknown): unknown => {
    if (Array.isArray(type)) return type.map(expand);
    if (typeof type === "string") {
      const definition = definitionOf(type);
      const text = JSON.stringify(definition);
      if (definition === undefined || included.has(text)) return type;
      included.add(text);
      return expand(definition);
    }
    const node = { ...(type as Record<string, unknown>) };
    for (const key of ["type", "items", "values", "fields"]) if (key in node) node[key] = expand(node[key]);
    return node;
  };
  return JSON.stringify(expand(schema));
}
