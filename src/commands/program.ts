import { createRequire } from "node:module";
import { Command } from "commander";
import { city } from "./city.ts";
import { compare } from "./compare.ts";
import { exportCommand } from "./export.ts";
import { examples } from "./flags/common.ts";
import { fleet } from "./fleet.ts";
import { kafka } from "./kafka.ts";
import { lag } from "./lag.ts";
import { now } from "./now.ts";
import { processCommand } from "./process.ts";
import { remove } from "./remove.ts";
import { replay } from "./replay.ts";
import { reset } from "./reset.ts";
import { routes } from "./routes.ts";
import { run } from "./run.ts";
import { serve } from "./serve.ts";
import { stats } from "./stats.ts";
import { tail } from "./tail.ts";
import { topics } from "./topics.ts";
import { zones } from "./zones.ts";

const { version, description } = createRequire(import.meta.url)("#package/package.json");

export const program = new Command("hailstream")
  .description(description)
  .version(version)
  .option("--verbose", "say more, and show stack traces")
  .addHelpText("after", examples("run", "run --help"))
  .configureOutput({ outputError() {} })
  .exitOverride();

for (const command of [
  run,
  replay,
  processCommand,
  serve,
  tail,
  exportCommand,
  stats,
  routes,
  fleet,
  compare,
  now,
  lag,
  city,
  zones,
  kafka,
  topics,
  remove,
  reset,
]) {
  command.copyInheritedSettings(program).hook("preAction", () => {
    command.setOptionValue("verbose", program.opts().verbose);
  });
  program.addCommand(command.configureHelp({ showGlobalOptions: true }));
}
