// Makes dist/, with only what runs and the declarations that the library's callers reach.

import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";

// In a clone, `npx hailstream` runs `prepare` every time. That would be slow, and pull dist/ from under other commands.
if (process.env.npm_command === "exec" && existsSync("dist/web")) process.exit();

rmSync("dist", { recursive: true, force: true });
// esbuild would turn every `const` of a module into a `var`, which V8 must read anew in each turn of a loop.
const rolldown = await import("rolldown");
const isPackage = (specifier) => !specifier.startsWith(".") && !isAbsolute(specifier);

function bundle(entryPoint, { plugins, groups } = {}) {
  return rolldown.build({
    input: { [entryPoint.replace(/\.ts$/, "")]: resolve(entryPoint) },
    platform: "node",
    external: isPackage,
    plugins,
    checks: { ineffectiveDynamicImport: false },
    output: {
      dir: "dist",
      chunkFileNames: "chunks/[name]-[hash].js",
      comments: false,
      minify: false,
      codeSplitting: { groups },
    },
  });
}

// Node takes about a millisecond to load a module, in every thread, so each entry point is bundled apart into a few.
// A group takes all that its modules import. `--help` loads only the first two, and `run` only these three.
const threads = { name: "threads", test: /concurrency.threads\.ts$/, priority: 2 };
const flags = { name: "flags", test: /commands.program\.ts$/, priority: 1 };
const core = { name: "core", test: /(jobs.running|commands.printing.(progress|run-summary))\.ts$/ };
await bundle("src/commands/start.ts", { groups: [threads, flags, core] });
await bundle("src/index.ts");
await bundle("src/replay/reader-thread.ts");
await bundle("src/jobs/ingest-threads/ingest-thread.ts");
await bundle("src/planning/planner-thread.ts");
// This one checks Node's version before it loads the rest.
const leavingOut = {
  name: "leaving-out",
  resolveId: (path) => (path.startsWith("../") ? { id: path.replace(/\.ts$/, ".js"), external: "absolute" } : null),
};
await bundle("src/cli/main.ts", { plugins: [leavingOut] });
// npx sets this only when it first links the command.
chmodSync("dist/src/cli/main.js", 0o755);

execFileSync(
  process.execPath,
  ["node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json", "--emitDeclarationOnly"],
  { stdio: "inherit" },
);
// A set's loop also meets what is added on the way.
const reached = new Set([join("dist", "src", "index.d.ts")]);
for (const path of reached) {
  for (const [, imported] of readFileSync(path, "utf8").matchAll(/"(\.[^"]*)\.[jt]s"/g)) {
    reached.add(join(dirname(path), `${imported}.d.ts`));
  }
}
for (const path of readdirSync("dist", { recursive: true }).map((name) => join("dist", name))) {
  if (path.endsWith(".d.ts") && !reached.has(path)) rmSync(path);
}

// The dashboard is bundled with all that it needs, so that the page loads nothing from another host.
await (await import("esbuild")).build({
  entryPoints: ["src/web/main.tsx", "src/web/index.html", "src/web/icon.svg"],
  loader: { ".html": "copy", ".svg": "copy" },
  alias: { "csv-stringify/sync": "csv-stringify/browser/esm/sync" },
  outdir: "dist/web",
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2023",
  logLevel: "warning",
});
