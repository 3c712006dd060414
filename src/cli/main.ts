#!/usr/bin/env node
import { createRequire } from "node:module";
import { inspect } from "node:util";
import { setFlagsFromString } from "node:v8";
import { Command, CommanderError } from "commander";
import { codeOf, InputError, messageOf } from "../errors.ts";
import { exportCommand } from "./export.ts";
import { kafka } from "./kafka.ts";
import { lag } from "./lag.ts";
import { examples } from "./options.ts";
import { processCommand } from "./process.ts";
import { replay } from "./replay.ts";
import { reset } from "./reset.ts";
import { routes } from "./routes.ts";
import { run } from "./run.ts";
import { serve } from "./serve.ts";
import { stats } from "./stats.ts";
import { tail } from "./tail.ts";
import { zones } from "./zones.ts";

const { version, description } = createRequire(import.meta.url)("#package/package.json");

const program = new Command("hailstream")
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
  lag,
  zones,
  kafka,
  reset,
]) {
  command.copyInheritedSettings(program).hook("preAction", () => {
    command.setOptionValue("verbose", program.opts().verbose);
    // V8 counts passing buffers as growth of the heap, and would mark all of it ten times a second during a replay.
    setFlagsFromString("--heap-growing-percent=300");
  });
  program.addCommand(command.configureHelp({ showGlobalOptions: true }));
}

// A reader such as `head` may close the pipe at any time, which is no fault.
process.stdout.on("error", (error) => process.exit(codeOf(error) === "EPIPE" ? 0 : 1));

async function fail(error: unknown): Promise<void> {
  if (error instanceof CommanderError && (error.exitCode === 0 || error.code === "commander.help")) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
    return;
  }
  const { redacted, say } = await import("../terminal/reporter.ts");
  const isWrongCall = error instanceof CommanderError;
  say(`hailstream: ${isWrongCall ? error.message.replace(/^error: /, "").replaceAll("\n", " ") : messageOf(error)}`);
  if (program.opts().verbose) process.stderr.write(`${redacted(inspect(error))}\n`);
  process.exitCode = isWrongCall || error instanceof InputError ? 2 : 1;
}

process.on("uncaughtException", (error) => fail(error).finally(() => process.exit()));
await program.parseAsync().catch(fail);
