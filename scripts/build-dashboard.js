// Bundles the dashboard with all that it needs, so that the page loads nothing from another host.

import { build } from "esbuild";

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
