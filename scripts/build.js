// Makes dist/, with only what runs and the declarations that the library's callers reach.

import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";

// In a clone, `npx hailstream` runs `prepare` every time. That would be slow, and pull dist/ from under other commands.
if (process.env.npm_command === "exec" && existsSync("dist/web")) process.exit();

rmSync("dist", { recursive: true, force: true });
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json"], { stdio: "inherit" });
// npx sets this only when it first links the command.
chmodSync("dist/src/cli/main.js", 0o755);

// A set's loop also meets what is added on the way.
const reached = new Set([join("dist", "src", "index.d.ts")]);
for (const path of reached) {
  for (const [, imported] of readFileSync(path, "utf8").matchAll(/"(\.[^"]*)\.[jt]s"/g)) {
    reached.add(join(dirname(path), `${imported}.d.ts`));
  }
}
for (const path of readdirSync("dist", { recursive: true }).map((name) => join("dist", name))) {
  const isOnlyTypes = path.endsWith(".js") && /^(\/\/.*\n)*export \{\};\n$/.test(readFileSync(path, "utf8"));
  if (isOnlyTypes || (path.endsWith(".d.ts") && !reached.has(path))) rmSync(path);
}

// The dashboard is bundled with all that it needs, so that the page loads nothing from another host.
const { build } = await import("esbuild");
await build({
  entryPoints: ["src/web/main.tsx", "src/web/index.html", "src/web/icon.svg"],
  loader: { ".html": "copy", ".svg": "copy" },
  outdir: "dist/web",
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2023",
  logLevel: "warning",
});
